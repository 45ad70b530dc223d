// Columns of Levenshtein's table, 64 cells at a time (Myers 1999). A column is kept as the
// differences between its cells, which also show the way back (Hyyrö 2004).
//
// A block of cells needs the block above it and the one to its left. So four columns can go down
// together, each one block behind the one before, in the lanes of a vector.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace grmkit::edits {

using Bits = std::uint64_t;
inline constexpr std::int64_t kHeight = 64;
inline constexpr std::int64_t kLanes = 4;

/// Which cells are one more than the cell above, and which are one less.
struct Block {
  Bits more = ~Bits{0};
  Bits less = 0;
};

/// Where a token stands in one block of the source.
struct Places {
  std::int32_t block;
  Bits bits;
};

/// Block `b` of the column in lane `k` is in front `b + k`.
struct Front {
  std::array<Bits, kLanes> more;
  std::array<Bits, kLanes> less;
};

/// Takes `blocks`, which start at block `first` of their column, one column on for each of up to
/// `kLanes` tokens. A token is its places from that block on, which end in a sentinel.
///
/// Unless `fronts` is null, it has room for `kLanes - 1` more than `blocks`, and gets every column.
void advance(std::span<Block> blocks, std::int64_t first, std::span<const Places* const> tokens,
             Front* fronts);

}  // namespace grmkit::edits
