// Sorts the arcs of one state by their labels. Arcs with equal labels keep their order.
//
// Most states have a few arcs, and a sort that branches on comparing them spends its time in
// guessing wrong. So no method here does.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit {
namespace label_sort_detail {

/// An arc's place is the number of those that belong before it. There are 1 to `kMost` arcs.
template <std::size_t kMost, class A>
void sort_few(std::span<A> arcs, Label A::* side) {
  const std::size_t last = arcs.size() - 1;
  std::array<A, kMost> unsorted;  // NOLINT(*-member-init)
  std::array<std::uint32_t, kMost> labels{};
  std::array<std::size_t, kMost> places{};
#pragma GCC unroll 8
  for (std::size_t at = 0; at < kMost; ++at) {
    unsorted[at] = arcs[std::min(at, last)];
    labels[at] = arcs[std::min(at, last)].*side | -static_cast<Label>(at > last);
#pragma GCC unroll 8
    for (std::size_t earlier = 0; earlier < at; ++earlier) {
      const bool overtakes = labels[at] < labels[earlier];
      places[earlier] += overtakes;
      places[at] += !overtakes;
    }
  }
  // The padding lands on the last place, before the arc that belongs there.
#pragma GCC unroll 8
  for (std::size_t at = kMost; at > 0; --at) {
    arcs[std::min(places[at - 1], last)] = unsorted[at - 1];
  }
}

inline constexpr int kSome = 40;

/// The same for up to `kSome`, of which it places eight at a time, in a loop that is vectorized.
template <class A>
void sort_some(std::span<A> arcs, Label A::* side) {
  constexpr int kLanes = 8;
  const auto size = static_cast<int>(arcs.size());
  std::array<A, kSome> unsorted;  // NOLINT(*-member-init)
  std::array<Label, kSome> labels{};
  for (int at = 0; at < size; ++at) labels[at] = (unsorted[at] = arcs[at]).*side;
  for (int first = 0; first < size; first += kLanes) {
    std::array<int, kLanes> places{};
    for (int other = 0; other < size; ++other) {
      for (int lane = 0; lane < kLanes; ++lane) {
        places[lane] += labels[other] - (other < first + lane) < labels[first + lane];
      }
    }
    for (int lane = 0; lane < std::min(kLanes, size - first); ++lane) {
      arcs[places[lane]] = unsorted[first + lane];
    }
  }
}

/// By one digit of the labels after another, the lowest first, into a buffer and back.
template <class A>
void sort_many(std::span<A> arcs, Label A::* side) {
  constexpr int kDigitBits = 7;
  using Places = std::array<ArcIndex, 1 << kDigitBits>;
  Array<A> buffer(arcs);
  Heartbeat heartbeat;
  std::uint64_t all_bits = 1;
  for (int shift = 0; all_bits >> shift != 0; shift += 2 * kDigitBits) {
    const auto digit = [&](const A& arc, int which) {
      return (static_cast<std::uint64_t>(arc.*side) >> (shift + (which * kDigitBits))) %
             (1 << kDigitBits);
    };
    Places low{};
    Places high{};
    for (const A& arc : arcs) {
      ++low[digit(arc, 0)];
      ++high[digit(arc, 1)];
      all_bits |= arc.*side;
    }
    std::exclusive_scan(low.begin(), low.end(), low.begin(), ArcIndex{0});
    std::exclusive_scan(high.begin(), high.end(), high.begin(), ArcIndex{0});
    heartbeat.beat(arcs.size());
    for (const A& arc : arcs) buffer[low[digit(arc, 0)]++] = arc;
    heartbeat.beat(arcs.size());
    for (const A& arc : buffer) arcs[high[digit(arc, 1)]++] = arc;
    heartbeat.beat(arcs.size());
  }
}

}  // namespace label_sort_detail

template <Semiring S>
void sort_by_label(std::span<Arc<S>> arcs, Side side) {
  using namespace label_sort_detail;
  const auto field = side == Side::Input ? &Arc<S>::input : &Arc<S>::output;
  if (arcs.size() < 2) return;
  if (arcs.size() == 2) return sort_few<2>(arcs, field);
  if (arcs.size() <= 4) return sort_few<4>(arcs, field);
  if (arcs.size() <= 8) return sort_few<8>(arcs, field);
  if (arcs.size() <= kSome) return sort_some(arcs, field);
  if (!std::ranges::is_sorted(arcs, {}, field)) sort_many(arcs, field);
}

}  // namespace grmkit
