#include "lm/core/training/pruning.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <span>
#include <utility>

#include "fst/core/array.h"
#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"
#include "lm/core/histories.h"
#include "lm/core/training/mixture.h"
#include "lm/core/training/normalize.h"

namespace grmkit::lm {
namespace {

constexpr float kIndispensable = std::numeric_limits<float>::infinity();

/// The relative entropy, in nats, between the model and the model without each n-gram.
Array<float> losses_of(const Model& model, std::span<const Node> suffixes) {
  const Trie& trie = model.trie;
  const auto probability = [&](Node node) {
    return probability_of(std::clamp(trie.log10s[node], kNever, 0.0F));
  };
  Array<float> losses(trie.size(), kIndispensable);
  Array<double> chances(trie.num_histories());  // of meeting each history
  for (Node node = 1; node < std::min(trie.order_ends[1], trie.num_histories()); ++node) {
    // Sentences start as often as they end.
    chances[node] =
        probability(node == Trie::unigram(model.start) ? Trie::unigram(model.end) : node);
  }
  Heartbeat heartbeat;
  for (Node history = 1; history < trie.num_histories(); ++history) {
    heartbeat.beat(trie.children(history).size() + 1);
    double left = 1;   // for the words that back off
    double below = 1;  // what the shorter history gives them
    for (const Node node : trie.children(history)) {
      left -= probability(node);
      below -= probability(suffixes[node]);
    }
    constexpr double kLeast = 1e-12;
    left = std::max(left, kLeast);
    below = std::max(below, kLeast);
    for (const Node node : trie.children(history)) {
      const double own = probability(node);
      const double shorter = probability(suffixes[node]);
      const double new_backoff = (left + own) / (below + shorter);
      const double loss = (own * std::log(own / (new_backoff * shorter))) +
                          (left * std::log(left / (new_backoff * below)));
      losses[node] = static_cast<float>(chances[history] * std::max(loss, 0.0));
      if (node < chances.size()) chances[node] = chances[history] * own;
    }
  }
  return losses;
}

/// Makes an n-gram as costly to lose as any that has it as its prefix or suffix.
void protect_parts(const Trie& trie, std::span<const Node> suffixes, std::span<float> losses) {
  Heartbeat heartbeat;
  for (Node history = trie.num_histories(); history-- > 1;) {
    heartbeat.beat(trie.children(history).size() + 1);
    for (const Node node : trie.children(history)) {
      for (const Node part : {history, suffixes[node]}) {
        losses[part] = std::max(losses[part], losses[node]);
      }
    }
  }
}

/// Of equal losses the earlier nodes stay, and so the parts of an n-gram before the n-gram.
Array<bool> costliest(std::span<const float> losses, double threshold, std::size_t most) {
  float least = 0;
  std::size_t ties = losses.size();
  if (most < losses.size()) {
    Array<float> ranked(losses);
    Heartbeat heartbeat;
    std::ranges::nth_element(ranked, &ranked[most - 1], beating(heartbeat, std::greater()));
    least = ranked[most - 1];
    ties = std::ranges::count(ranked.slice(0, most), least);
  }
  Array<bool> kept;
  for (const float loss : losses) {
    const bool wins_tie = loss == least && ties > 0;
    ties -= wins_tie ? 1 : 0;
    kept.push_back(loss >= threshold && (loss > least || wins_tie));
  }
  return kept;
}

Model prune_complete(const Model& model, Array<Node> suffixes, double threshold, std::size_t size) {
  Array<float> losses = losses_of(model, suffixes);
  protect_parts(model.trie, suffixes, losses);
  const std::size_t nodes = std::min<std::size_t>(size, model.trie.size()) + 1;  // with the root
  Model pruned = keep_only(model, costliest(losses, std::log1p(threshold), nodes));
  for (float& log10 : pruned.trie.log10s) log10 = std::clamp(log10, kNever, 0.0F);
  suffixes = longest_suffixes(pruned.trie);
  normalize(pruned, suffixes);
  return pruned;
}

}  // namespace

Model prune(const Model& model, double threshold, std::size_t size) {
  Array<Node> suffixes = longest_suffixes(model.trie);
  if (has_all_suffixes(model.trie, suffixes)) {
    return prune_complete(model, std::move(suffixes), threshold, size);
  }
  // Other tools' pruning leaves gaps. A mixture of one model fills them.
  Mixture alone(std::array{&model}, model.vocabulary[model.unknown]);
  alone.add(model, 1);
  const Model complete = std::move(alone).finish();
  return prune_complete(complete, longest_suffixes(complete.trie), threshold, size);
}

}  // namespace grmkit::lm
