// Which n-grams a machine has to remember, and where each one leads: the part of turning a model
// into a machine that does not depend on how it backs off.

#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "fst/core/array.h"
#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/parallel.h"
#include "lm/core/model.h"
#include "lm/core/trie_search.h"

namespace grmkit::lm {

/// Finds the suffixes of the nodes from `first` up to `last`, given those of all shorter nodes.
inline void find_suffixes(const Trie& trie, Node first, Node last, Array<Node>& suffixes) {
  Array<Node> tried;  // the suffix of its parent, which each node hopes to extend
  const Node* next_parent = std::ranges::upper_bound(trie.first_children, first);
  for (Node node = first; node < last; ++node) {
    while (*next_parent <= node) ++next_parent;
    tried.push_back(suffixes[node] = suffixes[next_parent - trie.first_children.data() - 1]);
  }
  for (Node node = first, end = 0; node < last; node = end) {
    end = node + std::min<Node>(kSearchesAtOnce, last - node);
    descend_at_once(trie, suffixes.slice(node, end), trie.last_words.slice(node, end));
  }
  // Only pruning leaves a suffix out. The root has every word, so this ends.
  for (Node node = first; node < last; ++node) {
    for (Node history = tried[node - first]; suffixes[node] == kNoNode;) {
      history = suffixes[history];
      suffixes[node] = child(trie, history, trie.last_words[node]);
    }
  }
}

/// Calls `work(first, last)` for ranges of the nodes of one order, perhaps on several threads.
template <class Work>
void for_each_range_of_order(const Trie& trie, std::size_t order, Work work) {
  constexpr std::size_t kStepsForNode = 4;
  const Node base = trie.order_ends[order - 1];
  for_each_range(trie.order_ends[order] - base, kStepsForNode,
                 [&](std::size_t first, std::size_t last) {
                   work(static_cast<Node>(base + first), static_cast<Node>(base + last));
                 });
}

/// Each node's longest proper suffix that is a node too, as in Aho and Corasick's automaton.
inline Array<Node> longest_suffixes(const Trie& trie) {
  Array<Node> suffixes(trie.size(), kRoot);
  for (std::size_t order = 2; order <= trie.order(); ++order) {
    for_each_range_of_order(
        trie, order, [&](Node first, Node last) { find_suffixes(trie, first, last, suffixes); });
  }
  return suffixes;
}

/// Whether an n-gram bears on what follows: it has children, or a back-off weight.
template <class AnyTrie>
bool is_state(const AnyTrie& trie, WordId end, Node node) {
  return node < trie.num_histories() &&
         (!trie.children(node).empty() ||
          (trie.backoffs[node] != 0 && trie.last_words[node] != end));
}

/// States are numbered in the order of their nodes, so the empty history is 0.
class Histories {
 public:
  /// `end` is the word `</s>`, and `suffixes` come from `longest_suffixes`.
  Histories(const Trie& trie, WordId end, Array<Node> suffixes)
      : trie_(trie), end_(end), shorter_(std::move(suffixes)), states_(trie.num_histories()) {
    Heartbeat heartbeat;
    if (is_state(kRoot)) ++num_states_;
    // A suffix is shorter than its node, so its state is known in time.
    for (std::size_t order = 1; order <= trie.order(); ++order) {
      for_each_range_of_order(trie, order, [&](Node node, Node last) {
        for (; node < last; ++node) shorter_[node] = states_[shorter_[node]];
      });
      if (order == trie.order()) break;
      for (Node node = trie.order_ends[order - 1]; node < trie.order_ends[order]; ++node) {
        heartbeat.beat();
        states_[node] = is_state(node) ? IdTable::checked_id(num_states_++) : shorter_state(node);
      }
    }
  }

  std::size_t num_states() const { return num_states_; }

  bool is_state(Node history) const { return lm::is_state(trie_, end_, history); }

  /// The state after reading an n-gram: that of its longest suffix that has one.
  StateId state_after(Node node) const {
    return node < states_.size() ? states_[node] : shorter_state(node);
  }

  /// The state to which a history backs off.
  StateId shorter_state(Node node) const { return static_cast<StateId>(shorter_[node]); }

 private:
  const Trie& trie_;
  WordId end_;
  Array<Node> shorter_;  // each node's longest suffix at first, and then the state after that
  Array<StateId> states_;
  std::size_t num_states_ = 0;
};

}  // namespace grmkit::lm
