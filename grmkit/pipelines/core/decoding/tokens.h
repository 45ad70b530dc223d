// The tokens of one frame: for each state that is reached, the best way there.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "fst/core/array.h"
#include "fst/core/id_table.h"
#include "fst/core/prefetch.h"
#include "pipelines/core/decoding/correction.h"
#include "pipelines/core/decoding/traceback.h"

namespace grmkit::decoding {

struct Token {
  double cost;
  StateId state;
  Context context;
  /// It goes into the traceback only if the token is expanded.
  Step step;
};

using TokenId = std::int32_t;
inline constexpr TokenId kNoToken = -1;

/// Tokens are numbered in the order of their arrival. So nothing depends on the numbers of states,
/// which in a lazy graph differ from run to run.
///
/// The table is as large as the frame and not as the graph, so it stays in the cache.
class Tokens {
 public:
  /// Leaves no tokens, and room for that many.
  void clear(std::size_t room) {
    size_ = 0;
    make_room(room);
  }

  TokenId size() const { return size_; }
  Token& operator[](TokenId id) { return tokens_[id]; }
  const Token& operator[](TokenId id) const { return tokens_[id]; }
  std::span<Token> all() { return tokens_.slice(0, size_); }
  std::span<const Token> all() const { return tokens_.slice(0, size_); }

  void prefetch(StateId state, Context context) const {
    grmkit::prefetch(slots_, first_slot(state, context));
  }

  /// The token of this state and context, or `kNoToken`.
  TokenId find(StateId state, Context context) const {
    for (std::size_t at = first_slot(state, context);; at = next_slot(at)) {
      if (slots_[at] == kNoToken || is_at(slots_[at], state, context)) return slots_[at];
    }
  }

  /// As `find`, but where there is none it adds one of infinite cost.
  ///
  /// Which of the two happens is a toss-up, so there is no branch on it: the new token is written
  /// in any case, and an empty slot stands for it.
  TokenId find_or_add(StateId state, Context context) {
    if (size_ == room_) [[unlikely]] {
      make_room(2 * static_cast<std::size_t>(room_));
    }
    const TokenId fresh = size_;
    tokens_[fresh] = {kInfinity, state, context, {}};
    for (std::size_t at = first_slot(state, context);; at = next_slot(at)) {
      const auto id = static_cast<TokenId>(std::min<std::uint32_t>(slots_[at], fresh));
      if (is_at(id, state, context)) [[likely]] {
        size_ = fresh + (id == fresh ? 1 : 0);
        return slots_[at] = id;
      }
    }
  }

 private:
  void make_room(std::size_t room);

  std::size_t first_slot(StateId state, Context context) const {
    return (pack(context, state) * 0x9E3779B97F4A7C15U) >> shift_;
  }
  std::size_t next_slot(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  bool is_at(TokenId id, StateId state, Context context) const {
    return pack(tokens_[id].context, tokens_[id].state) == pack(context, state);
  }

  Array<Token> tokens_;
  Array<TokenId> slots_;
  TokenId size_ = 0;
  TokenId room_ = 0;
  int shift_ = 0;
};

}  // namespace grmkit::decoding
