#include "compilers/core/lexicon/on_the_fly.h"

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>

#include "compilers/core/lexicon/forest.h"

namespace grmkit::lexicon {
namespace {

constexpr Scalar kTropical = Scalar::tropical();

/// A place in one tree.
struct Cursor {
  NodeId node;
  Position rest;  // how far a leaf has been read
  double detour;  // the cost of failing from the first tree to this one
};

/// A cursor, one phone on.
struct Step {
  Label phone;
  std::int32_t level;  // the number of failures
  Cursor cursor;
};

struct Key {
  enum class Kind : std::uint8_t {
    Root,   // `owner` is a state of the grammar
    Inner,  // `owner` and `rest` are the first cursor, from which the others follow
    Tail,   // the word is known: `rest` is to be read on the way to the root of `owner`
  };

  Kind kind;
  std::int32_t owner;
  Position rest;

  bool operator==(const Key&) const = default;
  std::uint64_t hash() const { return mix(static_cast<std::uint64_t>(kind), pack(owner, rest)); }
};

class TreeExpander {
 public:
  using Semiring = Scalar;

  TreeExpander(std::shared_ptr<const SpacedGrammar> grammar,
               std::shared_ptr<const Pronunciations> pronunciations, Label first_disambiguator)
      : grammar_(std::move(grammar)),
        pronunciations_(std::move(pronunciations)),
        first_disambiguator_(first_disambiguator) {
    if (grammar_->start() != kNoState) state_of({Key::Kind::Root, grammar_->start(), 0});
  }

  static Scalar semiring() { return kTropical; }
  StateId num_states() const { return keys_.size(); }

  double expand(StateId state, Array<Arc<Scalar>>& out) {
    const Key key = keys_[state];
    if (key.kind == Key::Kind::Tail) {
      out.push_back({pronunciations_->phone(key.rest), kEpsilon, 0, tail(key.rest + 1, key.owner)});
      return kTropical.zero();
    }
    here_.clear();
    if (key.kind == Key::Kind::Inner) {
      here_.append(cursors_[state]);
      add_arcs(outlook(here_), false, out);
      return kTropical.zero();
    }
    const double final = enter_roots(key.owner);
    add_arcs({Node::kUndecided, 0}, true, out);
    return kTropical.store(final);
  }

 private:
  struct Tree {
    NodeId root;
    double final;
    StateId fallback = kNoState;
    double detour = 0;
  };

  /// What the words ahead of some cursors write, and the least that one costs.
  struct Outlook {
    Label output;
    double best;
  };

  Tree tree_of(StateId state) {
    if (const std::int32_t known = planted_.find(state); known != IdTable::kAbsent) {
      return trees_[known];
    }
    words_.clear();
    const double final = grammar_->expand(state, words_);
    Tree tree{forest_.grow(words_, *pronunciations_), final};
    for (const Arc<Scalar>& arc : words_) {
      if (arc.input != kFailure) continue;
      if (std::exchange(tree.fallback, arc.target) != kNoState) {
        throw Error(ErrorKind::InvalidArgument, "a state has two failure arcs");
      }
      tree.detour = arc.weight;
    }
    return trees_.at_or_grow(planted_.intern(state), tree);
  }

  /// Puts a cursor at each root along the chain of failures, and returns the final weight.
  double enter_roots(StateId state) {
    double final = kTropical.zero();
    for (double detour = 0; state != kNoState && detour != kTropical.zero();) {
      const Tree tree = tree_of(state);
      if (here_.size() == trees_.size()) {
        throw Error(ErrorKind::InvalidArgument, "the failure arcs form a cycle");
      }
      here_.push_back({tree.root, 0, detour});
      if (final == kTropical.zero()) final = detour + tree.final;
      detour += tree.detour;
      state = tree.fallback;
    }
    return final;
  }

  // A word that an earlier tree hides counts too, so `best` may be too low. No path's weight
  // depends on it.
  Outlook outlook(std::span<const Cursor> cursors) const {
    Outlook ahead{forest_[cursors[0].node].output, kTropical.zero()};
    for (const Cursor& cursor : cursors) {
      const Node& node = forest_[cursor.node];
      if (node.output != ahead.output) ahead.output = Node::kUndecided;
      ahead.best = std::min(ahead.best, cursor.detour + node.best);
    }
    return ahead;
  }

  /// Sorted by phone, and then by level.
  void find_steps() {
    steps_.clear();
    for (std::int32_t level = 0; level < std::ssize(here_); ++level) {
      const auto [id, rest, detour] = here_[level];
      const Node& node = forest_[id];
      if (node.is_leaf()) {
        const Label phone = pronunciations_->phone(rest);
        steps_.push_back({phone, level, {id, phone == kEpsilon ? rest : rest + 1, detour}});
      }
      for (NodeId next = node.first_child; next < node.end_child; ++next) {
        const Node& child = forest_[next];
        const bool is_epsilon = child.is_leaf() && child.rest == 0;  // and so not inherited
        if (level == 0 || !is_epsilon) {
          steps_.push_back({child.phone, level, {next, child.rest, detour}});
        }
      }
    }
    if (here_.size() == 1) return;
    std::sort(steps_.begin(), steps_.end(), [](const Step& a, const Step& b) {
      return std::tie(a.phone, a.level, a.cursor.node) < std::tie(b.phone, b.level, b.cursor.node);
    });
  }

  void add_arcs(Outlook before, bool at_root, Array<Arc<Scalar>>& out) {
    find_steps();
    std::size_t endings = 0;
    for (std::size_t next = 0; next < steps_.size();) {
      const Step& first = steps_[next];
      there_.assign(1, first.cursor);
      if (first.phone == kEpsilon) {
        if (is_hidden(next++)) continue;
        add_arc(disambiguator(first_disambiguator_, at_root, endings++), before, out);
      } else {
        for (++next; next < steps_.size() && steps_[next].phone == first.phone; ++next) {
          there_.push_back(steps_[next].cursor);
        }
        add_arc(first.phone, before, out);
      }
    }
  }

  /// Whether the same pronunciation ends in an earlier tree.
  bool is_hidden(std::size_t index) const {
    const Step& step = steps_[index];
    return step.level > 0 && std::ranges::any_of(steps_.slice(0, index), [&](const Step& earlier) {
             return earlier.level < step.level && earlier.cursor.rest == step.cursor.rest;
           });
  }

  /// Adds the arc to the cursors `there_`.
  void add_arc(Label input, Outlook before, Array<Arc<Scalar>>& out) {
    const Cursor first = there_[0];
    const bool is_one_word = std::ranges::all_of(there_, [&](const Cursor& cursor) {
      return forest_[cursor.node].is_leaf() && cursor.rest == first.rest;
    });
    if (is_one_word) there_.resize(1);
    const Outlook after = outlook(there_);
    if (after.best == kTropical.zero()) return;
    for (Cursor& cursor : there_) cursor.detour -= first.detour;
    const StateId target =
        is_one_word
            ? tail(first.rest, forest_[first.node].target)
            : state_of({Key::Kind::Inner, static_cast<std::int32_t>(first.node), first.rest},
                       there_);
    const bool decides = before.output == Node::kUndecided && after.output != Node::kUndecided;
    out.push_back({input, decides ? after.output : kEpsilon,
                   kTropical.store(after.best - before.best), target});
  }

  StateId tail(Position rest, StateId target) {
    const bool is_read = pronunciations_->phone(rest) == kEpsilon;
    return state_of(is_read ? Key{Key::Kind::Root, target, 0} : Key{Key::Kind::Tail, target, rest});
  }

  StateId state_of(Key key, std::span<const Cursor> cursors = {}) {
    const StateId state = keys_.intern(key);
    if (state == cursors_.size()) {
      cursors_.items.append(cursors);
      cursors_.end_list();
    }
    return state;
  }

  std::shared_ptr<const SpacedGrammar> grammar_;
  std::shared_ptr<const Pronunciations> pronunciations_;
  Label first_disambiguator_;

  Forest forest_;
  Interner<StateId> planted_;  // the states of the grammar that have a tree
  Array<Tree> trees_;
  Interner<Key> keys_;
  Lists<Cursor> cursors_;  // by state

  // Of the state that is being expanded.
  Array<Arc<Scalar>> words_;
  Array<Cursor> here_;
  Array<Step> steps_;
  Array<Cursor> there_;
};

}  // namespace

Lazy<Scalar> spell_out_lazily(std::shared_ptr<const SpacedGrammar> grammar,
                              std::shared_ptr<const Pronunciations> pronunciations,
                              Label first_disambiguator, std::size_t cache) {
  return lazily<TreeExpander>(cache, std::move(grammar), std::move(pronunciations),
                              first_disambiguator);
}

}  // namespace grmkit::lexicon
