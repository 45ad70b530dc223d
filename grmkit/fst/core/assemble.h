// Makes a machine from parts that come from outside: in any order, and not to be trusted.

#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <string>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// Whether `validate` would pass all these arcs. That is much quicker to see than state by state.
template <Semiring S>
bool are_valid(const S& semiring, std::span<const Arc<S>> arcs, StateId num_states) {
  return std::ranges::all_of(arcs, [&](const Arc<S>& arc) {
    return (arc.input | arc.output | arc.target) >= 0 && arc.target < num_states &&
           semiring.is_valid(semiring.load(arc.weight));
  });
}

/// Throws an error of `kind`, naming the state, unless every algorithm can safely run on `fst`.
template <Semiring S>
void validate(const Fst<S>& fst, ErrorKind kind) {
  const S& semiring = fst.semiring();
  const auto refuse = [&](StateId state, const std::string& fault) {
    throw Error(kind, "state " + std::to_string(state) + " has " + fault);
  };
  const std::string foreign = " that is NaN, or otherwise outside the semiring";
  const std::string count = "there are " + std::to_string(fst.num_states()) + " states";
  if (fst.start() < kNoState || fst.start() >= fst.num_states()) {
    throw Error(kind, "the start state is " + std::to_string(fst.start()) + ", but " + count);
  }
  const bool has_valid_arcs = are_valid(semiring, fst.all_arcs(), fst.num_states());
  for (const StateId state : fst.states()) {
    const ArcIndex end = fst.offsets()[state + 1];
    if (end < fst.offsets()[state] || end > fst.num_arcs()) refuse(state, "arcs that do not exist");
    if (!semiring.is_valid(fst.final(state))) refuse(state, "a final weight" + foreign);
    if (has_valid_arcs) continue;
    for (const Arc<S>& arc : fst.arcs(state)) {
      if (arc.target < 0 || arc.target >= fst.num_states()) {
        refuse(state, "an arc to state " + std::to_string(arc.target) + ", but " + count);
      }
      if (arc.input < 0 || arc.output < 0) refuse(state, "an arc with a negative label");
      if (!semiring.is_valid(semiring.load(arc.weight))) {
        refuse(state, "an arc with a weight" + foreign);
      }
    }
  }
}

/// The machine in which `arcs[i]` leaves `sources[i]`. Each state's arcs keep their order.
template <Semiring S>
Fst<S> assemble(S semiring, StateId start, Array<typename S::Weight> finals,
                std::span<const StateId> sources, std::span<const Arc<S>> arcs) {
  const StateId num_states = IdTable::checked_id(finals.size());
  Array<Arc<S>> grouped(checked_arc_index(arcs.size()));
  Array<ArcIndex> offsets(finals.size() + 1);
  Heartbeat heartbeat;
  for (const StateId source : sources) {
    heartbeat.beat();
    if (source < 0 || source >= num_states) {
      throw Error(ErrorKind::InvalidArgument,
                  "an arc leaves state " + std::to_string(source) + ", which does not exist");
    }
    ++offsets[source];
  }
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  for (std::size_t i = arcs.size(); i-- > 0; heartbeat.beat())
    grouped[--offsets[sources[i]]] = arcs[i];
  return {std::move(semiring), start, std::move(offsets), std::move(finals), std::move(grouped)};
}

}  // namespace grmkit
