// Sums the infinitely many paths within one strongly connected component.

#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <queue>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "fst/core/compiled_once.h"
#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/interrupt.h"

namespace grmkit {

template <Semiring S>
struct Edge {
  StateId target;
  Label label;  // only to show in errors
  typename S::Value weight;
};

/// Whether edges run with a machine's arcs or against them, so that errors can spell cycles right.
enum class Direction : std::uint8_t { Forward, Backward };

/// `sums` holds what enters each node from outside, and is left holding the sum over all paths.
template <Semiring S>
class CycleSums {
 public:
  using Value = typename S::Value;

  CycleSums(const S& semiring, const Lists<Edge<S>>& edges, std::span<Value> sums, Direction way)
      : semiring_(semiring), edges_(edges), sums_(sums), direction_(way) {}

  void solve() {
    constexpr StateId kMostToEliminate = 128;
    const auto is_gain = [&](const Edge<S>& edge) {
      return semiring_.better(edge.weight, semiring_.one());
    };
    if (!semiring_.is_selective()) {
      semiring_.has_star() && edges_.size() <= kMostToEliminate ? eliminate() : iterate();
    } else if (std::ranges::any_of(edges_.items, is_gain)) {
      relax_in_rounds();
    } else {
      relax_best_first();
    }
  }

 private:
  struct Step {
    StateId source = kNoState;
    const Edge<S>* edge = nullptr;
  };

  bool relax(StateId node, const Edge<S>& edge) {
    heartbeat_.beat();
    const Value candidate = semiring_.times(sums_[node], edge.weight);
    const bool better = semiring_.improves(candidate, sums_[edge.target], edge.weight);
    if (better) sums_[edge.target] = candidate;
    return better;
  }

  // Dijkstra.
  void relax_best_first() {
    using Entry = std::pair<Value, StateId>;
    const auto is_later = [&](const Entry& a, const Entry& b) {
      return a.first == b.first ? a.second > b.second : semiring_.better(b.first, a.first);
    };
    std::priority_queue<Entry, std::vector<Entry>, decltype(is_later)> queue(is_later);
    for (StateId node = 0; node < edges_.size(); ++node) {
      if (sums_[node] != semiring_.zero()) queue.emplace(sums_[node], node);
    }
    while (!queue.empty()) {
      heartbeat_.beat();
      const auto [sum, node] = queue.top();
      queue.pop();
      if (sum != sums_[node]) continue;
      for (const Edge<S>& edge : edges_[node]) {
        if (relax(node, edge)) queue.emplace(sums_[edge.target], edge.target);
      }
    }
  }

  // Bellman and Ford. A negative cycle soon shows as a cycle among the best last steps, and looking
  // for one once in as many improvements as there are nodes costs a constant factor.
  void relax_in_rounds() {
    Array<Step> steps(edges_.size());
    Array<bool> queued(edges_.size(), true);
    std::deque<StateId> queue;
    for (StateId node = 0; node < edges_.size(); ++node) queue.push_back(node);
    for (std::size_t improvements = 0; !queue.empty(); queue.pop_front()) {
      const StateId node = queue.front();
      queued[node] = false;
      for (const Edge<S>& edge : edges_[node]) {
        if (!relax(node, edge)) continue;
        steps[edge.target] = {node, &edge};
        if (!std::exchange(queued[edge.target], true)) queue.push_back(edge.target);
        if (++improvements % steps.size() == 0) refuse_any_cycle(steps);
      }
    }
  }

  void refuse_any_cycle(const Array<Step>& steps) const {
    Array<StateId> first_seen_from(steps.size(), kNoState);
    Heartbeat heartbeat;
    for (StateId root = 0; root < edges_.size(); ++root) {
      StateId node = root;
      for (; node != kNoState && first_seen_from[node] == kNoState; node = steps[node].source) {
        heartbeat.beat();
        first_seen_from[node] = root;
      }
      if (node == kNoState || first_seen_from[node] != root) continue;
      const auto [labels, weight] = cycle_through(node, steps);
      const std::string fault = semiring_.has_costs()
                                    ? "has the negative cost " + describe(semiring_.cost(weight))
                                    : "makes a path better each time round";
      throw Error(ErrorKind::Divergent, "a cycle on {0} " + fault, {labels});
    }
  }

  std::pair<Witness, Value> cycle_through(StateId first, const Array<Step>& steps) const {
    Witness labels;
    Value weight = semiring_.one();
    StateId node = first;
    do {
      const auto [source, edge] = steps[node];
      if (edge->label != kEpsilon) labels.push_back(edge->label);
      weight = semiring_.times(edge->weight, weight);
      node = source;
    } while (node != first);
    if (direction_ == Direction::Forward) std::ranges::reverse(labels);
    return {labels, weight};
  }

  // Exact and cubic: takes the nodes out one by one, as Gauss and Jordan would (Lehmann 1977). The
  // extra row is a node outside, whose edges are the sums.
  void eliminate() {
    const std::size_t size = sums_.size();
    Array<Value> matrix(size * size, semiring_.zero());
    matrix.append(sums_);
    const auto row = [&](std::size_t i) { return matrix.slice(i * size, (i + 1) * size); };
    for (StateId node = 0; node < edges_.size(); ++node) {
      for (const Edge<S>& edge : edges_[node]) add(row(node)[edge.target], edge.weight);
    }
    for (std::size_t pivot = 0; pivot < size; ++pivot) {
      const auto loops = semiring_.star(row(pivot)[pivot]);
      if (!loops) refuse_endless_sum(static_cast<StateId>(pivot));
      for (std::size_t i = pivot + 1; i <= size; ++i) {
        if (row(i)[pivot] == semiring_.zero()) continue;
        heartbeat_.beat(size);
        const Value via = semiring_.times(row(i)[pivot], *loops);
        for (std::size_t j = 0; j < size; ++j) add(row(i)[j], semiring_.times(via, row(pivot)[j]));
        row(i)[pivot] = via;
      }
    }
    std::ranges::copy(row(size), sums_.begin());
  }

  // Passes on what is new at each node until it no longer matters (Mohri 2002). If, some sweeps
  // later, no node has less to pass on than it had, then none ever will.
  void iterate() {
    const std::size_t most_sweeps = semiring_.has_costs() ? 1 << 17 : 1000 + (2 * sums_.size());
    Array<Value> unsent{std::span<const Value>(sums_)};
    Array<Value> earlier(sums_.size(), semiring_.zero());
    std::ranges::fill(sums_, semiring_.zero());
    for (std::size_t sweep = 1; sweep <= most_sweeps; ++sweep) {
      if (!pass_on_news(unsent)) return;
      if (sweep > 1 && semiring_.has_costs() && !is_shrinking(earlier, unsent))
        refuse_endless_sum(0);
      if (std::has_single_bit(sweep)) std::ranges::copy(unsent, earlier.begin());
    }
    throw Error(ErrorKind::Divergent,
                "the sum over cycles, such as the one on {0}, does not settle", {some_cycle(0)});
  }

  /// Returns whether any sum changed by enough to matter.
  bool pass_on_news(Array<Value>& unsent) {
    constexpr double kNegligible = 1e-13;
    bool changed = false;
    for (StateId node = 0; node < edges_.size(); ++node) {
      heartbeat_.beat(edges_[node].size());
      const Value news = std::exchange(unsent[node], semiring_.zero());
      const Value before = sums_[node];
      add(sums_[node], news);
      if (sums_[node] == before) continue;
      changed =
          changed || semiring_.key(sums_[node], kNegligible) != semiring_.key(before, kNegligible);
      for (const Edge<S>& edge : edges_[node])
        add(unsent[edge.target], semiring_.times(news, edge.weight));
    }
    return changed;
  }

  bool is_shrinking(const Array<Value>& earlier, const Array<Value>& now) const {
    bool is_over = true;
    for (std::size_t node = 0; node < now.size(); ++node) {
      if (semiring_.cost(now[node]) > semiring_.cost(earlier[node]) + kRoundingError) return true;
      is_over &= now[node] == semiring_.zero();
    }
    return is_over;
  }

  [[noreturn]] void refuse_endless_sum(StateId through) const {
    const std::string fault =
        semiring_.has_costs() ? "have a probability of 1 or more" : "have no star";
    throw Error(ErrorKind::Divergent, "the sum diverges: cycles, such as the one on {0}, " + fault,
                {some_cycle(through)});
  }

  Witness some_cycle(StateId through) const {
    Array<Step> steps(edges_.size());
    Heartbeat heartbeat;
    for (std::deque<StateId> queue{through}; steps[through].edge == nullptr; queue.pop_front()) {
      for (const Edge<S>& edge : edges_[queue.front()]) {
        heartbeat.beat();
        if (steps[edge.target].edge != nullptr) continue;
        steps[edge.target] = {queue.front(), &edge};
        queue.push_back(edge.target);
      }
    }
    return cycle_through(through, steps).first;
  }

  void add(Value& sum, Value term) const { sum = semiring_.plus(sum, term); }

  const S& semiring_;
  const Lists<Edge<S>>& edges_;
  std::span<Value> sums_;
  Direction direction_;
  Heartbeat heartbeat_;
};

template <Semiring S>
void sum_over_cycles(const S& semiring, const Lists<Edge<S>>& edges, Array<typename S::Value>& sums,
                     Direction way) {
  CycleSums<S>(semiring, edges, sums, way).solve();
}

GRMKIT_EXTERN template void sum_over_cycles(const Scalar&, const Lists<Edge<Scalar>>&,
                                            Array<Scalar::Value>&, Direction);
GRMKIT_EXTERN template void sum_over_cycles(const Dynamic&, const Lists<Edge<Dynamic>>&,
                                            Array<Dynamic::Value>&, Direction);

}  // namespace grmkit
