#include "fst/core/training/counter.h"

#include <algorithm>
#include <cmath>

#include "fst/core/cycle_sums.h"
#include "fst/core/interrupt.h"

namespace grmkit::training {
namespace {

/// Below this, a number loses digits to what `Probability::in_units` drops.
constexpr double kLeastExact = 1e-120;

/// Fewer visits are not followed, which keeps their products from being denormal.
constexpr double kLeastFlow = 1e-140;

/// The steps within `cycle` between nodes that are numbered from 0, each with `weight(node, step)`.
template <class Weight>
Lists<Edge<Scalar>> edges_of(const Trellis& trellis, Trellis::Cycle cycle, Direction direction,
                             Weight weight) {
  const auto& steps = trellis.steps;
  return Lists<Edge<Scalar>>::grouping(cycle.last - cycle.first, [&](auto add) {
    for (StateId node = cycle.first; node < cycle.last; ++node) {
      for (ArcIndex step = steps.offsets[node]; step < steps.offsets[node + 1]; ++step) {
        if (!cycle.has(steps.items[step].target)) continue;
        StateId from = node - cycle.first;
        StateId to = steps.items[step].target - cycle.first;
        if (direction == Direction::Backward) std::swap(from, to);
        add(from, Edge<Scalar>{to, kEpsilon, weight(node, step)});
      }
    }
  });
}

}  // namespace

double Counter::count(const Trellis& trellis, std::span<const Probability> weights, double times,
                      std::span<double> counts) {
  const StateId size = trellis.steps.size();
  if (size == 0) return HUGE_VAL;
  trellis_ = &trellis;
  weights_ = weights;
  rests_.assign(size, {});
  wholes_.resize(size);
  parts_.resize(trellis.steps.items.size());

  rests_[0] = Probability::one();
  const Trellis::Cycle* cycle = trellis.cycles.begin();
  for (StateId node = 1; node < size;) {
    if (cycle != trellis.cycles.end() && cycle->first == node) {
      sum_cycle(*cycle);
      node = cycle++->last;
    } else {
      rests_[node] = sum_steps(node);
      ++node;
    }
  }

  flows_.assign(size, 0);
  flows_.back() = 1;
  Heartbeat heartbeat;
  for (StateId node = size - 1; node > 0; heartbeat.beat()) {
    if (cycle != trellis.cycles.begin() && cycle[-1].last == node + 1) {
      pour_cycle(*--cycle, times, counts);
      node = cycle->first - 1;
    } else {
      pour(node, flows_[node], times, counts);
      --node;
    }
  }
  return rests_.back().cost();
}

inline Probability Counter::weight_of(ArcIndex step) const {
  const Probability weight = weights_[trellis_->steps.items[step].parameter];
  return trellis_->fixed.empty() ? weight : weight * trellis_->fixed[step];
}

inline Probability Counter::sum_steps(StateId node) {
  const auto& steps = trellis_->steps;
  const ArcIndex first = steps.offsets[node];
  const ArcIndex last = steps.offsets[node + 1];
  const auto through = [&](ArcIndex step) {
    return weight_of(step) * rests_[steps.items[step].target];
  };
  std::int64_t unit = Probability::kZeroExponent;
  for (ArcIndex step = first; step < last; ++step) unit = std::max(unit, through(step).exponent);
  double whole = 0;
  for (ArcIndex step = first; step < last; ++step) {
    parts_[step] = through(step).in_units(unit);
    whole += parts_[step];
  }
  wholes_[node] = whole;
  heartbeat_.beat(last - first);
  return Probability::scaled(whole, unit);
}

inline void Counter::pour(StateId node, double visits, double times, std::span<double> counts) {
  if (visits < kLeastFlow || wholes_[node] == 0) return;
  const auto& steps = trellis_->steps;
  const double flow_of_unit = visits / wholes_[node];
  for (ArcIndex step = steps.offsets[node]; step < steps.offsets[node + 1]; ++step) {
    const auto [target, parameter] = steps.items[step];
    const double flow = flow_of_unit * parts_[step];
    counts[parameter] += times * flow;
    flows_[target] += flow;
  }
}

void Counter::sum_cycle(Trellis::Cycle cycle) {
  // While all of its nodes are at zero, a node's sum is over the steps that leave the cycle.
  Array<Probability> exits;
  for (StateId node = cycle.first; node < cycle.last; ++node) exits.push_back(sum_steps(node));
  std::ranges::copy(exits, rests_.begin() + cycle.first);
  if (std::ranges::all_of(exits, [](Probability exit) { return exit.fraction == 0; })) return;
  if (!sum_cycle_in_units(cycle)) sum_cycle_in_costs(cycle);
  for (StateId node = cycle.first; node < cycle.last; ++node) sum_steps(node);  // for the parts
}

// Quick, but it gives up if the sums are too far apart for one unit.
bool Counter::sum_cycle_in_units(Trellis::Cycle cycle) {
  const std::span<Probability> rests = rests_.slice(cycle.first, cycle.last);
  const std::int64_t unit = std::ranges::max(rests, {}, &Probability::exponent).exponent;
  bool has_gains = false;
  const auto edges = edges_of(*trellis_, cycle, Direction::Backward, [&](StateId, ArcIndex step) {
    const Probability weight = weight_of(step);
    const double value = weight.exponent > 0 ? HUGE_VAL : weight.in_units(0);
    has_gains |= value > 1;
    return value;
  });
  if (has_gains) return false;
  Array<double> sums;
  for (const Probability rest : rests) sums.push_back(rest.in_units(unit));
  sum_over_cycles(Scalar::probability(), edges, sums, Direction::Backward);
  if (std::ranges::min(sums) < kLeastExact) return false;
  for (std::size_t i = 0; i < sums.size(); ++i) rests[i] = Probability::scaled(sums[i], unit);
  return true;
}

void Counter::sum_cycle_in_costs(Trellis::Cycle cycle) {
  const std::span<Probability> rests = rests_.slice(cycle.first, cycle.last);
  const std::int64_t unit = std::ranges::max(rests, {}, &Probability::exponent).exponent;
  const auto edges = edges_of(*trellis_, cycle, Direction::Backward,
                              [&](StateId, ArcIndex step) { return weight_of(step).cost(); });
  Array<double> sums;
  for (const Probability rest : rests) sums.push_back((rest * Probability{1, -unit}).cost());
  sum_over_cycles(Scalar::log(), edges, sums, Direction::Backward);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const Probability sum = Probability::from_cost(sums[i]);
    rests[i] = Probability::scaled(sum.fraction, sum.exponent + unit);
  }
}

void Counter::pour_cycle(Trellis::Cycle cycle, double times, std::span<double> counts) {
  const auto share = [&](StateId node, ArcIndex step) {
    return wholes_[node] == 0 ? 0 : parts_[step] / wholes_[node];
  };
  Array<double> visits(std::span<const double>(flows_.slice(cycle.first, cycle.last)));
  if (std::ranges::max(visits) < kLeastFlow) return;
  sum_over_cycles(Scalar::probability(), edges_of(*trellis_, cycle, Direction::Forward, share),
                  visits, Direction::Forward);
  for (StateId node = cycle.first; node < cycle.last; ++node) {
    pour(node, visits[node - cycle.first], times, counts);
  }
}

}  // namespace grmkit::training
