// Merges the states that have the same future. For a deterministic machine, that is minimization.
//
// Two weighted states can merge when their futures differ by a constant factor. To see that, each
// future is divided by its potential: the weight of its first string, in order of length and then
// of labels (Eisner 2003). Unlike a shortest distance, that exists whatever the cycles weigh. The
// potentials serve only to compare states, so where nothing merges no weight moves.

#pragma once

#include <algorithm>
#include <tuple>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/parallel.h"
#include "fst/core/properties.h"
#include "fst/core/refine.h"
#include "fst/core/sort.h"

namespace grmkit {

/// With `push`, the machine must be trim and the semiring commutative and divisible.
template <Semiring S>
class StateMerger {
 public:
  using Value = typename S::Value;

  StateMerger(const Fst<S>& fst, bool push, double delta)
      : semiring_(fst.semiring()),
        delta_(delta),
        fst_(in_canonical_order(fst)),
        graph_(graph_of(fst_)) {
    if (push && properties(fst).weighted) find_potentials();
  }

  Fst<S> merge() && {
    if (fst_.start() == kNoState) return Fst<S>(semiring_);
    Array<std::int32_t> classes = classes_by_own_arcs();
    if (const auto order = postorder(graph_)) {
      classes = refine_acyclic(std::move(classes), graph_, *order);
    } else {
      classes = refine_roughly(std::move(classes), graph_);
      const Lists<Incoming> edges = edges_to_refine(graph_, classes);
      classes = refine(std::move(classes), edges);
    }
    graph_ = {};
    return quotient(classes);
  }

 private:
  Fst<S> in_canonical_order(const Fst<S>& fst) const {
    const auto key = [&](const Arc<S>& arc) {
      return std::pair(pack(arc.input, arc.output), semiring_.key(semiring_.load(arc.weight), 0));
    };
    Heartbeat heartbeat;
    const auto in_order = [&](StateId state) {
      heartbeat.beat(1 + fst.arcs(state).size());
      return std::ranges::is_sorted(fst.arcs(state), {}, key);
    };
    if (std::ranges::all_of(fst.states(), in_order)) return fst;
    return sort_each_state(fst, [&](std::span<Arc<S>> arcs) { sort_by<S>(arcs, key); });
  }

  // Breadth first from the final states, so that the state one step nearer is always done.
  void find_potentials() {
    potentials_.resize(fst_.num_states(), semiring_.one());
    Array<std::int32_t> depths(fst_.num_states(), -1);
    Array<StateId> queue;
    for (const StateId state : fst_.states()) {
      if (!fst_.is_final(state)) continue;
      depths[state] = 0;
      potentials_[state] = fst_.final(state);
      queue.push_back(state);
    }
    const Lists<Incoming> edges = incoming_edges(graph_);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const StateId state = queue[next];
      heartbeat_.beat();
      if (depths[state] > 0) {
        const Arc<S>& first =
            *std::ranges::find(fst_.arcs(state), depths[state] - 1,
                               [&](const Arc<S>& arc) { return depths[arc.target]; });
        potentials_[state] =
            semiring_.times(semiring_.load(first.weight), potentials_[first.target]);
      }
      for (const Incoming edge : edges[state]) {
        if (depths[edge.source] >= 0) continue;
        depths[edge.source] = depths[state] + 1;
        queue.push_back(edge.source);
      }
    }
    // Probabilities along a long path can underflow, and then cannot be divided by.
    if (std::ranges::find(potentials_, semiring_.zero()) != potentials_.end()) potentials_ = {};
  }

  std::uint64_t key_of_final(StateId state) const {
    const Value final = fst_.final(state);
    return semiring_.key(potentials_.empty() ? final : semiring_.divide(final, potentials_[state]),
                         delta_);
  }

  std::uint64_t key_of_weight(StateId state, const Arc<S>& arc) const {
    Value weight = semiring_.load(arc.weight);
    if (!potentials_.empty()) {
      weight =
          semiring_.divide(semiring_.times(weight, potentials_[arc.target]), potentials_[state]);
    }
    return semiring_.key(weight, delta_);
  }

  /// States are in one class if all is the same about them but where their arcs lead.
  Array<std::int32_t> classes_by_own_arcs() {
    // It holds a state's hash until its class is known. The table needs only that half.
    Array<std::int32_t> classes(fst_.num_states());
    for_each_state(fst_, [&](StateId state) {
      std::uint64_t hash = mix(0, key_of_final(state));
      for (const Arc<S>& arc : fst_.arcs(state)) {
        hash = mix(mix(hash, pack(arc.input, arc.output)), key_of_weight(state, arc));
      }
      classes[state] = high_half(hash);
    });
    std::int32_t count = 0;
    IdTable table;  // of the first state of each class
    for (const StateId state : fst_.states()) {
      heartbeat_.beat(1 + fst_.arcs(state).size());
      const std::uint64_t hash = pack(classes[state], 0);
      const StateId first = table.find_or_add(hash, state, [&](StateId other) {
        const auto alike = [&](const Arc<S>& own, const Arc<S>& others) {
          return own.input == others.input && own.output == others.output &&
                 key_of_weight(state, own) == key_of_weight(other, others);
        };
        return key_of_final(state) == key_of_final(other) &&
               std::ranges::equal(fst_.arcs(state), fst_.arcs(other), alike);
      });
      classes[state] = first == state ? count++ : classes[first];
    }
    return classes;
  }

  // The member with the best potential stands for its class, so that arcs into the others only gain
  // cost. The start has to stand for its own, since no arc leads into it to make up the difference.
  Array<StateId> representatives(const Array<std::int32_t>& classes) const {
    const bool can_rank =
        !potentials_.empty() && (semiring_.is_selective() || semiring_.has_costs());
    Array<StateId> chosen(std::ranges::max(classes) + 1, kNoState);
    for (const StateId state : fst_.states()) {
      StateId& best = chosen[classes[state]];
      if (best == kNoState ||
          (can_rank && semiring_.better(potentials_[state], potentials_[best]))) {
        best = state;
      }
    }
    chosen[classes[fst_.start()]] = fst_.start();
    return chosen;
  }

  Fst<S> quotient(const Array<std::int32_t>& classes) {
    const Array<StateId> chosen = representatives(classes);
    if (std::ssize(chosen) == fst_.num_states()) return fst_;
    Array<StateId> numbers(chosen.size());  // of the classes
    Array<ArcIndex> offsets(1);
    Array<typename S::Weight> finals;
    for (const StateId state : fst_.states()) {
      if (chosen[classes[state]] != state) continue;
      heartbeat_.beat();
      numbers[classes[state]] = static_cast<StateId>(finals.size());
      finals.push_back(fst_.finals()[state]);
      offsets.push_back(offsets.back() + static_cast<ArcIndex>(fst_.arcs(state).size()));
    }
    offsets.shrink_to_fit();
    finals.shrink_to_fit();

    Array<Arc<S>> arcs(offsets.back());
    for_each_state(fst_, [&](StateId state) {
      if (chosen[classes[state]] != state) return;
      ArcIndex place = offsets[numbers[classes[state]]];
      for (Arc<S> arc : fst_.arcs(state)) {
        if (!potentials_.empty()) {
          const StateId stand_in = chosen[classes[arc.target]];
          const Value change = semiring_.divide(potentials_[arc.target], potentials_[stand_in]);
          arc.weight = semiring_.store(semiring_.times(semiring_.load(arc.weight), change));
        }
        arc.target = numbers[classes[arc.target]];
        arcs[place++] = arc;
      }
    });
    return {semiring_, numbers[classes[fst_.start()]], std::move(offsets), std::move(finals),
            std::move(arcs)};
  }

  S semiring_;
  double delta_;
  Fst<S> fst_;
  Graph graph_;
  Array<Value> potentials_;  // empty where weights are compared as they are
  Heartbeat heartbeat_;
};

/// Sound for any machine. The result's arcs are sorted by input.
template <Semiring S>
Fst<S> merge_states(const Fst<S>& fst, bool push, double delta) {
  return StateMerger<S>(fst, push, delta).merge();
}

}  // namespace grmkit
