#include "compilers/core/lexicon/spell_out.h"

#include <algorithm>
#include <cstddef>
#include <future>
#include <limits>
#include <utility>

#include "compilers/core/lexicon/forest.h"
#include "fst/core/connect.h"
#include "fst/core/crew.h"
#include "fst/core/interrupt.h"
#include "fst/core/prefetch.h"

namespace grmkit::lexicon {
namespace {

constexpr Scalar kTropical = Scalar::tropical();

// The trees of this many arcs fit in a core's own cache.
constexpr std::size_t kArcsInBatch = 1 << 13;

/// The trees of some consecutive states of the grammar.
struct Batch {
  StateId first_state;
  Forest forest;
  Array<NodeId> roots;
};

/// Until the end, the root for state q of the grammar is referred to as ~q.
class TreeWriter {
 public:
  TreeWriter(const Fst<Scalar>& grammar, const Pronunciations& pronunciations,
             const SpellingOptions& options)
      : grammar_(grammar),
        pronunciations_(pronunciations),
        options_(options),
        offsets_(1),
        roots_(grammar.num_states()),
        before_root_(grammar.num_states()) {}

  void write(const Batch& batch) {
    const Forest& forest = batch.forest;
    states_.resize(forest.size());
    auto tree = static_cast<StateId>(batch.roots.size()) - 1;
    for (NodeId node = forest.size(); node-- > 0;) {
      heartbeat_.beat();
      look_ahead(forest, node);
      if (node == batch.roots[tree]) {
        const StateId state = batch.first_state + tree--;
        add_arcs(forest, node, true);
        roots_[state] = end_state(grammar_.finals()[state]);
      } else {
        states_[node] = forest[node].is_leaf() ? tail(forest[node]) : branch(forest, node);
      }
    }
  }

  Fst<Scalar> finish() && {
    for (Arc<Scalar>& arc : arcs_) {
      heartbeat_.beat();
      if (arc.target < 0) arc.target = roots_[~arc.target];
    }
    offsets_.shrink_to_fit();
    finals_.shrink_to_fit();
    arcs_.shrink_to_fit();
    return {kTropical, roots_[grammar_.start()], std::move(offsets_), std::move(finals_),
            std::move(arcs_)};
  }

 private:
  static constexpr NodeId kNodesAhead = 12;

  /// A state whose one arc reads `phone` and does nothing else.
  struct Link {
    Label phone = kEpsilon;
    StateId state = kNoState;
  };

  /// Asks for what `tail` will soon need: first a root's link, and then the links before that one.
  void look_ahead(const Forest& forest, NodeId node) const {
    if (node < 2 * kNodesAhead) return;
    if (const Node& later = forest[node - (2 * kNodesAhead)]; later.is_leaf()) {
      prefetch(before_root_, later.target);
      prefetch(&pronunciations_.phone(later.rest));
    }
    if (const Node& sooner = forest[node - kNodesAhead]; sooner.is_leaf()) {
      prefetch(before_, std::max(before_root_[sooner.target].state, 0));
    }
  }

  /// The chain that reads the rest of a word.
  StateId tail(const Node& leaf) {
    Position end = leaf.rest;
    while (pronunciations_.phone(end) != kEpsilon) ++end;
    StateId state = ~leaf.target;
    while (end > leaf.rest) state = link(pronunciations_.phone(--end), state);
    return state;
  }

  // In an n-gram model all arcs into a state have one word. So a state seldom has a second link
  // into it, and the first is kept where no hashing is needed.
  StateId link(Label phone, StateId target) {
    Link& first = target < 0 ? before_root_[~target] : before_[target];
    if (first.phone == phone) return first.state;
    arcs_.push_back({phone, kEpsilon, 0, target});
    if (first.phone != kEpsilon) return end_shared_state();
    first = {phone, num_states()};
    return end_state(kNotFinal);
  }

  StateId branch(const Forest& forest, NodeId node) {
    add_arcs(forest, node, false);
    return end_shared_state();
  }

  void add_arcs(const Forest& forest, NodeId node, bool is_root) {
    const Node& parent = forest[node];
    std::size_t endings = 0;
    for (NodeId next = parent.first_child; next < parent.end_child; ++next) {
      const Node& child = forest[next];
      const Label input = child.phone != kEpsilon
                              ? child.phone
                              : disambiguator(options_.first_disambiguator, is_root, endings++);
      const bool decides = parent.output == Node::kUndecided && child.output != Node::kUndecided;
      arcs_.push_back(
          {input, decides ? child.output : kEpsilon, child.best - parent.best, states_[next]});
    }
    if (options_.first_disambiguator != kEpsilon) {
      Arc<Scalar>* own = arcs_.begin() + offsets_.back();
      std::rotate(own, own + endings, arcs_.end());
    }
  }

  /// Ends the state that is being written, or takes it back if there is one like it.
  StateId end_shared_state() {
    const std::span<const Arc<Scalar>> own = arcs_.slice(offsets_.back(), arcs_.size());
    const auto weight_of = [&](const Arc<Scalar>& arc) {
      return kTropical.key(arc.weight, options_.delta);
    };
    const auto alike = [&](const Arc<Scalar>& a, const Arc<Scalar>& b) {
      return a.input == b.input && a.output == b.output && a.target == b.target &&
             weight_of(a) == weight_of(b);
    };
    std::uint64_t hash = 0;
    for (const Arc<Scalar>& arc : own) {
      hash = mix(mix(hash, pack(arc.input, arc.target)), weight_of(arc) + arc.output);
    }
    const StateId state = shared_.find_or_add(hash, num_states(), [&](StateId known) {
      return std::ranges::equal(own, arcs_.slice(offsets_[known], offsets_[known + 1]), alike);
    });
    if (state == num_states()) return end_state(kNotFinal);
    arcs_.resize(offsets_.back());
    return state;
  }

  StateId num_states() const { return static_cast<StateId>(finals_.size()); }

  StateId end_state(float final) {
    const StateId state = IdTable::checked_id(finals_.size());
    offsets_.push_back(checked_arc_index(arcs_.size()));
    finals_.push_back(final);
    before_.push_back({});
    return state;
  }

  static constexpr auto kNotFinal = std::numeric_limits<float>::infinity();

  const Fst<Scalar>& grammar_;
  const Pronunciations& pronunciations_;
  SpellingOptions options_;
  Heartbeat heartbeat_;

  Array<ArcIndex> offsets_;
  Array<float> finals_;
  Array<Arc<Scalar>> arcs_;

  Array<StateId> roots_;     // by state of the grammar
  Array<Link> before_root_;  // by state of the grammar
  Array<Link> before_;       // by state
  IdTable shared_;           // the branches, and the links that are not first
  Array<StateId> states_;    // by node of the batch
};

Batch grow_batch(const Fst<Scalar>& grammar, const Pronunciations& pronunciations, StateId first,
                 StateId end) {
  Batch batch{first, {}, {}};
  for (StateId state = first; state < end; ++state) {
    batch.roots.push_back(batch.forest.grow(grammar.arcs(state), pronunciations));
  }
  return batch;
}

StateId end_of_batch(const Fst<Scalar>& grammar, StateId first) {
  const auto offsets = grammar.offsets().first(grammar.num_states());
  const auto end = std::ranges::upper_bound(offsets, offsets[first] + kArcsInBatch);
  return static_cast<StateId>(end - offsets.begin());
}

}  // namespace

Fst<Scalar> spell_out(const Fst<Scalar>& grammar, const Pronunciations& pronunciations,
                      const SpellingOptions& options) {
  if (grammar.start() == kNoState) return Fst<Scalar>(kTropical);
  // Other threads grow trees while this one writes them, always in the same order.
  // Where no thread can be started, this one grows them too.
  const auto policy =
      options.jobs > 1 ? std::launch::async | std::launch::deferred : std::launch::deferred;
  TreeWriter writer(grammar, pronunciations, options);
  Crew<Batch> growing;
  for (StateId next = 0; next < grammar.num_states() || growing.size() != 0;) {
    while (next < grammar.num_states() && std::ssize(growing) < std::max(options.jobs, 1)) {
      const StateId first = std::exchange(next, end_of_batch(grammar, next));
      growing.start(policy,
                    [&, first, next] { return grow_batch(grammar, pronunciations, first, next); });
    }
    writer.write(growing.finish_one());
  }
  return known_trim(std::move(writer).finish());
}

}  // namespace grmkit::lexicon
