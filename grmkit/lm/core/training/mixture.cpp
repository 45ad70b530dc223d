#include "lm/core/training/mixture.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "fst/core/interrupt.h"
#include "lm/core/histories.h"
#include "lm/core/training/alphabetize.h"
#include "lm/core/training/normalize.h"

namespace grmkit::lm {
namespace {

/// Adds the n-grams of `trie` that have the order of `list`, with their words renumbered.
void add_ngrams(const Trie& trie, Words numbers, NgramList& list) {
  const std::size_t order = list.order();
  if (order > trie.order()) return;
  std::vector<Node> path(trie.order_ends.begin(), trie.order_ends.end());  // by length, less one
  std::vector<WordId> words(order);
  Heartbeat heartbeat;
  for (Node& node = path[order - 1]; node < trie.order_ends[order]; ++node) {
    heartbeat.beat();
    for (std::size_t at = order - 1; at-- > 0;) {
      while (trie.first_children[path[at] + 1] <= path[at + 1]) ++path[at];
    }
    for (std::size_t at = 0; at < order; ++at) words[at] = numbers[trie.last_words[path[at]]];
    list.add(words, 0, 0);
  }
}

Model union_of(std::span<const Model* const> models, std::string_view unknown) {
  Array<std::string_view> spellings;
  std::size_t highest = 0;
  for (const Model* model : models) {
    for (WordId word = 0; word < model->vocabulary.size(); ++word) {
      spellings.push_back(word == model->unknown ? unknown : model->vocabulary[word]);
    }
    highest = std::max(highest, model->trie.order());
  }
  Alphabetized words = alphabetize(spellings);

  std::vector<NgramList> lists;
  for (std::size_t order = 1; order <= highest; ++order) lists.emplace_back(order, order < highest);
  for (std::size_t order = highest; order > 0; --order) {
    NgramList& list = lists[order - 1];
    Words numbers = words.numbers;
    for (const Model* model : models) {
      add_ngrams(model->trie, numbers, list);
      numbers = numbers.subspan(model->vocabulary.size());
    }
    Heartbeat heartbeat;
    for (std::size_t row = 0; order < highest && row < lists[order].size(); ++row) {
      heartbeat.beat();
      list.add(lists[order].words(row).subspan(1), 0, 0);
    }
    list.sort(words.vocabulary.size());
    list.remove_repeats();
  }
  const WordId unknown_word = words.vocabulary.find(unknown);
  return {std::move(words.vocabulary), Trie::build(std::move(lists)), unknown_word};
}

}  // namespace

Mixture::Mixture(std::span<const Model* const> models, std::string_view unknown)
    : mixed_(union_of(models, unknown)),
      suffixes_(longest_suffixes(mixed_.trie)),
      probabilities_(mixed_.trie.size()) {}

void Mixture::add(const Model& model, double weight) {
  const Trie& trie = mixed_.trie;
  const Trie& theirs = model.trie;
  Array<WordId> their_words;
  for (WordId word = 0; word < mixed_.vocabulary.size(); ++word) {
    const WordId found = model.vocabulary.find(mixed_.vocabulary[word]);
    their_words.push_back(found == kNoWord || word == mixed_.unknown ? model.unknown : found);
  }
  const auto is_known = [&](WordId word) {
    return their_words[word] != model.unknown || word == mixed_.unknown;
  };

  Array<Node> their_nodes(trie.size(), kRoot);
  Array<float> log10s(trie.size());
  Array<WordId> next_words;
  Heartbeat heartbeat;
  for (std::size_t order = 1; order <= trie.order(); ++order) {
    const Node first = trie.order_ends[order - 1];
    const Node last = trie.order_ends[order];
    // At first each n-gram has the node and the back-off weight of its history.
    next_words.clear();
    for (Node history = order == 1 ? kRoot : trie.order_ends[order - 2]; history < first;
         ++history) {
      heartbeat.beat(trie.children(history).size() + 1);
      const bool is_history = their_nodes[history] < theirs.num_histories();
      for (const Node node : trie.children(history)) {
        their_nodes[node] = is_history ? their_nodes[history] : kNoNode;
        log10s[node] = is_history ? theirs.backoffs[their_nodes[history]] : 0;
        next_words.push_back(their_words[trie.last_words[node]]);
      }
    }
    theirs.descend(their_nodes.slice(first, last), next_words);
    for (Node node = first; node < last; ++node) {
      heartbeat.beat();
      const Node found = their_nodes[node];
      log10s[node] =
          found == kNoNode ? log10s[node] + log10s[suffixes_[node]] : theirs.log10s[found];
      if (!is_known(trie.last_words[node])) continue;
      probabilities_[node] += weight * probability_of(log10s[node]);
    }
  }
}

Model Mixture::finish() && {
  Heartbeat heartbeat;
  for (Node node = 1; node < probabilities_.size(); ++node) {
    heartbeat.beat();
    mixed_.trie.log10s[node] = log10_of_probability(probabilities_[node]);
  }
  probabilities_ = {};
  normalize(mixed_, suffixes_);
  return std::move(mixed_);
}

}  // namespace grmkit::lm
