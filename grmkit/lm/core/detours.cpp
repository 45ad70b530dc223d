#include "lm/core/detours.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <ranges>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit::lm {
namespace {

// A filled-in n-gram ties with backing off, but for rounding.
constexpr double kNegligible = 1e-6;
// A piece of so few n-grams is copied, since an epsilon to it would save nothing.
constexpr Node kMostCopied = 2;

}  // namespace

Detours::Detours(const Trie& trie, WordId end, std::span<const Node> suffixes, bool hide_all)
    : trie_(trie), suffixes_(suffixes), hides_(trie.size()) {
  find_hiders(end, hide_all);
  order_by_hiders();
}

// From the longest n-grams to the shortest, in log10 probabilities.
void Detours::find_hiders(WordId end, bool hide_all) {
  // By history: the most that any continuation gains if it follows the suffix instead.
  Array<float> advantages(trie_.num_histories());
  // By n-gram: the most that a path has gained by reading it in place of a longer one.
  Array<float> gained(trie_.num_histories());
  const auto at_node = [](const Array<float>& values, Node node) {
    return node < values.size() ? values[node] : 0;
  };
  Heartbeat heartbeat;
  for (Node history = trie_.num_histories(); --history > kRoot;) {
    const double backoff = trie_.last_words[history] == end ? 0 : trie_.backoffs[history];
    double advantage = -backoff;
    heartbeat.beat(1 + trie_.children(history).size());
    for (const Node node : trie_.children(history)) {
      const Node suffix = suffixes_[node];
      const double shorter = trie_.log10s[suffix];
      const double gap = shorter == -HUGE_VAL
                             ? -HUGE_VAL
                             : shorter - trie_.log10s[node] + at_node(advantages, node);
      advantage = std::max(advantage, gap);
      // NaN only where the wrong path has probability 0.
      const double gain = at_node(gained, node) + backoff + gap;
      hides_[node] = hide_all || gain > kNegligible;
      if (gain > gained[suffix]) gained[suffix] = static_cast<float>(gain);
    }
    advantages[history] = static_cast<float>(advantage);
  }
}

void Detours::order_by_hiders() {
  const Node size = trie_.num_histories();
  Array<std::uint32_t> counts(size);
  Heartbeat heartbeat;
  for (Node node = kRoot; node < trie_.size(); ++node) {
    heartbeat.beat();
    if (hides_[node]) ++counts[suffixes_[node]];
  }
  ngrams_.resize(size);
  std::iota(ngrams_.begin(), ngrams_.end(), kRoot);
  for (Node history = kRoot; trie_.first_children[history] < size; ++history) {
    const auto own =
        ngrams_.slice(trie_.first_children[history], trie_.first_children[history + 1]);
    heartbeat.beat(1 + own.size());
    long_sort(own, [&](Node a, Node b) {
      return counts[a] != counts[b] ? counts[a] > counts[b] : a < b;
    });
  }
  places_.resize(size);
  hiders_.push_back(0);
  for (Place place = 0; place < size; ++place) {
    places_[ngrams_[place]] = place;
    hiders_.push_back(hiders_.back() + counts[ngrams_[place]]);
  }
}

Detours::Place Detours::first_never_hidden(Node history) const {
  return *std::ranges::partition_point(
      trie_.children(history), [&](Place place) { return hiders_[place] < hiders_[place + 1]; });
}

std::int32_t Detours::of(Node history) {
  Array<Place>& places = hidden_.items;
  const std::size_t first = places.size();
  for (const Node node : trie_.children(history)) {
    if (hides_[node]) places.push_back(places_[suffixes_[node]]);
  }
  const std::span<Place> hidden = places.slice(first, places.size());
  if (hidden.empty()) return kNone;

  const Node suffix = suffixes_[history];
  if (hidden.size() == first_never_hidden(suffix) - trie_.first_children[suffix]) {
    places.resize(first);
    return detours_.intern({Kind::Rest, suffix, 0});
  }
  std::ranges::sort(hidden);
  const std::uint64_t hash = std::accumulate(hidden.begin(), hidden.end(), std::uint64_t{0}, mix);
  const std::int32_t list = hidden_numbers_.find_or_add(
      hash, hidden_.size(), [&](auto known) { return std::ranges::equal(hidden_[known], hidden); });
  if (list == hidden_.size()) {
    hidden_.end_list();
  } else {
    places.resize(first);
  }
  return detours_.intern({Kind::Hiding, suffix, static_cast<Node>(list)});
}

void Detours::expand(std::int32_t detour, Arcs& arcs) {
  arcs.epsilons.clear();
  arcs.ngrams.clear();
  arcs.backoff = kRoot;
  const auto [kind, owner, extra] = detours_[detour];
  if (kind == Kind::Piece) {
    offer(owner, extra, arcs);
  } else if (kind == Kind::Rest) {
    offer(first_never_hidden(owner), trie_.first_children[owner + 1], arcs);
    arcs.backoff = owner;
  } else {
    offer_all_but(hidden_[static_cast<std::int32_t>(extra)], owner, arcs);
    arcs.epsilons.push_back(detours_.intern({Kind::Rest, owner, 0}));
  }
}

// Each cut halves the hiders, and not the n-grams, so that those hidden most take the fewest cuts.
void Detours::offer_all_but(std::span<const Place> hidden, Node history, Arcs& arcs) {
  std::vector<std::pair<Place, Place>> pieces{
      {trie_.first_children[history], first_never_hidden(history)}};
  while (!pieces.empty()) {
    const auto [first, last] = pieces.back();
    pieces.pop_back();
    if (hidden.empty() || hidden.front() >= last) {
      if (last - first <= kMostCopied) {
        offer(first, last, arcs);
      } else {
        arcs.epsilons.push_back(detours_.intern({Kind::Piece, first, last}));
      }
    } else if (last - first == 1) {
      hidden = hidden.subspan(1);
    } else {
      const std::uint32_t half = std::midpoint(hiders_[first], hiders_[last]);
      const Place cut =
          *std::ranges::partition_point(std::views::iota(first + 1, last - 1),
                                        [&](Place place) { return hiders_[place] < half; });
      pieces.emplace_back(cut, last);
      pieces.emplace_back(first, cut);
    }
  }
}

void Detours::offer(Place first, Place last, Arcs& arcs) const {
  arcs.ngrams.insert(arcs.ngrams.end(), ngrams_.begin() + first, ngrams_.begin() + last);
}

}  // namespace grmkit::lm
