#include "pipelines/core/edits/table.h"

#include <algorithm>
#include <cmath>

#include "fst/core/error.h"
#include "fst/core/interrupt.h"

namespace grmkit::edits {
namespace {

void check_rounding(const Table& table, double units) {
  constexpr double kFineEnough = 1e6;
  if (units >= kFineEnough) return;
  for (const double cost : table.finite_costs()) {
    if (cost == 0 || std::round(cost * units) > 0) continue;
    throw Error(ErrorKind::InvalidArgument,
                "a cost of " + describe(cost) + " would be lost in sums with one of " +
                    describe(table.largest_finite()) + ": forbid an edit with `inf`");
  }
}

}  // namespace

const double* Edits::pair(Label target) const {
  const auto found = std::ranges::lower_bound(pairs, target, {}, &std::pair<Label, double>::first);
  return found != pairs.end() && found->first == target ? &found->second : nullptr;
}

Table::Table(double substitution, double insertion, double deletion, double match,
             std::vector<Edit> listed)
    : substitution_(substitution),
      insertion_(insertion),
      unlisted_{match, deletion, std::min(substitution, deletion)} {
  const auto note = [&](double cost) {
    if (cost == HUGE_VAL) return;
    finite_costs_.push_back(cost);
    largest_finite_ = std::max(largest_finite_, cost);
  };
  for (const double cost : {substitution, insertion, deletion, match}) note(cost);
  for (Edit& edit : listed) {
    note(edit.cost);
    const Label first = edit.source.empty() ? kEpsilon : edit.source[0];
    Edits& edits = listed_.try_emplace(first, unlisted_).first->second;
    if (edit.source.size() > 1 || edit.target.size() > 1) {
      if (edit.cost < HUGE_VAL) edits.longer.push_back(std::move(edit));
    } else if (edit.target.empty()) {
      edits.deletion = edit.cost;
    } else if (edit.target[0] == first) {
      edits.match = edit.cost;
    } else {
      edits.pairs.emplace_back(edit.target[0], edit.cost);
    }
  }
  for (auto& [first, edits] : listed_) {
    std::ranges::sort(edits.pairs);
    double& cheapest = edits.cheapest_change;
    cheapest = first == kEpsilon ? insertion : std::min(substitution, edits.deletion);
    for (const auto& pair : edits.pairs) cheapest = std::min(cheapest, pair.second);
  }
  listed_.try_emplace(kEpsilon, Edits{HUGE_VAL, HUGE_VAL, insertion});
}

const Edits& Table::from(Label first) const {
  const auto found = listed_.find(first);
  return found == listed_.end() ? unlisted_ : found->second;
}

Cost Prices::of(double cost) const {
  return cost < HUGE_VAL ? std::llround(cost * units_) : kForbidden;
}

Prices::Prices(const Table& table, Tokens source, std::size_t most_edits)
    : floors_(source.size() + 1) {
  // A sum has to fit in 64 bits, so dear edits and long texts make the unit larger.
  const double most = table.largest_finite() * static_cast<double>(most_edits + 1);
  while (most * units_ > static_cast<double>(kForbidden) / 8) units_ /= 10;
  check_rounding(table, units_);
  const Cost dearest = of(table.largest_finite());

  Heartbeat heartbeat;
  const auto for_each_longer = [&](auto visit) {
    for (std::size_t at = 0; at < source.size(); ++at) {
      heartbeat.beat();
      for (const Edit& edit : table.from(source[at]).longer) {
        heartbeat.beat();
        if (has_at(source, at, edit.source)) visit(at, edit);
      }
    }
  };
  Array<Cost> own(source.size());
  for (std::size_t at = 0; at < source.size(); ++at) {
    heartbeat.beat();
    own[at] = std::min(dearest, of(table.from(source[at]).cheapest()));
  }
  for_each_longer([&](std::size_t at, const Edit& edit) {
    const Cost share = of(edit.cost) / std::ssize(edit.source);
    for (Cost& floor : own.slice(at, at + edit.source.size())) floor = std::min(floor, share);
  });

  growing_ = std::min(dearest, of(table.from(kEpsilon).cheapest_change));
  shrinking_ = losing_ = dearest;
  for (std::size_t at = 0; at < source.size(); ++at) {
    heartbeat.beat();
    floors_[at + 1] = floors_[at] + own[at];
    const Edits& edits = table.from(source[at]);
    shrinking_ = std::min(shrinking_, of(edits.deletion) - own[at]);
    losing_ = std::min(losing_, of(edits.cheapest_change) - own[at]);
  }
  const auto limit_slopes = [&](std::size_t at, const Edit& edit) {
    const Cost excess = of(edit.cost) - (floors_[at + edit.source.size()] - floors_[at]);
    const std::int64_t surplus = std::ssize(edit.target) - std::ssize(edit.source);
    if (!edit.source.empty()) losing_ = std::min(losing_, excess / std::ssize(edit.source));
    if (surplus > 0) growing_ = std::min(growing_, excess / surplus);
    if (surplus < 0) shrinking_ = std::min(shrinking_, excess / -surplus);
  };
  for_each_longer(limit_slopes);
  for (const Edit& edit : table.from(kEpsilon).longer) limit_slopes(0, edit);
}

}  // namespace grmkit::edits
