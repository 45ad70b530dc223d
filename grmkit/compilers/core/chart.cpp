#include "compilers/core/chart.h"

#include <algorithm>
#include <utility>

namespace grmkit {

using Edge = RuleNetwork::Edge;

constexpr std::size_t kUsualNodes = 256;  // for a short sentence
constexpr std::uint64_t kMostWork = std::uint64_t{1} << 31;

Chart::Chart(const ChartGrammar& grammar, const ChartRequest& request)
    : grammar_(grammar), request_(request), length_(IdTable::checked_id(request.words.size())) {
  IdTable::checked_id(2 * request.words.size());  // see `steps`
  nodes_.reserve(kUsualNodes);
  items_.reserve(kUsualNodes);
  for (const std::int32_t start : request.starts) {
    if (!can_go_on(start, 0)) continue;
    const std::int32_t id = call(start, 0);
    calls_[id].is_start = true;
  }
  std::int32_t position = 0;
  while (!agenda_.empty()) {
    std::ranges::pop_heap(agenda_, std::less{});
    const NodeId node = agenda_.pop_back().node;
    if (nodes_[node].is_dropped) continue;
    const ItemKey key = item_ids_[nodes_[node].item];
    if (key.end > position) link_chains();
    position = key.end;
    nodes_[node].turn = ++num_turns_;
    Item& item = items_[nodes_[node].item];
    if (item.first_turn == 0) item.first_turn = num_turns_;
    if (key.state == kComplete) {
      complete(node, key);
    } else {
      scan(node, key);
      predict(node, key);
      finish(node, key);
    }
  }
}

std::int32_t Chart::call(std::int32_t nonterminal, std::int32_t begin) {
  const std::int32_t id = call_ids_.intern(pack(nonterminal, begin));
  if (id < std::ssize(calls_)) return id;
  calls_.push_back({nonterminal, begin});
  if (grammar_.roles[nonterminal] != Role::Slot) {
    const bool is_option = grammar_.roles[nonterminal] == Role::Option;
    offer({id, nonterminal, begin}, {.cost = 0, .is_in_option = is_option}, {});
    return id;
  }
  for (const auto& [end, cost, output] : request_.match_slot(nonterminal, begin)) {
    if (end < begin || end > length_)
      throw Error(ErrorKind::InvalidArgument, "a slot matches beyond the sentence");
    Fingerprint inside;
    if (request_.goal == Goal::Trees) inside = Fingerprint(SymbolKind::Word, ~end);
    for (const Label word : output) inside = inside + Fingerprint(SymbolKind::Word, word);
    const Node node{.cost = cost, .kind = Kind::Slot, .choice = num_matches_++};
    offer({id, kComplete, end}, node, framed(id, inside));
  }
  return id;
}

void Chart::scan(NodeId node, const ItemKey& key) {
  const std::span<const Edge> edges = grammar_.network.words(key.state);
  const auto is_live = [&](const Edge& edge) { return grammar_.lookahead[edge.target] != 0; };
  if (key.end == length_) {
    if (!request_.open_ended) return;
    for (const Edge& edge : edges) {
      if (is_live(edge)) next_words_.push_back(edge.symbol);
    }
    return;
  }
  for (const Label word : {kAnyWord, request_.words[key.end]}) {
    auto edge = std::ranges::lower_bound(edges, word, {}, &Edge::symbol);
    for (; edge != edges.end() && edge->symbol == word; ++edge) {
      if (is_live(*edge)) furthest_ = key.end + 1;
      advance(node, *edge, kNone, key.end + 1);
    }
  }
}

void Chart::predict(NodeId node, const ItemKey& key) {
  const std::int32_t item = nodes_[node].item;
  const bool was_waiting = items_[item].first_turn != nodes_[node].turn;
  const std::span<const Edge> edges = grammar_.network.calls(key.state);
  heartbeat_.beat(edges.size());
  for (const Edge& edge : edges) {
    if (!can_go_on(edge.symbol, key.end) || grammar_.lookahead[edge.target] == 0) continue;
    if (nodes_[node].is_in_option && jump(node, key, edge)) continue;
    const std::int32_t callee = call(edge.symbol, key.end);
    if (!was_waiting) {
      waiters_.push_back({item, calls_[callee].waiters, &edge});
      calls_[callee].waiters = IdTable::checked_id(waiters_.size() - 1);
    }
    if ((grammar_.lookahead[edge.symbol] & Lookahead::kEmpty) == 0) continue;
    const std::int32_t empty = item_ids_.find({callee, kComplete, key.end});
    if (empty == kNone) continue;
    for (NodeId each = items_[empty].best; each != kNone; each = nodes_[each].next) {
      if (nodes_[each].turn != 0 && !advance(node, edge, each, key.end)) break;
    }
  }
}

bool Chart::jump(NodeId node, const ItemKey& key, const Edge& edge) {
  const RuleNetwork::End* end = only_end(edge.target);
  if (grammar_.roles[edge.symbol] != Role::Option || end == nullptr || end->tags != Fingerprint())
    return false;
  offer({key.call, edge.symbol, key.end},
        {nodes_[node].cost + end->cost, Kind::Jump, node, kNone, end->rule},
        request_.goal == Goal::Trees ? print(node) + edge.tags : print(node));
  return true;
}

void Chart::finish(NodeId node, const ItemKey& key) {
  for (const RuleNetwork::End& end : grammar_.network.ends(key.state)) {
    const Node whole{nodes_[node].cost + end.cost, Kind::Rule, node, kNone, end.rule};
    const bool shows_tags = request_.goal == Goal::Trees;
    offer({key.call, kComplete, key.end}, whole,
          shows_tags ? framed(key.call, print(node) + end.tags) : print(node));
  }
}

void Chart::complete(NodeId node, const ItemKey& key) {
  const Call done = calls_[key.call];
  if (done.chain_top != kNone) {
    const Node chain{nodes_[node].cost + done.chain_cost, Kind::Chain, node};
    offer({done.chain_top, kComplete, key.end}, chain, {});
    return;
  }
  for (std::int32_t at = done.waiters; at != kNone; at = waiters_[at].next) {
    const Waiter waiter = waiters_[at];
    for (NodeId each = items_[waiter.item].best; each != kNone; each = nodes_[each].next) {
      if (nodes_[each].turn != 0 && !advance(each, *waiter.edge, node, key.end)) break;
    }
  }
}

bool Chart::advance(NodeId left, const Edge& edge, NodeId right, std::int32_t end) {
  spend();
  if (!can_go_on(edge.target, end)) return false;
  const bool reads_word = right == kNone;
  Fingerprint so_far;
  if (request_.n > 1) {
    so_far = request_.goal == Goal::Trees ? print(left) + edge.tags : print(left);
    so_far = so_far +
             (reads_word ? Fingerprint(SymbolKind::Word, request_.words[end - 1]) : print(right));
  }
  const double cost = nodes_[left].cost + (reads_word ? 0 : nodes_[right].cost);
  const bool reads_any = reads_word && edge.symbol == kAnyWord;
  return offer({item_ids_[nodes_[left].item].call, edge.target, end},
               {cost, Kind::Step, left, right, reads_any ? end - 1 : kNone}, so_far);
}

// For the calls of a position that is done with. A call's only waiter is older than it, so chains
// have no cycles.
void Chart::link_chains() {
  if (request_.n > 1 || request_.goal == Goal::Forest) return;
  for (; linked_calls_ < calls_.size(); ++linked_calls_) {
    Call& each = calls_[linked_calls_];
    if (each.is_start || waiters_[each.waiters].next != kNone) continue;
    const Waiter& waiter = waiters_[each.waiters];
    const RuleNetwork::End* end = only_end(waiter.edge->target);
    if (end == nullptr) continue;
    const std::int32_t caller = item_ids_[waiter.item].call;
    const Call& above = calls_[caller];
    each.chain_top = above.chain_top == kNone ? caller : above.chain_top;
    each.chain_cost = nodes_[items_[waiter.item].best].cost + end->cost + above.chain_cost;
  }
}

void Chart::spend() {
  heartbeat_.beat();
  if (++work_ > kMostWork) [[unlikely]] {
    throw Error(ErrorKind::BudgetExceeded, "there are too many ways to divide the sentence");
  }
}

// Null unless all that can happen in the state is that one rule ends.
const RuleNetwork::End* Chart::only_end(StateId state) const {
  const RuleNetwork& network = grammar_.network;
  const bool goes_on = !network.words(state).empty() || !network.calls(state).empty();
  return goes_on || network.ends(state).size() != 1 ? nullptr : network.ends(state).data();
}

bool Chart::can_go_on(StateId state, std::int32_t position) const {
  const Lookahead::Mask at_end = request_.open_ended ? Lookahead::kAll : 0;
  const Lookahead::Mask next =
      position < length_ ? Lookahead::mask_of(request_.words[position]) : at_end;
  return (grammar_.lookahead[state] & (next | Lookahead::kEmpty)) != 0;
}

Fingerprint Chart::framed(std::int32_t call, const Fingerprint& inside) const {
  const std::int32_t nonterminal = calls_[call].nonterminal;
  const Role role = grammar_.roles[nonterminal];
  if (request_.goal != Goal::Trees || role == Role::Hidden || role == Role::Option) return inside;
  return Fingerprint(SymbolKind::Call, nonterminal) + inside + Fingerprint(SymbolKind::Rule, 0);
}

Fingerprint Chart::print(NodeId node) const {
  return request_.n > 1 ? prints_[node] : Fingerprint();
}

}  // namespace grmkit
