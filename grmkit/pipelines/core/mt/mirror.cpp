#include "pipelines/core/mt/mirror.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "fst/core/interrupt.h"
#include "lm/core/histories.h"

namespace grmkit::mt {
namespace {

using namespace lm;

/// For each n-gram, the sum of what it and its prefixes add to a sentence. Mirrored, those are
/// the n-grams that end at one word.
Array<double> prefix_sums(const Model& model) {
  const Trie& trie = model.trie;
  const Array<Node> suffixes = longest_suffixes(trie);
  if (!has_all_suffixes(trie, suffixes)) {
    throw Error(ErrorKind::InvalidArgument, "cannot mirror a model that was pruned");
  }
  Array<double> sums(trie.size());
  Heartbeat heartbeat;
  for (Node parent = kRoot; parent < trie.num_histories(); ++parent) {
    for (const Node node : trie.children(parent)) {
      heartbeat.beat();
      double sum = node < trie.num_histories() ? trie.backoffs[node] : 0;
      if (parent == kRoot) {
        // The first word is never scored, so the two ends trade their probabilities.
        sum += trie.log10s[node == Trie::unigram(model.start) ? Trie::unigram(model.end) : node];
      } else {
        sum += sums[parent] + trie.log10s[node] - trie.backoffs[parent];
        sum -= trie.log10s[suffixes[node]];
      }
      sums[node] = sum;
    }
  }
  // What the unigram `</s>` adds has gone to `<s>`. Longer n-grams do not have it as a prefix.
  sums[Trie::unigram(model.end)] = trie.log10s[Trie::unigram(model.start)];
  return sums;
}

}  // namespace

Model mirror(const Model& model) {
  const Array<double> sums = prefix_sums(model);
  const auto opposite = [&](WordId word) {
    if (word == model.start) return model.end;
    return word == model.end ? model.start : word;
  };
  std::vector<NgramList> lists = model.trie.lists();
  std::vector<WordId> words;
  Heartbeat heartbeat;
  Node node = kRoot;
  for (NgramList& ngrams : lists) {
    NgramList mirrored(ngrams.order(), ngrams.has_backoffs());
    words.resize(ngrams.order());
    for (std::size_t row = 0; row < ngrams.size(); ++row) {
      heartbeat.beat();
      std::ranges::transform(ngrams.words(row), words.rbegin(), opposite);
      mirrored.add(words, static_cast<float>(sums[++node]), 0);
    }
    mirrored.sort(model.vocabulary.size());
    ngrams = std::move(mirrored);
  }
  return {Vocabulary::of(model.vocabulary), Trie::build(std::move(lists)), model.unknown};
}

}  // namespace grmkit::mt
