#include "compilers/core/lexicon/forest.h"

#include <algorithm>
#include <cstddef>

#include "fst/core/long_sort.h"

namespace grmkit::lexicon {

NodeId Forest::grow(std::span<const Arc<Scalar>> arcs, const Pronunciations& pronunciations) {
  Heartbeat heartbeat;
  items_.clear();
  for (const Arc<Scalar>& arc : arcs) {
    heartbeat.beat();
    for (const auto [start, cost] : pronunciations.of(arc.input)) {
      items_.push_back({start, arc.output, arc.weight + cost, arc.target});
    }
  }
  long_sort(items_);

  const NodeId root = size();
  nodes_.push_back({.phone = kEpsilon, .output = Node::kUndecided, .best = 0});
  buds_.assign(1, {root, items_, 0});
  while (!buds_.empty()) {
    heartbeat.beat(buds_.back().items.size());
    add_children(buds_.pop_back(), pronunciations);
  }
  IdTable::checked_id(nodes_.size());
  return root;
}

void Forest::add_children(Bud bud, const Pronunciations& pronunciations) {
  const auto phone_of = [&](const Item& item) {
    return pronunciations.phone(item.start + bud.depth);
  };
  nodes_[bud.node].first_child = size();
  for (std::span<const Item> items = bud.items; !items.empty();) {
    const Item& first = items[0];
    Node child{.phone = phone_of(first), .output = first.output, .best = first.cost};
    std::size_t count = 1;
    while (child.phone != kEpsilon && count < items.size() &&
           phone_of(items[count]) == child.phone) {
      if (items[count].output != first.output) child.output = Node::kUndecided;
      child.best = std::min(child.best, items[count++].cost);
    }
    if (count > 1) {
      buds_.push_back({size(), items.first(count), bud.depth + 1});
    } else {
      child.target = first.target;
      child.rest = first.start + bud.depth + (child.phone == kEpsilon ? 0 : 1);
    }
    nodes_.push_back(child);
    items = items.subspan(count);
  }
  nodes_[bud.node].end_child = size();
}

}  // namespace grmkit::lexicon
