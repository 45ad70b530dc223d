#include "lm/core/training/text_counter.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "fst/core/interrupt.h"
#include "fst/core/prefetch.h"
#include "lm/core/fields.h"
#include "lm/core/training/run.h"

namespace grmkit::lm {
namespace {

using Place = std::uint32_t;
constexpr std::size_t kAhead = 16;

/// The places of `text`, which is read as a ring, in the order of the `depth` words from each on.
///
/// If places are sorted by k words, then dealing the places just before them out by their own word
/// sorts those by k + 1.
Array<Place> sorted_places(Words text, WordId vocabulary_size, std::size_t depth) {
  Array<Place> bucket_starts(vocabulary_size);
  Heartbeat heartbeat;
  for (const WordId word : text) {
    heartbeat.beat();
    ++bucket_starts[word];
  }
  std::exclusive_scan(bucket_starts.begin(), bucket_starts.end(), bucket_starts.begin(), Place{0});

  Array<Place> places(text.size());
  Array<Place> dealt(text.size());
  std::iota(places.begin(), places.end(), Place{0});
  for (; depth > 0; --depth, places.swap(dealt)) {
    Array<Place> next_free{std::span<const Place>(bucket_starts)};
    for (std::size_t i = 0; i < places.size(); ++i) {
      heartbeat.beat();
      if (i + kAhead < places.size()) prefetch(&text[places[i + kAhead]]);
      const auto before = static_cast<Place>((places[i] == 0 ? text.size() : places[i]) - 1);
      dealt[next_free[text[before]]++] = before;
    }
  }
  return places;
}

bool continues_character(char byte) { return (static_cast<std::uint8_t>(byte) & 0xC0U) == 0x80; }

}  // namespace

TextCounter::TextCounter(std::size_t order, bool characters)
    : order_(order), characters_(characters) {}

std::size_t TextCounter::add(std::string_view lines) {
  std::size_t misplaced = 0;
  Array<Vocabulary::Key> words;
  for (Fields fields(lines); fields.position() != lines.data() + lines.size(); fields.next_line()) {
    words.clear();
    for (Field word = fields.next(); !word.empty(); word = fields.next()) {
      heartbeat_.beat();
      words.push_back(vocabulary_.key(word));
    }
    heartbeat_.beat();
    misplaced += add_sentence(words);
  }
  return misplaced;
}

std::size_t TextCounter::add_sentence(std::span<const Vocabulary::Key> words) {
  if (!words.empty() && words.front().word.text == kSentenceStart) words = words.subspan(1);
  if (!words.empty() && words.back().word.text == kSentenceEnd)
    words = words.first(words.size() - 1);
  std::size_t misplaced = 0;
  text_.push_back(start_);
  for (const Vocabulary::Key& key : words) {
    heartbeat_.beat(characters_ ? key.word.text.size() : 1);
    if (characters_) {
      if (text_.back() != start_) text_.push_back(intern(vocabulary_, kSpace));
      add_characters(key.word.text);
    } else if (const WordId word = vocabulary_.intern(key); word != start_ && word != end_) {
      text_.push_back(word);
    } else {
      text_.push_back(unknown_);
      ++misplaced;
    }
  }
  text_.push_back(end_);
  return misplaced;
}

void TextCounter::add_characters(std::string_view word) {
  while (!word.empty()) {
    std::size_t size = 1;
    while (size < word.size() && continues_character(word[size])) ++size;
    text_.push_back(intern(vocabulary_, word.substr(0, size)));
    word.remove_prefix(size);
  }
}

std::size_t TextCounter::peak_bytes() const {
  constexpr std::size_t kWordBytes = 256;  // in three hash tables, and as a string in Python
  return (text_.size() * (sizeof(WordId) + sizeof(Place) + row_bytes(order_))) +
         (vocabulary_.size() * kWordBytes);
}

Array<char> TextCounter::finish(Spellings spellings) && {
  if (text_.size() > std::numeric_limits<Place>::max()) {
    throw Error(ErrorKind::BudgetExceeded, "2^32 words or more cannot be counted at once");
  }
  const auto [words, numbers] = alphabetize(spellings);
  Array<WordId> text = std::move(text_);
  for (WordId& word : text) word = numbers[word];
  const WordId end = numbers[end_];
  // What follows `</s>` takes part in the sorting, where it only orders equal windows.
  const Array<Place> places = sorted_places(text, words.size(), order_);

  RunWriter run(order_, words);
  std::vector<WordId> window(order_);
  std::vector<WordId> previous(order_, kNoWord);
  double count = 0;
  for (std::size_t i = 0; i < places.size(); ++i, ++count) {
    heartbeat_.beat();
    if (i + kAhead < places.size()) prefetch(&text[places[i + kAhead]]);
    bool has_ended = false;
    for (std::size_t at = 0; at < order_; ++at) {
      window[at] = has_ended ? kNoWord : text[places[i] + at];
      has_ended |= window[at] == end;
    }
    if (starts_with(window, previous)) continue;
    if (count > 0) run.add(previous, std::exchange(count, 0));
    previous.swap(window);
  }
  if (count > 0) run.add(previous, count);
  return std::move(run).finish();
}

}  // namespace grmkit::lm
