// Aligns all paths of a trellis in two passes. The first finds every alignment of every path, and
// the second keeps the cheapest of each. The aligner's costs cannot just be added to the slacks,
// since they must not change which path is the best of its sentence.

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "pipelines/core/decoding/alignment.h"
#include "pipelines/core/decoding/leads.h"
#include "pipelines/core/decoding/moves.h"

namespace grmkit::decoding {
namespace {

struct Pair {
  bool operator==(const Pair&) const = default;
  std::uint64_t hash() const { return mix(mix(0, pack(node, state)), lead); }

  NodeId node;
  StateId state;
  std::int32_t lead;
};

/// A move of the aligner, along with a link of the trellis or with none.
struct Step {
  const Link* link;
  NodeId target;
  Label word;
  float cost;
};

/// The product of a trellis and an aligner. Pair 0 is its start, and pair 1 its end.
struct Product {
  static constexpr NodeId kEnd = 1;

  std::span<const Step> steps_from(NodeId pair) const {
    return steps.slice(offsets[pair], offsets[pair + 1]);
  }

  Array<Step> steps;
  Array<std::size_t> offsets = Array<std::size_t>(1);
};

std::optional<Product> product_of(const Trellis& trellis, const Fst<Scalar>& aligner,
                                  std::size_t most_steps) {
  const Prospects prospects(trellis);
  Moves moves(aligner);
  Leads leads;
  Interner<Pair> pairs;
  Product product;
  pairs.intern({0, aligner.start(), Leads::kEven});
  pairs.intern({trellis.end(), kNoState, Leads::kEven});

  for (NodeId source = 0; source < pairs.size(); ++source) {
    if (product.steps.size() > most_steps) return std::nullopt;
    const Pair from = pairs[source];
    const auto add = [&](const Link* link, Moves::Move move) {
      const std::int32_t lead =
          leads.after(leads.after(from.lead, link ? link->word : kEpsilon), -move.word);
      if (lead == Leads::kAtOdds) return;
      const NodeId node = link ? link->target : from.node;
      if (!prospects.allow(node, leads.guesses(lead))) return;
      const NodeId target = pairs.intern({node, move.target, lead});
      product.steps.push_back({link, target, move.word, move.cost});
    };
    // No frame bears out a word that has none, so the aligner could guess such words for ever.
    if (from.state != kNoState && leads.guesses(from.lead).size() < Prospects::kDepth) {
      for (const Moves::Move move : moves.of(from.state, kEpsilon)) {
        leads.shorten();
        add(nullptr, move);
      }
    }
    for (const Link& link : trellis.links(from.node)) {
      if (link.input == kEpsilon && link.target != trellis.end()) {
        add(&link, {kEpsilon, from.state, 0});
        continue;
      }
      const Label input = link.input == kEpsilon ? Moves::kEnd : link.input;
      for (const Moves::Move move : moves.of(from.state, input)) add(&link, move);
    }
    product.offsets.push_back(product.steps.size());
  }
  return product;
}

/// Which pairs have a way to the end.
std::vector<bool> useful_pairs(const Product& product) {
  const auto count = static_cast<NodeId>(product.offsets.size() - 1);
  Array<std::size_t> offsets(product.offsets.size() + 1);
  for (const Step& step : product.steps) ++offsets[step.target + 2];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  Array<NodeId> sources(product.steps.size());
  for (NodeId pair = 0; pair < count; ++pair) {
    for (const Step& step : product.steps_from(pair)) sources[offsets[step.target + 1]++] = pair;
  }
  std::vector<bool> is_useful(count);
  is_useful[Product::kEnd] = true;
  for (Array<NodeId> open(1, Product::kEnd); !open.empty();) {
    const NodeId pair = open.pop_back();
    for (const NodeId source : sources.slice(offsets[pair], offsets[pair + 1])) {
      if (!is_useful[source]) open.push_back(source);
      is_useful[source] = true;
    }
  }
  return is_useful;
}

// Determinizes the product on the links of the trellis. As in `unambiguous`, each member of a
// subset stays a node, with only the step by which it is best reached. So a path has just one
// alignment.
class Chooser {
 public:
  Chooser(const Trellis& trellis, const Product& product)
      : trellis_(trellis), product_(product), is_useful_(useful_pairs(product)) {}

  std::optional<Trellis> run(std::size_t most_links) && {
    for (const auto& [pair, node] : {std::pair(0, 0), {Product::kEnd, trellis_.end()}}) {
      members_.push_back({pair, 0, kNoNode});
      intern(node, members_.size() - 1);
    }
    for (std::size_t number = 0; number < subsets_.size(); ++number) {
      if (links_.size() > most_links || !expand(subsets_[number])) return std::nullopt;
    }
    return Trellis(links_, num_nodes_, Product::kEnd, trellis_.best_cost());
  }

 private:
  static constexpr float kQuantum = 1.0F / 4096;  // costs that are closer count as the same

  struct Member {
    NodeId pair;
    float cost;  // above that of the subset's best member
    NodeId copy;
  };
  struct Subset {
    NodeId node;
    std::size_t first;
    std::size_t last;
  };
  struct Exit {
    Step step;  // with the cost of all the way
    NodeId copy;
  };

  /// Returns whether the aligner can follow every link.
  bool expand(Subset subset) {
    find_exits(subset);
    std::size_t at = 0;
    for (const Link& link : trellis_.links(subset.node)) {
      const std::size_t first = at;
      while (at < exits_.size() && exits_[at].step.link == &link) ++at;
      if (at == first) return false;
      follow(link, exits_.slice(first, at));
    }
    return true;
  }

  /// The best step by each link to each pair, after any words without frames.
  void find_exits(const Subset& subset) {
    exits_.clear();
    reached_.clear();
    reached_.append(members_.slice(subset.first, subset.last));
    for (std::size_t at = 0; at < reached_.size(); ++at) {
      heartbeat_.beat();
      const Member from = reached_[at];
      for (Step step : product_.steps_from(from.pair)) {
        if (!is_useful_[step.target]) continue;
        step.cost += from.cost;
        const auto is_as_good = [&](const Member& it) {
          return it.pair == step.target && it.cost <= step.cost;
        };
        if (step.link != nullptr) {
          exits_.push_back({step, from.copy});
        } else if (std::ranges::none_of(reached_, is_as_good)) {
          reached_.push_back({step.target, step.cost, add_node()});
          links_.push_back({from.copy, reached_.back().copy, kEpsilon, step.word, 0, 0, 0});
        }
      }
    }
    std::ranges::sort(exits_, {}, [](const Exit& it) {
      const auto [link, target, word, cost] = it.step;
      return std::tuple(link, target, rank_of(cost, word), it.copy, word);
    });
    const auto repeats = std::ranges::unique(
        exits_, {}, [](const Exit& it) { return std::pair(it.step.link, it.step.target); });
    exits_.resize(exits_.size() - repeats.size());
  }

  void follow(Link link, std::span<const Exit> exits) {
    float least = HUGE_VALF;
    for (const Exit& exit : exits) least = std::min(least, exit.step.cost);
    for (const auto& [step, copy] : exits) {
      const float above = step.cost == least ? 0 : std::round((step.cost - least) / kQuantum);
      members_.push_back({step.target, above * kQuantum, kNoNode});
    }
    std::size_t member = intern(link.target, members_.size() - exits.size());
    for (const auto& [step, copy] : exits) {
      link.source = copy;
      link.target = members_[member++].copy;
      link.word = step.word;
      links_.push_back(link);
    }
  }

  /// Makes a subset of the members from `first` on, if there is none. Returns where its own begin.
  std::size_t intern(NodeId node, std::size_t first) {
    const auto key = [](const Member& it) {
      return pack(it.pair, std::bit_cast<std::uint32_t>(it.cost));
    };
    const auto fresh = members_.slice(first, members_.size());
    std::uint64_t hash = 0;
    for (const Member& member : fresh) hash = mix(hash, key(member));
    const std::size_t number = table_.find_or_add(hash, subsets_.size(), [&](std::int32_t id) {
      const auto known = members_.slice(subsets_[id].first, subsets_[id].last);
      return std::ranges::equal(known, fresh, {}, key, key);
    });
    if (number == subsets_.size()) {
      for (Member& member : fresh) member.copy = add_node();
      subsets_.push_back({node, first, members_.size()});
    } else {
      members_.resize(first);
    }
    return subsets_[number].first;
  }

  NodeId add_node() { return std::exchange(num_nodes_, IdTable::checked_id(num_nodes_ + 1U)); }

  const Trellis& trellis_;
  const Product& product_;
  std::vector<bool> is_useful_;

  Array<Member> members_;
  Array<Subset> subsets_;
  IdTable table_;
  Array<Link> links_;
  NodeId num_nodes_ = 0;

  Array<Member> reached_;
  Array<Exit> exits_;
  Heartbeat heartbeat_;
};

}  // namespace

std::optional<Trellis> aligned(const Trellis& trellis, const Fst<Scalar>& aligner) {
  if (aligner.start() == kNoState) return std::nullopt;
  // Only a graph that writes its words very late lets the aligner make this many guesses.
  const std::size_t most_links = (1 << 22) + (64 * trellis.links().size());
  const std::optional<Product> product = product_of(trellis, aligner, most_links);
  return product ? Chooser(trellis, *product).run(most_links) : std::nullopt;
}

}  // namespace grmkit::decoding
