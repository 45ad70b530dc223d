// An aligner without its epsilons, worked out as far as it is asked for.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "fst/core/array.h"
#include "fst/core/fst.h"
#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "fst/core/scalar.h"

namespace grmkit::decoding {

/// Of two ways that meet, the lower wins. A tie goes to the one that has just written its `word`,
/// so that rounding has no say in where a phone that two words share is divided.
inline double rank_of(double cost, Label word) { return word == kEpsilon ? cost : cost - 1e-3; }

class Moves {
 public:
  struct Move {
    Label word;
    StateId target;
    float cost;
  };
  /// The input by which a final state leads to `kNoState`.
  static constexpr Label kEnd = kNoLabel;

  explicit Moves(const Fst<Scalar>& aligner);

  /// Each writes one word at most. Those of epsilon write a word that the next one follows at once,
  /// since rules have left nothing of it. The span is valid until the next call.
  std::span<const Move> of(StateId state, Label input) {
    const std::size_t number = questions_.intern(pack(state, input));
    if (number + 1 == ends_.size()) find(state, input);
    heartbeat_.beat(1 + ends_[number + 1] - ends_[number]);
    return moves_.slice(ends_[number], ends_[number + 1]);
  }

 private:
  /// The cheapest ways on from `start` that read nothing, and write one word at most.
  Array<Move> closure(StateId start);
  void find(StateId start, Label input);

  Fst<Scalar> aligner_;
  Interner<std::uint64_t> questions_;
  Array<Move> moves_;
  Array<std::size_t> ends_ = Array<std::size_t>(1);
  Heartbeat heartbeat_;
};

}  // namespace grmkit::decoding
