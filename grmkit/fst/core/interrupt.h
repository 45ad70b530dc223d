// How a long loop hears of Ctrl-C without knowing about Python.

#pragma once

#include <cstddef>

namespace grmkit {

/// What the core asks of the program that it runs in.
struct Host {
  /// Called about ten times a second from every long loop, and throws to stop it.
  void (*check_interrupts)() = nullptr;
  /// Whether this thread holds a lock that other threads of the core may need.
  bool (*holds_lock)() = nullptr;
};

void set_host(Host host);

/// Sleeps for a moment, for another thread's sake. Returns false at once if that could deadlock.
bool give_way();

/// Counts a loop's work, and now and then checks for an interrupt.
class Heartbeat {
 public:
  void beat(std::size_t work = 1) {
    work_ += work;
    if (work_ >= kWorkBetweenPolls) [[unlikely]] {
      work_ = 0;
      poll();
    }
  }

  static void poll();

 private:
  static constexpr std::size_t kWorkBetweenPolls = 1 << 14;

  std::size_t work_ = 0;
};

}  // namespace grmkit
