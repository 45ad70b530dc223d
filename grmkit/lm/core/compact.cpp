#include "lm/core/compact.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <utility>

#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"

namespace grmkit::lm {
namespace {

using Cell = CheckedBytes::Cell;

// The magic, the version and the size of the body.
constexpr std::size_t kFixedCells = 3;

std::size_t cells_for(std::size_t bits) { return (bits + 63) / 64; }

void append_bytes(Array<Cell>& out, std::span<const std::byte> bytes) {
  const std::size_t first = out.size();
  out.resize(first + cells_for(8 * bytes.size()));
  std::ranges::copy(bytes, std::as_writable_bytes(out.slice(first, out.size())).begin());
}

/// `value(index)` gives 32 bits. They get a table if that is smaller.
template <class Value>
void append_column(Array<Cell>& out, std::size_t size, bool may_repeat, Value value) {
  Interner<std::uint32_t> table;
  std::uint32_t lowest = UINT32_MAX;
  std::uint32_t highest = 0;
  Heartbeat heartbeat;
  for (std::size_t index = 0; index < size; ++index) {
    heartbeat.beat();
    lowest = std::min(lowest, value(index));
    highest = std::max(highest, value(index));
    if (may_repeat) table.intern(value(index));
  }
  const std::size_t plain_width = std::bit_width(highest - lowest);
  const std::size_t table_width = std::bit_width(table.keys().size() - 1);
  const bool has_table =
      may_repeat && (size * table_width) + (32 * table.keys().size()) < size * plain_width;
  const std::size_t width = has_table ? table_width : plain_width;

  out.push_back(width);
  out.push_back(has_table ? 0 : lowest);
  out.push_back(has_table ? table.size() : 0);
  if (has_table) append_bytes(out, std::as_bytes(table.keys()));
  const std::size_t first = out.size();
  out.resize(first + cells_for(size * width));
  for (std::size_t index = 0, bit = 0; index < size && width > 0; ++index, bit += width) {
    heartbeat.beat();
    const Cell code = has_table ? table.find(value(index)) : value(index) - lowest;
    out[first + (bit / 64)] |= code << (bit % 64);
    if ((bit % 64) + width > 64) out[first + (bit / 64) + 1] |= code >> (64 - (bit % 64));
  }
}

/// Reads the parts of a body in turn.
class Cursor {
 public:
  explicit Cursor(const CheckedBytes& bytes) : bytes_(bytes) { skip(kFixedCells); }

  /// Returns where the cells start.
  std::size_t skip(std::size_t cells) {
    require(cells <= (bytes_.size() - at_) / sizeof(Cell));
    return std::exchange(at_, at_ + (cells * sizeof(Cell)));
  }

  Cell number(Cell lowest, Cell highest) {
    const Cell found = bytes_.load(skip(1));
    require(lowest <= found && found <= highest);
    return found;
  }

  template <class T>
  Column<T> column(std::size_t size, T lowest, T highest) {
    Column<T> column{&bytes_, size, lowest, highest};
    column.width = number(0, 32);
    column.base = number(0, UINT32_MAX);
    column.table_size = number(0, size);
    column.table = skip(cells_for(32 * column.table_size));
    // Codes of no bits are read from wherever they may be.
    column.codes = column.width == 0 ? 0 : skip(cells_for(size * column.width));
    return column;
  }

  void require(bool holds) const {
    if (!holds) bytes_.refuse("its sizes do not add up");
  }

  bool is_done() const { return at_ == bytes_.size(); }

 private:
  const CheckedBytes& bytes_;
  std::size_t at_ = 0;
};

CheckedBytes body_of(std::span<const char> file, const std::string& name) {
  std::array<Cell, kFixedCells> cells{0, kCompactVersion, UINT64_MAX};
  if (file.size() >= sizeof cells) std::memcpy(cells.data(), file.data(), sizeof cells);
  if (cells[1] != kCompactVersion) {
    throw Error(ErrorKind::FormatError, name + ": this compact model has version " +
                                            std::to_string(cells[1]) + ", and only version " +
                                            std::to_string(kCompactVersion) +
                                            " is known: upgrade grmkit");
  }
  return {file, cells[2], name};
}

template <class T>
Array<T> unpacked(const Column<T>& column) {
  Array<T> values(column.size);
  Heartbeat heartbeat;
  for (std::size_t index = 0; index < column.size; ++index) {
    heartbeat.beat();
    values[index] = column[index];
  }
  return values;
}

}  // namespace

Array<Cell> pack_model(const Model& model) {
  const Trie& trie = model.trie;
  Array<Cell> out;
  append_bytes(out, std::as_bytes(std::span(kCompactMagic)));
  out.push_back(kCompactVersion);
  out.push_back(0);
  out.push_back(trie.order());
  for (std::size_t order = 1; order <= trie.order(); ++order) {
    out.push_back(trie.order_ends[order] - trie.order_ends[order - 1]);
  }
  Array<char> text;
  for (WordId word = 0; word < model.vocabulary.size(); ++word) {
    text.append(model.vocabulary[word]);
    text.push_back('\0');
  }
  out.push_back(model.unknown);
  out.push_back(text.size());
  append_bytes(out, std::as_bytes(std::span(text)));

  const auto bits_of = [](const auto& values) {
    return [&values](std::size_t index) { return std::bit_cast<std::uint32_t>(values[index]); };
  };
  append_column(out, trie.size(), false, [&](std::size_t node) {
    return static_cast<std::uint32_t>(node == kRoot ? 0 : trie.last_words[node]);
  });
  append_column(out, trie.size(), true, bits_of(trie.log10s));
  append_column(out, trie.num_histories(), true, bits_of(trie.backoffs));
  append_column(out, trie.num_histories() + 1, false, bits_of(trie.first_children));
  out[kFixedCells - 1] = out.size() * sizeof(Cell);
  CheckedBytes::append_sums(out);
  return out;
}

CompactModel::CompactModel(std::span<const char> file, const std::string& name)
    : bytes_(body_of(file, name)) {
  Cursor cursor(bytes_);
  std::vector<Node>& ends = trie.order_ends = {1};
  for (Cell order = cursor.number(1, bytes_.size()); order > 0; --order) {
    ends.push_back(static_cast<Node>(ends.back() + cursor.number(0, kNoNode - 1 - ends.back())));
  }
  const Cell unknown_word = cursor.number(0, INT32_MAX);
  const Cell text_size = cursor.number(1, bytes_.size());
  std::string_view text = bytes_.text(cursor.skip(cells_for(8 * text_size)), text_size);
  cursor.require(text.back() == '\0');
  for (Heartbeat heartbeat; !text.empty(); heartbeat.beat()) {
    const std::string_view word = text.substr(0, text.find('\0'));
    const WordId next = vocabulary.size();
    if (vocabulary.intern(vocabulary.key(Field::of(word))) != next)
      bytes_.refuse("a word is listed twice");
    text.remove_prefix(word.size() + 1);
  }
  start = vocabulary.find(kSentenceStart);
  end = vocabulary.find(kSentenceEnd);
  unknown = static_cast<WordId>(unknown_word);
  cursor.require(Trie::unigram(vocabulary.size()) == ends[1] && unknown < vocabulary.size());
  if (start == kNoWord || end == kNoWord) bytes_.refuse("it lacks `<s>` or `</s>`");

  constexpr float kLargest = std::numeric_limits<float>::max();
  trie.last_words = cursor.column<WordId>(trie.size(), 0, vocabulary.size() - 1);
  trie.log10s = cursor.column<float>(trie.size(), -HUGE_VALF, kLargest);
  trie.backoffs = cursor.column<float>(trie.num_histories(), -HUGE_VALF, kLargest);
  trie.first_children = cursor.column<Node>(trie.num_histories() + 1, 1, trie.size());
  // Words take a bit at least, so the number of n-grams is bounded by the size of the file.
  cursor.require(cursor.is_done() && trie.last_words.width > 0);
}

Model CompactModel::unpack() const {
  Trie whole{trie.order_ends, unpacked(trie.last_words), unpacked(trie.log10s),
             unpacked(trie.backoffs), unpacked(trie.first_children)};
  whole.last_words[kRoot] = kNoWord;
  check_shape(whole);
  return {Vocabulary::of(vocabulary), std::move(whole), unknown};
}

void CompactModel::check_shape(const Trie& whole) const {
  bool is_sound = std::ranges::is_sorted(whole.first_children) && whole.first_children[kRoot] == 1;
  for (std::size_t order = 0; order < whole.order(); ++order) {
    is_sound &= whole.first_children[whole.order_ends[order]] == whole.order_ends[order + 1];
  }
  Heartbeat heartbeat;
  for (Node history = kRoot; is_sound && history < whole.num_histories(); ++history) {
    WordId last = kNoWord;
    for (const Node node : whole.children(history)) {
      heartbeat.beat();
      const WordId word = whole.last_words[node];
      is_sound &= word > std::exchange(last, word) && whole.last_words[history] != end &&
                  (word != start || history == kRoot);
    }
  }
  if (!is_sound) bytes_.refuse("its n-grams are out of order");
}

}  // namespace grmkit::lm
