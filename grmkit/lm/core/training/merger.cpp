#include "lm/core/training/merger.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <numeric>
#include <utility>

#include "fst/core/error.h"
#include "fst/core/interrupt.h"
#include "lm/core/training/run.h"

namespace grmkit::lm {

Merger::Merger(std::size_t order, std::span<const std::string_view> runs, Spellings more_words)
    : levels_(order), previous_(order, kNoWord) {
  Array<std::string_view> spellings(more_words);
  for (const auto word : {kSentenceStart, kSentenceEnd, kUnknownWord}) spellings.push_back(word);
  for (const std::string_view bytes : runs) {
    const Run run(bytes, order);
    const std::size_t first_word = spellings.size();
    for (std::string_view rest = run.vocabulary; !rest.empty();) {
      spellings.push_back(rest.substr(0, rest.find('\n')));
      rest.remove_prefix(spellings.back().size() + 1);
    }
    const WordId num_words = IdTable::checked_id(spellings.size() - first_word);
    cursors_.push_back({run.rows, first_word, num_words, std::vector<WordId>(order)});
    num_rows_ += run.rows.size() / row_bytes(order);
  }
  words_ = alphabetize(spellings);

  for (Cursor& cursor : cursors_) {
    if (read_row(cursor)) heap_.emplace_back(cursor);
  }
  std::ranges::sort(heap_, std::less());

  Level& unigrams = levels_[0];
  unigrams.last_words.resize(words_.vocabulary.size());
  std::iota(unigrams.last_words.begin(), unigrams.last_words.end(), 0);
  unigrams.counts.resize(unigrams.last_words.size());
  unigrams.num_children.resize(order > 1 ? unigrams.last_words.size() : 0);
}

Merger::Head::Head(Cursor& at)
    : first_words(pack(at.window[0], at.window.size() > 1 ? at.window[1] - kNoWord : 0)),
      cursor(&at) {}

bool Merger::Head::operator<(const Head& other) const {
  if (first_words != other.first_words) return first_words < other.first_words;
  return cursor->window < other.cursor->window;
}

bool Merger::read_row(Cursor& cursor) const {
  if (cursor.rows.empty()) return false;
  const char* cell = cursor.rows.data();
  for (WordId& word : cursor.window) {
    std::memcpy(&word, cell, sizeof word);
    cell += sizeof word;
    check_run(word >= kNoWord && word < cursor.num_words);
    if (word != kNoWord) word = words_.numbers[cursor.first_word + word];
  }
  std::memcpy(&cursor.count, cell, sizeof cursor.count);
  check_run(cursor.window[0] != kNoWord && cursor.count > 0 && std::isfinite(cursor.count));
  cursor.rows.remove_prefix(row_bytes(levels_.size()));
  return true;
}

std::size_t Merger::advance(std::size_t most) {
  Heartbeat heartbeat;
  std::size_t done = 0;
  for (; done < most && !heap_.empty(); ++done) {
    heartbeat.beat();
    Cursor& least = *heap_.front().cursor;
    add(least.window, least.count);
    if (read_row(least)) {
      replace_least(Head(least));
    } else {
      const Head last = heap_.back();
      heap_.pop_back();
      if (!heap_.empty()) replace_least(last);
    }
  }
  return done;
}

// A run often stays the least for several rows, which popping and pushing would not profit from.
void Merger::replace_least(Head head) {
  std::size_t at = 0;
  for (std::size_t child = 1; child < heap_.size(); child = (2 * at) + 1) {
    child += child + 1 < heap_.size() && heap_[child + 1] < heap_[child];
    if (!(heap_[child] < head)) break;
    heap_[at] = heap_[child];
    at = child;
  }
  heap_[at] = head;
}

// Windows come in order, so each of their prefixes is the last n-gram of its level, or a new one.
void Merger::add(Words window, double count) {
  std::size_t shared = 0;
  while (shared < window.size() && window[shared] == previous_[shared]) ++shared;
  check_run(shared == window.size() || window[shared] > previous_[shared]);
  std::size_t prefix = window[0];
  levels_[0].counts[prefix] += count;
  for (std::size_t at = 1; at < window.size() && window[at] != kNoWord; ++at) {
    Level& level = levels_[at];
    if (at >= shared) {
      ++levels_[at - 1].num_children[prefix];
      level.last_words.push_back(window[at]);
      level.counts.push_back(0);
      if (at + 1 < window.size()) level.num_children.push_back(0);
    }
    prefix = level.counts.size() - 1;
    level.counts[prefix] += count;
  }
  for (; shared < window.size(); ++shared) previous_[shared] = window[shared];
}

Counts Merger::finish() && {
  Trie trie{{1}, Array<WordId>(1, kNoWord), {}, {}, Array<Node>(1, 1)};
  trie.first_children.push_back(1 + words_.vocabulary.size());
  Array<double> counts(1);
  for (Level& each : levels_) {
    const Level level = std::move(each);  // which frees it once it is copied
    if (counts.size() + level.counts.size() >= kNoNode) {
      throw Error(ErrorKind::BudgetExceeded, "a model cannot have 2^32 n-grams or more");
    }
    trie.last_words.append(level.last_words);
    counts.append(level.counts);
    for (const Node children : level.num_children) {
      trie.first_children.push_back(trie.first_children.back() + children);
    }
    trie.order_ends.push_back(static_cast<Node>(counts.size()));
  }
  trie.log10s.resize(trie.size());
  trie.backoffs.resize(trie.num_histories());
  const WordId unknown = words_.vocabulary.find(kUnknownWord);
  return {{std::move(words_.vocabulary), std::move(trie), unknown}, std::move(counts)};
}

}  // namespace grmkit::lm
