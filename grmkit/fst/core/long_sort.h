// Sorts that may take long, and so let Ctrl-C through.

#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>

#include "fst/core/interrupt.h"

namespace grmkit {

/// `before`, with a beat for each comparison.
template <class Before = std::less<>>
auto beating(Heartbeat& heartbeat, Before before = {}) {
  return [&heartbeat, before](const auto& a, const auto& b) {
    heartbeat.beat();
    return before(a, b);
  };
}

/// As `std::ranges::sort`. A short range is spared the beats.
template <class Range, class Before = std::less<>, class Key = std::identity>
void long_sort(Range&& items, Before before = {}, Key key = {}) {  // NOLINT(*-missing-std-forward)
  constexpr std::size_t kLong = 1 << 16;
  Heartbeat heartbeat;
  if (std::size(items) < kLong) {
    std::ranges::sort(items, before, key);
  } else {
    std::ranges::sort(items, beating(heartbeat, before), key);
  }
}

}  // namespace grmkit
