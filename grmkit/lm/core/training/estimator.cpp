#include "lm/core/training/estimator.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/prefetch.h"
#include "lm/core/histories.h"
#include "lm/core/training/normalize.h"

namespace grmkit::lm {
namespace {

/// The chance that an n-gram was seen at all.
double presence(double count) { return std::min(count, 1.0); }

double discount_of(double count, std::span<const double> discounts) {
  if (count >= static_cast<double>(discounts.size())) return discounts.back();
  const auto whole = static_cast<std::size_t>(count);
  return std::lerp(whole == 0 ? 0 : discounts[whole - 1], discounts[whole],
                   count - static_cast<double>(whole));
}

}  // namespace

Estimator::Estimator(Counts counts, std::span<const double> cutoffs, Sharing sharing)
    : model_(std::move(counts.model)),
      values_(std::move(counts.counts)),
      suffixes_(longest_suffixes(model_.trie)),
      kept_(values_.size(), true),
      sharing_(sharing) {
  const Trie& trie = model_.trie;
  Heartbeat heartbeat;
  for (std::size_t order = 1; order <= trie.order(); ++order) {
    if (cutoffs[order - 1] == 0) continue;
    // Sums of expected counts are rounded: not so far as to pass a cut-off that they equal.
    const double cutoff = cutoffs[order - 1] * (1 + 1e-9);
    for (Node node = trie.order_ends[order - 1]; node < trie.order_ends[order]; ++node) {
      heartbeat.beat();
      kept_[node] = values_[node] > cutoff;
    }
  }
  for (const WordId word : {model_.start, model_.end, model_.unknown}) {
    kept_[Trie::unigram(word)] = true;
  }
  values_[Trie::unigram(model_.start)] = 0;  // it is never predicted
}

void Estimator::count_contexts() {
  const Trie& trie = model_.trie;
  Heartbeat heartbeat;
  // Nothing comes before `<s>`, so the n-grams that start with it keep their counts.
  Node first_opening = Trie::unigram(model_.start);
  Node last_opening = first_opening + 1;
  for (std::size_t order = 1; order < trie.order(); ++order) {
    std::ranges::fill(values_.slice(trie.order_ends[order - 1], first_opening), 0);
    std::ranges::fill(values_.slice(last_opening, trie.order_ends[order]), 0);
    for (Node node = trie.order_ends[order]; node < trie.order_ends[order + 1]; ++node) {
      heartbeat.beat();
      values_[suffixes_[node]] += presence(values_[node]);
    }
    first_opening = trie.first_children[first_opening];
    last_opening = trie.first_children[last_opening];
  }
}

std::vector<double> Estimator::counts_of_counts(std::size_t order, std::size_t highest) const {
  const Trie& trie = model_.trie;
  std::vector<double> tally(highest + 2);
  for (const double count : values_.slice(trie.order_ends[order - 1], trie.order_ends[order])) {
    if (count >= static_cast<double>(highest + 1)) continue;
    const auto whole = static_cast<std::size_t>(count);
    const double fraction = count - static_cast<double>(whole);
    tally[whole] += 1 - fraction;
    tally[whole + 1] += fraction;
  }
  return {tally.begin() + 1, tally.end() - 1};
}

/// Leaves each child with what remains of its count.
Estimator::Shares Estimator::discount_children(Node history, std::span<const double> discounts) {
  Shares shares{0, 0};
  for (const Node node : model_.trie.children(history)) {
    const double count = values_[node];
    const double novelty = sharing_ == Sharing::WittenBell ? presence(count) : 0;
    const double discount = kept_[node] ? discount_of(count, discounts) : count;
    shares.total += count + novelty;
    shares.held_back += discount + novelty;
    values_[node] = count - discount;
  }
  // Katz trusts high counts, but a history that has no others still has to allow for new words.
  if (shares.held_back == 0) return {shares.total + 1, 1};
  return shares;
}

void Estimator::drop_rare_words() {
  for (const Node node : model_.trie.children(kRoot)) {
    if (!kept_[node]) values_[Trie::unigram(model_.unknown)] += std::exchange(values_[node], 0);
  }
}

// `<unk>` stands for all words that are new, so an even share would be far too little for it.
// Unless it has counts of its own, the unseen words first get what Good and Turing expect of them:
// one count for each word that was seen once.
void Estimator::estimate_unigrams(std::span<const double> discounts) {
  Trie& trie = model_.trie;
  drop_rare_words();
  Array<Node> words;
  Array<Node> unseen;
  for (const Node node : trie.children(kRoot)) {
    if (!kept_[node] || node == Trie::unigram(model_.start)) continue;
    words.push_back(node);
    if (values_[node] == 0) unseen.push_back(node);
  }
  const double singletons =
      values_[Trie::unigram(model_.unknown)] > 0 ? 0 : counts_of_counts(1, 1)[0];
  const auto [total, held_back] = discount_children(kRoot, discounts);
  const auto share = [&](double amount, const Array<Node>& heirs) {
    for (const Node node : heirs) values_[node] += amount / static_cast<double>(heirs.size());
  };
  share(std::min(singletons, held_back), unseen);
  share(std::max(held_back - singletons, 0.0), words);
  for (const Node node : trie.children(kRoot)) {
    trie.log10s[node] = log10_of_probability(values_[node] /= total);
  }
}

void Estimator::estimate(std::size_t order, std::span<const double> discounts) {
  if (order == 1) {
    estimate_unigrams(discounts);
    return;
  }
  constexpr Node kAhead = 16;
  Trie& trie = model_.trie;
  Heartbeat heartbeat;
  for (Node history = trie.order_ends[order - 2]; history < trie.order_ends[order - 1]; ++history) {
    heartbeat.beat(trie.children(history).size() + 1);
    if (trie.children(history).empty()) continue;
    const auto [total, held_back] = discount_children(history, discounts);
    const double weight = sharing_ == Sharing::BackOff ? 0 : held_back / total;
    trie.backoffs[history] = log10_of(weight);
    for (const Node node : trie.children(history)) {
      if (trie.size() - node > kAhead) prefetch(&values_[suffixes_[node + kAhead]]);
      values_[node] = (values_[node] / total) + (weight * values_[suffixes_[node]]);
      trie.log10s[node] = log10_of_probability(values_[node]);
    }
  }
}

Model Estimator::finish() && {
  values_ = {};
  if (std::ranges::find(kept_, false) != kept_.end()) {
    model_ = keep_only(model_, kept_);
    if (sharing_ == Sharing::BackOff) suffixes_ = longest_suffixes(model_.trie);
  }
  if (sharing_ == Sharing::BackOff) normalize(model_, suffixes_);
  return std::move(model_);
}

}  // namespace grmkit::lm
