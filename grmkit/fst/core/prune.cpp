#include "fst/core/prune.h"
#include "fst/core/interrupt.h"

#include <utility>

namespace grmkit {
namespace {

/// For each node, the one before it on a shortest way from `root`. The root has none.
Array<StateId> parents_from(const Graph& graph, StateId root) {
  Array<StateId> parents(graph.size(), kNoState);
  Array<StateId> queue(1, root);
  Heartbeat heartbeat;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    heartbeat.beat();
    for (const StateId child : graph[queue[next]]) {
      if (child == root || parents[child] != kNoState) continue;
      parents[child] = queue[next];
      queue.push_back(child);
    }
  }
  return parents;
}

}  // namespace

Array<bool> states_of_best_paths(const BestEdges& edges, StateId start,
                                 std::span<const StateId> best_first, std::size_t most) {
  const StateId acceptance = edges.onward.size();
  const Array<StateId> before = parents_from(edges.onward, start);
  const Array<StateId> after = parents_from(edges.back, acceptance);
  Array<bool> kept(acceptance);
  Array<StateId> taken;
  Heartbeat heartbeat;
  // A state that is kept has its way in and its way out already, so a walk can stop at it.
  const auto fits = [&](StateId state) {
    if (kept[state]) return true;
    const std::size_t known = taken.size();
    for (StateId at = state; at != kNoState && !kept[at]; at = before[at]) {
      heartbeat.beat();
      taken.push_back(at);
    }
    for (StateId at = after[state]; at != kNoState && at != acceptance && !kept[at];
         at = after[at]) {
      heartbeat.beat();
      taken.push_back(at);
    }
    std::size_t count = known;
    for (const StateId each : taken.slice(known, taken.size())) {
      if (!std::exchange(kept[each], true)) taken[count++] = each;
    }
    taken.resize(count);
    if (count <= most) return true;
    for (const StateId each : taken.slice(known, count)) kept[each] = false;
    return false;
  };
  if (!fits(start)) return kept;
  for (const StateId state : best_first) {
    heartbeat.beat();
    if (!fits(state)) break;
  }
  return kept;
}

}  // namespace grmkit
