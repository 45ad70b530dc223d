// Runs of several deterministic acceptors that began at different places in one string.

#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/fst.h"
#include "fst/core/match.h"
#include "fst/core/scalar.h"

namespace grmkit {

/// Unweighted, deterministic, trim, sorted and free of epsilons.
using Dfa = Fst<Scalar>;

/// The state that `label` leads to, or `kNoState`.
inline StateId follow(const Dfa& dfa, StateId state, Label label) {
  const auto arcs = matching<Side::Input>(dfa.arcs(state), label);
  return arcs.empty() ? kNoState : arcs[0].target;
}

/// Where one run has got to.
struct Thread {
  std::int32_t dfa;
  StateId state;

  auto operator<=>(const Thread&) const = default;
};

/// Numbers sets of threads.
class ThreadSets {
 public:
  using Id = std::int32_t;
  static constexpr Id kEmpty = 0;

  ThreadSets() : starts_(1) {
    std::vector<Thread> none;
    intern(none);
  }

  /// Sorts `threads` on the way.
  Id intern(std::vector<Thread>& threads) {
    std::ranges::sort(threads);
    threads.erase(std::ranges::unique(threads).begin(), threads.end());
    std::uint64_t hash = 0;
    for (const Thread thread : threads) hash = mix(hash + 1, pack(thread.dfa, thread.state));
    const std::size_t next = starts_.size() - 1;
    const Id id = table_.find_or_add(
        hash, next, [&](Id known) { return std::ranges::equal((*this)[known], threads); });
    if (static_cast<std::size_t>(id) == next) {
      threads_.append(threads);
      starts_.push_back(threads_.size());
    }
    return id;
  }

  /// Valid until the next `intern`.
  std::span<const Thread> operator[](Id id) const {
    return threads_.slice(starts_[id], starts_[id + 1]);
  }

 private:
  IdTable table_;
  Array<Thread> threads_;
  Array<std::size_t> starts_;
};

}  // namespace grmkit
