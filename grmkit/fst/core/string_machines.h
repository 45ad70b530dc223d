// Machines made from strings of labels, and the cross product, which pairs them up.

#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/map.h"
#include "fst/core/rational.h"

namespace grmkit {

/// Calls `visit(input, output)` for the labels side by side, padding the shorter with epsilons.
template <class Visit>
void zip_labels(std::span<const Label> input, std::span<const Label> output, Visit visit) {
  for (std::size_t i = 0; i < std::max(input.size(), output.size()); ++i) {
    visit(i < input.size() ? input[i] : kEpsilon, i < output.size() ? output[i] : kEpsilon);
  }
}

/// The machine with one path.
template <Semiring S>
Fst<S> chain(const S& semiring, std::span<const Label> input, std::span<const Label> output,
             typename S::Value weight) {
  FstWriter<S> writer(semiring);
  Heartbeat heartbeat;
  zip_labels(input, output, [&](Label in, Label out) {
    heartbeat.beat();
    writer.add_arc(in, out, semiring.one(), writer.num_states() + 1);
    writer.end_state(semiring.zero());
  });
  writer.end_state(weight);
  return std::move(writer).finish(0);
}

/// The labels on `side` and the weight of a machine that has just one path.
template <Semiring S>
std::optional<std::pair<std::vector<Label>, typename S::Value>> only_path(const Fst<S>& fst,
                                                                          Side side) {
  const S& semiring = fst.semiring();
  std::vector<Label> labels;
  auto weight = semiring.one();
  StateId state = fst.start();
  for (StateId steps = 0; state != kNoState && steps < fst.num_states(); ++steps) {
    const auto arcs = fst.arcs(state);
    if (arcs.empty()) return std::pair(labels, semiring.times(weight, fst.final(state)));
    if (arcs.size() > 1 || fst.is_final(state)) break;
    if (arcs[0].label(side) != kEpsilon) labels.push_back(arcs[0].label(side));
    weight = semiring.times(weight, semiring.load(arcs[0].weight));
    state = arcs[0].target;
  }
  return std::nullopt;
}

/// From each input of `from` to each output of `to`. Two strings are paired label by label;
/// anything else is read first and then written, which keeps the result linear.
template <Semiring S>
Fst<S> cross(const Fst<S>& from, const Fst<S>& to) {
  const auto input = only_path(from, Side::Input);
  const auto output = only_path(to, Side::Output);
  if (input && output) {
    const S& semiring = from.semiring();
    return chain(semiring, input->first, output->first,
                 semiring.times(input->second, output->second));
  }
  const std::array parts{map_arcs(from,
                                  [](const Arc<S>& arc) {
                                    return Arc<S>{arc.input, kEpsilon, arc.weight, arc.target};
                                  }),
                         map_arcs(to, [](const Arc<S>& arc) {
                           return Arc<S>{kEpsilon, arc.output, arc.weight, arc.target};
                         })};
  return concatenate<S>(parts);
}

}  // namespace grmkit
