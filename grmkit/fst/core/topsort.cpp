#include "fst/core/topsort.h"

#include <algorithm>

namespace grmkit {
namespace {

StateId first_on_a_cycle(const Graph& graph) {
  const Components components(graph);
  Heartbeat heartbeat;
  for (StateId node = 0; node < graph.size(); ++node) {
    heartbeat.beat(1 + graph[node].size());
    for (const StateId next : graph[node]) {
      if (components.of_node[next] == components.of_node[node]) return node;
    }
  }
  return kNoState;
}

}  // namespace

std::pair<Array<ArcIndex>, StateId> first_cycle(const Graph& graph) {
  struct Step {
    StateId source = kNoState;
    ArcIndex edge = 0;
  };
  const StateId first = first_on_a_cycle(graph);
  Array<Step> steps(graph.size());
  Array<StateId> queue(1, first);
  Heartbeat heartbeat;
  for (std::size_t next = 0; steps[first].source == kNoState; ++next) {
    heartbeat.beat();
    const StateId node = queue[next];
    for (ArcIndex edge = graph.offsets[node]; edge < graph.offsets[node + 1]; ++edge) {
      if (steps[graph.items[edge]].source != kNoState) continue;
      steps[graph.items[edge]] = {node, edge};
      queue.push_back(graph.items[edge]);
    }
  }
  Array<ArcIndex> edges;
  for (StateId node = first; edges.empty() || node != first; node = steps[node].source) {
    edges.push_back(steps[node].edge);
  }
  std::reverse(edges.begin(), edges.end());
  return {std::move(edges), first};
}

bool leads_forward(const Graph& graph) {
  for (StateId node = 0; node < graph.size(); ++node) {
    for (const StateId next : graph[node]) {
      if (next <= node) return false;
    }
  }
  return true;
}

}  // namespace grmkit
