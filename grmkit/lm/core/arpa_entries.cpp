#include "lm/core/arpa_entries.h"

#include <array>
#include <limits>
#include <optional>
#include <utility>

#include "fst/core/formats/numbers.h"

namespace grmkit::lm {
namespace {

/// The usual form, such as -1.234567. Its digits and its power of ten are exact in a double, so
/// their quotient is what `from_chars` would give, in half the time.
std::optional<double> parse_short_decimal(std::string_view text) {
  static constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  if (text.size() < 2 || text.size() > kPowers.size() || text[1] != '.') return std::nullopt;
  const auto digit = [&](std::size_t at) { return static_cast<std::uint8_t>(text[at] - '0'); };
  std::int64_t digits = digit(0);
  bool valid = digits < 10;
  for (std::size_t at = 2; at < text.size(); ++at) {
    valid &= digit(at) < 10;
    digits = (10 * digits) + digit(at);
  }
  if (!valid) return std::nullopt;
  return static_cast<double>(negative ? -digits : digits) / kPowers[text.size() - 2];
}

/// A logarithm, which may be minus infinity. Locales play no part.
float parse_number(std::string_view found, Expected expected, std::size_t line) {
  if (const auto number = parse_short_decimal(found)) return static_cast<float>(*number);
  constexpr float kLargest = std::numeric_limits<float>::max();
  const std::optional<double> number = formats::parse_number<double>(found);
  if (!number || *number > kLargest) throw EntryFault(expected, found, line);
  if (*number < -kLargest) return -std::numeric_limits<float>::infinity();
  return static_cast<float>(*number);
}

/// Whether `words` sort after the last row. There is no branch on them: none could be predicted.
bool follows(const NgramList& list, Words words) {
  if (list.size() == 0) return true;
  const Words last = list.words(list.size() - 1);
  bool is_after = false;
  for (std::size_t i = words.size(); i-- > 0;) is_after = last[i] < words[i] + (is_after ? 1 : 0);
  return is_after;
}

}  // namespace

void ArpaEntries::begin_order(bool is_highest) {
  lists_.emplace_back(lists_.size() + 1, !is_highest);
  words_.resize(lists_.size());
  entries = 0;
  is_ascending_ = true;
  start_ = vocabulary_->find(kSentenceStart);
  end_ = vocabulary_->find(kSentenceEnd);
}

std::size_t ArpaEntries::read(std::string_view text) {
  constexpr std::size_t kBatch = 32;
  std::size_t size = text.size();
  for (Fields fields(text);; ++line) {
    const char* const line_start = fields.position();
    const Field first = fields.next();
    if (first.text.starts_with('\\')) {
      size = line_start - text.data();
      break;
    }
    try {
      if (!first.empty()) parse_line(first, fields);
    } catch (const EntryFault&) {
      store_parsed();  // which may find a fault on an earlier line
      throw;
    }
    if (parsed_.size() == kBatch) store_parsed();
    if (!fields.next_line()) break;
  }
  store_parsed();
  return size;
}

void ArpaEntries::parse_line(Field first, Fields& fields) {
  Parsed entry{line, parse_number(first.text, Expected::Probability, line), 0};
  for (std::size_t left = words_.size(); left > 0; --left) {
    const Field word = fields.next();
    if (word.empty()) throw EntryFault(Expected::Word, word.text, line);
    keys_.push_back(vocabulary_->key(word));
  }
  if (const Field field = fields.next(); !field.empty()) {
    entry.backoff = parse_number(field.text, Expected::Backoff, line);
    const Field extra = fields.next();
    if (!extra.empty()) throw EntryFault(Expected::EndOfLine, extra.text, line);
  }
  parsed_.push_back(entry);
}

void ArpaEntries::store_parsed() {
  for (std::size_t i = 0; i < parsed_.size(); ++i) store(parsed_[i], &keys_[i * words_.size()]);
  entries += parsed_.size();
  parsed_.clear();
  keys_.clear();
}

void ArpaEntries::store(const Parsed& entry, const Vocabulary::Key* keys) {
  const std::size_t order = words_.size();
  if (order == 1) word_lines_.at_or_grow(vocabulary_->intern(keys[0]), entry.line);
  bool is_misplaced = false;
  for (std::size_t i = 0; i < order; ++i) {
    const WordId word = words_[i] = vocabulary_->find(keys[i]);
    if (word == kNoWord) throw EntryFault(Expected::KnownWord, keys[i].word.text, entry.line);
    is_misplaced |= (word == start_ && i > 0) || (word == end_ && i + 1 < order);
  }
  if (is_misplaced) {
    misplaced.note(entry.line);
    return;
  }
  if (entry.log10 > 0) positive.note(entry.line);
  is_ascending_ &= follows(lists_.back(), words_);
  lists_.back().add(words_, clamp_ && entry.log10 > 0 ? 0 : entry.log10, entry.backoff);
}

ArpaEntries ArpaEntries::fork() const {
  if (words_.size() < 2) throw Error(ErrorKind::InvalidArgument, "words are numbered in order");
  ArpaEntries part(clamp_, vocabulary_);
  part.lists_.emplace_back(words_.size(), lists_.back().has_backoffs());
  part.words_ = words_;
  part.start_ = start_;
  part.end_ = end_;
  return part;
}

void ArpaEntries::join(const ArpaEntries& part) {
  NgramList& list = lists_.back();
  const NgramList& more = part.lists_.back();
  is_ascending_ &= part.is_ascending_ && (more.size() == 0 || follows(list, more.words(0)));
  list.append(more);
  entries += part.entries;
  positive.add(part.positive);
  misplaced.add(part.misplaced);
}

NgramList ArpaEntries::end_order() {
  if (is_ascending_) return {words_.size(), false};
  lists_.back().sort(vocabulary_->size());
  return lists_.back().remove_repeats();
}

Model ArpaEntries::finish(WordId unknown) && {
  return {std::move(*vocabulary_), Trie::build(std::move(lists_)), unknown};
}

}  // namespace grmkit::lm
