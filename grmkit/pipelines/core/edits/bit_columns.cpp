#include "pipelines/core/edits/bit_columns.h"

#include <cstring>

#include "fst/core/platform.h"

#ifdef GRMKIT_AVX2
#include <immintrin.h>
#endif

namespace grmkit::edits {
namespace {

/// How the last cell of the block above changed from the left, in bit 0. `Word` may be a vector.
template <class Word>
struct Carry {
  Word grew;
  Word fell;

  /// Turns a block into the one to its right, whose token is `equal` to those of these rows.
  void step(const Word& equal, Word& more, Word& less) {
    const Word reached = equal | fell;
    const Word as_diagonal = (((reached & more) + more) ^ more) | reached | less;
    const Word grows = less | ~(as_diagonal | more);
    const Word falls = more & as_diagonal;
    const Word grows_above = (grows << 1) | grew;
    more = (falls << 1) | fell | ~(as_diagonal | grows_above);
    less = grows_above & as_diagonal;
    grew = grows >> (kHeight - 1);
    fell = falls >> (kHeight - 1);
  }
};

/// The rows of `block` that have the token. Blocks are asked for in their order.
Bits take_rows(const Places*& places, std::int64_t block) {
  const auto is_here = static_cast<Bits>(places->block == block);
  const Bits rows = places->bits & (0 - is_here);
  places += is_here;
  return rows;
}

void advance_in_turn(std::span<Block> blocks, std::int64_t first,
                     std::span<const Places* const> tokens, Front* fronts) {
  for (std::size_t lane = 0; lane < tokens.size(); ++lane) {
    const Places* places = tokens[lane];
    Carry<Bits> carry{1, 0};
    for (std::int64_t at = 0; at < std::ssize(blocks); ++at) {
      auto [more, less] = blocks[at];
      carry.step(take_rows(places, first + at), more, less);
      blocks[at] = {more, less};
      if (fronts == nullptr) continue;
      fronts[at + lane].more[lane] = more;
      fronts[at + lane].less[lane] = less;
    }
  }
}

#ifdef GRMKIT_AVX2

using Lanes = Bits __attribute__((vector_size(kLanes * sizeof(Bits))));

/// Moves each lane into the next, and `entering` into the first.
GRMKIT_AVX2 Lanes shifted(Lanes lanes, Bits entering) {
  const __m256i moved = _mm256_permute4x64_epi64(__m256i(lanes), _MM_SHUFFLE(2, 1, 0, 0));
  return Lanes(_mm256_blend_epi32(moved, __m256i(Lanes{} + entering), 0b11));
}

// A lane that has not started holds zeros, which a step leaves as they are, and its carry too.
// What a lane holds after its last block never reaches `blocks`.
GRMKIT_AVX2 void advance_together(std::span<Block> blocks, std::int64_t first,
                                  std::span<const Places* const> tokens, Front* fronts) {
  std::array places{tokens[0], tokens[1], tokens[2], tokens[3]};
  Carry<Lanes> carry{Lanes{} + 1, Lanes{}};
  Lanes more{};
  Lanes less{};
  for (std::int64_t at = 0; at < std::ssize(blocks) + kLanes - 1; ++at) {
    const Block entering = at < std::ssize(blocks) ? blocks[at] : Block();
    more = shifted(more, entering.more);
    less = shifted(less, entering.less);
    const std::int64_t block = first + at;
    const Lanes equal{take_rows(places[0], block), take_rows(places[1], block - 1),
                      take_rows(places[2], block - 2), take_rows(places[3], block - 3)};
    carry.step(equal, more, less);
    if (at >= kLanes - 1) blocks[at - (kLanes - 1)] = {more[kLanes - 1], less[kLanes - 1]};
    if (fronts == nullptr) continue;
    std::memcpy(fronts[at].more.data(), &more, sizeof more);
    std::memcpy(fronts[at].less.data(), &less, sizeof less);
  }
}

#endif

}  // namespace

void advance(std::span<Block> blocks, std::int64_t first, std::span<const Places* const> tokens,
             Front* fronts) {
#ifdef GRMKIT_AVX2
  if (tokens.size() == kLanes && blocks.size() > 1 && platform::uses_avx2()) {
    return advance_together(blocks, first, tokens, fronts);
  }
#endif
  advance_in_turn(blocks, first, tokens, fronts);
}

}  // namespace grmkit::edits
