// Counts the windows of a text by sorting the places at which they start. No n-gram is hashed.

#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "fst/core/array.h"
#include "fst/core/interrupt.h"
#include "lm/core/training/alphabetize.h"
#include "lm/core/vocabulary.h"

namespace grmkit::lm {

/// Stands between two words that are spelt out.
inline constexpr std::string_view kSpace = "<space>";

class TextCounter {
 public:
  TextCounter(std::size_t order, bool characters);

  /// Each line is a sentence in valid UTF-8, and may have `<s>` and `</s>` around it. Returns how
  /// many more of these stood inside sentences, where they are unknown words.
  std::size_t add(std::string_view lines);

  bool empty() const { return text_.empty(); }
  const Vocabulary& vocabulary() const { return vocabulary_; }

  /// The most memory that `finish` can take for the text so far, which is below 2^32 tokens.
  std::size_t peak_bytes() const;

  /// The run, in which each word of the vocabulary goes by its entry in `spellings`.
  Array<char> finish(Spellings spellings) &&;

 private:
  std::size_t add_sentence(std::span<const Vocabulary::Key> words);
  void add_characters(std::string_view word);

  std::size_t order_;
  bool characters_;
  Vocabulary vocabulary_;
  WordId start_ = intern(vocabulary_, kSentenceStart);
  WordId end_ = intern(vocabulary_, kSentenceEnd);
  WordId unknown_ = intern(vocabulary_, kUnknownWord);
  Array<WordId> text_;
  Heartbeat heartbeat_;
};

}  // namespace grmkit::lm
