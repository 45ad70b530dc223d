// The words of a model, numbered from 0 in the order in which they are first seen.
//
// Finding words is most of the work of reading a model. So, unlike in an `IdTable`, a slot holds
// both ends of its word, and a word of up to eleven bytes is found in one cache line.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "fst/core/array.h"
#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "fst/core/prefetch.h"
#include "lm/core/fields.h"

namespace grmkit::lm {

using WordId = std::int32_t;
inline constexpr WordId kNoWord = -1;

inline constexpr std::string_view kSentenceStart = "<s>";
inline constexpr std::string_view kSentenceEnd = "</s>";

class Vocabulary {
 public:
  /// A word that is about to be looked up.
  struct Key {
    Field word;
    std::uint64_t hash;
  };

  WordId size() const { return static_cast<WordId>(offsets_.size() - 1); }

  std::string_view operator[](WordId id) const {
    return {text_.data() + offsets_[id], offsets_[id + 1] - offsets_[id]};
  }

  /// Also starts to fetch the word's slot: it pays to make many keys before using the first.
  Key key(const Field& word) const {
    const std::uint64_t hash = hash_of(word);
    prefetch(&slots_[hash >> shift_]);
    return {word, hash};
  }

  /// The word's number, or `kNoWord`.
  WordId find(const Key& key) const { return slots_[probe(key)].id; }
  WordId find(std::string_view word) const { return find(key(Field::of(word))); }

  WordId intern(const Key& key) {
    if (const WordId known = find(key); known != kNoWord) return known;
    heartbeat_.beat();
    if (2 * (offsets_.size() + 1) > slots_.size()) grow();
    const WordId id = IdTable::checked_id(size());
    text_.append(key.word.text);
    offsets_.push_back(text_.size());
    slots_[probe(key)] = slot_for(key, id);
    return id;
  }

  /// The words of anything that numbers them from 0, under the same numbers.
  template <class Words>
  static Vocabulary of(const Words& words) {
    Vocabulary vocabulary;
    for (WordId id = 0; std::cmp_less(id, words.size()); ++id) {
      vocabulary.intern(vocabulary.key(Field::of(words[id])));
    }
    return vocabulary;
  }

 private:
  struct Slot {
    std::uint64_t head = 0;
    std::uint32_t tail = 0;
    WordId id = kNoWord;
  };

  static constexpr std::size_t kTailSize = 3;

  /// A byte for the size, and the last bytes of a word that its head does not hold whole.
  static std::uint32_t tail_of(std::string_view word) {
    auto tail = static_cast<std::uint32_t>(std::min<std::size_t>(word.size(), UINT8_MAX));
    if (word.size() <= Field::kHeadSize) return tail;
    for (std::size_t back = 1; back <= kTailSize; ++back) {
      tail |= std::uint32_t{static_cast<std::uint8_t>(word[word.size() - back])} << (8 * back);
    }
    return tail;
  }

  static std::uint64_t hash_of(const Field& word) {
    constexpr std::size_t kStep = Field::kHeadSize;
    std::uint64_t hash = mix(0, word.head);
    // The last piece overlaps the one before it, so that each is one whole load.
    for (std::size_t done = kStep; done < word.text.size(); done += kStep) {
      const std::size_t first = std::min(done, word.text.size() - kStep);
      hash = mix(hash, Field::of({&word.text[first], kStep}).head);
    }
    return hash;
  }

  std::size_t probe(const Key& key) const {
    const auto& [text, head] = key.word;
    const std::uint32_t tail = tail_of(text);
    for (std::size_t at = key.hash >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (slot.id == kNoWord) return at;
      if (slot.head != head || slot.tail != tail) continue;
      if (text.size() <= Field::kHeadSize + kTailSize || (*this)[slot.id] == text) return at;
    }
  }

  static Slot slot_for(const Key& key, WordId id) {
    return {key.word.head, tail_of(key.word.text), id};
  }

  /// The table stays as it was if this throws.
  void grow() {
    Array<Slot> larger(2 * slots_.size());
    for (WordId id = 0; id < size(); ++id) {
      heartbeat_.beat();
      const Field word = Field::of((*this)[id]);
      const Key known{word, hash_of(word)};
      std::size_t at = known.hash >> (shift_ - 1);
      while (larger[at].id != kNoWord) at = (at + 1) & (larger.size() - 1);
      larger[at] = slot_for(known, id);
    }
    slots_ = std::move(larger);
    --shift_;
  }

  Array<Slot> slots_{2};
  unsigned shift_ = 63;  // leaves as many of a hash's top bits as number the slots
  Array<std::size_t> offsets_{1};
  Array<char> text_;
  Heartbeat heartbeat_;
};

}  // namespace grmkit::lm
