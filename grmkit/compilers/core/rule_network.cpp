#include "compilers/core/rule_network.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/long_sort.h"

namespace grmkit {
namespace {

struct EdgeKey {
  StateId source;
  std::int32_t code;
  Fingerprint tags;

  bool operator==(const EdgeKey&) const = default;
  std::uint64_t hash() const { return mix(tags.hash(), pack(source, code)); }
};

struct PlacedEnd {
  StateId state;
  RuleNetwork::End end;
};

void check_codes(std::int32_t nonterminals, std::span<const std::int32_t> codes,
                 std::size_t rules) {
  bool valid = nonterminals >= 0;
  std::size_t begun = 0;
  for (const std::int32_t code : codes) {
    const auto kind = static_cast<SymbolKind>(code & 3);
    const bool names_nonterminal = kind == SymbolKind::Call || kind == SymbolKind::Rule;
    if (kind == SymbolKind::Rule) ++begun;
    valid = valid && code >= 0 && begun > 0 && (!names_nonterminal || code / 4 < nonterminals);
  }
  if (!valid || begun != rules) throw Error(ErrorKind::InvalidArgument, "these are no rules");
}

}  // namespace

RuleNetwork::RuleNetwork(std::int32_t nonterminals, std::span<const std::int32_t> codes,
                         std::span<const double> costs) {
  check_codes(nonterminals, codes, costs.size());
  Interner<EdgeKey> known;
  Array<PlacedEnd> ends;
  Heartbeat heartbeat;
  for (const std::int32_t code : codes) {
    heartbeat.beat();
    const auto kind = static_cast<SymbolKind>(code & 3);
    if (kind == SymbolKind::Rule) {
      const auto rule = static_cast<std::int32_t>(ends.size());
      ends.push_back({code / 4, {rule, costs[rule], {}}});
      continue;
    }
    auto& [state, end] = ends.back();
    if (kind == SymbolKind::Tag) {
      end.tags = end.tags + Fingerprint(kind, code / 4);
      continue;
    }
    const std::size_t edge = known.intern({state, code, end.tags});
    const StateId target = IdTable::checked_id(nonterminals + edge);
    if (edge == edges_.size()) edges_.push_back({state, kind, code / 4, end.tags, target});
    state = target;
    end.tags = {};
  }

  const StateId states = nonterminals + known.size();
  const auto edges_by_source = [&](SymbolKind kind) {
    return Lists<Edge>::grouping(states, [&](auto add) {
      for (const Edge& edge : edges_) {
        if (edge.kind == kind) add(edge.source, edge);
      }
    });
  };
  words_ = edges_by_source(SymbolKind::Word);
  long_sort(words_.items, {}, [](const Edge& edge) {
    return std::pair(pack(edge.source, edge.symbol), edge.target);
  });
  calls_ = edges_by_source(SymbolKind::Call);
  ends_ = Lists<End>::grouping(states, [&](auto add) {
    for (const auto& [state, end] : ends) {
      if (std::isfinite(end.cost)) add(state, end);
    }
  });
  callers_ = Lists<StateId>::grouping(nonterminals, [&](auto add) {
    for (const Edge& edge : calls_.items) add(edge.symbol, edge.target);
  });
}

Lookahead::Lookahead(const RuleNetwork& network) : masks_(network.num_states()) {
  Array<StateId> changed;
  for (StateId state = 0; state < network.num_states(); ++state) {
    if (network.ends(state).empty()) continue;
    masks_[state] = kEmpty;
    changed.push_back(state);
  }
  spread(network, std::move(changed));
}

Lookahead Lookahead::opened(const RuleNetwork& network, std::span<const std::int32_t> slots) const {
  Lookahead wider{Array<Mask>(std::span(masks_))};
  for (const std::int32_t slot : slots) wider.masks_[slot] = kAll;
  wider.spread(network, Array<StateId>(slots));
  return wider;
}

// A mask only gains bits, so each state comes up at most 64 times.
void Lookahead::spread(const RuleNetwork& network, Array<StateId> changed) {
  Heartbeat heartbeat;
  const auto update_source = [&](StateId target) {
    heartbeat.beat();
    const RuleNetwork::Edge& edge = network.edge_into(target);
    const Mask gained = through(edge) & ~masks_[edge.source];
    if (gained == 0) return;
    masks_[edge.source] |= gained;
    changed.push_back(edge.source);
  };
  while (!changed.empty()) {
    const StateId state = changed.pop_back();
    if (state >= network.num_nonterminals()) {
      update_source(state);
    } else {
      std::ranges::for_each(network.returns_from(state), update_source);
    }
  }
}

Lookahead::Mask Lookahead::through(const RuleNetwork::Edge& edge) const {
  const Mask after = masks_[edge.target];
  if (after == 0) return 0;
  if (edge.kind == SymbolKind::Word)
    return edge.symbol == kAnyWord ? ~kEmpty : mask_of(edge.symbol);
  const Mask called = masks_[edge.symbol];
  return (called & ~kEmpty) | ((called & kEmpty) != 0 ? after : 0);
}

}  // namespace grmkit
