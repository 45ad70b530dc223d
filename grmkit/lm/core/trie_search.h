// Finds n-grams in a `Trie`, or in a `PackedTrie`, which has the same members in fewer bits.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "fst/core/array.h"
#include "fst/core/interrupt.h"
#include "fst/core/prefetch.h"
#include "lm/core/trie.h"

namespace grmkit::lm {

/// The child of `history` for `word`, or `kNoNode`.
template <class AnyTrie>
Node child(const AnyTrie& trie, Node history, WordId word) {
  if (history == kRoot) return Trie::unigram(word);
  const auto children = trie.children(history);
  const auto found = std::ranges::partition_point(
      children, [&](Node node) { return trie.last_words[node] < word; });
  return found != children.end() && trie.last_words[*found] == word ? *found : kNoNode;
}

inline constexpr std::size_t kSearchesAtOnce = 128;

/// The binary searches take their steps in turn and without branches, so that they all wait for
/// memory at the same time. A search's candidates are `counts[i]` nodes from `nodes[i]` on.
template <class AnyTrie>
void descend_at_once(const AnyTrie& trie, std::span<Node> nodes, Words words) {
  const auto& last_words = trie.last_words;
  // NOLINTBEGIN(*-member-init): written before they are read
  std::array<Node, kSearchesAtOnce> counts;
  std::array<std::uint32_t, kSearchesAtOnce> open;
  // NOLINTEND(*-member-init)
  for (const Node node : nodes) prefetch(trie.first_children, node == kNoNode ? kRoot : node);

  std::size_t num_open = 0;
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    counts[i] = 0;
    if (nodes[i] == kRoot) {
      nodes[i] = Trie::unigram(words[i]);
      counts[i] = 1;
    } else if (nodes[i] != kNoNode) {
      const auto children = trie.children(nodes[i]);
      nodes[i] = *children.begin();
      counts[i] = children.size();
      prefetch(last_words, nodes[i] + (counts[i] / 2));
    }
    open[num_open] = i;
    num_open += counts[i] > 1 ? 1 : 0;
  }
  while (num_open > 0) {
    for (const std::uint32_t i : std::span(open).first(std::exchange(num_open, 0))) {
      const Node half = counts[i] / 2;
      const Node count = counts[i] - half;
      const Node first = nodes[i] + (last_words[nodes[i] + half] <= words[i] ? half : 0);
      prefetch(last_words, first + (count / 2));
      nodes[i] = first;
      counts[i] = count;
      open[num_open] = i;
      num_open += count > 1 ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (counts[i] == 0 || last_words[nodes[i]] != words[i]) nodes[i] = kNoNode;
  }
}

/// See `Trie::descend`.
template <class AnyTrie>
void descend(const AnyTrie& trie, std::span<Node> nodes, Words next_words) {
  Heartbeat heartbeat;
  for (std::size_t first = 0; first < nodes.size(); first += kSearchesAtOnce) {
    heartbeat.beat(kSearchesAtOnce);
    const std::size_t size = std::min(kSearchesAtOnce, nodes.size() - first);
    descend_at_once(trie, nodes.subspan(first, size), next_words.subspan(first, size));
  }
}

/// Gives each word of `text` its log10 probability after those before it, and if there are `orders`
/// the length of the n-gram that gave it.
///
/// One order after another for the whole text: a longer n-gram overrides the score so far, and a
/// history without it adds its back-off weight.
template <class AnyTrie>
void score_text(const AnyTrie& trie, Words text, std::span<double> scores,
                std::span<std::size_t> orders = {}) {
  // The n-grams that have matched so far, and where the word after each is. Keeping only those
  // spares the loops their branches.
  Array<Node> nodes(text.size());
  Array<std::size_t> nexts(text.size());
  Array<WordId> words(text.size());
  std::ranges::fill(orders, 1);
  for (std::size_t at = 0; at < text.size(); ++at) {
    nodes[at] = Trie::unigram(text[at]);
    nexts[at] = at + 1;
    scores[at] = trie.log10s[nodes[at]];
  }
  Heartbeat heartbeat;
  std::size_t count = text.size();
  for (std::size_t order = 2; order <= trie.order() && count > 0; ++order) {
    heartbeat.beat(count);
    count -= nexts[count - 1] == text.size() ? 1 : 0;
    for (std::size_t i = 0; i < count; ++i) {
      scores[nexts[i]] += trie.backoffs[nodes[i]];
      words[i] = text[nexts[i]];
    }
    descend(trie, nodes.slice(0, count), words);
    for (std::size_t i = 0, tried = std::exchange(count, 0); i < tried; ++i) {
      nodes[count] = nodes[i];
      nexts[count] = nexts[i] + 1;
      count += nodes[i] == kNoNode ? 0 : 1;
    }
    for (std::size_t i = 0; i < count; ++i) {
      scores[nexts[i] - 1] = trie.log10s[nodes[i]];
      if (!orders.empty()) orders[nexts[i] - 1] = order;
    }
  }
}

/// The words of a node, found by searching for one parent after another.
template <class AnyTrie>
Array<WordId> words_of(const AnyTrie& trie, Node node) {
  Array<WordId> words;
  const auto length = std::ranges::upper_bound(trie.order_ends, node) - trie.order_ends.begin();
  words.resize(length);
  for (std::size_t at = words.size(); at-- > 0;) {
    words[at] = trie.last_words[node];
    if (at == 0) break;
    const auto parents = std::views::iota(trie.order_ends[at - 1], trie.order_ends[at]);
    node = *std::ranges::partition_point(
        parents, [&](Node parent) { return trie.first_children[parent + 1] <= node; });
  }
  return words;
}

}  // namespace grmkit::lm
