// Compares what two states of a deterministic acceptor accept from there on.
//
// After "x and up to 20 letters" has begun at several places, only the latest start matters. To
// forget the others keeps such a rule at 20 states, where their subsets would be 2^20.

#pragma once

#include <cstdint>
#include <utility>

#include "compilers/core/thread_sets.h"

namespace grmkit {

/// Answers are kept, and are "no" wherever the proof of a "yes" would be long.
class StateLanguages {
 public:
  /// With `open_ended`, a string counts as accepted as soon as a prefix of it is.
  StateLanguages(Dfa dfa, bool open_ended) : dfa_(std::move(dfa)), open_ended_(open_ended) {}

  bool includes(StateId wide, StateId narrow) {
    if (is_universal(wide)) return true;
    if (!could_include(wide, narrow)) return false;
    return inclusions_.recall(pack(wide, narrow), [&] { return prove_inclusion(wide, narrow); });
  }

  bool are_disjoint(StateId first, StateId second) {
    return disjoint_.recall(pack(first, second), [&] { return prove_disjoint(first, second); });
  }

 private:
  static constexpr std::int32_t kLongestProof = 1024;

  class Answers {
   public:
    template <class Prove>
    bool recall(std::uint64_t question, Prove prove) {
      const std::int32_t id = questions_.intern(question);
      if (std::cmp_equal(id, answers_.size())) answers_.push_back(prove());
      return answers_[id];
    }

   private:
    Interner<std::uint64_t> questions_;
    Array<bool> answers_;
  };

  bool is_universal(StateId state) const { return open_ended_ && dfa_.is_final(state); }

  bool could_include(StateId wide, StateId narrow) const {
    return (dfa_.is_final(wide) || !dfa_.is_final(narrow)) &&
           dfa_.arcs(wide).size() >= dfa_.arcs(narrow).size();
  }

  // Both proofs run the two states in step, and look for a string that refutes them.

  bool prove_inclusion(StateId first, StateId second) const {
    Interner<std::uint64_t> pairs;
    pairs.intern(pack(first, second));
    for (std::int32_t at = 0; at < pairs.size(); ++at) {
      const StateId wide = high_half(pairs[at]);
      const StateId narrow = low_half(pairs[at]);
      if (wide == narrow || is_universal(wide)) continue;
      if (at > kLongestProof || !could_include(wide, narrow)) return false;
      for (const auto& arc : dfa_.arcs(narrow)) {
        const StateId next = follow(dfa_, wide, arc.input);
        if (next == kNoState) return false;
        pairs.intern(pack(next, arc.target));
      }
    }
    return true;
  }

  bool prove_disjoint(StateId first, StateId second) const {
    Interner<std::uint64_t> pairs;
    pairs.intern(pack(first, second));
    for (std::int32_t at = 0; at < pairs.size(); ++at) {
      const StateId one = high_half(pairs[at]);
      const StateId other = low_half(pairs[at]);
      if (at > kLongestProof || dfa_.is_final(one) || dfa_.is_final(other)) return false;
      for (const auto& arc : dfa_.arcs(other)) {
        const StateId next = follow(dfa_, one, arc.input);
        if (next != kNoState) pairs.intern(pack(next, arc.target));
      }
    }
    return true;
  }

  Dfa dfa_;
  bool open_ended_;
  Answers inclusions_;
  Answers disjoint_;
};

}  // namespace grmkit
