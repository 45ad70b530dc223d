#include <algorithm>
#include <utility>

#include "fst/core/connect.h"
#include "fst/core/long_sort.h"
#include "fst/core/ordered/pair_order.h"
#include "fst/core/ordered/tropical.h"

namespace grmkit::ordered {
namespace {

Array<StateId> breadth_first(const Tropical& fst) {
  Array<bool> seen(fst.num_states());
  Array<StateId> order(1, fst.start());
  seen[fst.start()] = true;
  Heartbeat heartbeat;
  for (std::size_t next = 0; next < order.size(); ++next) {
    heartbeat.beat();
    for (const TropicalArc& arc : fst.arcs(order[next])) {
      if (!std::exchange(seen[arc.target], true)) order.push_back(arc.target);
    }
  }
  return order;
}

Array<StateId> by_last_member(const Tropical& merged, const Tropical& unmerged) {
  Array<StateId> merged_into(unmerged.num_states(), merged.start());
  Array<StateId> last_member(merged.num_states(), kNoState);
  Heartbeat heartbeat;
  for (const StateId state : unmerged.states()) {
    heartbeat.beat();
    const auto arcs = unmerged.arcs(state);
    const auto counterparts = merged.arcs(merged_into[state]);
    if (arcs.size() != counterparts.size())
      throw Error(ErrorKind::InvalidArgument, "one machine was not merged from the other");
    for (std::size_t at = 0; at < arcs.size(); ++at)
      merged_into[arcs[at].target] = counterparts[at].target;
    last_member[merged_into[state]] = state;
  }
  Array<StateId> order;
  for (const StateId state : unmerged.states()) {
    if (last_member[merged_into[state]] == state) order.push_back(merged_into[state]);
  }
  return order;
}

}  // namespace

Tropical tidy(const Tropical& fst, const Tropical* unmerged) {
  if (fst.start() == kNoState) return Tropical(fst.semiring());
  const Array<StateId> order = unmerged != nullptr
                                   ? by_last_member(fst, *unmerged)
                                   : breadth_first(sorted_by_pairs(fst, Side::Input));
  Array<StateId> numbers(fst.num_states());
  for (std::size_t at = 0; at < order.size(); ++at) numbers[order[at]] = static_cast<StateId>(at);

  const auto key = [&](const TropicalArc& arc) {
    return std::pair(pack(arc.input, arc.output), numbers[arc.target]);
  };
  FstWriter<Scalar> writer(fst.semiring());
  writer.reserve(fst.num_states(), fst.num_arcs());
  Array<TropicalArc> arcs;
  Heartbeat heartbeat;
  for (const StateId state : order) {
    double final = fst.final(state);
    arcs.clear();
    arcs.append(fst.arcs(state));
    heartbeat.beat(1 + arcs.size());
    if (!std::ranges::is_sorted(arcs, {}, key)) long_sort(arcs, {}, key);
    for (std::size_t at = 0; at < arcs.size();) {
      TropicalArc arc = arcs[at++];
      for (; at < arcs.size() && key(arcs[at]) == key(arc); ++at)
        arc.weight = std::min(arc.weight, arcs[at].weight);
      if (arc.is_epsilon()) {
        final = std::min(final, arc.weight + fst.final(arc.target));
      } else {
        writer.add_arc(arc.input, arc.output, arc.weight, numbers[arc.target]);
      }
    }
    writer.end_state(final);
  }
  return connect(std::move(writer).finish(numbers[fst.start()]));
}

}  // namespace grmkit::ordered
