// Epsilon removal: each state takes over the other arcs of all that its epsilons reach, weighted by
// the sum over those epsilon paths (Mohri 2002). The result can have quadratically many arcs.

#pragma once

#include <algorithm>
#include <tuple>
#include <type_traits>
#include <utility>

#include "fst/core/connect.h"
#include "fst/core/expand.h"
#include "fst/core/long_sort.h"
#include "fst/core/path_sums.h"
#include "fst/core/properties.h"

namespace grmkit {

template <Readable M>
class EpsilonRemover {
 public:
  using Semiring = typename M::Semiring;
  using Value = typename Semiring::Value;

  explicit EpsilonRemover(M machine) : machine_(std::move(machine)), closure_(semiring()) {
    if (machine_.start() != kNoState) state_of(machine_.start());
  }

  const Semiring& semiring() const { return machine_.semiring(); }
  StateId num_states() const { return static_cast<StateId>(old_states_.size()); }

  Value expand(StateId state, Array<Arc<Semiring>>& out) {
    closure_.clear();
    closure_.add_source(old_states_[state], semiring().one());
    closure_.solve([&](std::int32_t node, auto follow) {
      for (const Arc<Semiring>& arc : machine_.arcs(closure_.state(node))) {
        if (arc.is_epsilon()) follow(arc.target, kEpsilon, semiring().load(arc.weight));
      }
    });

    Value final = semiring().zero();
    gathered_.clear();
    if constexpr (!kIsWhole) met_ = {};
    for (std::int32_t node = 0; node < closure_.size(); ++node) {
      const Value before = closure_.sum(node);
      const std::size_t gathered_before = gathered_.size();
      final =
          semiring().plus(final, semiring().times(before, machine_.final(closure_.state(node))));
      for (const Arc<Semiring>& arc : machine_.arcs(closure_.state(node))) {
        if (arc.is_epsilon()) continue;
        const Value weight = semiring().times(before, semiring().load(arc.weight));
        gathered_.push_back({arc.input, arc.output, weight, rank_of(state_of(arc.target))});
      }
      heartbeat_.beat(1 + gathered_.size() - gathered_before);
    }
    sum_parallel_arcs(out);
    return final;
  }

 private:
  static constexpr bool kIsWhole = std::is_same_v<M, Fst<Semiring>>;

  StateId state_of(StateId old_state) {
    StateId& state = new_states_.at_or_grow(old_state, kNoState);
    if (state == kNoState) {
      state = num_states();
      old_states_.push_back(old_state);
    }
    return state;
  }

  // Arcs with equal labels go by their targets' ranks. A lazy machine numbers states as earlier
  // inputs
  // reached them, which must not decide a tie. So there a rank is the order of meeting in this
  // state.
  StateId rank_of(StateId target) { return kIsWhole ? target : met_.intern(target); }
  StateId with_rank(StateId rank) const { return kIsWhole ? rank : met_[rank]; }

  void sum_parallel_arcs(Array<Arc<Semiring>>& out) {
    const auto key = [](const BasicArc<Value>& arc) {
      return std::pair(pack(arc.input, arc.output), arc.target);
    };
    long_sort(gathered_, {}, key);
    for (std::size_t next = 0; next < gathered_.size();) {
      BasicArc<Value> arc = gathered_[next++];
      for (; next < gathered_.size() && key(gathered_[next]) == key(arc); ++next) {
        arc.weight = semiring().plus(arc.weight, gathered_[next].weight);
      }
      out.push_back({arc.input, arc.output, semiring().store(arc.weight), with_rank(arc.target)});
    }
  }

  M machine_;
  PathSums<Semiring> closure_;
  Array<StateId> old_states_;
  Array<StateId> new_states_;
  Array<BasicArc<Value>> gathered_;  // with ranks for targets
  Interner<StateId> met_;
  Heartbeat heartbeat_;
};

template <Semiring S>
Fst<S> rmepsilon(const Fst<S>& fst, const Budget& budget) {
  Fst<S> trim = connect(fst);
  if (!properties(trim).epsilons) return trim;
  EpsilonRemover remover(std::move(trim));
  return expand_all(remover, budget);
}

}  // namespace grmkit
