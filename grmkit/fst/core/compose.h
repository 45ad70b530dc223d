// Composition: the machine that feeds one transducer's output to another.
//
// A state is a pair of states. Where the left machine writes epsilon and the right one reads it,
// their steps could be interleaved in many ways, which would count one pair of paths many times. So
// between two matched labels one machine, the leader, takes all its steps first, and a state
// remembers whether the follower has begun (Mohri, Pereira and Riley 1996). Time is linear in the
// result, times the logarithm of an out-degree.

#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "fst/core/connect.h"
#include "fst/core/expand.h"
#include "fst/core/long_sort.h"
#include "fst/core/match.h"
#include "fst/core/pair_ids.h"
#include "fst/core/reach.h"
#include "fst/core/sort.h"

namespace grmkit {

/// Which machine leads, and what keeps the follower out of dead ends.
struct Filter {
  bool left_leads = true;
  std::shared_ptr<const Reach> reach;  // of the follower; may be null
};

/// Lets the machine follow whose epsilons branch more, since that is where dead ends multiply.
/// A machine is null if it is lazy. Unless `lookahead` decides, a few branches repay no index.
template <Semiring S>
Filter choose_filter(const Fst<S>* left, const Fst<S>* right, const Specials& specials,
                     std::optional<bool> lookahead) {
  constexpr StateId kFewestForks = 16;
  const StateId left_forks = left ? properties(*left).output_forks : -1;
  const StateId right_forks = right ? properties(*right).input_forks : -1;
  const StateId forks = std::max(left_forks, right_forks);
  if (!specials.empty() || forks < 0 || !lookahead.value_or(forks >= kFewestForks)) return {};
  if (left_forks > right_forks) return {false, reach(*left, Side::Output)};
  return {true, reach(*right, Side::Input)};
}

/// `Left` is sorted by output, and `Right` by input.
template <Readable Left, Readable Right>
class Composer {
 public:
  using Semiring = typename Left::Semiring;
  using Value = typename Semiring::Value;

  Composer(Left left, Matcher<Right> right, Filter filter)
      : left_(std::move(left)), right_(std::move(right)), filter_(std::move(filter)) {
    if (left_.start() != kNoState && right_.machine().start() != kNoState) {
      state_of(left_.start(), right_.machine().start(), false);
    }
  }

  const Semiring& semiring() const { return left_.semiring(); }
  StateId num_states() const { return pairs_.size(); }

  Value expand(StateId state, Array<Arc<Semiring>>& out) {
    const StateId left_state = high_half(pairs_[state]);
    const StateId right_state = low_half(pairs_[state]) & ~kFollowerHasMoved;
    const bool follower_has_moved = (low_half(pairs_[state]) & kFollowerHasMoved) != 0;
    const auto left_arcs = left_.arcs(left_state);
    const auto right_arcs = right_.machine().arcs(right_state);
    const Half left = half<Side::Output>(left_state, left_arcs, left_.final(left_state));
    const Half right =
        half<Side::Input>(right_state, right_arcs, right_.machine().final(right_state));

    const auto step_left = [&](const Arc<Semiring>& arc, bool moved) {
      out.push_back({arc.input, kEpsilon, arc.weight, state_of(arc.target, right_state, moved)});
    };
    const auto step_right = [&](const Arc<Semiring>& arc, bool moved) {
      out.push_back({kEpsilon, arc.output, arc.weight, state_of(left_state, arc.target, moved)});
    };
    if (filter_.left_leads) {
      take_epsilons(left, right, follower_has_moved, step_left, step_right);
    } else {
      take_epsilons(right, left, follower_has_moved, step_right, step_left);
    }
    match(left.others, right_state, right.others, out);
    return left.is_final ? semiring().times(left_.final(left_state), right_.final(right_state))
                         : semiring().zero();
  }

 private:
  using Arcs = std::span<const Arc<Semiring>>;
  static constexpr StateId kFollowerHasMoved = std::numeric_limits<StateId>::min();

  /// One machine's part of a state. An arc is silent if the side that faces the other is epsilon.
  struct Half {
    StateId state;
    Arcs silent;
    Arcs others;
    bool is_final;
  };

  template <Side kFacing>
  Half half(StateId state, Arcs arcs, Value final) const {
    const Arcs silent = matching<kFacing>(arcs, kEpsilon);
    return {state, silent, arcs.subspan(silent.size()), final != semiring().zero()};
  }

  StateId state_of(StateId left, StateId right, bool follower_has_moved) {
    return pairs_.intern(pack(left, right | (follower_has_moved ? kFollowerHasMoved : 0)));
  }

  template <class Lead, class Follow>
  void take_epsilons(const Half& leader, const Half& follower, bool follower_has_moved, Lead lead,
                     Follow follow) {
    if (!follower_has_moved) {
      for (const Arc<Semiring>& arc : leader.silent) lead(arc, false);
    }
    // A leader that can neither match nor end here would be stuck once the follower had moved.
    if (follower.silent.empty() || (!leader.is_final && leader.others.empty())) return;
    const auto offered = filter_.reach ? ranks_offered_by(leader) : std::span<const Reach::Rank>();
    for (const Arc<Semiring>& arc : follower.silent) {
      if (!filter_.reach || filter_.reach->meets(arc.target, offered))
        follow(arc, !leader.silent.empty());
    }
  }

  std::span<const Reach::Rank> ranks_offered_by(const Half& leader) {
    std::int32_t& list = offer_of_state_.at_or_grow(leader.state, -1);
    if (list < 0) {
      const Side facing = filter_.left_leads ? Side::Output : Side::Input;
      Array<Reach::Rank>& ranks = offers_.items;
      const std::size_t first = offers_.offsets.back();
      ranks.resize(first);  // an interrupt may have left more
      if (leader.is_final) ranks.push_back(filter_.reach->rank_of(kEpsilon));
      for (const Arc<Semiring>& arc : leader.others)
        ranks.push_back(filter_.reach->rank_of(arc.label(facing)));
      long_sort(ranks.slice(first, ranks.size()));
      list = offers_.size();
      offers_.end_list();
    }
    return offers_[list];
  }

  void match(Arcs left_arcs, StateId right, Arcs right_arcs, Array<Arc<Semiring>>& out) {
    const auto join = [&](const Arc<Semiring>& left, const Arc<Semiring>& arc, Value weight) {
      weight = semiring().times(semiring().load(left.weight), weight);
      const StateId target = state_of(left.target, arc.target, false);
      out.push_back({left.input, arc.output, semiring().store(weight), target});
    };
    if (!right_.specials().empty()) {
      for (const Arc<Semiring>& left : left_arcs) {
        right_.for_each_match(right, left.output, [&](const Arc<Semiring>& arc, Value weight) {
          heartbeat_.beat();
          join(left, arc, weight);
        });
      }
      return;
    }
    for_each_common_label(left_arcs, right_arcs, [&](const auto& left, const auto& arc) {
      join(left, arc, semiring().load(arc.weight));
    });
  }

  // Merges two lists of like length, and otherwise looks the shorter up in the longer.
  template <class Visit>
  void for_each_common_label(Arcs left, Arcs right, Visit visit) {
    constexpr std::size_t kLopsided = 8;
    const bool search_left = left.size() > kLopsided * right.size();
    const bool search_right = right.size() > kLopsided * left.size();
    const auto from = [](Arcs arcs, const Arc<Semiring>* first) {
      return arcs.subspan(first - arcs.data());
    };
    while (!left.empty() && !right.empty()) {
      const Label written = left[0].output;
      const Label read = right[0].input;
      if (written < read) {
        left =
            search_left ? from(left, first_not_below<Side::Output>(left, read)) : left.subspan(1);
      } else if (read < written) {
        right = search_right ? from(right, first_not_below<Side::Input>(right, written))
                             : right.subspan(1);
      } else {
        std::size_t i = 0;
        for (; i < right.size() && right[i].input == written; ++i) visit(left[0], right[i]);
        heartbeat_.beat(i);  // one state can have as many arcs as both operands' product
        left = left.subspan(1);
      }
    }
  }

  Left left_;
  Matcher<Right> right_;
  Filter filter_;
  PairIds pairs_;
  Array<std::int32_t> offer_of_state_;
  Lists<Reach::Rank> offers_;
  Heartbeat heartbeat_;
};

/// The composition with the dead ends that `filter` lets through. `specials` are those of `right`.
template <Semiring S>
Fst<S> product(const Fst<S>& left, const Fst<S>& right, Filter filter, Specials specials = {},
               const Budget& budget = {}) {
  Composer composer(sorted(left, Side::Output), Matcher(sorted(right, Side::Input), specials),
                    std::move(filter));
  return expand_all(composer, budget);
}

template <Semiring S>
Fst<S> compose(const Fst<S>& left, const Fst<S>& right, Specials specials = {},
               const Budget& budget = {}, std::optional<bool> lookahead = {}) {
  return connect(
      product(left, right, choose_filter(&left, &right, specials, lookahead), specials, budget));
}

}  // namespace grmkit
