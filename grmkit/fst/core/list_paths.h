// Lists the accepting paths of a trim machine, in memory for one path.
//
// The search is depth first. Where there are cycles it runs in rounds, each for the paths of one
// length, and enters only states from which it can end within that length (Korf 1985).

#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/walk.h"

namespace grmkit {

template <Semiring S>
class PathLister {
 public:
  /// `fewest` has for each state the fewest arcs to acceptance, plus one. Without cycles it is
  /// empty. If `stepwise`, a weight is rounded after each arc to the precision of an arc's.
  PathLister(Fst<S> fst, std::span<const double> fewest, bool stepwise)
      : fst_(std::move(fst)), fewest_(fewest), stepwise_(stepwise) {}

  const S& semiring() const { return fst_.semiring(); }

  /// The next path, which lasts until the next call. Null once there are no more.
  const Walk<S>* next() {
    while (!stack_.empty() || begin_round()) {
      heartbeat_.beat();
      Frame& frame = stack_.back();
      if (std::exchange(frame.is_new, false) && fst_.is_final(frame.state) &&
          (fewest_.empty() || depth() == round_)) {
        walk_.weight = times(frame.weight, fst_.final(frame.state));
        return &walk_;
      }
      if (frame.untried.empty()) {
        leave();
      } else {
        const Arc<S>& arc = frame.untried.front();
        frame.untried = frame.untried.subspan(1);
        follow(arc, frame.weight);
      }
    }
    return nullptr;
  }

 private:
  /// A state's final weight is tried first, while it is new, and then its arcs.
  struct Frame {
    std::span<const Arc<S>> untried;
    typename S::Value weight;
    StateId state;
    bool is_new;
  };

  double depth() const { return static_cast<double>(stack_.size()); }

  typename S::Value times(typename S::Value a, typename S::Value b) const {
    const auto product = semiring().times(a, b);
    return stepwise_ ? semiring().load(semiring().store(product)) : product;
  }

  bool begin_round() {
    if (fst_.start() == kNoState || next_round_ == HUGE_VAL) return false;
    round_ = std::exchange(next_round_, HUGE_VAL);
    enter(fst_.start(), semiring().one());
    return true;
  }

  void follow(const Arc<S>& arc, typename S::Value weight) {
    if (!fewest_.empty() && depth() + fewest_[arc.target] > round_) {
      next_round_ = std::min(next_round_, depth() + fewest_[arc.target]);
    } else {
      walk_.add(arc);
      enter(arc.target, times(weight, semiring().load(arc.weight)));
    }
  }

  void enter(StateId state, typename S::Value weight) {
    stack_.push_back({});
    Frame& frame = stack_.back();
    frame.untried = fst_.arcs(state);
    frame.weight = weight;
    frame.state = state;
    frame.is_new = true;
  }

  void leave() {
    stack_.pop_back();
    if (stack_.empty()) return;
    walk_.inputs.pop_back();
    walk_.outputs.pop_back();
  }

  Fst<S> fst_;
  Array<double> fewest_;
  bool stepwise_;
  Array<Frame> stack_;
  Walk<S> walk_;      // to the last state on the stack
  double round_ = 0;  // the number of states on this round's paths
  double next_round_ = 1;
  Heartbeat heartbeat_;
};

}  // namespace grmkit
