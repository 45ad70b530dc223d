#include "lm/core/ngram_list.h"

#include <algorithm>
#include <numeric>

#include "fst/core/interrupt.h"

namespace grmkit::lm {

bool NgramList::is_sorted_from(std::size_t column) const {
  Heartbeat heartbeat;
  for (std::size_t row = 1; row < size_; ++row) {
    heartbeat.beat();
    const Words before = words(row - 1).subspan(column);
    if (std::ranges::lexicographical_compare(words(row).subspan(column), before)) return false;
  }
  return true;
}

// A radix sort in which a word is a digit. Most tools write sorted rows, and lmplz writes them in
// the order of their last words, which saves the first pass.
void NgramList::sort(WordId vocabulary_size) {
  std::size_t unsorted_columns = 0;
  while (unsorted_columns < order_ && !is_sorted_from(unsorted_columns)) ++unsorted_columns;

  Array<WordId> moved(unsorted_columns == 0 ? 0 : cells_.size());
  Array<std::size_t> places;
  Heartbeat heartbeat;
  for (std::size_t column = unsorted_columns; column-- > 0; cells_.swap(moved)) {
    places.assign(vocabulary_size, 0);
    heartbeat.beat(places.size());
    for (std::size_t row = 0; row < size_; ++row, heartbeat.beat())
      places[words(row)[column]] += width_;
    std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
    for (std::size_t row = 0; row < size_; ++row) {
      heartbeat.beat();
      std::size_t& place = places[words(row)[column]];
      std::copy_n(words(row).data(), width_, &moved[place]);
      place += width_;
    }
  }
}

NgramList NgramList::remove_repeats() {
  NgramList repeats(order_, has_backoffs());
  Heartbeat heartbeat;
  std::size_t kept = 0;
  for (std::size_t row = 0; row < size_; ++row) {
    heartbeat.beat();
    if (kept > 0 && starts_with(words(row), words(kept - 1))) {
      repeats.add(words(row), log10(row), backoff(row));
      continue;
    }
    if (kept != row) std::copy_n(words(row).data(), width_, &cells_[kept * width_]);
    ++kept;
  }
  size_ = kept;
  cells_.resize(kept * width_);
  return repeats;
}

}  // namespace grmkit::lm
