// A decoding graph as the search reads it: one flat array of arcs, whether it is whole or lazy.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>

#include "fst/core/array.h"
#include "fst/core/fst.h"
#include "fst/core/lazy.h"
#include "fst/core/prefetch.h"
#include "fst/core/scalar.h"

namespace grmkit::decoding {

using GraphArc = Arc<Scalar>;

struct ArcRange {
  ArcIndex first;
  ArcIndex last;
};

/// What is known of the states that have been looked at.
class Survey {
 public:
  void add(StateId state, std::span<const GraphArc> arcs);

  /// Whether an arc of the state reads nothing. At a bit a state, this stays in the cache.
  bool has_epsilons(StateId state) const { return ((bits_[state / 64] >> (state % 64)) & 1) != 0; }
  Label highest_input() const { return highest_input_; }

 private:
  Array<std::uint64_t> bits_;
  Label highest_input_ = kEpsilon;
};

/// What all searches share.
struct SharedGraph {
  explicit SharedGraph(Lazy<Scalar> its_machine);

  Lazy<Scalar> machine;
  Survey survey;  // of all states, unless the machine is lazy
};

/// A whole graph is read in place. A lazy one takes a lock for each request, so each search asks it
/// for a state once and keeps a copy.
class Network {
 public:
  explicit Network(std::shared_ptr<const SharedGraph> graph);

  bool is_lazy() const { return offsets_ == nullptr; }
  StateId start() const { return graph_->machine.start(); }
  double final(StateId state) const { return graph_->machine.final(state); }

  /// Of the states that have been seen.
  Label highest_input() const { return (is_lazy() ? survey_ : graph_->survey).highest_input(); }

  /// On a lazy graph these two may move `arcs()`.
  ArcRange range(StateId state) {
    if (!is_lazy()) return {offsets_[state], offsets_[state + 1]};
    const ArcRange known = ranges_.at_or_grow(state, kUnseen);
    return known.first == kUnseen.first ? copy(state) : known;
  }
  bool has_epsilons(StateId state) {
    if (!is_lazy()) return graph_->survey.has_epsilons(state);
    range(state);
    return survey_.has_epsilons(state);
  }

  const GraphArc* arcs() const { return arcs_; }
  std::span<const GraphArc> arcs(ArcRange range) const {
    return {arcs_ + range.first, arcs_ + range.last};
  }

  /// Says that `range(state)` will soon be asked for.
  void prefetch(StateId state) const {
    if (!is_lazy()) grmkit::prefetch(offsets_ + state);
  }

  /// What to prefetch for `arcs(range)`: most states have so few that their two ends cover them.
  /// The caller does it, since GCC drops a function of this size that does nothing else.
  std::array<const GraphArc*, 2> ends(ArcRange range) const {
    return {arcs_ + range.first, arcs_ + (std::max(range.first + 1, range.last) - 1)};
  }

  /// Forgets the copies if they have grown large. No range stays valid.
  void limit_memory();

 private:
  static constexpr ArcRange kUnseen = {std::numeric_limits<ArcIndex>::max(), 0};

  ArcRange copy(StateId state);

  std::shared_ptr<const SharedGraph> graph_;
  const ArcIndex* offsets_ = nullptr;
  const GraphArc* arcs_ = nullptr;
  Survey survey_;
  Array<ArcRange> ranges_;
  Array<GraphArc> copies_;
};

}  // namespace grmkit::decoding
