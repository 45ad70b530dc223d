#include "pipelines/core/decoding/trellis.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "pipelines/core/decoding/agenda.h"

namespace grmkit::decoding {
namespace {

/// The links in the order of one of their ends, and where those of each node begin.
std::pair<Array<Link>, Array<std::size_t>> grouped(std::span<const Link> links, NodeId num_nodes,
                                                   NodeId Link::* end) {
  Array<std::size_t> offsets(static_cast<std::size_t>(num_nodes) + 2);
  for (const Link& link : links) ++offsets[link.*end + 2];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  Array<Link> ordered(links.size());
  Heartbeat heartbeat;
  for (const Link& link : links) {
    heartbeat.beat();
    ordered[offsets[link.*end + 1]++] = link;
  }
  offsets.pop_back();
  return {std::move(ordered), std::move(offsets)};
}

/// The least slack from each node to the end, by Dijkstra's algorithm.
Array<double> rests_to(NodeId end, std::span<const Link> links, NodeId num_nodes) {
  const auto [incoming, offsets] = grouped(links, num_nodes, &Link::target);
  Array<double> rests(num_nodes, kInfinity);
  Agenda<NodeId> agenda;
  agenda.push(rests[end] = 0, end);
  while (!agenda.empty()) {
    const auto [rest, node] = agenda.pop();
    if (rest > rests[node]) continue;
    for (const Link& link : incoming.slice(offsets[node], offsets[node + 1])) {
      if (rest + link.slack >= rests[link.source]) continue;
      agenda.push(rests[link.source] = rest + link.slack, link.source);
    }
  }
  return rests;
}

/// Numbers the nodes that have a way to the end in their order, and the others `kNoNode`.
Array<NodeId> renumber(std::span<Link> links, std::span<const double> rests, NodeId& count) {
  Array<NodeId> numbers(rests.size());
  count = 0;
  for (std::size_t node = 0; node < rests.size(); ++node) {
    numbers[node] = rests[node] < kInfinity ? count++ : kNoNode;
  }
  for (Link& link : links) {
    link.source = numbers[link.source];
    link.target = numbers[link.target];
  }
  return numbers;
}

}  // namespace

Trellis::Trellis(std::span<const Link> links, NodeId num_nodes, NodeId end, double best_cost) {
  Array<double> rests = rests_to(end, links, num_nodes);
  best_cost_ = best_cost + rests[0];
  Array<Link> useful;
  for (Link link : links) {
    if (rests[link.target] == kInfinity) continue;
    link.slack = static_cast<float>(rests[link.target] + link.slack - rests[link.source]);
    useful.push_back(link);
  }
  rests[0] = 0;  // the start stays, even if it leads nowhere
  end_ = renumber(useful, rests, num_nodes)[end];
  std::tie(links_, offsets_) = grouped(useful, num_nodes, &Link::source);
}

Array<std::int32_t> Trellis::frames() const {
  Array<std::int32_t> frames(num_nodes(), -1);
  frames[0] = 0;
  for (Array<NodeId> open(1, 0); !open.empty();) {
    for (const Link& link : links(open.pop_back())) {
      if (frames[link.target] >= 0) continue;
      frames[link.target] = frames[link.source] + (link.input == kEpsilon ? 0 : 1);
      open.push_back(link.target);
    }
  }
  return frames;
}

NodeId Recorder::add_frame(std::size_t nodes) {
  return frontier_ = std::exchange(num_nodes_, IdTable::checked_id(num_nodes_ + nodes + 1) - 1);
}

Array<Link> Recorder::within_beam(Array<double>& rests) const {
  const auto relax = [&](const Link& link) {
    const double rest = link.slack + rests[link.target];
    if (rest > beam_ || rest >= rests[link.source]) return false;
    rests[link.source] = rest;
    return true;
  };
  Heartbeat heartbeat;
  for (std::size_t last = links_.size(), first = last; last > 0; last = first) {
    // A frame's epsilons are in no particular order, so they are gone over until nothing changes.
    const bool epsilons = links_[last - 1].input == kEpsilon;
    while (first > 0 && (links_[first - 1].input == kEpsilon) == epsilons) --first;
    for (bool changed = true; std::exchange(changed, false);) {
      heartbeat.beat(last - first);
      for (std::size_t at = last; at-- > first;) changed |= relax(links_[at]) && epsilons;
    }
  }
  Array<Link> kept;
  for (const Link& link : links_) {
    const double rest = link.slack + rests[link.target];
    if (rest <= beam_ && rest < kInfinity) kept.push_back(link);
  }
  return kept;
}

void Recorder::limit_memory() {
  if (links_.size() + num_nodes_ < due_) return;
  // Any living token may yet turn out to be on the best path.
  Array<double> rests(frontier_, kInfinity);
  rests.resize(num_nodes_, 0);
  Array<Link> kept = within_beam(rests);
  frontier_ = renumber(kept, rests, num_nodes_)[frontier_];
  links_.clear();
  links_.append(kept);
  due_ = std::max(kLeastDue, 4 * (links_.size() + num_nodes_));
}

Trellis Recorder::finish(std::span<const Link> exits, double best_cost) const {
  Array<double> rests(num_nodes_, kInfinity);
  Array<Link> last;
  for (Link exit : exits) {
    if (exit.slack > beam_) continue;
    exit.target = num_nodes_;
    rests[exit.source] = exit.slack;
    last.push_back(exit);
  }
  Array<Link> links = within_beam(rests);
  links.append(last);
  return {links, num_nodes_ + 1, num_nodes_, best_cost};
}

}  // namespace grmkit::decoding
