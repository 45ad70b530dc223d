// Algorithms on the bare shape of a machine, without labels or weights. None of them recurses.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "fst/core/array.h"
#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// A list of items for each of the numbers 0, 1, 2..., in two flat arrays.
template <class T>
struct Lists {
  Array<ArcIndex> offsets = Array<ArcIndex>(1);
  Array<T> items;

  std::int32_t size() const { return static_cast<std::int32_t>(offsets.size() - 1); }
  std::span<const T> operator[](std::int32_t index) const {
    return items.slice(offsets[index], offsets[index + 1]);
  }

  /// Ends the list that the items since the last call belong to.
  void end_list() { offsets.push_back(checked_arc_index(items.size())); }

  void clear() {
    offsets.resize(1);
    items.clear();
  }

  /// Sorts items into `count` lists. `for_each_item(add)` calls `add(list, item)` for each, and is
  /// run twice. Items keep their order.
  template <class ForEachItem>
  static Lists grouping(std::int32_t count, ForEachItem for_each_item) {
    Lists lists;
    Array<ArcIndex>& ends = lists.offsets;
    ends.resize(static_cast<std::size_t>(count) + 2);
    std::size_t total = 0;
    Heartbeat heartbeat;
    for_each_item([&](std::size_t list, const T&) {
      heartbeat.beat();
      ++ends[list + 2];
      ++total;
    });
    checked_arc_index(total);
    for (std::size_t i = 1; i < ends.size(); ++i) ends[i] += ends[i - 1];
    lists.items.resize(ends.pop_back());
    for_each_item([&](std::size_t list, const T& item) {
      heartbeat.beat();
      lists.items[ends[list + 1]++] = item;
    });
    return lists;
  }
};

/// The successors of each node.
using Graph = Lists<StateId>;

/// The graph of the arcs for which `keep(arc)` holds.
template <Semiring S, class Keep>
Graph graph_of(const Fst<S>& fst, Keep keep) {
  Graph graph;
  Heartbeat heartbeat;
  for (const StateId state : fst.states()) {
    heartbeat.beat(1 + fst.arcs(state).size());
    for (const Arc<S>& arc : fst.arcs(state)) {
      if (keep(arc)) graph.items.push_back(arc.target);
    }
    graph.end_list();
  }
  return graph;
}

template <Semiring S>
Graph graph_of(const Fst<S>& fst) {
  return graph_of(fst, [](const Arc<S>&) { return true; });
}

/// All nodes, each after its successors; or nothing if there is a cycle.
std::optional<Array<StateId>> postorder(const Graph& graph);

/// The strongly connected components, each after all that it leads to (Tarjan 1972).
struct Components {
  explicit Components(const Graph& graph);

  Lists<StateId> members;
  Array<std::int32_t> of_node;
};

}  // namespace grmkit
