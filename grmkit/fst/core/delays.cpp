#include "fst/core/delays.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "fst/core/strings.h"
#include "fst/core/twins.h"
#include "fst/core/witnesses.h"

namespace grmkit {
namespace {

struct Delay {
  StringId ahead = kEmptyString;
  std::int32_t lead = 0;  // the length of `ahead`, negative if it is the right output's

  bool operator==(const Delay&) const = default;
};

/// Neither output is a prefix of the other, and nothing that follows can mend that.
constexpr Delay kBroken{-1, 0};

/// Walks from the start, each with its delay. They are numbered as they are kept.
class DelaySearch {
 public:
  struct Node {
    PairId pair = 0;
    Delay delay;
    std::int32_t parent = -1;
    StepId step = 0;
  };

  explicit DelaySearch(const PairGraph& graph) : graph_(graph) {}

  std::int32_t size() const { return static_cast<std::int32_t>(nodes_.size()); }
  Node operator[](std::int32_t node) const { return nodes_[node]; }

  void keep(const Node& node) {
    IdTable::checked_id(nodes_.size());
    nodes_.push_back(node);
  }

  Node follow(std::int32_t node, StepId step) {
    heartbeat_.beat();
    return {graph_.target(step), after(nodes_[node].delay, step), node, step};
  }

  Walk walk_to(Node node) const {
    Walk walk;
    for (; node.parent >= 0; node = nodes_[node.parent]) walk.push_back(node.step);
    std::reverse(walk.begin(), walk.end());
    return walk;
  }

  Delay delay_of(const Walk& walk) {
    Delay delay;
    for (const StepId step : walk) delay = after(delay, step);
    return delay;
  }

 private:
  Delay after(Delay delay, StepId step) {
    const Label left = graph_[step].left_output;
    const Label right = graph_[step].right_output;
    return left == right && delay.lead == 0 ? delay : write(write(delay, left, 1), right, -1);
  }

  Delay write(Delay delay, Label label, std::int32_t side) {
    if (label == kEpsilon || delay == kBroken) return delay;
    if (delay.lead * side >= 0) return {strings_.append(delay.ahead, label), delay.lead + side};
    if (strings_.first(delay.ahead) != label) return kBroken;
    return {strings_.without_first(delay.ahead), delay.lead + side};
  }

  const PairGraph& graph_;
  Strings strings_;
  Array<Node> nodes_;
  Heartbeat heartbeat_;
};

std::array<Witness, 3> input_and_outputs(const PairGraph& graph, const Walk& walk) {
  std::array<Witness, 3> strings{graph.input(walk)};
  for (const StepId step : walk) {
    if (graph[step].left_output != kEpsilon) strings[1].push_back(graph[step].left_output);
    if (graph[step].right_output != kEpsilon) strings[2].push_back(graph[step].right_output);
  }
  return strings;
}

// A loop that writes as much on each side keeps no broken delay, and just one of each length. So
// on the way to such a loop, a pair has no more.
std::optional<Lasso> shifting_delay(const PairGraph& graph, const Components& components,
                                    std::size_t max_nodes) {
  const auto writes_in_loop = [&](StepId step) {
    return components.of_node[graph[step].source] == components.of_node[graph.target(step)] &&
           (graph[step].left_output != kEpsilon || graph[step].right_output != kEpsilon);
  };
  Array<PairId> loops;
  Heartbeat heartbeat;
  for (const StepId step : graph.steps()) {
    heartbeat.beat();
    if (writes_in_loop(step)) loops.push_back(graph[step].source);
  }
  const Routes to_loop(graph, loops, Routes::Way::ToEnds);
  DelaySearch search(graph);
  const auto lasso_after = [&](const DelaySearch::Node& node) {
    const Walk prefix = joined(search.walk_to(node), to_loop.walk(node.pair));
    const PairId knot = prefix.empty() ? 0 : graph.target(prefix.back());
    StepId first = graph.steps(knot).front();
    while (!writes_in_loop(first)) ++first;
    const Routes back(graph, std::span(&knot, 1), Routes::Way::ToEnds);
    return Lasso{prefix, joined({first}, back.walk(graph.target(first)))};
  };

  Interner<std::uint64_t> seen;  // a pair and a lead, numbered as its node is
  seen.intern(pack(0, 0));
  search.keep({});
  for (std::int32_t node = 0; node < search.size() && std::cmp_less(node, max_nodes); ++node) {
    for (const StepId step : graph.steps(search[node].pair)) {
      if (!to_loop.has(graph.target(step))) continue;
      const DelaySearch::Node next = search.follow(node, step);
      if (next.delay == kBroken) return lasso_after(next);
      const std::int32_t rival = seen.intern(pack(next.pair, next.delay.lead));
      if (rival == search.size()) search.keep(next);
      if (search[rival].delay == next.delay) continue;
      const Lasso lasso = lasso_after(next);
      const Delay before = search.delay_of(lasso.prefix);
      const bool is_kept =
          before != kBroken && before == search.delay_of(joined(lasso.prefix, lasso.loop));
      return is_kept ? lasso_after(search[rival]) : lasso;
    }
  }
  return std::nullopt;
}

// No ending makes up for two different delays, so the first two that reach a pair are all it needs.
std::optional<std::array<Witness, 3>> different_outputs_in(const PairGraph& graph) {
  if (graph.size() == 0) return std::nullopt;
  const Routes to_final(graph, graph.final_pairs(), Routes::Way::ToEnds);
  DelaySearch search(graph);
  Array<Delay> first_delays(graph.size());
  Array<std::uint8_t> counts(graph.size());
  const auto follow_steps = [&](std::int32_t node, bool reading) {
    for (const StepId step : graph.steps(search[node].pair)) {
      const PairId pair = graph.target(step);
      if ((graph[step].input != kEpsilon) != reading) continue;
      if (counts[pair] == 2 || !to_final.has(pair)) continue;
      const DelaySearch::Node next = search.follow(node, step);
      if (counts[pair] == 1 && first_delays[pair] == next.delay) continue;
      if (++counts[pair] == 1) first_delays[pair] = next.delay;
      search.keep(next);
    }
  };
  search.keep({});
  counts[0] = 1;
  // Each round takes the inputs of one length.
  for (std::int32_t first = 0, last = 0; first < search.size(); first = last) {
    for (; last < search.size(); ++last) {
      if (graph.is_final(search[last].pair) && search[last].delay != Delay{})
        return input_and_outputs(graph, search.walk_to(search[last]));
      follow_steps(last, false);
    }
    for (std::int32_t node = first; node < last; ++node) follow_steps(node, true);
  }
  return std::nullopt;
}

}  // namespace

// Two outputs tend to show on a short input, long before all pairs of states are known.
std::optional<std::array<Witness, 3>> different_outputs(const Fst<Scalar>& left,
                                                        const Fst<Scalar>& right) {
  for (std::size_t max_steps = 1 << 10;; max_steps *= 16) {
    const PairGraph graph(left, right, max_steps);
    auto found = different_outputs_in(graph);
    if (graph.is_whole() || (found && (*found)[0].size() <= graph.depth())) return found;
  }
}

std::optional<Lasso> drifting_outputs(const PairGraph& graph, std::size_t max_nodes) {
  if (graph.size() == 0) return std::nullopt;
  const Components components(graph.graph());
  const auto after = [&](std::int32_t lead, StepId step) {
    return lead + (graph[step].left_output != kEpsilon) - (graph[step].right_output != kEpsilon);
  };
  const auto differ = [](std::int32_t a, std::int32_t b, int /*slack*/) { return a != b; };
  const auto uneven = unbalanced_loop(graph, components, std::int32_t{0}, after, differ);
  return uneven ? uneven : shifting_delay(graph, components, max_nodes);
}

void refuse_endless_outputs(const Fst<Scalar>& fst) {
  const Components components(
      graph_of(fst, [](const Arc<Scalar>& arc) { return arc.input == kEpsilon; }));
  for (const StateId state : fst.states()) {
    for (const Arc<Scalar>& arc : fst.arcs(state)) {
      if (arc.input != kEpsilon || arc.output == kEpsilon) continue;
      if (components.of_node[state] != components.of_node[arc.target]) continue;
      throw Error(ErrorKind::NotDeterminizable,
                  "the input {0} has infinitely many outputs: a cycle writes without reading",
                  {input_through(fst, state)});
    }
  }
}

void refuse_drifting_outputs(const Fst<Scalar>& fst, Outputs outputs, std::size_t max_steps) {
  const PairGraph graph(fst, fst, max_steps);
  if (outputs == Outputs::Best && !graph.is_whole()) return;
  if (const auto two = outputs == Outputs::All ? std::nullopt : different_outputs_in(graph)) {
    if (outputs == Outputs::Best) return;  // paths that drift may never be the best
    throw Error(ErrorKind::NotFunctional, "the input {0} has two outputs", {(*two)[0]});
  }
  if (const auto lasso = drifting_outputs(graph, max_steps)) {
    throw Error(ErrorKind::NotDeterminizable,
                "after {0}, two paths loop on {1} with outputs that drift apart",
                {graph.input(lasso->prefix), graph.input(lasso->loop)});
  }
}

}  // namespace grmkit
