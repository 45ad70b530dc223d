// A machine whose states are worked out when they are asked for. It may be infinite.
//
// Lazy machines stack: each is `Readable`, so a local algorithm can take it as an operand.

#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <deque>
#include <exception>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/expand.h"
#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// Arcs that stay where they are while this lives, even if their cache lets go of them.
template <Semiring S>
struct PinnedArcs : std::span<const Arc<S>> {
  std::shared_ptr<const void> pin;
};

/// Where a lazy machine gets its states. It may be called from several threads at once.
template <Semiring S>
class Source {
 public:
  Source(S its_semiring, StateId its_start) : semiring(std::move(its_semiring)), start(its_start) {}
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  virtual typename S::Value final(StateId state) = 0;
  virtual PinnedArcs<S> arcs(StateId state) = 0;
  /// States are numbered from 0 without gaps, and this many have a number so far.
  virtual StateId num_known() = 0;
  /// How often a state has been worked out, repeats included.
  virtual std::size_t num_expansions() { return 0; }
  /// The most that it keeps of the states that it has worked out.
  virtual std::size_t cache_bytes() { return std::numeric_limits<std::size_t>::max(); }
  /// Whether arcs are known to come sorted on `side`.
  virtual bool is_sorted(Side /*side*/) { return false; }
  /// The whole machine, if it exists already.
  virtual const Fst<S>* whole() { return nullptr; }

  const S semiring;
  const StateId start;
};

template <Semiring S>
class WholeSource final : public Source<S> {
 public:
  explicit WholeSource(Fst<S> fst) : Source<S>(fst.semiring(), fst.start()), fst_(std::move(fst)) {}

  typename S::Value final(StateId state) override { return fst_.final(state); }
  PinnedArcs<S> arcs(StateId state) override { return {fst_.arcs(state), nullptr}; }
  StateId num_known() override { return fst_.num_states(); }
  const Fst<S>* whole() override { return &fst_; }

 private:
  Fst<S> fst_;
};

/// Keeps recent states up to a number of bytes, and works out the others again.
template <Semiring S>
class CachedSource final : public Source<S> {
 public:
  using Value = typename S::Value;
  /// As `Expander::expand`. It must give the same answer each time.
  using Expand = std::function<Value(StateId, Array<Arc<S>>&)>;

  CachedSource(S its_semiring, StateId its_start, Expand expand, std::size_t most_bytes)
      : Source<S>(std::move(its_semiring), its_start),
        expand_(std::move(expand)),
        most_bytes_(most_bytes),
        known_(its_start + 1) {}

  Value final(StateId state) override { return lookup(state)->final; }

  PinnedArcs<S> arcs(StateId state) override {
    std::shared_ptr<const State> found = lookup(state);
    return {std::span(found->arcs), std::move(found)};
  }

  StateId num_known() override { return known_; }
  std::size_t num_expansions() override { return expansions_; }
  std::size_t cache_bytes() override { return most_bytes_; }

 private:
  struct State {
    Value final;
    Array<Arc<S>> arcs;

    std::size_t bytes() const { return kOverhead + (arcs.size() * sizeof(Arc<S>)); }
  };
  struct Kept {
    std::shared_ptr<const State> state;
    StateId id;
    bool used_again = false;
  };
  static constexpr std::size_t kOverhead = 128;              // of a state, with the allocator's
  static constexpr std::chrono::milliseconds kPatience{50};  // with another thread's expansion

  std::shared_ptr<const State> lookup(StateId state) {
    std::unique_lock lock(mutex_, std::try_to_lock);
    while (!lock && !lock.try_lock_for(kPatience)) Heartbeat::poll();
    if (Kept* const kept = kept_.at_or_grow(state, nullptr)) {
      kept->used_again = true;
      return kept->state;
    }
    if (std::exchange(is_expanding_, true)) {
      throw Error(ErrorKind::InvalidArgument, "a lazy machine is defined in terms of itself");
    }
    const std::unique_ptr<bool, void (*)(bool*)> done(&is_expanding_,
                                                      [](bool* flag) { *flag = false; });
    const Value final = expand_into_scratch(state);
    ++expansions_;
    for (const Arc<S>& arc : scratch_) known_ = std::max<StateId>(known_, arc.target + 1);
    auto fresh = std::make_shared<State>(State{final, {}});
    fresh->arcs.reserve(scratch_.size());
    fresh->arcs.append(scratch_);
    make_room(fresh->bytes());
    return keep(state, std::move(fresh)).state;
  }

  Kept& keep(StateId id, std::shared_ptr<const State> state) {
    by_age_.push_back({std::move(state), id});
    return *(kept_[id] = &by_age_.back());
  }

  // An expander that has run out of memory may have half a state in its tables.
  Value expand_into_scratch(StateId state) {
    if (lack_of_memory_) std::rethrow_exception(lack_of_memory_);
    scratch_.clear();
    try {
      return expand_(state, scratch_);
    } catch (const std::bad_alloc&) {
      lack_of_memory_ = std::current_exception();
      throw;
    }
  }

  // The oldest state goes, unless it has been used since it was last looked at here.
  void make_room(std::size_t bytes) {
    for (bytes_ += bytes; bytes_ > most_bytes_ && !by_age_.empty(); by_age_.pop_front()) {
      const Kept& oldest = by_age_.front();
      if (oldest.used_again) {
        keep(oldest.id, oldest.state);
      } else {
        bytes_ -= oldest.state->bytes();
        kept_[oldest.id] = nullptr;
      }
    }
  }

  Expand expand_;
  std::size_t most_bytes_;
  std::atomic<StateId> known_;
  std::atomic<std::size_t> expansions_ = 0;

  std::recursive_timed_mutex mutex_;
  bool is_expanding_ = false;
  std::exception_ptr lack_of_memory_;
  std::deque<Kept> by_age_;  // which never move
  Array<Kept*> kept_;        // by state, so it grows with the search and not with the cache
  std::size_t bytes_ = 0;
  Array<Arc<S>> scratch_;
};

/// A shared handle to a source. Only states that have a number may be asked for.
template <Semiring S>
class Lazy {
 public:
  using Semiring = S;
  using Value = typename S::Value;

  explicit Lazy(std::shared_ptr<Source<S>> source) : source_(std::move(source)) {}
  explicit Lazy(Fst<S> fst) : Lazy(std::make_shared<WholeSource<S>>(std::move(fst))) {}
  Lazy(S semiring, StateId start, typename CachedSource<S>::Expand expand, std::size_t cache)
      : Lazy(std::make_shared<CachedSource<S>>(std::move(semiring), start, std::move(expand),
                                               cache)) {}

  const S& semiring() const { return source_->semiring; }
  StateId start() const { return source_->start; }
  Value final(StateId state) const { return source_->final(state); }
  PinnedArcs<S> arcs(StateId state) const { return source_->arcs(state); }
  Source<S>& source() const { return *source_; }

  /// The whole machine, with the same state numbers.
  Fst<S> expand(const Budget& budget) const {
    if (const Fst<S>* whole = source_->whole()) return *whole;
    FstWriter<S> writer(semiring());
    Heartbeat heartbeat;
    for (StateId state = 0; state < source_->num_known(); ++state) {
      const PinnedArcs<S> own = arcs(state);
      writer.arcs().append(own);
      writer.end_state(final(state));
      budget.check(writer.num_states(), writer.arcs().size());
      heartbeat.beat(1 + own.size());
    }
    return std::move(writer).finish(start());
  }

 private:
  std::shared_ptr<Source<S>> source_;
};

/// The lazy result of the expander that `arguments` construct, with a cache of that many bytes.
template <Expander E, class... Arguments>
Lazy<typename E::Semiring> lazily(std::size_t cache, Arguments&&... arguments) {
  auto expander = std::make_shared<E>(std::forward<Arguments>(arguments)...);
  const StateId start = expander->num_states() == 0 ? kNoState : 0;
  return {expander->semiring(), start,
          [expander](StateId state, auto& out) { return expander->expand(state, out); }, cache};
}

}  // namespace grmkit
