// Most machines that are alike can be walked in step from their starts, since the labels say which
// arc goes with which. Only where that fails is there a search.
//
// For the search, states are coloured by their surroundings, as Weisfeiler and Leman do, and then
// matched depth first: a state's candidates are the neighbours, in its colour, of its parent's
// match. Where that leaves a choice and it turns out wrong, the search backtracks.

#include "fst/core/isomorphism.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <string>
#include <utility>

#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit {
namespace {

bool are_near(float a, float b, double delta) { return a == b || std::abs(double{a} - b) <= delta; }

/// Pairs the states of two machines breadth first, and their arcs in the order of their labels.
class Lockstep {
 public:
  Lockstep(const Fst<Scalar>& left, const Fst<Scalar>& right, double delta)
      : left_(left),
        right_(right),
        delta_(delta),
        partners_(left.num_states(), kNoState),
        taken_(right.num_states()) {}

  /// Whether that pairs all states. If not, another pairing still may.
  bool match() {
    if (left_.start() == kNoState || right_.start() == kNoState) return false;
    pair(left_.start(), right_.start());
    Heartbeat heartbeat;
    for (std::size_t next = 0; next < queue_.size();) {
      look_up_right_states(next);
      for (std::int32_t place = 0; place < others_.size(); ++place) {
        heartbeat.beat(1 + others_[place].size());
        const StateId own = queue_[next++].left;
        if (!are_near(left_.finals()[own], batch_[place].final, delta_) ||
            !pair_arcs(left_.arcs(own), others_[place])) {
          return false;
        }
      }
    }
    return queue_.size() == partners_.size();
  }

 private:
  using Arcs = std::span<const Arc<Scalar>>;
  struct Pair {
    StateId left;
    StateId right;
  };
  struct State {
    float final;
    Arcs arcs;
  };

  // They may lie in any order. In loops that test nothing, their cache misses overlap.
  void look_up_right_states(std::size_t first) {
    constexpr std::size_t kBatch = 64;
    batch_.clear();
    for (const Pair pair : queue_.slice(first, std::min(first + kBatch, queue_.size()))) {
      batch_.push_back({right_.finals()[pair.right], right_.arcs(pair.right)});
    }
    others_.clear();
    for (const State& state : batch_) {
      for (const Arc<Scalar>& arc : state.arcs) others_.items.push_back(arc);
      others_.end_list();
    }
  }

  bool pair_arcs(Arcs owns, Arcs others) {
    const auto agree = [&](const Arc<Scalar>& a, const Arc<Scalar>& b) {
      return a.input == b.input && a.output == b.output && are_near(a.weight, b.weight, delta_) &&
             pair(a.target, b.target);
    };
    return std::ranges::equal(in_order(owns, sorted_[0]), in_order(others, sorted_[1]), agree);
  }

  bool pair(StateId left, StateId right) {
    if (partners_[left] != kNoState) return partners_[left] == right;
    partners_[left] = right;
    queue_.push_back({left, right});
    return !std::exchange(taken_[right], true);
  }

  static Arcs in_order(Arcs arcs, Array<Arc<Scalar>>& copy) {
    const auto key = [](const Arc<Scalar>& arc) {
      return std::pair(pack(arc.input, arc.output), arc.weight);
    };
    if (std::ranges::is_sorted(arcs, {}, key)) return arcs;
    copy.clear();
    copy.append(arcs);
    Heartbeat heartbeat;
    std::ranges::stable_sort(copy, beating(heartbeat), key);
    return copy;
  }

  const Fst<Scalar>& left_;
  const Fst<Scalar>& right_;
  double delta_;
  Array<StateId> partners_;  // by left state
  Array<bool> taken_;        // by right state
  Array<Pair> queue_;
  Array<State> batch_;
  Lists<Arc<Scalar>> others_;  // the batch's arcs
  std::array<Array<Arc<Scalar>>, 2> sorted_;
};

/// An arc as one of its ends sees it.
struct Link {
  std::uint64_t labels;
  StateId other;
  bool is_incoming;
  float weight;

  auto operator<=>(const Link&) const = default;
  bool is_like(const Link& link) const {
    return labels == link.labels && is_incoming == link.is_incoming;
  }
};

/// The states of both machines are numbered together, the left one's first.
class Matcher {
 public:
  Matcher(const Fst<Scalar>& left, const Fst<Scalar>& right, double delta)
      : size_(left.num_states()), delta_(delta), finals_(left.finals()) {
    finals_.append(right.finals());
    links_ = Lists<Link>::grouping(IdTable::checked_id(finals_.size()), [&](auto add) {
      for (StateId state = 0; state < 2 * size_; ++state) {
        const StateId shift = state < size_ ? 0 : size_;
        for (const Arc<Scalar>& arc : (state < size_ ? left : right).arcs(state - shift)) {
          const std::uint64_t labels = pack(arc.input, arc.output);
          add(state, Link{labels, arc.target + shift, false, arc.weight});
          add(arc.target + shift, Link{labels, state, true, arc.weight});
        }
      }
    });
    find_clusters();
    for (StateId state = 0; state < 2 * size_; ++state) {
      const bool is_start = state < size_ ? state == left.start() : state - size_ == right.start();
      heartbeat_.beat();
      colours_.push_back(mix(mix(1, is_start), cluster_of(finals_[state])));
    }
    refine_colours();
    order_states(left.start());
  }

  bool match(std::size_t max_steps) {
    const auto sum = [&](StateId first) {
      return std::accumulate(colours_.begin() + first, colours_.begin() + first + size_,
                             std::uint64_t{0});
    };
    if (sum(0) != sum(size_)) return false;
    partners_.assign(finals_.size(), kNoState);
    std::size_t wasted = 0;
    for (std::size_t depth = 0; depth < turns_.size();) {
      if (match_next_candidate(turns_[depth])) {
        ++depth;
        continue;
      }
      if (depth == 0) return false;
      wasted += std::exchange(turns_[depth].tried, 0) + links_[turns_[depth].state].size();
      unmatch(turns_[--depth].state);
      if (wasted <= max_steps) continue;
      throw Error(ErrorKind::BudgetExceeded,
                  "no matching of states was found in " + std::to_string(max_steps) + " steps");
    }
    return true;
  }

 private:
  struct Turn {
    StateId state;
    StateId parent;  // an earlier neighbour, or kNoState
    Link link;       // from the parent
    std::size_t tried = 0;
  };

  // Weights that may match must have one colour, so a cluster ends only at a gap.
  void find_clusters() {
    Array<float> weights{std::span<const float>(finals_)};
    for (const Link& link : links_.items) {
      if (link.is_incoming) weights.push_back(link.weight);
    }
    long_sort(weights);
    for (std::size_t at = 1; at < weights.size(); ++at) {
      if (!are_near(weights[at - 1], weights[at], delta_)) gaps_.push_back(weights[at]);
    }
  }

  std::uint64_t cluster_of(float weight) const {
    return std::upper_bound(gaps_.begin(), gaps_.end(), weight) - gaps_.begin();
  }

  // A chain would take as many rounds as it has states, so large machines stop early.
  void refine_colours() {
    const std::size_t rounds =
        8 + ((std::size_t{1} << 25) / (links_.items.size() + finals_.size()));
    Array<std::uint64_t> kinds;
    for (const Link& link : links_.items) {
      heartbeat_.beat();
      kinds.push_back(mix(mix(link.is_incoming, link.labels << 1), cluster_of(link.weight)));
    }
    std::int32_t count = 0;
    for (std::size_t round = 0; round < rounds && count < size_; ++round) {
      Array<std::uint64_t> next;
      Interner<std::uint64_t> distinct;
      for (StateId state = 0; state < 2 * size_; ++state) {
        std::uint64_t sum = 0;
        for (ArcIndex at = links_.offsets[state]; at < links_.offsets[state + 1]; ++at)
          sum += mix(kinds[at], colours_[links_.items[at].other]);
        heartbeat_.beat(1 + links_[state].size());
        next.push_back(mix(mix(1, colours_[state]), sum));
        distinct.intern(next.back());
      }
      colours_.swap(next);
      if (std::exchange(count, distinct.size()) == distinct.size()) break;
    }
  }

  void order_states(StateId start) {
    Array<bool> placed(size_);
    Array<Turn> stack;
    for (StateId root = size_; root-- > 0;) stack.push_back({root, kNoState, {}});
    if (start != kNoState) stack.push_back({start, kNoState, {}});
    while (!stack.empty()) {
      const Turn turn = stack.pop_back();
      heartbeat_.beat();
      if (std::exchange(placed[turn.state], true)) continue;
      turns_.push_back(turn);
      // Arcs are followed forwards first, since that is the way in which they tend to be unique.
      for (const bool incoming : {true, false}) {
        for (const Link& link : links_[turn.state]) {
          if (link.is_incoming == incoming && !placed[link.other])
            stack.push_back({link.other, turn.state, link});
        }
      }
    }
    for (StateId state = size_; state < 2 * size_; ++state, heartbeat_.beat())
      last_of_colour_.at_or_grow(right_colours_.intern(colours_[state]), kNoState) = state;
  }

  bool match_next_candidate(Turn& turn) {
    const std::int32_t colour = right_colours_.find(colours_[turn.state]);
    if (colour == IdTable::kAbsent) return false;
    if (right_colours_.size() == size_)
      return turn.tried++ == 0 && try_match(turn.state, last_of_colour_[colour]);
    if (turn.parent == kNoState) {
      while (std::cmp_less(turn.tried, last_of_colour_[colour] - size_ + 1)) {
        if (try_match(turn.state, last_of_colour_[colour] - static_cast<StateId>(turn.tried++)))
          return true;
      }
      return false;
    }
    const auto links = links_[partners_[turn.parent]];
    while (turn.tried < links.size()) {
      const Link& link = links[turn.tried++];
      if (link.is_like(turn.link) && try_match(turn.state, link.other)) return true;
    }
    return false;
  }

  /// Matches two states if their arcs to all that are matched so far agree.
  bool try_match(StateId left, StateId right) {
    heartbeat_.beat();
    if (partners_[right] != kNoState || colours_[left] != colours_[right]) return false;
    partners_[left] = right;
    partners_[right] = left;
    list_matched_links(left, own_);
    list_matched_links(right, theirs_);
    const auto agree = [&](const Link& a, const Link& b) {
      return a.is_like(b) && a.other == b.other && are_near(a.weight, b.weight, delta_);
    };
    if (are_near(finals_[left], finals_[right], delta_) &&
        std::equal(own_.begin(), own_.end(), theirs_.begin(), theirs_.end(), agree)) {
      return true;
    }
    unmatch(left);
    return false;
  }

  void unmatch(StateId left) { partners_[std::exchange(partners_[left], kNoState)] = kNoState; }

  /// The other ends are named as in the left machine.
  void list_matched_links(StateId state, Array<Link>& listed) {
    listed.clear();
    heartbeat_.beat(links_[state].size());
    for (Link link : links_[state]) {
      if (partners_[link.other] == kNoState) continue;
      link.other = std::min(link.other, partners_[link.other]);
      listed.push_back(link);
    }
    long_sort(listed);
  }

  StateId size_;  // of each machine
  double delta_;
  Array<float> finals_;
  Lists<Link> links_;
  Array<float> gaps_;  // the least weight of each cluster but the first
  Array<std::uint64_t> colours_;
  Interner<std::uint64_t> right_colours_;
  Array<StateId> last_of_colour_;  // in the right machine
  Array<Turn> turns_;              // the left states, in the order in which they are matched
  Array<StateId> partners_;
  Array<Link> own_;
  Array<Link> theirs_;
  Heartbeat heartbeat_;
};

}  // namespace

bool are_isomorphic(const Fst<Scalar>& left, const Fst<Scalar>& right, double delta,
                    std::size_t max_steps) {
  if (left.num_states() != right.num_states() || left.num_arcs() != right.num_arcs()) return false;
  return left.num_states() == 0 || Lockstep(left, right, delta).match() ||
         Matcher(left, right, delta).match(max_steps);
}

}  // namespace grmkit
