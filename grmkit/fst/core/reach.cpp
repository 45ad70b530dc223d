#include "fst/core/reach.h"
#include "fst/core/long_sort.h"

#include <algorithm>
#include <functional>

namespace grmkit {

bool Reach::meets(StateId state, std::span<const Rank> ranks) const {
  return std::ranges::any_of(sets_[set_of_state_[state]], [&](Interval interval) {
    const auto next = std::ranges::lower_bound(ranks, interval.first);
    return next != ranks.end() && *next <= interval.last;
  });
}

void Reach::end_set(std::vector<Interval>& parts) {
  // Bridges the gaps that are no wider than `width`.
  const auto bridge = [&](Rank width) {
    std::size_t kept = 0;
    for (const Interval part : parts) {
      if (kept > 0 && part.first - parts[kept - 1].last - 1 <= width) {
        parts[kept - 1].last = std::max(parts[kept - 1].last, part.last);
      } else {
        parts[kept++] = part;
      }
    }
    parts.resize(kept);
  };
  long_sort(parts, {}, &Interval::first);
  bridge(0);
  // Exact sets could take quadratic space, and a set that is too large is merely less useful.
  constexpr std::size_t kMostIntervals = 32;
  if (parts.size() > kMostIntervals) {
    std::vector<Rank> gaps;
    for (std::size_t i = 1; i < parts.size(); ++i)
      gaps.push_back(parts[i].first - parts[i - 1].last - 1);
    std::ranges::nth_element(gaps, gaps.begin() + kMostIntervals - 1, std::greater());
    bridge(gaps[kMostIntervals - 1]);
  }
  sets_.items.append(parts);
  sets_.end_list();
  parts.clear();
}

}  // namespace grmkit
