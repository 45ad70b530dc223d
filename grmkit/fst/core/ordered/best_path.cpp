// Of equal ways into a state the first stays, so the order in which states are taken breaks ties.
//
// Pynini's choices are those of Mohri's (2002) search by components, which come in the reverse of
// the order in which a depth-first walk from the start leaves them. Each has the queue that suits
// its weights. A machine whose arcs have none is one component.

#include <algorithm>
#include <span>
#include <utility>

#include "fst/core/connect.h"
#include "fst/core/ordered/tropical.h"

namespace grmkit::ordered {
namespace {

/// The best that is known of a state.
struct Way {
  float cost = kUnreached;
  StateId from = kNoState;
  const TropicalArc* arc = nullptr;
};

/// The states of one component that wait for their turn, each at most once.
class Queue {
 public:
  /// `room` has a slot for each state of the component.
  explicit Queue(std::span<StateId> room) : room_(room) {}

  /// Says that the component has an arc of this cost.
  void expect(float cost) {
    if (cost != 0 && kind_ != Kind::OldestFirst)
      kind_ = cost < 0 ? Kind::OldestFirst : Kind::CheapestFirst;
  }

  bool empty() const { return size_ == 0; }
  bool expects_negative_costs() const { return kind_ == Kind::OldestFirst; }

  void push(StateId state, std::span<const Way> ways) {
    std::size_t at = size_++;
    for (; kind_ == Kind::CheapestFirst && at > 0; at = (at - 1) / 2) {
      const StateId parent = room_[(at - 1) / 2];
      if (ways[parent].cost < ways[state].cost) break;
      room_[at] = parent;
    }
    room_[(first_ + at) % room_.size()] = state;
  }

  StateId pop(std::span<const Way> ways) {
    --size_;
    if (kind_ == Kind::NewestFirst) return room_[size_];
    if (kind_ == Kind::OldestFirst)
      return room_[std::exchange(first_, (first_ + 1) % room_.size())];
    const StateId top = std::exchange(room_[0], room_[size_]);
    for (std::size_t at = 0, best = 0;; at = best) {
      for (const std::size_t child : {(2 * at) + 1, (2 * at) + 2}) {
        if (child < size_ && ways[room_[child]].cost < ways[room_[best]].cost) best = child;
      }
      if (best == at) return top;
      std::swap(room_[at], room_[best]);
    }
  }

 private:
  /// The heap is not mended when a cost falls. A state that comes out too early comes again.
  enum class Kind : std::uint8_t { NewestFirst, CheapestFirst, OldestFirst };

  std::span<StateId> room_;
  std::size_t first_ = 0;
  std::size_t size_ = 0;
  Kind kind_ = Kind::NewestFirst;
};

/// The components, each after all that it leads to. All states are accessible.
Components components_from_start(const Tropical& fst) {
  // A walk begins at node 0, so that changes places with the start.
  const auto swapped = [start = fst.start()](StateId state) {
    if (state == start) return 0;
    return state == 0 ? start : state;
  };
  Graph graph;
  graph.items.reserve(fst.num_arcs());
  Heartbeat heartbeat;
  for (const StateId node : fst.states()) {
    heartbeat.beat();
    for (const TropicalArc& arc : fst.arcs(swapped(node)))
      graph.items.push_back(swapped(arc.target));
    graph.end_list();
  }
  Components components(graph);
  for (StateId& member : components.members.items) member = swapped(member);
  std::swap(components.of_node[0], components.of_node[fst.start()]);
  return components;
}

class Search {
 public:
  explicit Search(const Tropical& fst) : fst_(fst), ways_(fst.num_states()) {
    ways_[fst.start()].cost = 0;
  }

  /// False if a cycle has a negative cost.
  bool run() {
    const auto has_weight = [](const TropicalArc& arc) { return arc.weight != 0; };
    if (std::ranges::any_of(fst_.all_arcs(), has_weight)) return run_by_components();
    for (Array<StateId> stack(1, fst_.start()); !stack.empty();)
      take(stack.pop_back(), [&](StateId target) { stack.push_back(target); });
    return true;
  }

  Array<float> costs() const {
    Array<float> costs;
    for (const Way& way : ways_) costs.push_back(way.cost);
    return costs;
  }

  /// Its states are numbered from the end.
  Tropical path() const {
    if (last_ == kNoState) return Tropical(fst_.semiring());
    FstWriter<Scalar> writer(fst_.semiring());
    writer.end_state(fst_.final(last_));
    Heartbeat heartbeat;
    for (Way way = ways_[last_]; way.arc != nullptr; way = ways_[way.from]) {
      heartbeat.beat();
      writer.add_arc(way.arc->input, way.arc->output, way.arc->weight, writer.num_states() - 1);
      writer.end_state(Scalar::tropical().zero());
    }
    const StateId start = writer.num_states() - 1;
    return known_trim(std::move(writer).finish(start));
  }

 private:
  bool run_by_components() {
    const Components components = components_from_start(fst_);
    Array<StateId> room(fst_.num_states());
    Array<Queue> queues = queues_in(room, components);
    Array<bool> is_waiting(fst_.num_states());
    const auto enqueue = [&](StateId state) {
      if (!std::exchange(is_waiting[state], true))
        queues[components.of_node[state]].push(state, ways_);
    };
    enqueue(fst_.start());
    for (std::int32_t component = components.members.size(); component-- > 0;) {
      Queue& queue = queues[component];
      const std::size_t size = components.members[component].size();
      for (std::size_t taken = 1; !queue.empty(); ++taken) {
        const StateId state = queue.pop(ways_);
        is_waiting[state] = false;
        take(state, enqueue);
        const bool is_time_to_check =
            queue.expects_negative_costs() && (taken % size == 0 || queue.empty());
        if (is_time_to_check && ways_loop(components, component)) return false;
      }
    }
    return true;
  }

  Array<Queue> queues_in(Array<StateId>& room, const Components& components) const {
    Array<Queue> queues;
    const Lists<StateId>& members = components.members;
    queues.reserve(members.size());
    for (std::int32_t component = 0; component < members.size(); ++component)
      queues.push_back(
          Queue(room.slice(members.offsets[component], members.offsets[component + 1])));
    Heartbeat heartbeat;
    for (const StateId state : fst_.states()) {
      heartbeat.beat();
      const std::int32_t component = components.of_node[state];
      for (const TropicalArc& arc : fst_.arcs(state)) {
        if (components.of_node[arc.target] == component) queues[component].expect(arc.weight);
      }
    }
    return queues;
  }

  /// Calls `improved(target)` for each state to which this finds a better way.
  template <class Improved>
  void take(StateId state, Improved improved) {
    heartbeat_.beat();
    const float cost = ways_[state].cost;
    if (const float total = cost + fst_.finals()[state]; total < best_) {
      best_ = total;
      last_ = state;
    }
    for (const TropicalArc& arc : fst_.arcs(state)) {
      if (cost + arc.weight >= ways_[arc.target].cost) continue;
      ways_[arc.target] = {cost + arc.weight, state, &arc};
      improved(arc.target);
    }
  }

  /// Whether the best ways within a component form a cycle, as they come to do where one pays.
  bool ways_loop(const Components& components, std::int32_t component) {
    walks_.resize(fst_.num_states());
    for (const StateId state : components.members[component]) walks_[state] = kNoState;
    for (const StateId first : components.members[component]) {
      for (StateId state = first; state != kNoState && components.of_node[state] == component;
           state = ways_[state].from) {
        heartbeat_.beat();
        if (walks_[state] == first) return true;
        if (std::exchange(walks_[state], first) != kNoState) break;
      }
    }
    return false;
  }

  const Tropical& fst_;
  Array<Way> ways_;
  Array<StateId> walks_;  // for `ways_loop`: where the last walk through each state began
  float best_ = kUnreached;
  StateId last_ = kNoState;
  Heartbeat heartbeat_;
};

}  // namespace

std::optional<Tropical> best_path(const Tropical& fst) {
  if (fst.start() == kNoState) return fst;
  Search search(fst);
  return search.run() ? std::optional(search.path()) : std::nullopt;
}

std::optional<Array<float>> costs_from_start(const Tropical& fst) {
  Search search(fst);
  return search.run() ? std::optional(search.costs()) : std::nullopt;
}

}  // namespace grmkit::ordered
