// The body of OpenFst's `const` file: a record for each state, and then all arcs.
//
// A record is the final weight and four counters: the state's first arc, and its numbers of arcs,
// input epsilons and output epsilons. Records and arcs are C structs, padding included.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string_view>

#include "fst/core/formats/body.h"

namespace grmkit::formats {

struct ConstSizes {
  ConstSizes(std::size_t its_weight, std::size_t its_counter)
      : weight(its_weight),
        counter(its_counter),
        before_counters(std::max(weight, counter)),
        record(round_up(before_counters + (4 * counter), before_counters)),
        arc(round_up(weight + (3 * sizeof(Label)), weight)) {}

  bool arcs_are_padded() const { return arc != weight + (3 * sizeof(Label)); }

  std::size_t weight, counter, before_counters, record, arc;
};

class ConstBody final : public Body {
 public:
  ConstBody(ByteReader& in, const Header& header)
      : sizes_(header.weight_size, header.layout.counter_size),
        records_(take_array(in, header.layout, header.num_states, sizes_.record, "states")),
        arcs_(take_array(in, header.layout, header.num_arcs, sizes_.arc, "arcs")) {
    set_counts(header, arcs_.size() / sizes_.arc);
  }

  Bits final(StateId state) const override {
    return load_unsigned(record(sizes_, state), sizes_.weight);
  }

  void append_arcs(StateId state, Array<RawArc>& out) const override {
    for (std::string_view left = arcs_of(state); !left.empty(); left.remove_prefix(sizes_.arc)) {
      const char* const weight = left.data() + (2 * sizeof(Label));
      out.push_back({load<Label>(left.data()), load<Label>(left.data() + sizeof(Label)),
                     load_unsigned(weight, sizes_.weight), load<StateId>(weight + sizes_.weight)});
    }
  }

  std::optional<std::string_view> verbatim_arcs(StateId state) const override {
    return sizes_.arcs_are_padded() ? std::nullopt : std::optional(arcs_of(state));
  }

  std::optional<std::string_view> all_verbatim_arcs() const override {
    return sizes_.arcs_are_padded() || num_states() == 0 ? std::nullopt : std::optional(arcs_);
  }

  [[gnu::flatten]] void read_states(std::span<ArcIndex> ends,
                                    std::span<std::byte> finals) const override {
    if (sizes_.counter == 4 && sizes_.weight == 4) {
      read_states(ConstSizes(4, 4), ends, finals);  // the usual sizes, as constants
    } else {
      read_states(sizes_, ends, finals);
    }
  }

 private:
  /// The arcs of a state, by their numbers.
  struct Range {
    std::uint64_t first, end;
  };

  const char* record(const ConstSizes& sizes, StateId state) const {
    return records_.data() + (state * sizes.record);
  }

  // A state's arcs have to end where the next one's begin, so one damaged counter always shows.
  Range range_of(const ConstSizes& sizes, StateId state) const {
    const char* const counters = record(sizes, state) + sizes.before_counters;
    const std::uint64_t first = load_unsigned(counters, sizes.counter);
    const std::uint64_t count = load_unsigned(counters + sizes.counter, sizes.counter);
    const std::uint64_t end = state + 1 < num_states()
                                  ? load_unsigned(counters + sizes.record, sizes.counter)
                                  : num_arcs();
    if (first > end || end > num_arcs() || count != end - first || (state == 0 && first != 0)) {
      refuse_place_of(state);
    }
    return {first, end};
  }

  std::string_view arcs_of(StateId state) const {
    const auto [first, end] = range_of(sizes_, state);
    return {arcs_.data() + (first * sizes_.arc), (end - first) * sizes_.arc};
  }

  void read_states(ConstSizes sizes, std::span<ArcIndex> ends, std::span<std::byte> finals) const {
    for (StateId state = 0; state < num_states(); ++state) {
      ends[state] = static_cast<ArcIndex>(range_of(sizes, state).end);
      std::memcpy(&finals[state * sizes.weight], record(sizes, state), sizes.weight);
    }
  }

  ConstSizes sizes_;
  std::string_view records_;
  std::string_view arcs_;
};

/// The number of arcs has to fit a counter.
template <Semiring S>
void write_const_body(const Fst<S>& fst, ByteWriter& out, Layout layout) {
  const ConstSizes sizes(sizeof(typename S::Weight), layout.counter_size);
  const auto write_zeros = [&](std::size_t count) {
    static constexpr std::array<char, 16> kZeros{};
    out.put({kZeros.data(), count});
  };
  const auto write_counter = [&](std::uint64_t counter) {
    out.put({reinterpret_cast<const char*>(&counter), sizes.counter});
  };
  write_zeros(layout.padding_at(out.position()));
  for (const StateId state : fst.states()) {
    out.write(fst.finals()[state]);
    write_zeros(sizes.before_counters - sizes.weight);
    write_counter(fst.offsets()[state]);
    write_counter(fst.arcs(state).size());
    write_counter(std::ranges::count(fst.arcs(state), kEpsilon, &Arc<S>::input));
    write_counter(std::ranges::count(fst.arcs(state), kEpsilon, &Arc<S>::output));
    write_zeros(sizes.record - sizes.before_counters - (4 * sizes.counter));
  }
  write_zeros(layout.padding_at(out.position()));
  if (!sizes.arcs_are_padded()) return out.write_all(fst.all_arcs());
  for (const Arc<S>& arc : fst.all_arcs()) {
    out.write(arc);
    write_zeros(sizes.arc - sizeof(arc));
  }
}

}  // namespace grmkit::formats
