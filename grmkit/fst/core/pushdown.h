// Pushdown transducers: machines in which some input labels are parentheses, and a path counts only
// if they balance (Allauzen and Riley 2012).

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/scalar.h"

namespace grmkit {

/// Tells parentheses from other labels. No label may be in two pairs.
class Parentheses {
 public:
  static constexpr int kStacks = 2;
  /// An opener, its closer, and their stack.
  using Pair = std::tuple<Label, Label, int>;

  struct Found {
    std::int32_t pair = IdTable::kAbsent;
    bool opens = false;
    int stack = 0;

    explicit operator bool() const { return pair != IdTable::kAbsent; }
  };

  explicit Parentheses(std::span<const Pair> pairs);

  Found find(Label label) const {
    const std::int32_t id = labels_.find(label);
    return id == IdTable::kAbsent ? Found{} : Found{id / 2, id % 2 == 0, stacks_[id / 2]};
  }

 private:
  Interner<Label> labels_;
  Array<int> stacks_;
};

/// Numbers the configurations of a pushdown machine: a state, and what its stacks hold. The second
/// stack can be popped only while the first is empty.
class Configurations {
 public:
  StateId size() const { return ids_.size(); }
  StateId state(StateId id) const { return ids_[id].state; }
  bool is_balanced(StateId id) const { return ids_[id].stacks == Stacks{kEmpty, kEmpty}; }

  void start(StateId state) { add({state, {kEmpty, kEmpty}}, {kEmpty, kEmpty}); }

  /// Where an arc with this parenthesis, or with none, leads: `kNoState` if it cannot be taken.
  /// Throws once it is certain that a stack has no bound.
  StateId follow(StateId id, Parentheses::Found parenthesis, StateId target);

 private:
  using Stacks = std::array<std::int32_t, Parentheses::kStacks>;
  static constexpr std::int32_t kEmpty = -1;

  struct Configuration {
    StateId state;
    Stacks stacks;

    bool operator==(const Configuration&) const = default;
    std::uint64_t hash() const { return mix(mix(0, state), pack(stacks[0], stacks[1])); }
  };

  /// An opener that is still open on the first path by which a configuration was reached.
  struct Call {
    StateId entry;
    std::int32_t other_stack;
    std::int32_t outer;
  };

  StateId add(Configuration configuration, Stacks calls);

  Interner<Configuration> ids_;
  Interner<std::uint64_t> stacks_;  // each is the stack below, and the pair on top
  Array<Stacks> innermost_calls_;   // by configuration
  Array<Call> calls_;
  Array<bool> is_entry_;  // by state: whether any call has entered it
  Heartbeat heartbeat_;
};

/// The finite machine of the balanced paths. Parentheses become epsilons, unless they are kept.
template <Semiring S>
class PushdownExpander {
 public:
  using Semiring = S;

  PushdownExpander(Fst<S> fst, Parentheses parentheses, bool keep)
      : fst_(std::move(fst)), parentheses_(std::move(parentheses)), keep_(keep) {
    if (fst_.start() != kNoState) configurations_.start(fst_.start());
  }

  const S& semiring() const { return fst_.semiring(); }
  StateId num_states() const { return configurations_.size(); }

  typename S::Value expand(StateId id, Array<Arc<S>>& arcs) {
    const StateId state = configurations_.state(id);
    for (Arc<S> arc : fst_.arcs(state)) {
      const Parentheses::Found parenthesis = parentheses_.find(arc.input);
      arc.target = configurations_.follow(id, parenthesis, arc.target);
      if (parenthesis && !keep_) arc.input = arc.output = kEpsilon;
      if (arc.target != kNoState) arcs.push_back(arc);
    }
    return configurations_.is_balanced(id) ? fst_.final(state) : semiring().zero();
  }

 private:
  Fst<S> fst_;
  Parentheses parentheses_;
  bool keep_;
  Configurations configurations_;
};

/// The best balanced path of a tropical machine with one stack, which needs no bound.
Fst<Scalar> best_balanced_path(const Fst<Scalar>& fst, const Parentheses& parentheses, bool keep);

}  // namespace grmkit
