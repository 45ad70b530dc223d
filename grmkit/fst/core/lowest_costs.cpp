#include "fst/core/lowest_costs.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <ranges>
#include <utility>

#include "fst/core/graph.h"
#include "fst/core/interrupt.h"

namespace grmkit {
namespace {

/// As `postorder`, but with no copy of the graph and from the highest state down. Most arcs lead
/// upwards, so the search stays shallow and reads the machine nearly in order.
std::optional<Array<StateId>> last_first(const Fst<Scalar>& fst) {
  enum Mark : std::uint8_t { kNew, kOpen, kDone };
  struct Frame {
    StateId state;
    const Arc<Scalar>* next;
  };
  Array<Mark> marks(fst.num_states(), kNew);
  Array<StateId> order;
  order.reserve(fst.num_states());
  Array<Frame> stack;
  Heartbeat heartbeat;
  for (const StateId root : fst.states() | std::views::reverse) {
    if (marks[root] == kDone) continue;
    for (Frame at{root, fst.arcs(root).data()};;) {
      heartbeat.beat();
      const Arc<Scalar>* const end = std::to_address(fst.arcs(at.state).end());
      while (at.next != end && marks[at.next->target] == kDone) ++at.next;
      if (at.next == end) {
        marks[at.state] = kDone;
        order.push_back(at.state);
        if (stack.empty()) break;
        at = stack.pop_back();
      } else {
        marks[at.state] = kOpen;
        const StateId target = at.next->target;
        if (marks[target] == kOpen) return std::nullopt;
        stack.push_back(std::exchange(at, {target, fst.arcs(target).data()}));
      }
    }
  }
  return order;
}

/// Sweeps over `states` until none has a new cost to pass on along its `steps`.
template <class States, class Steps>
std::optional<Array<double>> spread(Array<double> costs, States states, Steps steps) {
  // They cost about as much as the general solver, so giving up at most doubles the time.
  constexpr int kMostSweeps = 48;
  Array<bool> has_news(costs.size());
  std::ranges::transform(costs, has_news.begin(), [](double cost) { return cost != HUGE_VAL; });
  Heartbeat heartbeat;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    for (const StateId state : states) {
      if (!has_news[state]) continue;
      has_news[state] = false;
      heartbeat.beat(1 + steps(state).size());
      const double before = costs[state];
      for (const auto& step : steps(state)) {
        const double cost = before + step.weight;
        has_news[step.target] |= cost < costs[step.target];
        costs[step.target] = std::min(costs[step.target], cost);
      }
    }
    if (std::ranges::find(has_news, true) == has_news.end()) return costs;
  }
  return std::nullopt;
}

struct Step {
  StateId target;
  float weight;
};

Lists<Step> steps_back(const Fst<Scalar>& fst) {
  return Lists<Step>::grouping(fst.num_states(), [&](auto add) {
    for (const StateId state : fst.states()) {
      for (const Arc<Scalar>& arc : fst.arcs(state)) add(arc.target, Step{state, arc.weight});
    }
  });
}

}  // namespace

std::optional<Array<double>> lowest_costs_from_start(const Fst<Scalar>& fst) {
  if (fst.semiring() != Scalar::tropical() || fst.start() == kNoState) return std::nullopt;
  Array<double> costs(fst.num_states(), HUGE_VAL);
  costs[fst.start()] = 0;
  const auto arcs = [&](StateId state) { return fst.arcs(state); };
  const auto order = last_first(fst);
  return order ? spread(std::move(costs), *order | std::views::reverse, arcs)
               : spread(std::move(costs), fst.states(), arcs);
}

std::optional<Array<double>> lowest_costs_to_final(const Fst<Scalar>& fst) {
  if (fst.semiring() != Scalar::tropical()) return std::nullopt;
  Array<double> costs(fst.num_states());
  std::ranges::copy(fst.finals(), costs.begin());
  const auto order = last_first(fst);
  if (!order) {
    const Lists<Step> back = steps_back(fst);
    return spread(std::move(costs), fst.states() | std::views::reverse,
                  [&](StateId state) { return back[state]; });
  }
  Heartbeat heartbeat;
  for (const StateId state : *order) {
    heartbeat.beat();
    double lowest = costs[state];
    for (const Arc<Scalar>& arc : fst.arcs(state)) {
      lowest = std::min(lowest, costs[arc.target] + arc.weight);
    }
    costs[state] = lowest;
  }
  return costs;
}

}  // namespace grmkit
