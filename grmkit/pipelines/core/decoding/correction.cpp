#include "pipelines/core/decoding/correction.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/match.h"
#include "pipelines/core/decoding/path.h"

namespace grmkit::decoding {
namespace {

// Costs in a context are whole multiples of this, so that contexts that are alike are the same.
constexpr double kQuantum = 1.0 / (1 << 16);
constexpr double kLargestCost = 30000;

[[noreturn]] void refuse(Label word) {
  const std::string what = word == kEpsilon ? "a sentence end" : "the word {0}";
  throw Error(ErrorKind::InvalidArgument,
              "the graph has " + what + " where the small model has none, so it is not the model " +
                  "that the graph was made of",
              {{word}});
}

}  // namespace

Context Correction::Keys::intern(Key key) {
  std::uint64_t hash = 0;
  for (const std::int32_t value : key) hash = mix(hash, static_cast<std::uint32_t>(value));
  const std::size_t count = ends.size() - 1;
  const Context context = table.find_or_add(
      hash, count, [&](Context known) { return std::ranges::equal((*this)[known], key); });
  if (std::cmp_equal(context, count)) {
    values.append(key);
    ends.push_back(values.size());
  }
  return context;
}

Correction::Correction(std::shared_ptr<const Models> models) : models_(std::move(models)) {}

Context Correction::start() {
  key_.assign(1, 0);
  models_->large.read({}, models_->large.start, key_);
  elements_.clear();
  if (models_->small.start() != kNoState) elements_.push_back({models_->small.start(), 0});
  close(kEpsilon);
  return settle(0);
}

Correction::Change Correction::read(Context context, Label word) {
  if (const std::int32_t known = questions_.find(pack(context, word)); known >= 0) {
    return answers_[known];
  }
  if (word >= std::ssize(models_->large_words)) refuse(word);
  const Key old = keys_[context];
  key_.assign(1, 0);
  const double cost = models_->large.read(old.subspan(1, old[0]), models_->large_words[word], key_);
  elements_.clear();
  for (std::size_t at = 1 + old[0]; at < old.size(); at += 2) {
    for (const auto& arc : matching<Side::Output>(models_->small.arcs(old[at]), word)) {
      relax(arc.target, (old[at + 1] * kQuantum) + arc.weight, 0);
    }
  }
  const double least = close(word);
  const Change answer{static_cast<float>(cost - least), settle(least)};
  return answers_.at_or_grow(questions_.intern(pack(context, word)), answer);
}

double Correction::final(Context context) const {
  const Key key = keys_[context];
  double small = kInfinity;
  for (std::size_t at = 1 + key[0]; at < key.size(); at += 2) {
    small = std::min(small, (key[at + 1] * kQuantum) + models_->small.final(key[at]));
  }
  if (small == kInfinity) refuse(kEpsilon);
  std::vector<std::int32_t> unused;
  return models_->large.read(key.subspan(1, key[0]), models_->large.end, unused) - small;
}

bool Correction::relax(StateId state, double cost, double step) {
  if (cost == kInfinity) return false;
  const auto known = std::ranges::find(elements_, state, &Element::state);
  if (known == elements_.end()) {
    elements_.push_back({state, cost});
  } else if (Scalar::tropical().improves(cost, known->cost, step)) {
    known->cost = cost;
  } else {
    return false;
  }
  return true;
}

// Adds to `elements_`, which `word` has led to, all that epsilons lead to. Returns the least cost.
double Correction::close(Label word) {
  if (elements_.empty()) refuse(word);
  Heartbeat heartbeat;
  for (std::size_t round = 0, changes = 1; std::exchange(changes, 0) > 0; ++round) {
    if (round > elements_.size()) {
      throw Error(ErrorKind::Divergent, "the small model has a cycle of negative cost");
    }
    for (std::size_t at = 0; at < elements_.size(); ++at) {
      heartbeat.beat(elements_.size());
      const Element from = elements_[at];
      for (const auto& arc : matching<Side::Output>(models_->small.arcs(from.state), kEpsilon)) {
        changes += relax(arc.target, from.cost + arc.weight, arc.weight) ? 1 : 0;
      }
    }
  }
  return std::ranges::min(elements_, {}, &Element::cost).cost;
}

// Makes a context of `elements_` and of the history in `key_`.
Context Correction::settle(double subtracted) {
  std::ranges::sort(elements_, {}, &Element::state);
  key_[0] = static_cast<std::int32_t>(key_.size() - 1);
  for (const auto& [state, cost] : elements_) {
    const double quanta =
        std::round(std::clamp(cost - subtracted, -kLargestCost, kLargestCost) / kQuantum);
    key_.insert(key_.end(), {state, static_cast<std::int32_t>(quanta)});
  }
  return keys_.intern(key_);
}

void Correction::collect(std::span<Context> living) {
  Keys kept;
  for (Context& context : living) context = kept.intern(keys_[context]);
  keys_ = std::move(kept);
  questions_ = {};
  answers_.clear();
}

}  // namespace grmkit::decoding
