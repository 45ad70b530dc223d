#include "compilers/core/lexicon/pronunciations.h"

#include <algorithm>
#include <cstddef>

#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit::lexicon {
namespace {

struct Entry {
  Word word;
  float cost;
  std::span<const Label> phones;  // with the epsilon that ends them
  Position start;
};

bool sorts_before(const Entry& a, const Entry& b) {
  const auto [own, others] = std::ranges::mismatch(a.phones, b.phones);
  return own == a.phones.end() ? a.word < b.word : *own < *others;
}

}  // namespace

Pronunciations::Pronunciations(std::span<const Word> words, std::span<const float> costs,
                               std::span<const Label> phones)
    : phones_(1, kEpsilon) {
  const auto is_reserved = [](Word word) { return word < kGap; };
  if (costs.size() != words.size() || std::ranges::count(phones, kEpsilon) != std::ssize(words) ||
      std::ranges::any_of(words, is_reserved)) {
    throw Error(ErrorKind::InvalidArgument, "each pronunciation needs a word, a cost and an end");
  }
  Array<Entry> entries;
  Word last_word = kNothing;
  for (std::size_t index = 0; index < words.size(); ++index) {
    const std::size_t length = std::ranges::find(phones, kEpsilon) - phones.begin() + 1;
    entries.push_back({words[index], costs[index], phones.first(length), 0});
    phones = phones.subspan(length);
    last_word = std::max(last_word, words[index]);
  }
  long_sort(entries, sorts_before);

  Heartbeat heartbeat;
  for (Entry& entry : entries) {
    heartbeat.beat();
    entry.start = IdTable::checked_id(phones_.size());
    phones_.append(entry.phones);
  }
  variants_ = Lists<Variant>::grouping(last_word + 1, [&](auto add) {
    add(kNothing, Variant{0, 0});
    for (const Entry& entry : entries) add(entry.word, Variant{entry.start, entry.cost});
  });
}

}  // namespace grmkit::lexicon
