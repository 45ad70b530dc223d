// Labels that some machines cannot tell apart, so that an algorithm need see only one of each kind.
//
// A class goes by the label of its first member. `reduce` drops the arcs of all other members, and
// `expand` gives them back to whatever has been made of the reduced machines.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "fst/core/expand.h"
#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit {

class LabelClasses {
 public:
  LabelClasses() { history_of(kEpsilon) = kEpsilonHistory; }

  /// Splits the classes whose members `fst` treats differently. Call `finish` after the last.
  template <Semiring S>
  void refine(const Fst<S>& fst) {
    Heartbeat heartbeat;
    for (const StateId state : fst.states()) {
      ++states_seen_;
      for (const Arc<S>& arc : fst.arcs(state)) {
        heartbeat.beat();
        const std::uint64_t weight = fst.semiring().key(fst.semiring().load(arc.weight), 0);
        const auto record = [&](Label label, Role role, Label other) {
          if (label == kEpsilon) return;
          std::int32_t& history = history_of(label);
          history = uses_.intern({history, role, other, arc.target, states_seen_, weight});
        };
        if (arc.input == arc.output) {
          record(arc.input, Role::Copied, kEpsilon);
        } else {
          record(arc.input, Role::Read, arc.output);
          record(arc.output, Role::Written, arc.input);
        }
      }
    }
  }

  /// Groups the labels that have had the same uses.
  void finish() {
    Interner<std::int32_t> histories;
    for (std::int32_t& history : history_) history = histories.intern(history);
    starts_.assign(histories.size() + 1, 0);
    for (const std::int32_t id : history_) ++starts_[id];
    for (std::size_t id = 1; id < starts_.size(); ++id) starts_[id] += starts_[id - 1];
    members_.resize(history_.size());
    for (std::size_t index = history_.size(); index-- > 0;) {
      const Label page = pages_[static_cast<std::int32_t>(index / kPage)];
      const Label label = (page * kPage) + static_cast<Label>(index % kPage);
      members_[--starts_[history_[index]]] = label;
    }
    uses_ = {};
  }

  /// `fst`, which was refined by, with only the arcs whose labels name their classes.
  template <Semiring S>
  Fst<S> reduce(const Fst<S>& fst) const {
    FstWriter<S> writer(fst.semiring());
    Heartbeat heartbeat;
    for (const StateId state : fst.states()) {
      for (const Arc<S>& arc : fst.arcs(state)) {
        heartbeat.beat();
        if (members(arc.input)[0] == arc.input && members(arc.output)[0] == arc.output) {
          writer.arcs().push_back(arc);
        }
      }
      writer.end_state(fst.final(state));
    }
    return std::move(writer).finish(fst.start());
  }

  /// `fst` with an arc for each member in place of an arc for a class, sorted by input.
  ///
  /// Where that would be very many arcs, as for "any other code point", they leave from a new state
  /// that is shared by all who need them, and reached by an epsilon arc.
  template <Semiring S>
  Fst<S> expand(const Fst<S>& fst) const {
    Interner<Bundle> shared;
    FstWriter<S> writer(fst.semiring());
    std::size_t total = 0;
    Heartbeat heartbeat;
    for (const Arc<S>& arc : fst.all_arcs()) {
      heartbeat.beat();
      const std::size_t count = size(arc.input, arc.output);
      const std::int32_t known = shared.size();
      if (count > kMostCopies && shared.intern({arc.input, arc.output, arc.target}) < known) {
        total += 1;
      } else {
        total += count + (count > kMostCopies ? 1 : 0);
      }
    }
    // A result that is too large fails here, before any of it is written.
    writer.reserve(IdTable::checked_id(fst.finals().size() + shared.size()),
                   checked_arc_index(total));

    const auto end_state = [&](std::size_t first, typename S::Value final) {
      const auto arcs = writer.arcs().slice(first, writer.arcs().size());
      const auto labels = [](const Arc<S>& arc) { return pack(arc.input, arc.output); };
      if (!std::ranges::is_sorted(arcs, {}, labels))
        std::ranges::stable_sort(arcs, beating(heartbeat), labels);
      writer.end_state(final);
      heartbeat.beat(1 + arcs.size());
    };
    for (const StateId state : fst.states()) {
      const std::size_t first = writer.arcs().size();
      for (const Arc<S>& arc : fst.arcs(state)) {
        if (size(arc.input, arc.output) > kMostCopies) {
          const StateId hub = fst.num_states() + shared.find({arc.input, arc.output, arc.target});
          writer.arcs().push_back({kEpsilon, kEpsilon, arc.weight, hub});
        } else {
          add_members(arc, writer.arcs());
        }
      }
      end_state(first, fst.final(state));
    }
    const auto free = fst.semiring().store(fst.semiring().one());
    for (const Bundle& bundle : shared.keys()) {
      const std::size_t first = writer.arcs().size();
      add_members(Arc<S>{bundle.input, bundle.output, free, bundle.target}, writer.arcs());
      end_state(first, fst.semiring().zero());
    }
    return std::move(writer).finish(fst.start());
  }

 private:
  static constexpr std::size_t kMostCopies = 256;
  static constexpr Label kPage = 256;
  static constexpr std::int32_t kUnused = -1;
  static constexpr std::int32_t kEpsilonHistory = -2;

  enum class Role : std::uint8_t { Copied, Read, Written };

  /// One arc as one of its labels sees it, after the label's `earlier` uses. Labels that end with
  /// the same `Use` have had the same uses all along.
  struct Use {
    std::int32_t earlier;
    Role role;
    Label other;
    StateId target;
    std::uint64_t source;
    std::uint64_t weight;

    bool operator==(const Use&) const = default;
    std::uint64_t hash() const { return mix(mix(source, pack(earlier, other)), weight + target); }
  };

  struct Bundle {
    Label input;
    Label output;
    StateId target;

    bool operator==(const Bundle&) const = default;
    std::uint64_t hash() const { return mix(target, pack(input, output)); }
  };

  std::int32_t& history_of(Label label) {
    const std::size_t page = pages_.intern(label / kPage);
    history_.at_or_grow(((page + 1) * kPage) - 1, kUnused);
    return history_[(page * kPage) + (label % kPage)];
  }

  std::span<const Label> members(Label label) const {
    const std::int32_t page = pages_.find(label / kPage);
    if (page == IdTable::kAbsent) [[unlikely]] {
      throw Error(ErrorKind::InvalidArgument, "label " + std::to_string(label) + " has no class");
    }
    const std::int32_t id = history_[(static_cast<std::size_t>(page) * kPage) + (label % kPage)];
    return members_.slice(starts_[id], starts_[id + 1]);
  }

  std::size_t size(Label input, Label output) const {
    return members(input).size() * (input == output ? 1 : members(output).size());
  }

  // Two members of one class never share an arc, so an arc within a class copies.
  template <class Weight>
  void add_members(const BasicArc<Weight>& arc, Array<BasicArc<Weight>>& out) const {
    const auto outputs = members(arc.output);
    for (const Label input : members(arc.input)) {
      for (const Label output : arc.input == arc.output ? std::span(&input, 1) : outputs) {
        out.push_back({input, output, arc.weight, arc.target});
      }
    }
  }

  // Labels come in runs, so they are found by page: a million code points then stay in the cache.
  Interner<Label> pages_;
  Array<std::int32_t> history_;  // each label's last use, and after `finish` its class
  Interner<Use> uses_;
  std::uint64_t states_seen_ = 0;
  Array<std::uint32_t> starts_;  // by class, into `members_`
  Array<Label> members_;
};

}  // namespace grmkit
