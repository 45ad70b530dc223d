// Does away with failure, rest and any arcs, by spelling out for each label what they would match.
//
// The result can have as many arcs as states times labels, so this is the last resort of algorithms
// that cannot follow such arcs themselves. States keep their numbers.

#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"
#include "fst/core/match.h"
#include "fst/core/memory.h"
#include "fst/core/sort.h"

namespace grmkit {

template <Readable M>
class SpecialArcRemover {
 public:
  using S = typename M::Semiring;

  /// `alphabet` has the labels that rest and any arcs stand for.
  SpecialArcRemover(Matcher<M> matcher, std::vector<Label> alphabet)
      : matcher_(std::move(matcher)), alphabet_(std::move(alphabet)) {}

  typename S::Value operator()(StateId state, Array<Arc<S>>& out) {
    const auto own = matcher_.machine().arcs(state);
    out.append(matching<Side::Input>(std::span(own), kEpsilon));
    for (const Label label : labels_to_try(state)) {
      matcher_.for_each_match(state, label, [&](const Arc<S>& arc, typename S::Value weight) {
        out.push_back({label, arc.output, matcher_.machine().semiring().store(weight), arc.target});
      });
    }
    return matcher_.final(state);
  }

 private:
  const std::vector<Label>& labels_to_try(StateId state) {
    const Specials& special = matcher_.specials();
    labels_.clear();
    matcher_.for_each_fallback(state, [&](StateId fallback, auto /*detour*/) {
      bool takes_all = false;
      for (const Arc<S>& arc : matcher_.machine().arcs(fallback)) {
        takes_all |= arc.input == special.rest || arc.input == special.any;
        if (arc.input != kEpsilon) labels_.push_back(arc.input);
      }
      if (takes_all) labels_.insert(labels_.end(), alphabet_.begin(), alphabet_.end());
      return !takes_all;
    });
    heartbeat_.beat(1 + labels_.size());
    long_sort(labels_);
    labels_.erase(std::unique(labels_.begin(), labels_.end()), labels_.end());
    return labels_;
  }

  Matcher<M> matcher_;
  std::vector<Label> alphabet_;
  std::vector<Label> labels_;
  Heartbeat heartbeat_;
};

/// Refuses at once a machine whose inherited arcs could not fit, by a lower bound on their number.
template <Semiring S>
void check_expansion_fits(const Matcher<Fst<S>>& matcher) {
  std::size_t arcs = 0;
  Heartbeat heartbeat;
  for (const StateId state : matcher.machine().states()) {
    std::size_t most = 0;
    matcher.for_each_fallback(state, [&](StateId fallback, auto /*detour*/) {
      heartbeat.beat();
      most = std::max(most, matcher.machine().arcs(fallback).size());
      return true;
    });
    arcs += most;
  }
  if (arcs > memory::limit() / sizeof(Arc<S>)) {
    throw Error(ErrorKind::BudgetExceeded,
                "that takes " + std::to_string(arcs) + " arcs, more than memory holds");
  }
}

template <Semiring S>
Fst<S> remove_special_arcs(const Fst<S>& fst, Specials specials, std::vector<Label> alphabet) {
  const Matcher matcher(sorted(fst, Side::Input), specials);
  check_expansion_fits(matcher);
  SpecialArcRemover expand(matcher, std::move(alphabet));
  FstWriter<S> writer(fst.semiring());
  for (const StateId state : fst.states()) writer.end_state(expand(state, writer.arcs()));
  return std::move(writer).finish(fst.start());
}

}  // namespace grmkit
