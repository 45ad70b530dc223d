// Merges runs into one trie that has the count of every n-gram.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "fst/core/array.h"
#include "lm/core/model.h"
#include "lm/core/training/alphabetize.h"

namespace grmkit::lm {

/// A model that has no probabilities yet. Every suffix of an n-gram is there too.
struct Counts {
  Model model;
  Array<double> counts;  // by node
};

class Merger {
 public:
  /// The runs have to outlive the merger. `more_words` join the vocabulary, seen or not.
  Merger(std::size_t order, std::span<const std::string_view> runs, Spellings more_words);

  std::size_t num_rows() const { return num_rows_; }

  /// Merges the next rows, up to `most`, and returns how many there were.
  std::size_t advance(std::size_t most);

  Counts finish() &&;

 private:
  struct Cursor {
    std::string_view rows;   // that are still to come
    std::size_t first_word;  // the run's words in `words_.numbers`
    WordId num_words;
    std::vector<WordId> window;
    double count = 0;
  };

  /// A cursor in the heap. Its first two words settle most comparisons.
  struct Head {
    std::uint64_t first_words;
    Cursor* cursor;

    explicit Head(Cursor& at);
    bool operator<(const Head& other) const;
  };

  /// The n-grams of one order.
  struct Level {
    Array<WordId> last_words;
    Array<double> counts;
    Array<Node> num_children;
  };

  bool read_row(Cursor& cursor) const;
  void replace_least(Head head);
  void add(Words window, double count);

  Alphabetized words_;
  std::vector<Cursor> cursors_;
  std::vector<Head> heap_;  // the least window first
  std::size_t num_rows_ = 0;
  std::vector<Level> levels_;
  std::vector<WordId> previous_;
};

}  // namespace grmkit::lm
