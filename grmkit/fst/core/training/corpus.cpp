#include "fst/core/training/corpus.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "fst/core/compose.h"
#include "fst/core/interrupt.h"
#include "fst/core/string_machines.h"
#include "fst/core/training/counter.h"

namespace grmkit::training {

End::End(std::span<const Label> labels, std::optional<Fst<Scalar>> fixed)
    : fixed_(std::move(fixed)) {
  for (const Label label : labels) {
    label == kEpsilon ? strings_.end_list() : strings_.items.push_back(label);
  }
  if (fixed_ && std::ranges::find(labels, kHidden) != labels.end()) {
    of_hidden_ = sorted(connect(*fixed_), Side::Output);
  }
}

Tape End::tape(std::int32_t example) const {
  const std::span<const Label> labels = strings_[example];
  if (labels.size() == 1 && labels[0] == kHidden) return of_hidden_;
  if (std::ranges::any_of(labels, [](Label label) { return label < kEpsilon; })) {
    return Fst(Scalar::log());
  }
  Fst<Scalar> string = chain(Scalar::log(), labels, labels, 0);
  return fixed_ ? sorted(compose(string, *fixed_), Side::Output) : string;
}

Corpus::Corpus(const Fst<Scalar>& fst, End inputs, End outputs, std::span<const double> times,
               std::size_t spare_bytes)
    : machine_(fst),
      inputs_(std::move(inputs)),
      outputs_(std::move(outputs)),
      times_(times),
      weights_(fst.num_arcs() + fst.num_states()),
      spare_bytes_(static_cast<std::int64_t>(spare_bytes)) {
  if (weights_.size() > std::numeric_limits<Parameter>::max()) {
    throw Error(ErrorKind::BudgetExceeded, "it has 2^31 arcs and states or more");
  }
  if (inputs_.size() != std::ssize(times) || outputs_.size() != std::ssize(times)) {
    throw Error(ErrorKind::InvalidArgument, "each example needs two sides and a count");
  }
}

void Corpus::set_costs(std::span<const double> costs) {
  if (costs.size() != weights_.size()) {
    throw Error(ErrorKind::InvalidArgument, "each arc and each state needs a cost");
  }
  std::ranges::transform(costs, weights_.begin(), Probability::from_cost);
}

Batch::Batch(Corpus& corpus, std::int32_t first, std::int32_t last)
    : corpus_(corpus), first_(first), last_(last), current_(first) {
  if (first < 0 || first > last || last > corpus.inputs_.size()) {
    throw Error(ErrorKind::InvalidArgument, "there are no such examples");
  }
  kept_.resize(last - first);
  parameters_.intern(kNoParameter);
}

Batch::Expectation Batch::expect() {
  TrellisBuilder builder(corpus_.machine_);
  Counter counter;
  Array<Probability> weights(1, Probability::one());
  Array<double> counts;
  Array<double> costs;
  for (current_ = first_; current_ < last_; ++current_) {
    std::optional<Trellis>& trellis = kept_[current_ - first_];
    const bool is_new = !trellis;
    if (is_new) trellis = build(builder);
    for (const Parameter parameter : parameters_.keys().subspan(weights.size())) {
      weights.push_back(corpus_.weights_[parameter]);
    }
    counts.resize(weights.size());
    costs.push_back(counter.count(*trellis, weights, corpus_.times_[current_], counts));
    if (is_new && !can_keep(*trellis)) trellis.reset();
  }
  counts.resize(weights.size());
  return {Array(parameters_.keys().subspan(1)), Array(std::span<const double>(counts).subspan(1)),
          std::move(costs)};
}

std::size_t Batch::num_kept() const {
  return std::ranges::count_if(kept_, [](const auto& trellis) { return trellis.has_value(); });
}

Trellis Batch::build(TrellisBuilder& builder) {
  Trellis trellis = builder.build(corpus_.inputs_.tape(current_), corpus_.outputs_.tape(current_));
  Heartbeat heartbeat;
  for (Trellis::Step& step : trellis.steps.items) {
    heartbeat.beat();
    step.parameter = parameters_.intern(step.parameter);
  }
  return trellis;
}

bool Batch::can_keep(const Trellis& trellis) {
  const auto bytes = static_cast<std::int64_t>(trellis.bytes());
  if (corpus_.spare_bytes_.fetch_sub(bytes) >= bytes) return true;
  corpus_.spare_bytes_ += bytes;
  return false;
}

}  // namespace grmkit::training
