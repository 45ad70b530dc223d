// A stable sort for data that comes as a few sorted runs, such as the arcs of a few states.
//
// Being stable, it gives the same order with every standard library, and so the same sums.

#pragma once

#include <algorithm>
#include <cstddef>

#include "fst/core/array.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// Keeps its buffers from one call to the next.
template <class T>
class RunSorter {
 public:
  template <class Key>
  void sort(Array<T>& items, Key key) {
    find_runs(items, key);
    if (ends_.size() > 1) merged_.resize(items.size());
    Heartbeat heartbeat;
    for (; ends_.size() > 1; items.swap(merged_)) {
      heartbeat.beat(items.size());
      std::size_t kept = 0;
      for (std::size_t run = 0, first = 0; run < ends_.size(); run += 2) {
        const std::size_t middle = ends_[run];
        const std::size_t last = ends_[std::min(run + 1, ends_.size() - 1)];
        std::ranges::merge(items.slice(first, middle), items.slice(middle, last), &merged_[first],
                           {}, key, key);
        ends_[kept++] = first = last;
      }
      ends_.resize(kept);
    }
  }

 private:
  // Short runs are lengthened by insertion, which is cheaper than merging them.
  template <class Key>
  void find_runs(Array<T>& items, Key key) {
    constexpr std::size_t kShortestRun = 12;
    ends_.clear();
    std::size_t first = 0;
    for (std::size_t next = 1; next < items.size(); ++next) {
      if (!(key(items[next]) < key(items[next - 1]))) continue;
      if (next - first >= kShortestRun) {
        ends_.push_back(first = next);
        continue;
      }
      const T item = items[next];
      std::size_t place = next;
      for (; place > first && key(item) < key(items[place - 1]); --place)
        items[place] = items[place - 1];
      items[place] = item;
    }
    ends_.push_back(items.size());
  }

  Array<std::size_t> ends_;
  Array<T> merged_;
};

}  // namespace grmkit
