#include "fst/core/refine.h"

#include <algorithm>
#include <utility>

#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "fst/core/parallel.h"

namespace grmkit {
namespace {

// The nodes of each class lie together in one array, with the marked ones first.
class Partition {
 public:
  explicit Partition(const Array<std::int32_t>& classes) : nodes_(classes.size()) {
    const std::int32_t count = classes.empty() ? 0 : std::ranges::max(classes) + 1;
    Lists<StateId> members = Lists<StateId>::grouping(count, [&](auto add) {
      for (StateId node = 0; node < std::ssize(classes); ++node) add(classes[node], node);
    });
    order_ = std::move(members.items);
    for (std::int32_t block = 0; block < count; ++block) {
      const ArcIndex first = members.offsets[block];
      blocks_.push_back({first, first, members.offsets[block + 1]});
    }
    Heartbeat heartbeat;
    for (ArcIndex place = 0; place < order_.size(); ++place) {
      heartbeat.beat();
      nodes_[order_[place]] = {classes[order_[place]], place};
    }
  }

  std::int32_t size() const { return static_cast<std::int32_t>(blocks_.size()); }
  std::int32_t block_of(StateId node) const { return nodes_[node].block; }
  std::span<const StateId> members(std::int32_t block) const {
    return order_.slice(blocks_[block].first, blocks_[block].end);
  }

  void mark(StateId node) {
    const auto [index, place] = nodes_[node];
    Block& block = blocks_[index];
    if (block.end - block.first == 1) return;
    if (block.unmarked == block.first) touched_.push_back(index);
    const StateId displaced = order_[block.unmarked];
    std::swap(order_[place], order_[block.unmarked]);
    nodes_[displaced].place = place;
    nodes_[node].place = block.unmarked++;
  }

  /// Parts the marked nodes of each class from the others. The smaller part gets a new number.
  void split_marked() {
    for (const std::int32_t index : touched_) {
      const auto [first, middle, end] = blocks_[index];
      Block small{first, first, middle};
      Block large{middle, middle, end};
      if (middle - first > end - middle) std::swap(small, large);
      blocks_[index] = large;
      if (small.first == small.end) continue;
      for (const StateId node : order_.slice(small.first, small.end)) nodes_[node].block = size();
      blocks_.push_back(small);
    }
    touched_.clear();
  }

 private:
  struct Block {
    ArcIndex first;
    ArcIndex unmarked;
    ArcIndex end;
  };
  struct Node {
    std::int32_t block;
    ArcIndex place;
  };

  Array<StateId> order_;
  Array<Node> nodes_;
  Array<Block> blocks_;
  Array<std::int32_t> touched_;
};

// The sources of some edges, as one linked list for each rank.
class SourcesByRank {
 public:
  void add(Incoming edge) {
    ArcIndex& head = heads_.at_or_grow(edge.rank, kEnd);
    if (head == kEnd) ranks_.push_back(edge.rank);
    links_.push_back({edge.source, head});
    head = static_cast<ArcIndex>(links_.size() - 1);
  }

  /// Splits `partition` by the sources of each rank in turn, and forgets them.
  void split(Partition& partition) {
    for (const ArcIndex rank : ranks_) {
      for (ArcIndex at = std::exchange(heads_[rank], kEnd); at != kEnd; at = links_[at].next) {
        heartbeat_.beat();
        partition.mark(links_[at].source);
      }
      partition.split_marked();
    }
    ranks_.clear();
    links_.clear();
  }

 private:
  static constexpr ArcIndex kEnd = ~ArcIndex{0};
  struct Link {
    StateId source;
    ArcIndex next;
  };

  Array<ArcIndex> heads_;
  Array<ArcIndex> ranks_;
  Array<Link> links_;
  Heartbeat heartbeat_;
};

template <class Keep>
Lists<Incoming> edges_from(const Graph& graph, Keep keep) {
  return Lists<Incoming>::grouping(graph.size(), [&](auto add) {
    for (StateId node = 0; node < graph.size(); ++node) {
      if (!keep(node)) continue;
      ArcIndex rank = 0;
      for (const StateId target : graph[node]) add(target, Incoming{node, rank++});
    }
  });
}

/// Whether each class has more than one member.
class Sharing {
 public:
  explicit Sharing(const Array<std::int32_t>& classes) : sizes_(classes.size()) {
    for (const std::int32_t each : classes) sizes_[each] += sizes_[each] < 2 ? 1 : 0;
  }
  bool operator[](std::int32_t index) const { return sizes_[index] > 1; }

 private:
  Array<std::uint8_t> sizes_;  // counted up to 2
};

}  // namespace

// Each round hashes a node with its successors (Moore 1956). Nodes that belong together keep equal
// hashes, and a collision only leaves more to `refine`.
Array<std::int32_t> refine_roughly(Array<std::int32_t> classes, const Graph& graph) {
  constexpr int kRounds = 8;  // more gain nothing on speech graphs
  const Sharing is_shared(classes);
  Array<StateId> nodes;
  Array<std::uint32_t> hashes(classes.size());
  for (StateId node = 0; node < graph.size(); ++node) {
    hashes[node] = classes[node];
    if (is_shared[classes[node]]) nodes.push_back(node);
  }
  if (nodes.empty()) return classes;
  Array<std::uint32_t> next{std::span<const std::uint32_t>(hashes)};
  const auto rehash = [&](std::size_t first, std::size_t last) {
    for (const StateId node : nodes.slice(first, last)) {
      std::uint64_t hash = mix(0, classes[node]);
      for (const StateId target : graph[node]) hash = mix(hash, hashes[target]);
      next[node] = high_half(hash);
    }
  };
  for (int round = 0; round < kRounds; ++round, hashes.swap(next)) {
    for_each_range(nodes.size(), 1 + (graph.items.size() / graph.size()), rehash);
  }

  // The first part of a class keeps its number, so that there are no gaps.
  std::int32_t count = std::ranges::max(classes) + 1;
  Array<StateId> firsts(count, kNoState);
  Interner<std::uint64_t> others;
  Heartbeat heartbeat;
  for (const StateId node : nodes) {
    heartbeat.beat();
    StateId& first = firsts[classes[node]];
    if (first == kNoState) first = node;
    if (hashes[node] != hashes[first]) {
      classes[node] = count + others.intern(pack(classes[node], hashes[node]));
    }
  }
  return classes;
}

Lists<Incoming> incoming_edges(const Graph& graph) {
  return edges_from(graph, [](StateId) { return true; });
}

Lists<Incoming> edges_to_refine(const Graph& graph, const Array<std::int32_t>& classes) {
  const Sharing is_shared(classes);
  return edges_from(graph, [&](StateId node) { return is_shared[classes[node]]; });
}

Array<std::int32_t> refine(Array<std::int32_t> classes, const Lists<Incoming>& incoming) {
  Partition partition(classes);
  SourcesByRank sources;
  Heartbeat heartbeat;
  // Each number is a splitter once. When a class splits after its turn, the smaller part is enough,
  // and that is the one with the new number.
  for (std::int32_t splitter = 0; splitter < partition.size(); ++splitter) {
    for (const StateId node : partition.members(splitter)) {
      heartbeat.beat(1 + incoming[node].size());
      for (const Incoming edge : incoming[node]) sources.add(edge);
    }
    sources.split(partition);
  }
  for (StateId node = 0; node < incoming.size(); ++node) classes[node] = partition.block_of(node);
  return classes;
}

Array<std::int32_t> refine_acyclic(Array<std::int32_t> classes, const Graph& graph,
                                   const Array<StateId>& order) {
  Array<std::int32_t> refined(classes.size());
  Array<StateId> examples;
  // A class is filed under the newest class that it leads to, plus one. Only those that find the
  // place taken are hashed, which along a chain are none.
  Array<std::int32_t> filed(classes.size() + 1, IdTable::kAbsent);
  IdTable table;
  Heartbeat heartbeat;
  const auto class_of = [&](StateId node) { return refined[node]; };
  for (const StateId node : order) {
    heartbeat.beat(1 + graph[node].size());
    std::uint64_t hash = mix(0, classes[node]);
    std::int32_t newest = -1;
    for (const StateId target : graph[node]) {
      hash = mix(hash, refined[target]);
      newest = std::max(newest, refined[target]);
    }
    const auto is_alike = [&](std::int32_t known) {
      return classes[examples[known]] == classes[node] &&
             std::ranges::equal(graph[examples[known]], graph[node], {}, class_of, class_of);
    };
    std::int32_t& first = filed[newest + 1];
    if (first == IdTable::kAbsent) {
      refined[node] = first = static_cast<std::int32_t>(examples.size());
    } else {
      refined[node] = is_alike(first) ? first : table.find_or_add(hash, examples.size(), is_alike);
    }
    if (refined[node] == std::ssize(examples)) examples.push_back(node);
  }
  return refined;
}

}  // namespace grmkit
