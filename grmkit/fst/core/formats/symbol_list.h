// The entries of a symbol table as a file has them. A Python dict of them takes several times as
// long to make as they take to read and check, and most uses look up only a few.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit::formats {

class SymbolList {
 public:
  std::size_t size() const { return labels_.size(); }
  Label label(std::size_t entry) const { return labels_[entry]; }

  std::string_view symbol(std::size_t entry) const {
    return {text_.data() + offsets_[entry], offsets_[entry + 1] - offsets_[entry]};
  }

  Label highest_label() const { return labels_.empty() ? kEpsilon : std::ranges::max(labels_); }

  void add(std::string_view its_symbol, Label its_label) {
    text_.append(its_symbol);
    offsets_.push_back(text_.size());
    labels_.push_back(its_label);
  }

  /// Makes ready for `find`. Returns false if a symbol or a label comes twice.
  bool index() { return has_distinct_labels() && index_symbols(); }

  /// kNoLabel if there is no such symbol.
  Label find(std::string_view wanted) const {
    const auto is_same = [&](std::int32_t entry) { return symbol(entry) == wanted; };
    const std::int32_t entry = entries_.find(hash_of(wanted), is_same);
    return entry == IdTable::kAbsent ? kNoLabel : labels_[entry];
  }

 private:
  static std::uint64_t hash_of(std::string_view text) {
    return mix(0, std::hash<std::string_view>()(text));
  }

  bool has_distinct_labels() const {
    Array<Label> sorted(labels_.slice(0, size()));
    if (!std::ranges::is_sorted(sorted)) long_sort(sorted);
    return std::ranges::adjacent_find(sorted) == sorted.end();
  }

  bool index_symbols() {
    // With the hashes known, the probes of one entry need not wait for those of the one before.
    Array<std::uint64_t> hashes(size());
    for (std::size_t entry = 0; entry < size(); ++entry) {
      hashes[entry] = hash_of(symbol(entry));
    }
    Heartbeat heartbeat;
    for (std::size_t entry = 0; entry < size(); ++entry) {
      heartbeat.beat();
      const auto is_same = [&](std::int32_t other) { return symbol(other) == symbol(entry); };
      if (std::cmp_not_equal(entries_.find_or_add(hashes[entry], entry, is_same), entry))
        return false;
    }
    return true;
  }

  Array<char> text_;
  Array<std::size_t> offsets_{1};
  Array<Label> labels_;
  IdTable entries_;
};

}  // namespace grmkit::formats
