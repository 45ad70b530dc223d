// The costs of edits, as an edit transducer that is never built.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "fst/core/fst.h"

namespace grmkit::edits {

using Tokens = std::span<const Label>;

/// A column of an alignment that is not one token kept: where it begins in each text, and how many
/// tokens it has there.
struct Change {
  std::int32_t source_at;
  std::int32_t target_at;
  std::int32_t source_size;
  std::int32_t target_size;
};

struct Alignment {
  double cost = 0;  // infinite if there is none
  Array<Change> changes;
};

struct Edit {
  std::vector<Label> source;
  std::vector<Label> target;
  double cost;
};

/// The edits whose source begins with one token. Under epsilon are those that have no source.
struct Edits {
  double match;
  double deletion;
  /// No edit of just this token is cheaper, listed or not, but for its match.
  double cheapest_change;
  /// To one other token; sorted.
  std::vector<std::pair<Label, double>> pairs = {};
  /// With several tokens on a side.
  std::vector<Edit> longer = {};

  double cheapest() const { return std::min(match, cheapest_change); }

  /// The cost of the pair with `target`, or null if that is not listed.
  const double* pair(Label target) const;
};

class Table {
 public:
  /// No cost is negative, and no label is epsilon. Unlisted edits of one token cost the defaults.
  Table(double substitution, double insertion, double deletion, double match,
        std::vector<Edit> listed);

  const Edits& from(Label first) const;
  double substitution() const { return substitution_; }
  double insertion() const { return insertion_; }
  double largest_finite() const { return largest_finite_; }
  std::span<const double> finite_costs() const { return finite_costs_; }

 private:
  double substitution_;
  double insertion_;
  double largest_finite_ = 0;
  std::vector<double> finite_costs_;
  Edits unlisted_;
  std::unordered_map<Label, Edits> listed_;
};

/// A cost in whole units of a power of ten, so that sums and ties are exact.
using Cost = std::int64_t;
inline constexpr Cost kForbidden = Cost{1} << 61;  // three of which still add up

/// The costs of editing one text, and a bound on them that makes a search small.
class Prices {
 public:
  /// A sum of `most_edits` costs will not overflow.
  Prices(const Table& table, Tokens source, std::size_t most_edits);

  double units() const { return units_; }
  Cost of(double cost) const;

  /// The least cost of turning `source[first, last)` into a text that has `surplus` more tokens.
  /// Each token costs at least its cheapest edit, and a change of length costs something more.
  Cost bound(std::size_t first, std::size_t last, std::int64_t surplus) const {
    return floors_[last] - floors_[first] + (surplus * (surplus > 0 ? growing_ : -shrinking_));
  }

  /// What each token that is not kept costs at least, beyond its cheapest edit.
  Cost losing() const { return losing_; }

 private:
  double units_ = 1e12;
  Array<Cost> floors_;  // summed over the tokens before each place
  Cost growing_;        // for each token
  Cost shrinking_;
  Cost losing_;
};

inline bool has_at(Tokens text, std::size_t at, Tokens part) {
  return at + part.size() <= text.size() && std::ranges::equal(text.subspan(at, part.size()), part);
}

}  // namespace grmkit::edits
