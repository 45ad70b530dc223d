// Copies of machines, joined by epsilon arcs to a plan: union, concatenation and closure in the
// shapes that Pynini gives them. The shape decides which of two equal paths a search returns.

#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit::ordered {

/// States are numbered through all parts in turn.
struct Plan {
  StateId start;
  /// For each part, the state to which its final weights lead on epsilon arcs, or `kNoState`.
  std::vector<StateId> exits;
  /// The index of a part whose final states stay so, although it has an exit.
  std::optional<std::size_t> loop;
  /// Further epsilon arcs, as source and target, in order of their sources.
  std::vector<std::pair<StateId, StateId>> links;
};

/// A state's own arcs come first, then its links, then its exit.
template <Semiring S>
Fst<S> splice(std::span<const Fst<S>> parts, const Plan& plan) {
  const S& semiring = parts[0].semiring();
  std::size_t states = 0;
  std::size_t arcs = plan.links.size() + parts.size();
  for (const Fst<S>& part : parts) {
    states += part.num_states();
    arcs += part.num_arcs();
  }
  const auto checked = [count = IdTable::checked_id(states)](StateId state) {
    if (state < 0 || state >= count) throw Error(ErrorKind::InvalidArgument, "no such state");
    return state;
  };
  FstWriter<S> writer(semiring);
  writer.reserve(states, checked_arc_index(arcs));
  Heartbeat heartbeat;
  auto link = plan.links.begin();
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const Fst<S>& part = parts[index];
    const StateId offset = writer.num_states();
    const StateId exit = plan.exits.at(index);
    const bool stays_final = exit == kNoState || plan.loop == index;
    for (const StateId state : part.states()) {
      heartbeat.beat(1 + part.arcs(state).size());
      for (Arc<S> arc : part.arcs(state)) {
        arc.target += offset;
        writer.arcs().push_back(arc);
      }
      for (; link != plan.links.end() && link->first == offset + state; ++link)
        writer.add_arc(kEpsilon, kEpsilon, semiring.one(), checked(link->second));
      if (exit != kNoState && part.is_final(state))
        writer.add_arc(kEpsilon, kEpsilon, part.final(state), checked(exit));
      writer.end_state(stays_final ? part.final(state) : semiring.zero());
    }
  }
  return std::move(writer).finish(checked(plan.start));
}

}  // namespace grmkit::ordered
