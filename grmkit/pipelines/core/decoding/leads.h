// A graph and its aligner write the same words, but either may do so first.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/array.h"
#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "pipelines/core/decoding/trellis.h"

namespace grmkit::decoding {

/// Numbers the strings of words by which one of two machines is ahead of the other. The graph's
/// words are positive, and the aligner's negative.
class Leads {
 public:
  static constexpr std::int32_t kEven = 0;
  static constexpr std::int32_t kAtOdds = -1;

  std::int32_t after(std::int32_t lead, Label word) {
    if (word == kEpsilon || lead == kAtOdds) return lead;
    const std::vector<Label>& old = *leads_[lead];
    const bool catches_up = !old.empty() && (old[0] < 0) != (word < 0);
    if (catches_up && old[0] != -word) return kAtOdds;
    if (word > 0 && !catches_up && old.size() >= longest_) return kAtOdds;
    const std::size_t question = questions_.intern(pack(lead, word));
    if (question == answers_.size()) {
      std::vector<Label> words(old.begin() + (catches_up ? 1 : 0), old.end());
      if (!catches_up) words.push_back(word);
      const auto [entry, is_new] = numbers_.emplace(std::move(words), leads_.size());
      if (is_new) leads_.push_back(&entry->first);
      answers_.push_back(entry->second);
    }
    return answers_[question];
  }

  /// For an aligner that can write words without frames, and so need not fall behind on those.
  void shorten() { longest_ = 2; }

  /// The words, negated, that the aligner has written and the graph has not.
  std::span<const Label> guesses(std::int32_t lead) const {
    const std::span<const Label> words = *leads_[lead];
    return !words.empty() && words[0] < 0 ? words : words.first(0);
  }

 private:
  /// Of the graph's leads. A cycle of words without frames would make them endless.
  std::size_t longest_ = 8;
  std::map<std::vector<Label>, std::int32_t> numbers_ = {{{}, kEven}};
  std::vector<const std::vector<Label>*> leads_ = {&numbers_.begin()->first};
  Interner<std::uint64_t> questions_;
  Array<std::int32_t> answers_;
};

/// Rules out most wrong guesses of an aligner, by a Bloom filter of the words ahead of each node.
class Prospects {
 public:
  static constexpr std::size_t kDepth = 3;

  explicit Prospects(const Trellis& trellis) : words_(trellis.num_nodes()) {
    Heartbeat heartbeat;
    // Only links within a frame can lead to an earlier node, so few rounds are needed.
    for (bool changed = true; std::exchange(changed, false);) {
      for (const Link& link : std::views::reverse(trellis.links())) {
        heartbeat.beat();
        Filters ahead = words_[link.target];
        if (link.word != kEpsilon) ahead = {bit_of(link.word), ahead[0], ahead[1]};
        for (std::size_t at = 0; at < kDepth; ++at) {
          changed |= (ahead[at] & ~words_[link.source][at]) != 0;
          words_[link.source][at] |= ahead[at];
        }
      }
    }
  }

  /// Whether a way from `node` may begin with these words, which are negated.
  bool allow(NodeId node, std::span<const Label> guesses) const {
    for (std::size_t at = 0; at < std::min(guesses.size(), kDepth); ++at) {
      if ((words_[node][at] & bit_of(-guesses[at])) == 0) return false;
    }
    return true;
  }

 private:
  using Filters = std::array<std::uint64_t, kDepth>;

  static std::uint64_t bit_of(Label word) { return std::uint64_t{1} << (word % 64); }

  std::vector<Filters> words_;
};

}  // namespace grmkit::decoding
