// Facts about a machine that let algorithms skip work. They are found by looking, never trusted
// from a file or from the algorithm that made the machine.

#pragma once

#include <algorithm>
#include <vector>

#include "fst/core/compiled_once.h"
#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/long_sort.h"

namespace grmkit {

template <Semiring S>
Properties compute_properties(const Fst<S>& fst) {
  const S& semiring = fst.semiring();
  const auto is_weighty = [&](typename S::Value value) {
    return value != semiring.one() && value != semiring.zero();
  };
  Properties found;
  Heartbeat heartbeat;
  for (const StateId state : fst.states()) {
    heartbeat.beat(1 + fst.arcs(state).size());
    found.weighted |= is_weighty(fst.final(state));
    Label last_input = kEpsilon;
    Label last_output = kEpsilon;
    std::size_t input_epsilons = 0;
    std::size_t output_epsilons = 0;
    for (const Arc<S>& arc : fst.arcs(state)) {
      found.acceptor &= arc.input == arc.output;
      found.weighted |= is_weighty(semiring.load(arc.weight));
      found.epsilons |= arc.is_epsilon();
      input_epsilons += arc.input == kEpsilon;
      output_epsilons += arc.output == kEpsilon;
      found.input_sorted &= last_input <= arc.input;
      found.output_sorted &= last_output <= arc.output;
      found.max_input = std::max(found.max_input, arc.input);
      found.max_output = std::max(found.max_output, arc.output);
      last_input = arc.input;
      last_output = arc.output;
    }
    found.input_epsilons |= input_epsilons > 0;
    found.output_epsilons |= output_epsilons > 0;
    found.input_forks += input_epsilons > 1;
    found.output_forks += output_epsilons > 1;
  }
  return found;
}

template <Semiring S>
const Properties& properties(const Fst<S>& fst) {
  return fst.memo().properties.get([&] { return compute_properties(fst); });
}

/// Whether no two arcs of a state have the same input, or with `pairs` the same input and output.
template <Semiring S>
bool is_deterministic(const Fst<S>& fst, bool pairs) {
  std::vector<std::uint64_t> keys;
  Heartbeat heartbeat;
  for (const StateId state : fst.states()) {
    heartbeat.beat(1 + fst.arcs(state).size());
    if (fst.arcs(state).size() < 2) continue;
    keys.clear();
    for (const Arc<S>& arc : fst.arcs(state))
      keys.push_back(pack(arc.input, pairs ? arc.output : 0));
    if (!std::ranges::is_sorted(keys)) long_sort(keys);
    if (std::ranges::adjacent_find(keys) != keys.end()) return false;
  }
  return true;
}

template <Semiring S>
bool is_cyclic(const Fst<S>& fst) {
  return !postorder(graph_of(fst));
}

/// The labels in use on one side, in order and without epsilon.
template <Semiring S>
std::vector<Label> labels_in_use(const Fst<S>& fst, Side side) {
  Interner<Label> seen;
  Heartbeat heartbeat;
  for (const Arc<S>& arc : fst.all_arcs()) {
    heartbeat.beat();
    if (arc.label(side) != kEpsilon) seen.intern(arc.label(side));
  }
  std::vector<Label> labels(seen.keys().begin(), seen.keys().end());
  long_sort(labels);
  return labels;
}

GRMKIT_EXTERN template const Properties& properties(const Fst<Scalar>&);
GRMKIT_EXTERN template const Properties& properties(const Fst<Dynamic>&);
GRMKIT_EXTERN template bool is_deterministic(const Fst<Scalar>&, bool);
GRMKIT_EXTERN template bool is_deterministic(const Fst<Dynamic>&, bool);
GRMKIT_EXTERN template bool is_cyclic(const Fst<Scalar>&);
GRMKIT_EXTERN template bool is_cyclic(const Fst<Dynamic>&);

}  // namespace grmkit
