// The n best paths, or the best paths of the n best outputs, by A* search.
//
// No state is entered more than n times: with n better ways in, any way on from there gives n
// better paths (Mohri and Riley 2002). That holds for distinct outputs too if a state is entered
// only once with each output so far, so they need no determinization, and each keeps its alignment.

#pragma once

#include <algorithm>

#include <utility>
#include <vector>

#include "fst/core/connect.h"
#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/map.h"
#include "fst/core/shortest_distance.h"
#include "fst/core/strings.h"

namespace grmkit {

template <Semiring S>
struct Path {
  std::vector<Arc<S>> arcs;
  typename S::Value final;
  typename S::Value weight;  // of the whole path
};

struct NBestOptions {
  std::int32_t n = 1;
  /// No two paths have the same output.
  bool distinct = false;
  /// The machine may be infinite, and `remaining` merely hopes that no weight is better than one.
  bool blind = false;
};

/// No path from a state to acceptance is better than `remaining(state)`, nor is any arc followed by
/// the `remaining` of its target.
template <Readable M, class Remaining>
class NBestSearch {
 public:
  using S = typename M::Semiring;
  using Value = typename S::Value;

  NBestSearch(const M& machine, Remaining remaining, NBestOptions options)
      : machine_(machine),
        semiring_(machine.semiring()),
        remaining_(remaining),
        options_(options) {}

  std::vector<Path<S>> run() && {
    std::vector<Path<S>> paths;
    std::size_t path_bytes = 0;
    const auto one = semiring_.store(semiring_.one());
    if (machine_.start() != kNoState) {
      offer({.arc = {kEpsilon, kEpsilon, one, machine_.start()}, .weight = semiring_.one()});
    }
    while (!queue_.empty() && std::ssize(paths) < options_.n) {
      std::pop_heap(queue_.begin(), queue_.end(), is_later());
      const std::int32_t step = queue_.pop_back().step;
      heartbeat_.beat();
      if (!admit(steps_[step])) continue;
      if (steps_[step].arc.target == kNoState) {
        paths.push_back(path_to(step));
        heartbeat_.beat(paths.back().arcs.size());
        // Paths share their steps, so they can take far more memory than the search.
        memory::check_room(path_bytes += paths.back().arcs.size() * sizeof(Arc<S>));
      } else {
        extend(step);
      }
    }
    // Rounding can let a path out a hair before its turn.
    std::stable_sort(paths.begin(), paths.end(), [&](const Path<S>& a, const Path<S>& b) {
      return semiring_.better(a.weight, b.weight);
    });
    return paths;
  }

 private:
  /// The last arc of a path from the start. An arc to kNoState stands for a final weight.
  struct Step {
    Arc<S> arc;
    Value weight;
    std::int32_t previous = -1;
    StringId output = kEmptyString;  // before this arc, until the step is admitted
  };
  struct Entry {
    Value bound;
    std::int32_t step;
  };

  // Of equals the newest goes first, which follows one path to its end before it tries another.
  // In an infinite machine that end might never come.
  auto is_later() const {
    return [this](const Entry& a, const Entry& b) {
      if (a.bound != b.bound && semiring_.better(a.bound, b.bound)) return false;
      return (options_.blind ? a.step > b.step : a.step < b.step) ||
             semiring_.better(b.bound, a.bound);
    };
  }

  std::int32_t& entries(StateId state) { return entries_.at_or_grow(state + 1, 0); }

  void offer(const Step& step) {
    if (options_.blind && semiring_.better(semiring_.load(step.arc.weight), semiring_.one())) {
      throw Error(ErrorKind::InvalidArgument,
                  "it met a negative cost, so any path might yet be beaten");
    }
    const StateId state = step.arc.target;
    if (entries(state) == options_.n) return;
    const Value bound =
        state == kNoState ? step.weight : semiring_.times(step.weight, remaining_(state));
    if (bound == semiring_.zero()) return;
    queue_.push_back({bound, IdTable::checked_id(steps_.size())});
    steps_.push_back(step);
    std::push_heap(queue_.begin(), queue_.end(), is_later());
  }

  bool admit(Step& step) {
    if (entries(step.arc.target) == options_.n) return false;
    if (options_.distinct) {
      step.output = outputs_.append(step.output, step.arc.output);
      const std::int32_t known = entered_.size();
      if (entered_.intern(pack(step.arc.target, step.output)) < known) return false;
    }
    ++entries(step.arc.target);
    return true;
  }

  void extend(std::int32_t index) {
    const Step step = steps_[index];
    const auto arcs = machine_.arcs(step.arc.target);
    heartbeat_.beat(1 + arcs.size());
    for (const Arc<S>& arc : arcs | std::views::reverse) {
      offer({arc, semiring_.times(step.weight, semiring_.load(arc.weight)), index, step.output});
    }
    const Value final = machine_.final(step.arc.target);
    const Arc<S> ending{kEpsilon, kEpsilon, semiring_.store(final), kNoState};
    offer({ending, semiring_.times(step.weight, final), index, step.output});
  }

  Path<S> path_to(std::int32_t last) const {
    Path<S> path{{}, semiring_.load(steps_[last].arc.weight), steps_[last].weight};
    for (std::int32_t at = steps_[last].previous; at > 0; at = steps_[at].previous) {
      path.arcs.push_back(steps_[at].arc);
    }
    std::ranges::reverse(path.arcs);
    return path;
  }

  const M& machine_;
  const S& semiring_;
  Remaining remaining_;
  NBestOptions options_;
  Array<Step> steps_;
  Array<Entry> queue_;
  Array<std::int32_t> entries_;  // by state + 1
  Strings outputs_;
  Interner<std::uint64_t> entered_;  // a state and an output
  Heartbeat heartbeat_;
};

/// Paths are ranked by their own weights in any semiring. Their targets are not states of `fst`.
template <Semiring S>
std::vector<Path<S>> nbest(const Fst<S>& fst, std::int32_t n, bool distinct) {
  const auto search = [&](const Fst<S>& machine, const Array<typename S::Value>& remaining) {
    const auto of_state = [&](StateId state) { return remaining[state]; };
    return NBestSearch(machine, of_state, {n, distinct}).run();
  };
  if constexpr (std::same_as<S, Scalar>) {
    if (const auto costs = lowest_costs_to_final(best_only(fst))) return search(fst, *costs);
  }
  const Fst<S> trim = connect(fst);  // a negative cycle may be out of the start's reach
  return search(trim, distance_to_final(best_only(trim)));
}

/// The machine of just these paths, which share nothing but the start.
template <Semiring S>
Fst<S> machine_of(const S& semiring, const std::vector<Path<S>>& paths) {
  if (paths.empty()) return Fst<S>(semiring);
  FstWriter<S> writer(semiring);
  if (paths.size() > 1) {
    std::size_t first = 1;
    for (const Path<S>& path : paths) {
      writer.add_arc(kEpsilon, kEpsilon, semiring.one(), IdTable::checked_id(first));
      first += path.arcs.size() + 1;
    }
    writer.end_state(semiring.zero());
  }
  Heartbeat heartbeat;
  for (const Path<S>& path : paths) {
    heartbeat.beat(1 + path.arcs.size());
    for (const Arc<S>& arc : path.arcs) {
      writer.arcs().push_back({arc.input, arc.output, arc.weight, writer.num_states() + 1});
      writer.end_state(semiring.zero());
    }
    writer.end_state(path.final);
  }
  return std::move(writer).finish(0);
}

}  // namespace grmkit
