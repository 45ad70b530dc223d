// Weighted determinization of acceptors and transducers (Mohri 1997).
//
// A new state is the set of old states that one input reaches. An arc gives out the weight and the
// output that all of their paths share, and each member keeps the rest. Epsilon closures are taken
// when a subset is expanded: removing epsilons first could square the number of arcs.

#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "fst/core/connect.h"
#include "fst/core/expand.h"
#include "fst/core/path_sums.h"
#include "fst/core/properties.h"
#include "fst/core/run_sorter.h"
#include "fst/core/strings.h"
#include "fst/core/subsets.h"
#include "fst/core/witnesses.h"

namespace grmkit {

struct DeterminizeOptions {
  double delta = 0;
  /// May be false only if the machine has none. Then the result gets none but for final outputs.
  bool input_epsilons = true;
  Outputs outputs = Outputs::One;
};

/// The result's arcs are sorted by input. It may be infinite: see drift.h.
template <Readable M>
class Determinizer {
 public:
  using Semiring = typename M::Semiring;
  using Value = typename Semiring::Value;

  Determinizer(M machine, DeterminizeOptions options)
      : machine_(std::move(machine)),
        options_(options),
        subsets_(semiring(), options.delta),
        closure_(semiring()) {
    if (machine_.start() != kNoState) {
      subsets_.intern(skip_bare_epsilons(machine_.start()), {kNoState, kEpsilon});
    }
  }

  const Semiring& semiring() const { return machine_.semiring(); }
  StateId num_states() const { return subsets_.size(); }
  std::span<const Member<Semiring>> members(StateId state) const { return subsets_[state]; }
  const Subsets<Semiring>& subsets() const { return subsets_; }
  const Strings& strings() const { return strings_; }
  /// The members and moves so far, which is what time and memory go by.
  std::size_t work() const { return work_; }

  Value expand(StateId state, Array<Arc<Semiring>>& out) {
    source_ = state;
    members_.clear();
    members_.append(subsets_[state]);
    if (must_catch_up()) {
      add_arc(kEpsilon, semiring().one(), members_, out);
      return semiring().zero();
    }
    if (members_[0].state == kNoState) return semiring().one();
    if (options_.input_epsilons) close_members();
    const Value final = add_ending(out);
    gather_moves();
    for (std::size_t first = 0, last = 0; first < moves_.size(); first = last) {
      while (last < moves_.size() && moves_[last].input() == moves_[first].input()) ++last;
      heartbeat_.beat(last - first);
      add_arc_for(moves_.slice(first, last), out);
    }
    return final;
  }

 private:
  /// One member taking one arc.
  struct Move {
    std::uint64_t input_and_target;
    StringId pending;
    Label output;
    Value weight;

    Label input() const { return high_half(input_and_target); }
    StateId target() const { return low_half(input_and_target); }
  };

  // An arc gives out one label, and the rest of a shared output waits for the next arc. That will
  // not do at the end, nor where epsilons let the output outrun the input.
  bool must_catch_up() const {
    return (options_.input_epsilons || members_[0].state == kNoState) &&
           shared_label(members_) != kEpsilon;
  }

  Label shared_label(std::span<const Member<Semiring>> members) const {
    const Label label = strings_.first(members[0].pending);
    const auto agrees = [&](const auto& member) { return strings_.first(member.pending) == label; };
    return label != kEpsilon && std::ranges::all_of(members, agrees) ? label : kEpsilon;
  }

  // The ends of a union's branches are such states. Skipping them lets all end in one subset.
  StateId skip_bare_epsilons(StateId state) const {
    constexpr int kMostSteps = 64;
    for (int step = 0; options_.input_epsilons && step < kMostSteps; ++step) {
      if (!is_bare_epsilon(machine_, state)) break;
      state = machine_.arcs(state)[0].target;
    }
    return state;
  }

  void close_members() {
    const std::size_t sources = members_.size();
    closure_.clear();
    for (const Member<Semiring>& member : members_)
      closure_.add_source(place_of(member.state, member.pending), member.residual);
    closure_.solve([&](std::size_t node, auto follow) {
      for (const Arc<Semiring>& arc : machine_.arcs(members_[node].state)) {
        if (arc.input != kEpsilon) continue;
        const StringId pending = strings_.append(members_[node].pending, arc.output);
        const std::size_t next =
            follow(place_of(arc.target, pending), kEpsilon, semiring().load(arc.weight));
        if (next == members_.size()) members_.push_back({arc.target, pending, {}});
        if (members_[next].pending != pending && options_.outputs == Outputs::One)
          refuse_two_outputs(kEpsilon, arc.target);
        ++work_;
      }
    });
    if (options_.outputs == Outputs::Best) take_outputs_of_best_paths(sources);
    for (std::int32_t node = 0; node < closure_.size(); ++node)
      members_[node].residual = closure_.sum(node);
  }

  /// Paths to the same place are summed.
  StateId place_of(StateId state, StringId pending) {
    return options_.outputs == Outputs::All ? places_.intern(pack(state, pending)) : state;
  }

  // The closure knows only the best weights. Their paths are those that never fall behind them.
  void take_outputs_of_best_paths(std::size_t sources) {
    Array<bool> settled(members_.size());
    Array<std::int32_t> queue;
    const auto arrive = [&](std::int32_t node, Value weight, StringId pending, Label output) {
      if (settled[node] || semiring().better(closure_.sum(node), weight)) return;
      settled[node] = true;
      members_[node].pending = strings_.append(pending, output);
      queue.push_back(node);
    };
    for (std::int32_t node = 0; std::cmp_less(node, sources); ++node)
      arrive(node, members_[node].residual, members_[node].pending, kEpsilon);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const std::int32_t node = queue[next];
      for (const Arc<Semiring>& arc : machine_.arcs(members_[node].state)) {
        if (arc.input != kEpsilon) continue;
        const std::int32_t target = closure_.add_source(arc.target, semiring().zero());  // its node
        const Value weight = semiring().times(closure_.sum(node), semiring().load(arc.weight));
        arrive(target, weight, members_[node].pending, arc.output);
      }
    }
  }

  /// Returns the final weight. An output that is left to write takes an arc instead.
  Value add_ending(Array<Arc<Semiring>>& out) {
    next_.clear();
    for (const Member<Semiring>& member : members_) {
      const Value final = machine_.final(member.state);
      if (final == semiring().zero()) continue;
      if (!gather({kNoState, member.pending, semiring().times(member.residual, final)}))
        refuse_two_outputs(kEpsilon, member.state);
    }
    Value final = semiring().zero();
    for (Member<Semiring>& beyond : next_) {
      const Value weight = std::exchange(beyond.residual, semiring().one());
      if (beyond.pending == kEmptyString) {
        final = weight;
      } else {
        add_arc(kEpsilon, weight, std::span(&beyond, 1), out);
      }
    }
    return final;
  }

  /// Adds a path to `next_`, where none leads to a later state. False if its output is one too
  /// many.
  bool gather(Member<Semiring> path) {
    if (next_.empty() || next_.back().state != path.state) {
      next_.push_back(path);
    } else if (next_.back().pending == path.pending) {
      next_.back().residual = semiring().plus(next_.back().residual, path.residual);
    } else if (options_.outputs == Outputs::All) {
      gather_in_order_of_output(path);
    } else if (options_.outputs == Outputs::One) {
      return false;
    } else if (semiring().better(path.residual, next_.back().residual)) {
      next_.back() = path;
    }
    return true;
  }

  void gather_in_order_of_output(Member<Semiring> path) {
    std::size_t place = next_.size();
    for (; place > 0 && next_[place - 1].state == path.state; --place) {
      Member<Semiring>& rival = next_[place - 1];
      heartbeat_.beat();
      if (rival.pending < path.pending) break;
      if (rival.pending != path.pending) continue;
      rival.residual = semiring().plus(rival.residual, path.residual);
      return;
    }
    next_.push_back(path);
    std::copy_backward(&next_[place], &next_.back(), next_.end());
    next_[place] = path;
  }

  void gather_moves() {
    moves_.clear();
    for (const Member<Semiring>& member : members_) {
      heartbeat_.beat();
      for (const Arc<Semiring>& arc : machine_.arcs(member.state)) {
        const Value weight = semiring().times(member.residual, semiring().load(arc.weight));
        if (arc.input == kEpsilon || weight == semiring().zero()) continue;
        const std::uint64_t key = pack(arc.input, skip_bare_epsilons(arc.target));
        moves_.push_back({key, member.pending, arc.output, weight});
      }
    }
    work_ += members_.size() + moves_.size();
    heartbeat_.beat(moves_.size());
    sorter_.sort(moves_, [](const Move& move) { return move.input_and_target; });
  }

  /// `moves` all read the same label.
  void add_arc_for(std::span<const Move> moves, Array<Arc<Semiring>>& out) {
    const Move& first = moves[0];
    const bool output_is_shared = std::ranges::all_of(moves, [&](const Move& move) {
      return move.pending == kEmptyString && move.output == first.output;
    });
    if (output_is_shared && moves.size() == 1) {
      const StateId target = subsets_.intern(first.target(), {source_, first.input()});
      out.push_back({first.input(), first.output, semiring().store(first.weight), target});
      return;
    }
    Value total = semiring().zero();
    next_.clear();
    for (const Move& move : moves) {
      const StringId pending =
          output_is_shared ? kEmptyString : strings_.append(move.pending, move.output);
      total = semiring().plus(total, move.weight);
      if (!gather({move.target(), pending, move.weight}))
        refuse_two_outputs(first.input(), move.target());
    }
    for (Member<Semiring>& member : next_)
      member.residual = semiring().divide(member.residual, total);
    add_arc(first.input(), total, next_, out);
    if (output_is_shared) out.back().output = first.output;
  }

  /// The arc writes the first label that all of `next` have pending, if there is one.
  void add_arc(Label input, Value weight, std::span<Member<Semiring>> next,
               Array<Arc<Semiring>>& out) {
    const Label output = shared_label(next);
    if (output != kEpsilon) {
      for (Member<Semiring>& member : next) member.pending = strings_.without_first(member.pending);
    }
    const StateId target =
        subsets_.intern(std::span<const Member<Semiring>>(next), {source_, input});
    out.push_back({input, output, semiring().store(weight), target});
  }

  /// Two paths have met in `state` after `label` with different outputs, so any way on from there
  /// completes a witness. If there is none, it does not matter which path is kept.
  void refuse_two_outputs(Label label, StateId state) const {
    const std::optional<Witness> ending = input_from(machine_, state);
    if (!ending) return;
    Witness input = subsets_.input_between(0, source_);
    if (label != kEpsilon) input.push_back(label);
    input.insert(input.end(), ending->begin(), ending->end());
    throw Error(ErrorKind::NotFunctional, "the input {0} has two outputs", {input});
  }

  M machine_;
  DeterminizeOptions options_;
  Subsets<Semiring> subsets_;
  Strings strings_;
  Interner<std::uint64_t> places_;  // a state and its pending output, where all outputs are kept
  std::size_t work_ = 0;
  Heartbeat heartbeat_;

  // Scratch space for the state that is being expanded.
  StateId source_ = kNoState;
  PathSums<Semiring> closure_;
  Array<Member<Semiring>> members_;
  Array<Member<Semiring>> next_;
  Array<Move> moves_;
  RunSorter<Move> sorter_;
};

}  // namespace grmkit
