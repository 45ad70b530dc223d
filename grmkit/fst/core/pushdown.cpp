#include "fst/core/pushdown.h"

#include <cmath>
#include <cstddef>
#include <ranges>
#include <string>

#include "fst/core/interrupt.h"

namespace grmkit {

Parentheses::Parentheses(std::span<const Pair> pairs) {
  for (const auto& [opener, closer, stack] : pairs) {
    if (stack < 0 || stack >= kStacks) throw Error(ErrorKind::InvalidArgument, "no such stack");
    for (const Label label : {opener, closer}) {
      if (label <= kEpsilon || labels_.find(label) != IdTable::kAbsent) {
        throw Error(ErrorKind::InvalidArgument, "each parenthesis needs a label of its own");
      }
      labels_.intern(label);
    }
    stacks_.push_back(stack);
  }
}

StateId Configurations::add(Configuration configuration, Stacks calls) {
  const StateId id = ids_.intern(configuration);
  innermost_calls_.at_or_grow(id, calls);
  return id;
}

StateId Configurations::follow(StateId id, Parentheses::Found parenthesis, StateId target) {
  Configuration next{target, ids_[id].stacks};
  Stacks calls = innermost_calls_[id];
  if (!parenthesis) return add(next, calls);

  std::int32_t& stack = next.stacks[parenthesis.stack];
  std::int32_t& call = calls[parenthesis.stack];
  const std::int32_t other_stack = next.stacks[1 - parenthesis.stack];
  if (!parenthesis.opens) {
    const bool is_blocked = parenthesis.stack > 0 && other_stack != kEmpty;
    if (is_blocked || stack == kEmpty || low_half(stacks_[stack]) != parenthesis.pair) {
      return kNoState;
    }
    stack = high_half(stacks_[stack]);
    call = calls_[call].outer;
    return add(next, calls);
  }

  stack = stacks_.intern(pack(stack, parenthesis.pair));
  if (const StateId known = ids_.find(next); known != IdTable::kAbsent) return known;
  // The way from an open call to the same call again can be gone any number of times.
  const bool may_repeat = std::exchange(is_entry_.at_or_grow(target, false), true);
  for (std::int32_t outer = call; may_repeat && outer != kEmpty; outer = calls_[outer].outer) {
    heartbeat_.beat();
    if (calls_[outer].entry == target && calls_[outer].other_stack == other_stack) {
      throw Error(ErrorKind::InvalidArgument, "the stack has no bound: a cycle through state " +
                                                  std::to_string(target) +
                                                  " opens more parentheses than it closes");
    }
  }
  calls_.push_back({target, other_stack, call});
  call = IdTable::checked_id(calls_.size() - 1);
  return add(next, calls);
}

namespace {

/// Bellman-Ford over spans. A span is a balanced path from an entry, which is the start or the
/// target of an opener. It grows by a plain arc, or by an opener, a whole span and a closer.
class BalancedSearch {
 public:
  BalancedSearch(const Fst<Scalar>& fst, const Parentheses& parentheses)
      : fst_(fst), ring_(fst.semiring()), parentheses_(parentheses) {
    enter(fst.start());
    // A span takes at most one round for each span that leads to its entry, or that it is made of.
    for (std::size_t round = 0; !waiting_.empty(); ++round) {
      if (round > 2 * spans_.size()) {
        throw Error(ErrorKind::Divergent, "a balanced cycle has a negative cost");
      }
      for (const std::int32_t span : std::exchange(waiting_, {})) grow(span);
    }
  }

  Fst<Scalar> best_path(bool keep) {
    std::int32_t best = kNone;
    double lowest = ring_.zero();
    for (std::int32_t span = 0; span < ids_.size(); ++span) {
      const double weight = ring_.times(spans_[span].weight, fst_.final(end_of(span)));
      if (entry_of(span) != fst_.start() || !ring_.better(weight, lowest)) continue;
      best = span;
      lowest = weight;
    }
    if (best == kNone) return Fst<Scalar>(ring_);

    FstWriter<Scalar> writer(ring_);
    const Array<const Arc<Scalar>*> backwards = arcs_backwards(best);
    for (const Arc<Scalar>* arc : backwards | std::views::reverse) {
      const bool hidden = !keep && parentheses_.find(arc->input);
      writer.add_arc(hidden ? kEpsilon : arc->input, hidden ? kEpsilon : arc->output, arc->weight,
                     writer.num_states() + 1);
      writer.end_state(ring_.zero());
    }
    writer.end_state(fst_.final(end_of(best)));
    return std::move(writer).finish(0);
  }

 private:
  static constexpr std::int32_t kNone = -1;

  /// A span, and an arc from its end.
  struct Step {
    std::int32_t span = kNone;
    const Arc<Scalar>* arc = nullptr;
  };

  /// Its best path is `first`, and then `inner` if that has opened a parenthesis.
  struct Span {
    double weight;
    Step first;
    Step inner;
    bool is_waiting = false;
    bool is_listed = false;
  };

  /// In the list of the steps that open one pair into one entry, or of those that close it.
  struct Listed {
    Step step;
    std::int32_t next;
  };

  StateId entry_of(std::int32_t span) const { return high_half(ids_[span]); }
  StateId end_of(std::int32_t span) const { return low_half(ids_[span]); }

  void enter(StateId entry) { offer(entry, entry, ring_.one(), {}, {}); }

  void offer(StateId entry, StateId end, double weight, Step first, Step inner) {
    if (weight == ring_.zero()) return;
    const std::int32_t id = ids_.intern(pack(entry, end));
    Span& span = spans_.at_or_grow(id, {ring_.zero(), {}, {}});
    // The margin keeps a cycle that weighs one on paper from passing for a negative one.
    const double margin = has_negative_arcs_ ? kRoundingError * (1 + std::abs(weight)) : 0;
    if (weight + margin >= span.weight) return;
    span = {weight, first, inner, span.is_waiting, span.is_listed};
    if (!std::exchange(span.is_waiting, true)) waiting_.push_back(id);
  }

  double weight_of(Step step) const { return spans_[step.span].weight + step.arc->weight; }

  void grow(std::int32_t span) {
    spans_[span].is_waiting = false;
    const bool is_new = !std::exchange(spans_[span].is_listed, true);
    for (const Arc<Scalar>& arc : fst_.arcs(end_of(span))) {
      heartbeat_.beat();
      has_negative_arcs_ = has_negative_arcs_ || arc.weight < 0;
      const Step step{span, &arc};
      if (const Parentheses::Found parenthesis = parentheses_.find(arc.input)) {
        match(step, parenthesis, is_new);
      } else {
        offer(entry_of(span), arc.target, weight_of(step), step, {});
      }
    }
  }

  /// Joins a step over a parenthesis with each known step over its partner.
  void match(Step step, Parentheses::Found parenthesis, bool is_new) {
    const bool opens = parenthesis.opens;
    const StateId entry = opens ? step.arc->target : entry_of(step.span);
    if (opens) enter(entry);
    const std::int32_t meeting = meetings_.intern(pack(entry, parenthesis.pair));
    std::array<std::int32_t, 2>& heads = heads_.at_or_grow(meeting, {kNone, kNone});
    if (is_new) {
      listed_.push_back({step, heads[opens ? 0 : 1]});
      heads[opens ? 0 : 1] = IdTable::checked_id(listed_.size() - 1);
    }
    for (std::int32_t at = heads[opens ? 1 : 0]; at != kNone; at = listed_[at].next) {
      heartbeat_.beat();
      const Step call = opens ? step : listed_[at].step;
      const Step inner = opens ? listed_[at].step : step;
      const double weight = weight_of(call) + weight_of(inner);
      offer(entry_of(call.span), inner.arc->target, weight, call, inner);
    }
  }

  Array<const Arc<Scalar>*> arcs_backwards(std::int32_t span) {
    Array<const Arc<Scalar>*> arcs;
    Array<Step> pending(1, {span, nullptr});
    while (!pending.empty()) {
      heartbeat_.beat();
      const Step step = pending.pop_back();
      if (step.arc != nullptr) arcs.push_back(step.arc);
      for (const Step part : {spans_[step.span].first, spans_[step.span].inner}) {
        if (part.span != kNone) pending.push_back(part);
      }
    }
    return arcs;
  }

  const Fst<Scalar>& fst_;
  Scalar ring_;
  const Parentheses& parentheses_;
  Interner<std::uint64_t> ids_;  // of spans, by entry and end
  Array<Span> spans_;
  Array<std::int32_t> waiting_;
  Interner<std::uint64_t> meetings_;          // by entry and pair
  Array<std::array<std::int32_t, 2>> heads_;  // of the openers and the closers of each meeting
  Array<Listed> listed_;
  bool has_negative_arcs_ = false;
  Heartbeat heartbeat_;
};

}  // namespace

Fst<Scalar> best_balanced_path(const Fst<Scalar>& fst, const Parentheses& parentheses, bool keep) {
  return fst.start() == kNoState ? fst : BalancedSearch(fst, parentheses).best_path(keep);
}

}  // namespace grmkit
