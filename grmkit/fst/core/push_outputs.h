// Writes each output label as early as it is certain, at most one to an arc.
//
// A state's sure prefix is what the outputs of all its paths to acceptance begin with (Mohri 2000).
// A new state is an old one together with how much of that prefix has been written ahead. No arc
// gets a new input, so a deterministic machine stays so.

#pragma once

#include <algorithm>
#include <deque>
#include <utility>

#include "fst/core/expand.h"
#include "fst/core/graph.h"
#include "fst/core/refine.h"

namespace grmkit {

/// The machine must be trim.
template <Semiring S>
class OutputPusher {
 public:
  using Semiring = S;

  explicit OutputPusher(Fst<S> fst) : fst_(std::move(fst)), prefixes_(fst_.num_states()) {
    find_sure_prefixes();
    if (fst_.start() != kNoState) states_.intern(pack(fst_.start(), 0));
  }

  const S& semiring() const { return fst_.semiring(); }
  StateId num_states() const { return states_.size(); }

  typename S::Value expand(StateId state, Array<Arc<S>>& out) {
    const StateId old_state = high_half(states_[state]);
    const std::int32_t written = low_half(states_[state]);
    for (Arc<S> arc : fst_.arcs(old_state)) {
      const Prefix sure = through(arc);
      const std::int32_t own = arc.output == kEpsilon ? 0 : 1;
      arc.output = written < sure.length ? label_at(sure.list, written) : kEpsilon;
      const std::int32_t ahead = written + (arc.output == kEpsilon ? 0 : 1) - own;
      arc.target = states_.intern(pack(arc.target, ahead));
      out.push_back(arc);
    }
    return fst_.final(old_state);
  }

 private:
  /// The first `length` labels of a linked list, whose cells are shared. Unknown while negative.
  struct Prefix {
    std::int32_t list = -1;
    std::int32_t length = -1;
  };

  Label head(std::int32_t list) const { return high_half(cells_[list]); }
  std::int32_t tail(std::int32_t list) const { return low_half(cells_[list]); }

  Label label_at(std::int32_t list, std::int32_t index) {
    heartbeat_.beat(index);
    for (; index > 0; --index) list = tail(list);
    return head(list);
  }

  /// What is sure of the paths that begin with `arc`.
  Prefix through(const Arc<S>& arc) {
    const Prefix after = prefixes_[arc.target];
    if (arc.output == kEpsilon) return after;
    return {cells_.intern(pack(arc.output, after.list)), after.length + 1};
  }

  std::int32_t common_length(Prefix a, Prefix b) {
    const std::int32_t most = std::min(a.length, b.length);
    std::int32_t length = 0;
    for (; length < most && a.list != b.list && head(a.list) == head(b.list); ++length) {
      a.list = tail(a.list);
      b.list = tail(b.list);
    }
    heartbeat_.beat(1 + length);
    return a.list == b.list ? most : length;
  }

  // A prefix starts as the output of one path, and only gets shorter.
  void find_sure_prefixes() {
    const Lists<Incoming> incoming = incoming_edges(graph_of(fst_));
    Array<bool> queued(fst_.num_states());
    std::deque<StateId> queue;
    const auto shorten = [&](StateId state, Prefix prefix) {
      prefixes_[state] = prefix;
      if (!std::exchange(queued[state], true)) queue.push_back(state);
    };
    for (const StateId state : fst_.states()) {
      if (fst_.is_final(state)) shorten(state, {.length = 0});
    }
    for (; !queue.empty(); queue.pop_front()) {
      queued[queue.front()] = false;
      for (const auto [source, rank] : incoming[queue.front()]) {
        heartbeat_.beat();
        const Prefix known = prefixes_[source];
        if (known.length == 0) continue;
        const Prefix offered = through(fst_.arcs(source)[rank]);
        if (known.length < 0) {
          shorten(source, offered);
        } else if (const std::int32_t length = common_length(known, offered);
                   length < known.length) {
          shorten(source, {known.list, length});
        }
      }
    }
  }

  Fst<S> fst_;
  Array<Prefix> prefixes_;
  Interner<std::uint64_t> cells_;   // a label, and the rest of the list
  Interner<std::uint64_t> states_;  // an old state, and the number of labels written ahead
  Heartbeat heartbeat_;
};

}  // namespace grmkit
