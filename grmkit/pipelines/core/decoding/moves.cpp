#include "pipelines/core/decoding/moves.h"

#include <algorithm>
#include <utility>

#include "fst/core/match.h"
#include "fst/core/sort.h"

namespace grmkit::decoding {

Moves::Moves(const Fst<Scalar>& aligner) : aligner_(sorted(aligner, Side::Input)) {}

Array<Moves::Move> Moves::closure(StateId start) {
  Interner<std::uint64_t> numbers;
  numbers.intern(pack(kEpsilon, start));
  Array<Move> ways(1, {kEpsilon, start, 0});
  // Rules may have negative costs. Only a cycle of those would need more rounds than there are
  // ways.
  bool is_stale = true;
  for (std::size_t round = 0; std::exchange(is_stale, false) && round <= ways.size(); ++round) {
    for (std::size_t at = 0; at < ways.size(); ++at) {
      heartbeat_.beat();
      const Move from = ways[at];
      for (const auto& arc : matching<Side::Input>(aligner_.arcs(from.target), kEpsilon)) {
        if (from.word != kEpsilon && arc.output != kEpsilon) continue;
        const Move way{std::max(from.word, arc.output), arc.target, from.cost + arc.weight};
        const std::size_t number = numbers.intern(pack(way.word, way.target));
        if (way.cost >= ways.at_or_grow(number, way).cost) continue;
        ways[number] = way;
        is_stale |= number <= at;
      }
    }
  }
  return ways;
}

void Moves::find(StateId start, Label input) {
  const auto writes = [](const Arc<Scalar>& arc) { return arc.output != kEpsilon; };
  for (const auto [word, state, cost] : closure(start)) {
    const auto arcs = aligner_.arcs(state);
    if (input == kEnd) {
      const auto final = static_cast<float>(aligner_.final(state));
      if (aligner_.is_final(state)) moves_.push_back({word, kNoState, cost + final});
    } else if (input == kEpsilon) {
      if (word != kEpsilon && std::ranges::any_of(arcs, writes)) {
        moves_.push_back({word, state, cost});
      }
    } else {
      for (const auto& arc : matching<Side::Input>(arcs, input)) {
        if (word != kEpsilon && writes(arc)) continue;
        moves_.push_back({std::max(word, arc.output), arc.target, cost + arc.weight});
      }
    }
  }
  ends_.push_back(moves_.size());
}

}  // namespace grmkit::decoding
