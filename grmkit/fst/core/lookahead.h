// For each state, the input labels that can come first, second, third and fourth on a path from it.
//
// Most epsilon arcs of a grammar lead to a branch that cannot read the next few labels. A search
// that asks first never enters those, and that is most of its speed. The rest of its time is spent
// waiting for memory, so all that it needs to enter a state lies beside the answer.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "fst/core/links.h"
#include "fst/core/match.h"
#include "fst/core/prefetch.h"
#include "fst/core/shape.h"

namespace grmkit {

/// A state that is no link, and so one at which a search stops.
struct Stop {
  StateId state;
  ArcIndex epsilons;
  // Only a `Lookahead` knows these.
  ArcIndex first_arc;
  std::int32_t shape;
};

/// Where the links from a state end, and their weight.
template <Semiring S>
struct Landing {
  typename S::Value weight;
  Stop stop;
};

/// Stands in for a `Lookahead` where none has been built.
struct NoLookahead {
  struct Test {
    bool operator()(StateId /*state*/) const { return true; }
  };
  Test can_read(std::span<const Label> /*rest*/) const { return {}; }

  template <Readable M>
  Landing<typename M::Semiring> jump(const M& machine, StateId state) const {
    const auto [end, weight] = jump_over_links(machine, state);
    const auto arcs = machine.arcs(end);
    const auto* labelled = first_not_below<Side::Input>(std::span(arcs), kEpsilon + 1);
    return {weight, {end, static_cast<ArcIndex>(labelled - std::ranges::data(arcs)), 0, 0}};
  }

  template <Readable M>
  auto epsilons_first(const M& machine, const Stop& stop) const {
    return machine.arcs(stop.state);
  }

  static bool may_read(const Stop& /*stop*/, Label /*label*/) { return true; }

  template <Readable M, class Visit>
  void for_each_match(const Matcher<M>& matcher, const Stop& stop, Label label, Visit visit) const {
    matcher.for_each_match(stop.state, label, visit);
  }
};

template <Semiring S>
class Lookahead {
  static constexpr std::size_t kDepth = 4;  // further labels rule out little more
  using SetId = std::uint16_t;
  struct Entry;

 public:
  /// Says of a state whether it may accept the rest of an input. It never wrongly says no.
  struct Test {
    const Entry* entries;
    std::array<const std::uint64_t*, kDepth> sets_with_label;

    bool operator()(StateId state) const {
      const Entry& entry = entries[state];
      return (has(entry, 0) & has(entry, 1) & has(entry, 2) & has(entry, 3)) != 0;
    }

    std::uint64_t has(const Entry& entry, std::size_t depth) const {
      const SetId set = entry.sets[depth];
      return (sets_with_label[depth][set / 64] >> (set % 64)) & 1;
    }
  };

  /// Linear in the machine.
  explicit Lookahead(const Fst<S>& fst) : entries_(fst.num_states()) {
    const Components components(
        graph_of(fst, [](const Arc<S>& arc) { return arc.input == kEpsilon; }));
    find_landings(fst, components);
    Interner<LabelSet> sets;
    sets.intern(LabelSet::all());
    for (std::size_t depth = 0; depth < kDepth; ++depth) find_sets(fst, components, depth, sets);
    transpose(sets);
  }

  Test can_read(std::span<const Label> rest) const {
    Test test{entries_.data(), {}};
    for (std::size_t depth = 0; depth < kDepth; ++depth) {
      const Label label = depth < rest.size() ? rest[depth] : kEndOfInput;
      test.sets_with_label[depth] = sets_by_bit_.data() + (bit_of(label) * words_per_bit_);
    }
    return test;
  }

  /// What `jump_over_links` gives, without the walk.
  const Landing<S>& jump(const Fst<S>& fst, StateId state) const {
    const Landing<S>& landing = entries_[state].landing;
    prefetch(fst.all_arcs().data() + landing.stop.first_arc);
    return landing;
  }

  /// Some arcs, which begin with the epsilons of `stop`.
  std::span<const Arc<S>> epsilons_first(const Fst<S>& fst, const Stop& stop) const {
    return fst.all_arcs().subspan(stop.first_arc);
  }

  bool may_read(const Stop& stop, Label label) const {
    return shapes_.keys()[stop.shape].may_read(label);
  }

  /// As the matcher's own, for a stop that `may_read` the label.
  template <class Visit>
  void for_each_match(const Matcher<Fst<S>>& matcher, const Stop& stop, Label label,
                      Visit visit) const {
    const Fst<S>& fst = matcher.machine();
    const Shape& shape = shapes_.keys()[stop.shape];
    const Arc<S>* arc = &fst.all_arcs()[stop.first_arc + stop.epsilons];
    const Arc<S>* const end = arc + shape.size();
    arc += shape.arcs_below(label);
    if (arc->input < label) arc = first_not_below<Side::Input>(std::span(arc, end), label);
    for (; arc != end && arc->input == label; ++arc) visit(*arc, fst.semiring().load(arc->weight));
  }

 private:
  static constexpr std::size_t kBits = 256;
  /// Stands for every label after the last of an input.
  static constexpr Label kEndOfInput = kEpsilon;

  /// All that is asked about a state, side by side.
  struct Entry {
    std::array<SetId, kDepth> sets;
    Landing<S> landing;
  };

  // Bytes have a bit each. Wider labels share them, but never that of the end.
  static std::size_t bit_of(Label label) {
    const auto bit = static_cast<std::size_t>(label);
    return bit < kBits ? bit : 1 + (bit % (kBits - 1));
  }

  struct LabelSet {
    std::array<std::uint64_t, kBits / 64> words{};

    static LabelSet all() { return {{UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX}}; }
    bool operator==(const LabelSet&) const = default;
    void add(Label label) { words[bit_of(label) / 64] |= std::uint64_t{1} << (bit_of(label) % 64); }
    void add_all(const LabelSet& other) {
      for (std::size_t i = 0; i < words.size(); ++i) words[i] |= other.words[i];
    }
    std::uint64_t hash() const {
      return mix(mix(mix(mix(0, words[0]), words[1]), words[2]), words[3]);
    }
  };

  /// Once the numbers have run out, a new set gets that of all labels.
  static SetId id_of(const LabelSet& set, Interner<LabelSet>& sets) {
    const bool has_room = sets.size() <= std::numeric_limits<SetId>::max();
    return static_cast<SetId>(has_room ? sets.intern(set) : std::max(sets.find(set), 0));
  }

  void find_landings(const Fst<S>& fst, const Components& components) {
    const S& semiring = fst.semiring();
    Array<std::int32_t> shape_of(fst.num_states(), IdTable::kAbsent);  // many links share a stop
    Heartbeat heartbeat;
    for (const StateId state : components.members.items) {
      const auto arcs = fst.arcs(state);
      heartbeat.beat(1 + arcs.size());
      Landing<S>& landing = entries_[state].landing;
      // A link outside a cycle comes after the state that it leads to.
      if (is_link(fst, state) && components.of_node[arcs[0].target] != components.of_node[state]) {
        landing = entries_[arcs[0].target].landing;
        landing.weight = semiring.times(semiring.load(arcs[0].weight), landing.weight);
        continue;
      }
      landing = NoLookahead().jump(fst, state);
      Stop& stop = landing.stop;
      stop.first_arc = fst.offsets()[stop.state];
      std::int32_t& shape = shape_of[stop.state];
      if (shape == IdTable::kAbsent) {
        shape = shapes_.intern(Shape(fst.arcs(stop.state).subspan(stop.epsilons)));
      }
      stop.shape = shape;
    }
  }

  /// The labels that can come after `depth` others, once those for one fewer are known.
  void find_sets(const Fst<S>& fst, const Components& components, std::size_t depth,
                 Interner<LabelSet>& sets) {
    Heartbeat heartbeat;
    for (std::int32_t component = 0; component < components.members.size(); ++component) {
      const std::span<const StateId> members = components.members[component];
      Entry& entry = entries_[members[0]];
      if (const StateId end = entry.landing.stop.state; components.of_node[end] != component) {
        entry.sets[depth] = entries_[end].sets[depth];
        continue;
      }
      LabelSet labels;
      // Most arcs lead to the same set as the arc before.
      auto add_set = [&, last = -1](SetId set) mutable {
        if (std::exchange(last, set) != set) labels.add_all(sets[set]);
      };
      for (const StateId state : members) {
        heartbeat.beat(1 + fst.arcs(state).size());
        if (fst.is_final(state)) labels.add(kEndOfInput);
        for (const Arc<S>& arc : fst.arcs(state)) {
          if (arc.input == kEpsilon) {
            if (components.of_node[arc.target] == component) continue;
            add_set(entries_[arc.target].sets[depth]);
          } else if (depth == 0) {
            labels.add(arc.input);
          } else {
            add_set(entries_[arc.target].sets[depth - 1]);
          }
        }
      }
      const SetId set = id_of(labels, sets);
      for (const StateId state : members) entries_[state].sets[depth] = set;
    }
  }

  // One step of a search asks about a few labels only, and so reads a few short rows.
  void transpose(const Interner<LabelSet>& sets) {
    words_per_bit_ = (sets.keys().size() + 63) / 64;
    sets_by_bit_.resize(kBits * words_per_bit_);
    for (std::size_t set = 0; set < sets.keys().size(); ++set) {
      for (std::size_t word = 0; word < kBits / 64; ++word) {
        for (std::uint64_t left = sets.keys()[set].words[word]; left != 0; left &= left - 1) {
          const std::size_t bit = (64 * word) + std::countr_zero(left);
          sets_by_bit_[(bit * words_per_bit_) + (set / 64)] |= std::uint64_t{1} << (set % 64);
        }
      }
    }
  }

  Array<Entry> entries_;
  Interner<Shape> shapes_;
  Array<std::uint64_t> sets_by_bit_;
  std::size_t words_per_bit_ = 0;
};

}  // namespace grmkit
