// Short inputs that lead to a state or on from it, to show in errors.

#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// The input of a path with the fewest arcs from `from` to `to`, if there is one. `kNoState` stands
/// for any final state.
template <Readable M>
std::optional<Witness> input_from(const M& machine, StateId from, StateId to = kNoState) {
  struct Step {
    std::int32_t source;
    Label input;
  };
  const auto is_goal = [&](StateId state) {
    return to == kNoState ? machine.final(state) != machine.semiring().zero() : state == to;
  };
  Interner<StateId> reached;
  Array<Step> steps(1);
  std::int32_t node = reached.intern(from);
  Heartbeat heartbeat;
  for (; node < reached.size() && !is_goal(reached[node]); ++node) {
    for (const auto& arc : machine.arcs(reached[node])) {
      heartbeat.beat();
      if (reached.intern(arc.target) == std::ssize(steps)) steps.push_back({node, arc.input});
    }
  }
  if (node == reached.size()) return std::nullopt;
  Witness input;
  for (; node > 0; node = steps[node].source) {
    if (steps[node].input != kEpsilon) input.push_back(steps[node].input);
  }
  std::ranges::reverse(input);
  return input;
}

/// The input of an accepting path through `state`, in a trim machine.
template <Semiring S>
Witness input_through(const Fst<S>& fst, StateId state) {
  Witness input = input_from(fst, fst.start(), state).value_or(Witness());
  const Witness ending = input_from(fst, state).value_or(Witness());
  input.insert(input.end(), ending.begin(), ending.end());
  return input;
}

}  // namespace grmkit
