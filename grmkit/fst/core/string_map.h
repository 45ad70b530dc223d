// The minimal machine of a list of string pairs, made without ever holding their tree.
//
// The tree is walked depth first, by sorting the entries below each node on their next pair of
// labels. A node is complete when it is left, and is then replaced by an equal state if there is
// one (Daciuk, Mihov, Watson and Watson 2000). A sorted list takes linear time.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "fst/core/fst.h"
#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit {

/// Weights stay on the final states, so states merge only where those are equal.
template <Semiring S>
class StringMapper {
 public:
  using Value = typename S::Value;

  /// `inputs` and `outputs` have an epsilon after each string. `weights` is empty if all are one.
  StringMapper(S semiring, std::span<const Label> inputs, std::span<const Label> outputs,
               std::span<const Value> weights)
      : semiring_(std::move(semiring)), inputs_(inputs), outputs_(outputs), weights_(weights) {
    checked_arc_index(std::max(inputs.size(), outputs.size()));
    const auto after = [](std::span<const Label> labels, ArcIndex start) {
      const auto end = std::find(labels.begin() + start, labels.end(), kEpsilon);
      if (end == labels.end()) throw Error(ErrorKind::InvalidArgument, "a string has no end");
      return static_cast<ArcIndex>(end - labels.begin()) + 1;
    };
    for (Entry entry{}; entry.input < inputs.size(); ++entry.index) {
      entries_.push_back(entry);
      entry.input = after(inputs, entry.input);
      entry.output = after(outputs, entry.output);
    }
    if (!weights.empty() && weights.size() != entries_.size()) {
      throw Error(ErrorKind::InvalidArgument, "each entry needs one weight");
    }
  }

  Fst<S> build() && {
    if (entries_.empty()) return Fst<S>(semiring_);
    enter(0, entries_.size());
    for (;;) {
      Node& node = path_.back();
      if (node.next < node.end) {
        const std::size_t first = node.next;
        const std::uint64_t labels = entries_[first].labels;
        while (node.next < node.end && entries_[node.next].labels == labels) ++node.next;
        open_arcs_.push_back(
            {high_half(labels), low_half(labels), semiring_.store(semiring_.one()), kNoState});
        enter(first, node.next);
        continue;
      }
      const StateId state = leave();
      if (path_.empty())
        return {semiring_, state, std::move(states_.offsets), std::move(finals_),
                std::move(states_.items)};
      open_arcs_.back().target = state;
    }
  }

 private:
  struct Entry {
    std::uint64_t labels;  // the pair that it was last sorted by; 0 at its end
    ArcIndex input;        // where its next labels are
    ArcIndex output;
    ArcIndex index;
  };
  struct Node {
    std::size_t next;  // the entries that have no arc yet
    std::size_t end;
    std::size_t first_arc;
    Value final;
  };

  void enter(std::size_t first, std::size_t end) {
    const std::span<Entry> below = entries_.slice(first, end);
    heartbeat_.beat(below.size());
    for (Entry& entry : below) {
      const Label input = inputs_[entry.input];
      const Label output = outputs_[entry.output];
      entry.labels = pack(input, output);
      entry.input += input != kEpsilon;
      entry.output += output != kEpsilon;
    }
    const auto before = [](const Entry& a, const Entry& b) {
      return a.labels != b.labels ? a.labels < b.labels : a.index < b.index;
    };
    if (!std::is_sorted(below.begin(), below.end(), before)) long_sort(below, before);
    Value final = semiring_.zero();
    for (; first < end && entries_[first].labels == 0; ++first) {
      final = semiring_.plus(final,
                             weights_.empty() ? semiring_.one() : weights_[entries_[first].index]);
    }
    path_.push_back({first, end, open_arcs_.size(), final});
  }

  StateId leave() {
    const Node node = path_.pop_back();
    const std::span<const Arc<S>> arcs = open_arcs_.slice(node.first_arc, open_arcs_.size());
    const auto final = semiring_.store(node.final);
    std::uint64_t hash = mix(0, semiring_.key(semiring_.load(final), 0));
    for (const Arc<S>& arc : arcs) hash = mix(hash + arc.target, pack(arc.input, arc.output));
    const auto alike = [](const Arc<S>& a, const Arc<S>& b) {
      return a.input == b.input && a.output == b.output && a.target == b.target;
    };
    const StateId state = table_.find_or_add(hash, states_.size(), [&](StateId known) {
      return finals_[known] == final && std::ranges::equal(states_[known], arcs, alike);
    });
    if (state == states_.size()) {
      states_.items.append(arcs);
      states_.end_list();
      finals_.push_back(final);
    }
    open_arcs_.resize(node.first_arc);
    return state;
  }

  S semiring_;
  std::span<const Label> inputs_;
  std::span<const Label> outputs_;
  std::span<const Value> weights_;
  Array<Entry> entries_;
  Array<Node> path_;
  Array<Arc<S>> open_arcs_;  // of the nodes on the path
  Lists<Arc<S>> states_;
  Array<typename S::Weight> finals_;
  IdTable table_;
  Heartbeat heartbeat_;
};

}  // namespace grmkit
