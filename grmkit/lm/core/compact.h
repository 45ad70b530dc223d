// The compact model: the arrays of a `Trie`, each in as few bits as it needs, read where they lie.
// Nothing is rounded. docs/formats.md gives the layout.
//
// Checksums catch damage, and every read is bounded too, so no file can lead outside itself.

#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <ranges>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fst/core/prefetch.h"
#include "lm/core/checked_bytes.h"
#include "lm/core/model.h"

namespace grmkit::lm {

inline constexpr std::string_view kCompactMagic = "\x89gklm\r\n\x1a";
inline constexpr std::uint64_t kCompactVersion = 1;

/// An array of 32-bit values as codes of `width` bits. A code is a place in the table if there is
/// one, and otherwise what the value has above `base`.
template <class T>
struct Column {
  T operator[](std::size_t index) const {
    if (index >= size) [[unlikely]] {
      bytes->refuse("an n-gram leads to one that is not there");
    }
    const std::size_t bit = index * width;
    std::uint64_t code = (bytes->load(codes + (bit / 8)) >> (bit % 8)) & mask();
    if (table_size > 0) {
      if (code >= table_size) [[unlikely]] {
        bytes->refuse("a value is not in its table");
      }
      code = bytes->load(table + (code * sizeof(T)));
    }
    const auto value = std::bit_cast<T>(static_cast<std::uint32_t>(base + code));
    if (!(lowest <= value && value <= highest)) [[unlikely]] {
      bytes->refuse("a value is out of range");
    }
    return value;
  }

  std::uint64_t mask() const { return (std::uint64_t{1} << width) - 1; }

  const CheckedBytes* bytes = nullptr;
  std::size_t size = 0;
  T lowest{};
  T highest{};
  std::size_t width = 0;
  std::uint64_t base = 0;
  std::size_t table_size = 0;
  std::size_t table = 0;  // where it starts in `bytes`
  std::size_t codes = 0;
};

using grmkit::prefetch;

template <class T>
void prefetch(const Column<T>& column, std::size_t index) {
  if (index < column.size)
    prefetch(column.bytes->unchecked(column.codes + (index * column.width / 8)));
}

/// As `Trie`, but that the root's last word is 0.
struct PackedTrie {
  std::size_t order() const { return order_ends.size() - 1; }
  Node size() const { return order_ends.back(); }
  Node num_histories() const { return order_ends[order() - 1]; }

  auto children(Node history) const {
    const Node first = first_children[history];
    const Node last = first_children[history + 1];
    if (first <= history || last < first) [[unlikely]] {
      first_children.bytes->refuse("its n-grams are out of order");
    }
    return std::views::iota(first, last);
  }

  std::vector<Node> order_ends;
  Column<WordId> last_words;
  Column<float> log10s;
  Column<float> backoffs;
  Column<Node> first_children;
};

/// Only the header and the words are read at first.
class CompactModel {
 public:
  /// `file` must outlive the model. Errors call it `name`.
  CompactModel(std::span<const char> file, const std::string& name);
  CompactModel(const CompactModel&) = delete;
  CompactModel& operator=(const CompactModel&) = delete;

  /// The whole model in memory, once all that a `Trie` promises has been checked.
  Model unpack() const;

  Vocabulary vocabulary;
  PackedTrie trie;
  WordId start = kNoWord;
  WordId end = kNoWord;
  WordId unknown = kNoWord;

 private:
  void check_shape(const Trie& whole) const;

  CheckedBytes bytes_;
};

/// The cells of a file.
Array<CheckedBytes::Cell> pack_model(const Model& model);

}  // namespace grmkit::lm
