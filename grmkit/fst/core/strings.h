// Strings of labels as small numbers, so that they are compared and stored in constant time.

#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit {

using StringId = std::int32_t;
inline constexpr StringId kEmptyString = 0;

/// A trie in which a string can grow at its end and shrink at its front, like a queue.
class Strings {
 public:
  Strings() {
    nodes_.intern(pack(kEmptyString, kEpsilon));
    fronts_.push_back({kEpsilon, kEmptyString});
  }

  /// Appending epsilon changes nothing.
  StringId append(StringId string, Label label) {
    if (label == kEpsilon) return string;
    const StringId longer = nodes_.intern(pack(string, label));
    if (static_cast<std::size_t>(longer) == fronts_.size()) {
      fronts_.push_back(string == kEmptyString ? Front{label, kEmptyString}
                                               : Front{first(string), kUnknown});
    }
    return longer;
  }

  /// Epsilon for the empty string.
  Label first(StringId string) const { return fronts_[string].first; }

  StringId without_first(StringId string) {
    StringId known = string;
    unresolved_.clear();  // of a call that was interrupted
    for (; fronts_[known].rest == kUnknown; known = high_half(nodes_[known])) {
      unresolved_.push_back(known);
    }
    StringId rest = fronts_[known].rest;
    while (!unresolved_.empty()) {
      heartbeat_.beat();
      const StringId longer = unresolved_.pop_back();
      rest = append(rest, low_half(nodes_[longer]));
      fronts_[longer].rest = rest;
    }
    return rest;
  }

  std::vector<Label> labels(StringId string) const {
    std::vector<Label> labels;
    for (; string != kEmptyString; string = high_half(nodes_[string])) {
      labels.push_back(low_half(nodes_[string]));
    }
    std::ranges::reverse(labels);
    return labels;
  }

 private:
  static constexpr StringId kUnknown = -1;

  struct Front {
    Label first;
    StringId rest;  // worked out on first use
  };

  Interner<std::uint64_t> nodes_;  // a string without its last label, and that label
  Array<Front> fronts_;
  Array<StringId> unresolved_;
  Heartbeat heartbeat_;
};

}  // namespace grmkit
