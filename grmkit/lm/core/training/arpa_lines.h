// Writes the lines of an ARPA file that are n-grams. The rest of the format is Python's.

#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <vector>

#include "fst/core/array.h"
#include "fst/core/prefetch.h"
#include "lm/core/model.h"

namespace grmkit::lm {

/// The lines of the nodes from `first` up to `last`, which all have `order` words.
class ArpaLines {
 public:
  ArpaLines(const Model& model, std::size_t order, Node first, Node last)
      : model_(model), trie_(model.trie), path_(order), prefix_ends_(order) {
    constexpr Node kAhead = 8;
    find_path(first);
    for (Node node = first; node < last; ++node) {
      if (last - node > kAhead) prefetch(model.vocabulary[trie_.last_words[node + kAhead]].data());
      follow(node);
      add_line(node);
    }
  }

  const Array<char>& text() const { return text_; }

 private:
  void find_path(Node node) {
    for (std::size_t length = path_.size(); length-- > 0;) {
      const Node* const after = std::ranges::upper_bound(trie_.first_children, node);
      path_[length] = node = static_cast<Node>(after - trie_.first_children.begin() - 1);
    }
    spell_from(1);
  }

  /// Moves the path on to the parent of `node`.
  void follow(Node node) {
    std::size_t length = path_.size() - 1;
    for (; trie_.first_children[path_[length] + 1] <= node; node = path_[length--]) {
      while (trie_.first_children[path_[length] + 1] <= node) ++path_[length];
    }
    spell_from(length + 1);
  }

  void spell_from(std::size_t length) {
    prefix_.resize(prefix_ends_[length - 1]);
    for (; length < path_.size(); ++length) {
      prefix_.append(model_.vocabulary[trie_.last_words[path_[length]]]);
      prefix_.push_back(' ');
      prefix_ends_[length] = prefix_.size();
    }
  }

  void add_line(Node node) {
    add_number(trie_.log10s[node]);
    text_.push_back('\t');
    text_.append(prefix_);
    text_.append(model_.vocabulary[trie_.last_words[node]]);
    // Some readers take an n-gram without a back-off weight for one that nothing extends.
    if (node < trie_.num_histories() &&
        (trie_.backoffs[node] != 0 || !trie_.children(node).empty())) {
      text_.push_back('\t');
      add_number(trie_.backoffs[node]);
    }
    text_.push_back('\n');
  }

  void add_number(float number) {
    constexpr std::size_t kLongest = 16;
    text_.resize(text_.size() + kLongest);
    // Adding 0 makes 0 of -0.
    const char* const end = std::to_chars(text_.end() - kLongest, text_.end(), number + 0.0F).ptr;
    text_.resize(end - text_.begin());
  }

  const Model& model_;
  const Trie& trie_;
  std::vector<Node> path_;  // the current node's prefixes of 0, 1, 2... words
  Array<char> prefix_;      // the words of the last of them, each with a space after it
  std::vector<std::size_t> prefix_ends_;
  Array<char> text_;
};

}  // namespace grmkit::lm
