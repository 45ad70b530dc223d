// The sum over all paths from some sources to each state that they reach.
//
// This one solver serves shortest distances and epsilon closures. It touches only what it reaches,
// and can be used again without allocating, so a closure of two states is cheap. Components are
// taken in topological order, which makes it linear but for the cycles (see cycle_sums.h).

#pragma once

#include <span>

#include "fst/core/cycle_sums.h"
#include "fst/core/fst.h"
#include "fst/core/graph.h"

namespace grmkit {

template <Semiring S>
class PathSums {
 public:
  using Value = typename S::Value;
  /// States are called nodes once they are reached, and are numbered in that order.
  using Node = std::int32_t;

  explicit PathSums(S semiring, Direction direction = Direction::Forward)
      : semiring_(std::move(semiring)), direction_(direction) {}

  Node size() const { return static_cast<Node>(states_.size()); }
  StateId state(Node node) const { return states_[node]; }
  Value sum(Node node) const { return sums_[node]; }

  void clear() {
    states_.clear();
    sums_.clear();
    edges_.clear();
  }

  Node add_source(StateId state, Value weight) {
    const Node node = node_of(state);
    sums_[node] = semiring_.plus(sums_[node], weight);
    return node;
  }

  /// `explore(node, follow)` is called once for each node. For each edge that leaves it, it calls
  /// `follow(target state, label, weight)`, which returns the target's node.
  template <class Explore>
  void solve(Explore explore) {
    bool in_order = true;
    for (Node node = 0; node < size(); ++node) {
      explore(node, [&](StateId target, Label label, Value weight) {
        const Node next = node_of(target);
        if (weight != semiring_.zero()) edges_.items.push_back({next, label, weight});
        in_order &= next > node;
        return next;
      });
      edges_.end_list();
      heartbeat_.beat(1 + edges_[node].size());
    }
    if (!in_order) return solve_by_component();
    for (Node node = 0; node < size(); ++node) {
      heartbeat_.beat(1 + edges_[node].size());
      for (const Edge<S>& edge : edges_[node]) pass_on(node, edge);
    }
  }

 private:
  // An entry of `nodes_` counts only if `states_` agrees with it, so it never needs clearing.
  Node node_of(StateId state) {
    Node& node = nodes_.at_or_grow(state, 0);
    if (node >= size() || states_[node] != state) {
      node = size();
      states_.push_back(state);
      sums_.push_back(semiring_.zero());
    }
    return node;
  }

  void pass_on(Node node, const Edge<S>& edge) {
    sums_[edge.target] =
        semiring_.plus(sums_[edge.target], semiring_.times(sums_[node], edge.weight));
  }

  void solve_by_component() {
    Graph graph{Array<ArcIndex>(std::span<const ArcIndex>(edges_.offsets)), {}};
    for (const Edge<S>& edge : edges_.items) graph.items.push_back(edge.target);
    const Components components(graph);
    places_.resize(size());
    for (std::int32_t component = components.members.size(); component-- > 0;) {
      const auto is_inside = [&](const Edge<S>& edge) {
        return components.of_node[edge.target] == component;
      };
      const std::span<const Node> members = components.members[component];

      if (std::ranges::any_of(edges_[members[0]], is_inside)) sum_cycles(members, is_inside);
      for (const Node node : members) {
        heartbeat_.beat(1 + edges_[node].size());
        for (const Edge<S>& edge : edges_[node]) {
          if (!is_inside(edge)) pass_on(node, edge);
        }
      }
    }
  }

  template <class IsInside>
  void sum_cycles(std::span<const Node> members, IsInside is_inside) {
    Array<Value> sums;
    for (const Node node : members) {
      places_[node] = static_cast<Node>(sums.size());
      sums.push_back(sums_[node]);
    }
    if (std::ranges::all_of(sums, [&](Value sum) { return sum == semiring_.zero(); })) return;
    Lists<Edge<S>> inside;
    for (const Node node : members) {
      heartbeat_.beat(1 + edges_[node].size());
      for (const Edge<S>& edge : edges_[node]) {
        if (is_inside(edge))
          inside.items.push_back({places_[edge.target], edge.label, edge.weight});
      }
      inside.end_list();
    }
    sum_over_cycles(semiring_, inside, sums, direction_);
    for (const Node node : members) sums_[node] = sums[places_[node]];
  }

  S semiring_;
  Direction direction_;
  Array<Node> nodes_;  // by state
  Array<StateId> states_;
  Array<Value> sums_;
  Array<Node> places_;  // of each node within its component
  Lists<Edge<S>> edges_;
  Heartbeat heartbeat_;
};

}  // namespace grmkit
