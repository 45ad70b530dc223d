// Finds which of the places that an input leads to lie on an accepting path.
//
// A place is a state, and the number of labels that have been read. Nearly all are dead ends, so it
// pays to know the others before a lattice is written. This pass jumps over links, keeps no labels
// or weights, and hashes only the places that it keeps.

#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "fst/core/lookahead.h"
#include "fst/core/match.h"

namespace grmkit {

/// The machine is sorted by input, and has no special arcs. A scout can be used again.
template <Semiring S>
class Scout {
 public:
  using Places = Interner<std::uint64_t>;

  Scout(const Fst<S>& fst, const Lookahead<S>& lookahead)
      : fst_(fst), lookahead_(lookahead), token_of_state_(fst.num_states(), kNone) {}

  /// Links are left out: one is useful if the place at its end is.
  Places useful_places(std::span<const Label> input) {
    IdTable::checked_id(input.size());
    tokens_.clear();
    ways_.clear();
    first_ = 0;
    read_ = 0;
    if (fst_.start() != kNoState) arrive(kNone, fst_.start());
    for (auto viable = lookahead_.can_read(input);;) {
      for (std::int32_t token = first_; token < size(); ++token) follow(token, kEpsilon, viable);
      if (read_ == input.size() || first_ == size()) return trace_back();
      const std::int32_t first = std::exchange(first_, size());
      const Label label = input[read_++];
      viable = lookahead_.can_read(input.subspan(read_));
      for (std::int32_t token = first; token < first_; ++token) follow(token, label, viable);
    }
  }

 private:
  static constexpr std::int32_t kNone = -1;

  struct Token {
    StateId state;
    std::uint32_t read;
    std::int32_t last_way;
  };
  /// One of the ways into a token, which form a list.
  struct Way {
    std::int32_t from;
    std::int32_t previous;
  };

  std::int32_t size() const { return static_cast<std::int32_t>(tokens_.size()); }

  void follow(std::int32_t token, Label label, const typename Lookahead<S>::Test& viable) {
    heartbeat_.beat();
    for (const Arc<S>& arc : matching<Side::Input>(fst_.arcs(tokens_[token].state), label)) {
      if (viable(arc.target)) arrive(token, arc.target);
    }
  }

  void arrive(std::int32_t from, StateId target) {
    const StateId state = lookahead_.jump(fst_, target).stop.state;
    std::int32_t& token = token_of_state_[state];
    if (token < first_ || token >= size() || tokens_[token].state != state) {
      token = IdTable::checked_id(tokens_.size());
      tokens_.push_back({state, read_, kNone});
    }
    if (from == kNone) return;
    const std::int32_t way = IdTable::checked_id(ways_.size());
    ways_.push_back({from, std::exchange(tokens_[token].last_way, way)});
  }

  Places trace_back() {
    Places useful;
    Array<std::int32_t> waiting;
    const auto keep = [&](std::int32_t token) {
      const std::int32_t known = useful.size();
      if (useful.intern(pack(tokens_[token].state, tokens_[token].read)) == known)
        waiting.push_back(token);
    };
    for (std::int32_t token = first_; token < size(); ++token) {
      if (fst_.is_final(tokens_[token].state)) keep(token);
    }
    while (!waiting.empty()) {
      heartbeat_.beat();
      for (auto way = tokens_[waiting.pop_back()].last_way; way != kNone; way = ways_[way].previous)
        keep(ways_[way].from);
    }
    return useful;
  }

  Fst<S> fst_;
  const Lookahead<S>& lookahead_;
  /// An entry counts only if its token agrees with it, so this is never cleared.
  Array<std::int32_t> token_of_state_;
  Array<Token> tokens_;
  Array<Way> ways_;
  std::int32_t first_ = 0;  // the first token of the current position
  std::uint32_t read_ = 0;
  Heartbeat heartbeat_;
};

}  // namespace grmkit
