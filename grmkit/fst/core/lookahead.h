// For each state, the input labels that can come first, second and third on a path from it.
//
// Most epsilon arcs of a grammar lead to a branch that cannot read the next few labels. A search
// that asks first never enters those, and that is most of its speed.

#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "fst/core/links.h"

namespace grmkit {

/// Stands in for a `Lookahead` where none has been built.
struct NoLookahead {
  struct Test {
    bool operator()(StateId /*state*/) const { return true; }
  };
  Test can_read(std::span<const Label> /*rest*/) const { return {}; }

  template <Readable M>
  auto jump(const M& machine, StateId state) const {
    return jump_over_links(machine, state);
  }
};

template <Semiring S>
class Lookahead {
  static constexpr std::size_t kDepth = 3;  // a fourth label saves about as much as it costs
  struct Entry;

 public:
  /// Says of a state whether it may accept the rest of an input. It never wrongly says no.
  struct Test {
    const Entry* entries;
    std::array<const std::uint64_t*, kDepth> sets_with_label;

    bool operator()(StateId state) const {
      const Entry& entry = entries[state];
      return (has(entry, 0) & has(entry, 1) & has(entry, 2)) != 0;
    }

    std::uint64_t has(const Entry& entry, std::size_t depth) const {
      const auto set = static_cast<std::uint32_t>(entry.sets[depth]);
      return (sets_with_label[depth][set / 64] >> (set % 64)) & 1;
    }
  };

  /// Linear in the machine.
  explicit Lookahead(const Fst<S>& fst) : entries_(fst.num_states()) {
    const Components components(
        graph_of(fst, [](const Arc<S>& arc) { return arc.input == kEpsilon; }));
    find_jumps(fst, components);
    Interner<LabelSet> sets;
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
  Jump<S> jump(const Fst<S>& /*fst*/, StateId state) const {
    return {entries_[state].end, entries_[state].weight};
  }

 private:
  static constexpr std::size_t kBits = 256;
  /// Stands for every label after the last of an input.
  static constexpr Label kEndOfInput = kEpsilon;

  /// All that is asked about a state, side by side.
  struct Entry {
    std::array<std::int32_t, kDepth> sets;
    StateId end;
    typename S::Value weight;
  };

  // Bytes have a bit each. Wider labels share them, but never that of the end.
  static std::size_t bit_of(Label label) {
    const auto bit = static_cast<std::size_t>(label);
    return bit < kBits ? bit : 1 + (bit % (kBits - 1));
  }

  struct LabelSet {
    std::array<std::uint64_t, kBits / 64> words{};

    bool operator==(const LabelSet&) const = default;
    void add(Label label) { words[bit_of(label) / 64] |= std::uint64_t{1} << (bit_of(label) % 64); }
    void add_all(const LabelSet& other) {
      for (std::size_t i = 0; i < words.size(); ++i) words[i] |= other.words[i];
    }
    std::uint64_t hash() const {
      return mix(mix(mix(mix(0, words[0]), words[1]), words[2]), words[3]);
    }
  };

  void find_jumps(const Fst<S>& fst, const Components& components) {
    const S& semiring = fst.semiring();
    Heartbeat heartbeat;
    for (const StateId state : components.members.items) {
      heartbeat.beat();
      Entry& entry = entries_[state];
      // A link outside a cycle comes after the state that it leads to.
      if (is_link(fst, state) &&
          components.of_node[fst.arcs(state)[0].target] != components.of_node[state]) {
        const Arc<S>& link = fst.arcs(state)[0];
        entry.end = entries_[link.target].end;
        entry.weight = semiring.times(semiring.load(link.weight), entries_[link.target].weight);
      } else {
        const auto [end, weight] = jump_over_links(fst, state);
        entry.end = end;
        entry.weight = weight;
      }
    }
  }

  /// The labels that can come after `depth` others, once those for one fewer are known.
  void find_sets(const Fst<S>& fst, const Components& components, std::size_t depth,
                 Interner<LabelSet>& sets) {
    Heartbeat heartbeat;
    for (std::int32_t component = 0; component < components.members.size(); ++component) {
      const std::span<const StateId> members = components.members[component];
      if (Entry& entry = entries_[members[0]]; components.of_node[entry.end] != component) {
        entry.sets[depth] = entries_[entry.end].sets[depth];
        continue;
      }
      LabelSet labels;
      for (const StateId state : members) {
        heartbeat.beat(1 + fst.arcs(state).size());
        if (fst.is_final(state)) labels.add(kEndOfInput);
        for (const Arc<S>& arc : fst.arcs(state)) {
          if (arc.input == kEpsilon) {
            if (components.of_node[arc.target] == component) continue;
            labels.add_all(sets[entries_[arc.target].sets[depth]]);
          } else if (depth == 0) {
            labels.add(arc.input);
          } else {
            labels.add_all(sets[entries_[arc.target].sets[depth - 1]]);
          }
        }
      }
      const std::int32_t set = sets.intern(labels);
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
  Array<std::uint64_t> sets_by_bit_;
  std::size_t words_per_bit_ = 0;
};

}  // namespace grmkit
