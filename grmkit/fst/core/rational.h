// Union, concatenation, closure and reversal: copies of machines, joined by epsilon arcs.

#pragma once

#include <optional>
#include <span>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// Writes a copy of `part` as the next states. If there is an `exit`, the copy's final weights
/// become epsilon arcs to that state.
template <Semiring S>
void write_copy(FstWriter<S>& writer, const Fst<S>& part, StateId exit = kNoState) {
  const StateId offset = writer.num_states();
  IdTable::checked_id(static_cast<std::size_t>(offset) + part.num_states());
  Heartbeat heartbeat;
  for (const StateId state : part.states()) {
    heartbeat.beat(1 + part.arcs(state).size());
    if (exit != kNoState && part.is_final(state)) {
      writer.add_arc(kEpsilon, kEpsilon, part.final(state), exit);
    }
    for (Arc<S> arc : part.arcs(state)) {
      arc.target += offset;
      writer.arcs().push_back(arc);
    }
    writer.end_state(exit == kNoState ? part.final(state) : part.semiring().zero());
  }
}

/// The number that the state after a copy of `part` will have, plus `more`.
template <Semiring S>
StateId after_copy(const FstWriter<S>& writer, const Fst<S>& part, StateId more = 0) {
  return IdTable::checked_id(static_cast<std::size_t>(writer.num_states()) + part.num_states() +
                             more);
}

/// Refuses `parts` that are too large together, before any of them is copied.
template <Semiring S>
void check_total_size(std::span<const Fst<S>> parts) {
  std::size_t states = 0;
  std::size_t arcs = 0;
  for (const Fst<S>& part : parts) {
    states += part.num_states();
    arcs += part.num_arcs();
  }
  IdTable::checked_id(states);
  checked_arc_index(arcs);
}

/// `parts` is not empty.
template <Semiring S>
Fst<S> unite(std::span<const Fst<S>> parts) {
  const S& semiring = parts[0].semiring();
  if (parts.size() == 1) return parts[0];
  check_total_size(parts);
  FstWriter<S> writer(semiring);
  std::size_t offset = 1;
  for (const Fst<S>& part : parts) {
    if (part.start() != kNoState) {
      writer.add_arc(kEpsilon, kEpsilon, semiring.one(),
                     IdTable::checked_id(offset + part.start()));
    }
    offset += part.num_states();
  }
  writer.end_state(semiring.zero());
  Heartbeat heartbeat;
  for (const Fst<S>& part : parts) {
    heartbeat.beat(1 + part.num_arcs());
    write_copy(writer, part);
  }
  return std::move(writer).finish(0);
}

/// `parts` is not empty.
template <Semiring S>
Fst<S> concatenate(std::span<const Fst<S>> parts) {
  const S& semiring = parts[0].semiring();
  for (const Fst<S>& part : parts) {
    if (part.start() == kNoState) return Fst<S>(semiring);
  }
  check_total_size(parts);
  FstWriter<S> writer(semiring);
  Heartbeat heartbeat;
  for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
    heartbeat.beat(1 + parts[i].num_arcs());
    write_copy(writer, parts[i], after_copy(writer, parts[i], parts[i + 1].start()));
  }
  write_copy(writer, parts.back());
  return std::move(writer).finish(parts[0].start());
}

/// From `at_least` to `at_most` repeats, or any number.
///
/// A hub state stands before each copy, and is final if there have been enough. So each number of
/// repeats has one way through, and no run of optional copies is joined by epsilons alone.
template <Semiring S>
Fst<S> closure(const Fst<S>& fst, std::size_t at_least, std::optional<std::size_t> at_most) {
  const S& semiring = fst.semiring();
  const bool is_empty = fst.start() == kNoState;
  if (is_empty && at_least > 0) return Fst<S>(semiring);
  const std::size_t copies = is_empty ? 0 : at_most.value_or(at_least == 0 ? 1 : at_least);
  const bool loops = !at_most && !is_empty;
  FstWriter<S> writer(semiring);
  IdTable::checked_id(copies);  // first, or the products could wrap round
  IdTable::checked_id(copies * (fst.num_states() + std::size_t{1}));
  checked_arc_index(copies * fst.num_arcs());
  writer.reserve((copies * (fst.num_states() + 1)) + 1, copies * (fst.num_arcs() + 2));

  const auto write_hub = [&](std::size_t repeats, StateId entry) {
    if (entry != kNoState) writer.add_arc(kEpsilon, kEpsilon, semiring.one(), entry);
    writer.end_state(repeats >= at_least ? semiring.one() : semiring.zero());
  };
  const bool is_star = loops && at_least == 0;
  StateId entry = kNoState;
  Heartbeat heartbeat;
  for (std::size_t copy = 0; copy < copies; ++copy) {
    heartbeat.beat(1 + fst.num_arcs());
    entry = writer.num_states() + 1 + fst.start();
    write_hub(copy, entry);
    write_copy(writer, fst, is_star ? 0 : after_copy(writer, fst));
  }
  if (!is_star) write_hub(copies, loops ? entry : kNoState);
  return std::move(writer).finish(0);
}

/// Weights are kept, so their products are those of the reversed semiring. Old state q becomes q
/// + 1.
template <Semiring S>
Fst<S> reverse(const Fst<S>& fst) {
  const S& semiring = fst.semiring();
  if (fst.start() == kNoState) return Fst<S>(semiring);
  const StateId count = IdTable::checked_id(fst.num_states() + std::size_t{1});
  auto reversed = Lists<Arc<S>>::grouping(count, [&](auto add) {
    for (const StateId state : fst.states()) {
      if (fst.is_final(state)) add(0, Arc<S>{kEpsilon, kEpsilon, fst.finals()[state], state + 1});
      for (const Arc<S>& arc : fst.arcs(state)) {
        add(arc.target + 1, Arc<S>{arc.input, arc.output, arc.weight, state + 1});
      }
    }
  });
  Array<typename S::Weight> finals(count, semiring.store(semiring.zero()));
  finals[fst.start() + 1] = semiring.store(semiring.one());
  return {semiring, 0, std::move(reversed.offsets), std::move(finals), std::move(reversed.items)};
}

}  // namespace grmkit
