// A state takes over the arcs of all that its epsilons reach, and has them in the reverse of the
// order in which a depth-first walk meets them. States are done from the far end of the epsilons,
// so a walk stops at one that is done, and takes its new arcs.

#include <algorithm>
#include <utility>

#include "fst/core/connect.h"
#include "fst/core/ordered/tropical.h"

namespace grmkit::ordered {
namespace {

class EpsilonRemoval {
 public:
  explicit EpsilonRemoval(const Tropical& fst)
      : fst_(fst), done_(fst.num_states()), visits_(fst.num_states()) {}

  /// With `trim`, a state that only epsilons enter is dropped.
  Tropical run(bool trim) && {
    Array<bool> is_entered(fst_.num_states(), !trim);
    is_entered[fst_.start()] = true;
    for (const TropicalArc& arc : fst_.all_arcs()) is_entered[arc.target] |= !arc.is_epsilon();
    const Components components(
        graph_of(fst_, [](const TropicalArc& arc) { return arc.is_epsilon(); }));
    for (const StateId state : components.members.items) {
      if (is_entered[state]) finish(state);
    }

    Array<StateId> numbers(fst_.num_states());
    StateId count = 0;
    for (const StateId state : fst_.states()) numbers[state] = is_entered[state] ? count++ : 0;
    FstWriter<Scalar> writer(fst_.semiring());
    writer.reserve(count, new_arcs_.size());
    for (const StateId state : fst_.states()) {
      if (!is_entered[state]) continue;
      heartbeat_.beat();
      for (TropicalArc arc : arcs(state)) {
        arc.target = numbers[arc.target];
        writer.arcs().push_back(arc);
      }
      writer.end_state(final(state));
    }
    return std::move(writer).finish(numbers[fst_.start()]);
  }

 private:
  struct Done {
    bool is_done = false;
    ArcIndex first = 0;
    ArcIndex last = 0;
    float final = 0;
  };
  struct Visit {
    StateId source = kNoState;  // the rest holds only during the walk from this state
    float cost = 0;
    std::int32_t steps = 0;
    bool is_queued = false;
  };

  std::span<const TropicalArc> arcs(StateId state) const {
    const Done& done = done_[state];
    return done.is_done ? new_arcs_.slice(done.first, done.last) : fst_.arcs(state);
  }
  float final(StateId state) const {
    return done_[state].is_done ? done_[state].final : fst_.finals()[state];
  }
  std::span<const TropicalArc> unfinished_arcs(StateId state) const {
    return done_[state].is_done ? std::span<const TropicalArc>() : fst_.arcs(state);
  }

  void finish(StateId source) {
    walk_from(source);
    if (visits_[source].is_queued) find_costs(source);
    gathered_.clear();
    float best_final = kUnreached;
    for (const StateId state : reached_) {
      const float cost = visits_[state].cost;
      best_final = std::min(best_final, cost + final(state));
      for (TropicalArc arc : arcs(state)) {
        arc.weight += cost;
        if (!arc.is_epsilon()) gathered_.push_back(arc);
      }
    }
    heartbeat_.beat(reached_.size() + gathered_.size());
    merge_parallel_arcs();
    std::ranges::reverse(gathered_);
    const std::size_t first = new_arcs_.size();
    new_arcs_.append(gathered_);
    done_[source] = {true, checked_arc_index(first), checked_arc_index(new_arcs_.size()),
                     best_final};
  }

  /// Leaves `source` queued if it has any epsilon.
  void walk_from(StateId source) {
    reached_.clear();
    waiting_.assign(1, source);
    bool has_epsilons = false;
    while (!waiting_.empty()) {
      heartbeat_.beat();
      const StateId state = waiting_.pop_back();
      if (visits_[state].source == source) continue;
      visits_[state] = {source, kUnreached};
      reached_.push_back(state);
      for (const TropicalArc& arc : unfinished_arcs(state)) {
        if (arc.is_epsilon()) waiting_.push_back(arc.target);
      }
      has_epsilons |= !waiting_.empty();
    }
    visits_[source] = {source, 0, 0, has_epsilons};
  }

  void find_costs(StateId source) {
    waiting_.assign(1, source);
    for (std::size_t next = 0; next < waiting_.size(); ++next) {
      heartbeat_.beat();
      Visit& from = visits_[waiting_[next]];
      from.is_queued = false;
      if (std::cmp_greater(from.steps, reached_.size()))
        throw Error(ErrorKind::Divergent, "a cycle of epsilons has a negative cost");
      for (const TropicalArc& arc : unfinished_arcs(waiting_[next])) {
        Visit& to = visits_[arc.target];
        if (!arc.is_epsilon() || from.cost + arc.weight >= to.cost) continue;
        if (!to.is_queued) waiting_.push_back(arc.target);
        to = {source, from.cost + arc.weight, from.steps + 1, true};
      }
    }
  }

  /// The first of them stays, with the best weight.
  void merge_parallel_arcs() {
    const auto labels = [](const TropicalArc& arc) { return pack(arc.input, arc.output); };
    if (std::ranges::adjacent_find(gathered_, std::greater_equal(), labels) == gathered_.end() ||
        std::ranges::adjacent_find(gathered_, std::less_equal(), labels) == gathered_.end()) {
      return;
    }
    IdTable::checked_id(gathered_.size());
    const int bits = static_cast<int>(std::bit_width(gathered_.size())) + 1;
    slots_.assign(std::size_t{1} << bits, -1);
    std::int32_t kept = 0;
    for (const TropicalArc arc : gathered_) {
      heartbeat_.beat();
      std::size_t slot = mix(mix(0, arc.target), labels(arc)) >> (64 - bits);
      while (slots_[slot] >= 0 && (gathered_[slots_[slot]].target != arc.target ||
                                   labels(gathered_[slots_[slot]]) != labels(arc))) {
        slot = (slot + 1) & (slots_.size() - 1);
      }
      if (slots_[slot] < 0) gathered_[slots_[slot] = kept++] = arc;
      float& weight = gathered_[slots_[slot]].weight;
      weight = std::min(weight, arc.weight);
    }
    gathered_.resize(kept);
  }

  const Tropical& fst_;
  Array<Done> done_;
  Array<Visit> visits_;
  Array<TropicalArc> new_arcs_;
  Heartbeat heartbeat_;

  // Scratch space for one state.
  Array<StateId> reached_;
  Array<StateId> waiting_;
  Array<TropicalArc> gathered_;
  Array<std::int32_t> slots_;
};

}  // namespace

Tropical remove_epsilons(const Tropical& fst, bool trim) {
  Tropical kept = trim ? connect(fst) : fst;
  if (kept.start() == kNoState) return kept;
  const Tropical result = EpsilonRemoval(kept).run(trim);
  return trim ? known_trim(result) : result;
}

}  // namespace grmkit::ordered
