// Leaves one path for each input (Mohri and Riley, "On the disambiguation of weighted automata").
//
// A new state is an old one, the head, with the subset of its rivals: the states that the same
// input reaches and that share some accepted ending with it. Weights are given out as in
// determinization, so each path weighs the sum of all. Where several members have arcs to one
// state, only the first keeps its arc, and so each input has one way into each head. Since states
// without a common ending never meet in a subset, it does not matter how far their weights drift
// apart.

#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "fst/core/determinize_whole.h"
#include "fst/core/pair_graph.h"
#include "fst/core/run_sorter.h"
#include "fst/core/subsets.h"

namespace grmkit {

/// The machine is trim and has no input epsilons. Each path that stays keeps its outputs.
template <Semiring S>
class Disambiguator {
 public:
  using Semiring = S;
  using Value = typename S::Value;

  Disambiguator(const Fst<S>& fst, const PairGraph& pairs, double delta)
      : fst_(fst),
        pairs_(pairs),
        to_final_(pairs, pairs.final_pairs(), Routes::Way::ToEnds),
        subsets_(semiring(), delta) {
    if (fst.start() == kNoState) return;
    next_.push_back(heading(fst.start()));
    next_.push_back({fst.start(), kEmptyString, semiring().one()});
    subsets_.intern(std::span<const Member<S>>(next_), {kNoState, kEpsilon});
  }

  const S& semiring() const { return fst_.semiring(); }
  StateId num_states() const { return subsets_.size(); }
  const Subsets<S>& subsets() const { return subsets_; }
  std::size_t work() const { return work_; }

  Value expand(StateId subset, Array<Arc<S>>& out) {
    const StateId head = flipped(subsets_[subset][0].state);
    const Value final = final_weight(head, subsets_[subset].subspan(1));
    gather_moves(subsets_[subset].subspan(1));
    for (std::size_t first = 0, last = 0; first < moves_.size(); first = last) {
      while (last < moves_.size() && moves_[last].input() == moves_[first].input()) ++last;
      for (const Move& move : moves_.slice(first, last)) {
        if (move.source == head) out.push_back(arc_for(move, moves_.slice(first, last), subset));
      }
    }
    return final;
  }

 private:
  /// All arcs with one input and one target. The source and output are those of the first.
  struct Move {
    std::uint64_t input_and_target;
    StateId source;
    Label output;
    Value weight;

    Label input() const { return high_half(input_and_target); }
    StateId target() const { return low_half(input_and_target); }
  };

  // A subset starts with a member that only names its head, by a number that no state has.
  static StateId flipped(StateId state) { return kNoState - 1 - state; }
  Member<S> heading(StateId head) const { return {flipped(head), kEmptyString, semiring().one()}; }

  Value final_weight(StateId head, std::span<const Member<S>> members) const {
    Value sum = semiring().zero();
    if (!fst_.is_final(head)) return sum;
    for (const Member<S>& member : members) {
      if (member.state < head && fst_.is_final(member.state)) return semiring().zero();
      sum = semiring().plus(sum, semiring().times(member.residual, fst_.final(member.state)));
    }
    return sum;
  }

  void gather_moves(std::span<const Member<S>> members) {
    moves_.clear();
    for (const Member<S>& member : members) {
      count(1);
      for (const Arc<S>& arc : fst_.arcs(member.state)) {
        const Value weight = semiring().times(member.residual, semiring().load(arc.weight));
        if (weight != semiring().zero())
          moves_.push_back({pack(arc.input, arc.target), member.state, arc.output, weight});
      }
    }
    count(moves_.size());
    sorter_.sort(moves_, [](const Move& move) { return move.input_and_target; });
    std::size_t kept = 0;
    for (const Move& move : moves_) {
      if (kept > 0 && moves_[kept - 1].input_and_target == move.input_and_target) {
        moves_[kept - 1].weight = semiring().plus(moves_[kept - 1].weight, move.weight);
      } else {
        moves_[kept++] = move;
      }
    }
    moves_.resize(kept);
  }

  Arc<S> arc_for(const Move& own, std::span<const Move> moves, StateId source) {
    Value total = semiring().zero();
    next_.assign(1, heading(own.target()));
    count(moves.size());
    for (const Move& move : moves) {
      if (!to_final_.has(pairs_.find(own.target(), move.target()))) continue;
      total = semiring().plus(total, move.weight);
      next_.push_back({move.target(), kEmptyString, move.weight});
    }
    for (Member<S>& member : next_.slice(1, next_.size()))
      member.residual = semiring().divide(member.residual, total);
    const StateId target =
        subsets_.intern(std::span<const Member<S>>(next_), {source, own.input()});
    return {own.input(), own.output, semiring().store(total), target};
  }

  void count(std::size_t work) {
    work_ += work;
    heartbeat_.beat(work);
  }

  const Fst<S>& fst_;
  const PairGraph& pairs_;
  Routes to_final_;
  Subsets<S> subsets_;
  std::size_t work_ = 0;
  Heartbeat heartbeat_;

  Array<Member<S>> next_;
  Array<Move> moves_;
  RunSorter<Move> sorter_;
};

template <Semiring S>
Fst<S> disambiguate(const Fst<S>& fst, double delta, const SubsetBudget& budget) {
  const Fst<S> trim = connect(fst);
  if (properties(trim).input_epsilons)
    throw Error(ErrorKind::InvalidArgument, "the machine has input epsilons");
  const Fst<Scalar> plain = unweighted(trim);
  const PairGraph pairs(plain, plain);
  Disambiguator<S> disambiguator(trim, pairs, delta);
  Watched watched(disambiguator, budget, [&] {
    DriftCheck<S>(trim, disambiguator.subsets(), nullptr, delta)
        .run(effort_after(disambiguator.work()),
             has_outgrown(disambiguator.num_states(), trim.num_states()));
  });
  return connect(expand_all(watched, budget));
}

/// Two machines whose composition is `fst`. For each arc that reads, the first writes its number
/// and has its weight. The second reads those numbers, and has all outputs but no weights.
template <Semiring S>
std::pair<Fst<S>, Fst<Scalar>> split_by_arc(const Fst<S>& fst) {
  const Label count = IdTable::checked_id(fst.num_arcs());
  Label left = count;
  const Fst<S> reader = map_arcs(fst, [&](Arc<S> arc) {
    arc.output = arc.input == kEpsilon ? kEpsilon : left--;
    return arc;
  });
  left = count;
  return {reader, map_arcs(unweighted(fst), [&](Arc<Scalar> arc) {
            arc.input = arc.input == kEpsilon ? kEpsilon : left--;
            return arc;
          })};
}

}  // namespace grmkit
