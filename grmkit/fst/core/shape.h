// Which labels a state reads, and where among its arcs. Most states of a grammar have one
// of a few shapes, which therefore stay in the cache while the arcs do not.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "fst/core/fst.h"

namespace grmkit {

class Shape {
 public:
  /// `arcs` are sorted by input, and none is an epsilon.
  template <class Weight>
  explicit Shape(std::span<const BasicArc<Weight>> arcs)
      : size_(static_cast<ArcIndex>(arcs.size())) {
    for (const BasicArc<Weight>& arc : arcs) bits_[word_of(arc.input)] |= mask_of(arc.input);
    for (std::size_t word = 1; word < kWords; ++word) {
      bits_before_[word] = bits_before_[word - 1] + std::popcount(bits_[word - 1]);
    }
  }

  ArcIndex size() const { return size_; }

  /// It never wrongly says no.
  bool may_read(Label label) const { return (bits_[word_of(label)] & mask_of(label)) != 0; }

  /// At least so many arcs have a lower input; exactly so many, if each reads a byte of its own.
  ArcIndex arcs_below(Label label) const {
    const std::size_t word = word_of(label);
    return bits_before_[word] + std::popcount(bits_[word] & (mask_of(label) - 1));
  }

  bool operator==(const Shape&) const = default;

  std::uint64_t hash() const {
    std::uint64_t hash = size_;
    for (const std::uint64_t word : bits_) hash = mix(hash, word);
    return hash;
  }

 private:
  static constexpr std::size_t kWords = 4;

  // All wider labels share the bit of the last byte.
  static unsigned bit_of(Label label) { return std::min<unsigned>(label, (64 * kWords) - 1); }
  static std::size_t word_of(Label label) { return bit_of(label) / 64; }
  static std::uint64_t mask_of(Label label) { return std::uint64_t{1} << (bit_of(label) % 64); }

  std::array<std::uint64_t, kWords> bits_{};  // of the inputs
  std::array<std::uint8_t, kWords> bits_before_{};
  ArcIndex size_;
};

}  // namespace grmkit
