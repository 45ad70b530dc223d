#pragma once

#include <atomic>
#include <memory>

#include "fst/core/interrupt.h"

namespace grmkit {

/// A value that is computed on first use and then kept.
///
/// It may be as large as a machine, so one thread computes it while the others wait. But that one
/// may need the interpreter's lock. So a thread that holds it computes too, and one result wins.
template <class T>
class Once {
 public:
  Once() = default;
  Once(const Once&) = delete;
  Once& operator=(const Once&) = delete;
  ~Once() { delete value_.load(); }

  /// The value if it has been computed, or null.
  const T* peek() const { return value_.load(std::memory_order_acquire); }

  template <class Compute>
  const T& get(Compute compute) const {
    if (const T* known = peek()) return *known;
    const Turn turn(is_computing_);
    const T* known = peek();
    if (known != nullptr) return *known;
    auto fresh = std::make_unique<const T>(compute());
    return value_.compare_exchange_strong(known, fresh.get()) ? *fresh.release() : *known;
  }

 private:
  class Turn {
   public:
    explicit Turn(std::atomic<bool>& is_taken) : is_taken_(&is_taken) {
      for (int waits = 0; is_taken_ != nullptr && is_taken.exchange(true); ++waits) {
        if (waits == kMostWaits || !give_way()) is_taken_ = nullptr;
      }
    }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() {
      if (is_taken_ != nullptr) *is_taken_ = false;
    }

   private:
    // About ten seconds. After a fork, the thread whose turn it was no longer exists.
    static constexpr int kMostWaits = 50'000;

    std::atomic<bool>* is_taken_;  // null if this thread went ahead without its turn
  };

  mutable std::atomic<const T*> value_ = nullptr;
  mutable std::atomic<bool> is_computing_ = false;
};

}  // namespace grmkit
