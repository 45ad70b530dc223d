#include "lm/core/trie.h"

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "fst/core/error.h"
#include "fst/core/interrupt.h"
#include "fst/core/parallel.h"
#include "lm/core/trie_search.h"

namespace grmkit::lm {
namespace {

/// The prefixes and suffixes of `ngrams`, sorted.
NgramList both_ends(const NgramList& ngrams, WordId vocabulary_size) {
  NgramList ends(ngrams.order() - 1, false);
  Heartbeat heartbeat;
  for (std::size_t row = 0; row < ngrams.size(); ++row) {
    heartbeat.beat();
    ends.add(ngrams.words(row).first(ends.order()), 0, 0);
    ends.add(ngrams.words(row).last(ends.order()), 0, 0);
  }
  ends.sort(vocabulary_size);
  return ends;
}

/// Adds to `shorter` the prefixes of `longer` that it lacks, and returns them.
NgramList add_prefixes(const NgramList& longer, NgramList& shorter, WordId vocabulary_size) {
  NgramList missing(shorter.order(), true);
  Heartbeat heartbeat;
  for (std::size_t row = 0, at = 0; row < longer.size(); ++row) {
    heartbeat.beat();
    const Words prefix = longer.words(row).first(shorter.order());
    if (row > 0 && starts_with(longer.words(row - 1), prefix)) continue;
    while (at < shorter.size() && std::ranges::lexicographical_compare(shorter.words(at), prefix)) {
      ++at;
    }
    if (at == shorter.size() || !starts_with(shorter.words(at), prefix)) missing.add(prefix, 0, 0);
  }
  for (std::size_t row = 0; row < missing.size(); ++row) shorter.add(missing.words(row), 0, 0);
  if (missing.size() > 0) shorter.sort(vocabulary_size);
  return missing;
}

/// For each of `prefixes`, the row of `ngrams` after its last child. Nothing if one has no prefix.
std::optional<Array<Node>> ends_of_children(const NgramList& prefixes, const NgramList& ngrams) {
  Array<Node> ends(prefixes.size());
  std::atomic<std::size_t> children = 0;
  const std::size_t steps = 1 + (ngrams.size() / (1 + prefixes.size()));
  for_each_range(prefixes.size(), steps, [&](std::size_t prefix, std::size_t last) {
    const auto rows = std::views::iota(std::size_t{0}, ngrams.size());
    const auto is_before = [&](std::size_t row) {
      return std::ranges::lexicographical_compare(ngrams.words(row), prefixes.words(prefix));
    };
    const auto first_row =
        static_cast<std::size_t>(std::ranges::partition_point(rows, is_before) - rows.begin());
    std::size_t row = first_row;
    for (; prefix < last; ++prefix) {
      while (row < ngrams.size() && starts_with(ngrams.words(row), prefixes.words(prefix))) ++row;
      ends[prefix] = static_cast<Node>(row);
    }
    children += row - first_row;
  });
  if (children != ngrams.size()) return std::nullopt;
  return ends;
}

/// Appends the nodes of `ngrams`, whose prefixes are the last nodes so far.
void append_order(Trie& trie, const Array<Node>& ends, const NgramList& ngrams, bool is_highest) {
  const std::size_t base = trie.last_words.size();
  if (base + ngrams.size() >= kNoNode) {
    throw Error(ErrorKind::BudgetExceeded, "a model cannot have 2^32 n-grams or more");
  }
  const auto size = static_cast<Node>(base + ngrams.size());
  for (const Node end : ends) trie.first_children.push_back(static_cast<Node>(base + end));
  trie.order_ends.push_back(size);
  trie.last_words.resize(size);
  trie.log10s.resize(size);
  if (!is_highest) trie.backoffs.resize(size);
  for_each_range(ngrams.size(), 1, [&](std::size_t row, std::size_t last) {
    for (; row < last; ++row) {
      trie.last_words[base + row] = ngrams.words(row).back();
      trie.log10s[base + row] = ngrams.log10(row);
      if (!is_highest) trie.backoffs[base + row] = ngrams.backoff(row);
    }
  });
}

/// Gives each of `ngrams` the probability that it had before it was added. Shorter n-grams have
/// theirs already.
void fill_in(Trie& trie, const NgramList& ngrams) {
  std::vector<double> scores(ngrams.order() - 1);
  Heartbeat heartbeat;
  for (std::size_t row = 0; row < ngrams.size(); ++row) {
    const Words words = ngrams.words(row);
    heartbeat.beat(words.size());
    Node history = kRoot;
    Node node = kRoot;
    for (const WordId& word : words) {
      history = node;
      trie.descend({&node, 1}, {&word, 1});
    }
    trie.score(words.subspan(1), scores);
    trie.log10s[node] = static_cast<float>(trie.backoffs[history] + scores.back());
  }
}

}  // namespace

Trie Trie::build(std::vector<NgramList> lists, bool with_suffixes) {
  const auto vocabulary_size = static_cast<WordId>(lists[0].size());
  std::vector<NgramList> added;
  std::vector<Array<Node>> ends(lists.size());
  ends[0].push_back(static_cast<Node>(vocabulary_size));
  for (std::size_t order = lists.size() - 1; order > 0; --order) {
    const NgramList& longer = lists[order];
    NgramList& shorter = lists[order - 1];
    std::optional<Array<Node>> found;
    if (!with_suffixes || order == 1) found = ends_of_children(shorter, longer);
    if (!found) {
      added.push_back(
          with_suffixes ? add_prefixes(both_ends(longer, vocabulary_size), shorter, vocabulary_size)
                        : add_prefixes(longer, shorter, vocabulary_size));
      found = ends_of_children(shorter, longer);
    }
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): every prefix is there now
    ends[order] = std::move(found).value();
  }

  Trie trie{{1}, Array<WordId>(1, kNoWord), Array<float>(1), Array<float>(1), Array<Node>(1, 1)};
  for (std::size_t order = 0; order < lists.size(); ++order) {
    const NgramList ngrams = std::move(lists[order]);  // which is freed as soon as it is in
    append_order(trie, std::exchange(ends[order], {}), ngrams, order + 1 == lists.size());
  }
  for (; !added.empty(); added.pop_back()) fill_in(trie, added.back());
  return trie;
}

void Trie::descend(std::span<Node> nodes, Words next_words) const {
  lm::descend(*this, nodes, next_words);
}

void Trie::score(Words text, std::span<double> scores) const { score_text(*this, text, scores); }

std::vector<NgramList> Trie::lists() const {
  std::vector<NgramList> lists;
  NgramList root(0, false);
  root.add({}, 0, 0);
  std::vector<WordId> words;
  Heartbeat heartbeat;
  for (Node history = kRoot; lists.size() < order();) {
    const NgramList& prefixes = lists.empty() ? root : lists.back();
    words.resize(lists.size() + 1);
    NgramList ngrams(words.size(), words.size() < order());
    for (std::size_t row = 0; row < prefixes.size(); ++row) {
      std::ranges::copy(prefixes.words(row), words.begin());
      for (const Node node : children(history++)) {
        heartbeat.beat();
        words.back() = last_words[node];
        ngrams.add(words, log10s[node], node < num_histories() ? backoffs[node] : 0);
      }
    }
    lists.push_back(std::move(ngrams));
  }
  return lists;
}

bool has_all_suffixes(const Trie& trie, std::span<const Node> suffixes) {
  for (std::size_t order = 3; order <= trie.order(); ++order) {
    for (Node node = trie.order_ends[order - 1]; node < trie.order_ends[order]; ++node) {
      if (suffixes[node] < trie.order_ends[order - 2]) return false;
    }
  }
  return true;
}

}  // namespace grmkit::lm
