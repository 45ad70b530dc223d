#include "pipelines/core/mt/packed_search.h"

#include <algorithm>
#include <cstddef>
#include <ranges>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/links.h"
#include "fst/core/match.h"
#include "fst/core/prefetch.h"
#include "fst/core/sort.h"

namespace grmkit::mt {
namespace {

constexpr Scalar kTropical = Scalar::tropical();
constexpr std::int32_t kNoToken = -1;

}  // namespace

PackedSearch::PackedSearch(const Fst<Scalar>& fst) : phrases_(1) {
  if (fst.start() == kNoState) return;
  const Fst<Scalar> machine = sorted(fst, Side::Input);
  Array<std::int32_t> headers(machine.num_states(), kNoState);
  records_.reserve(machine.num_states() + machine.num_arcs() + 2);
  Heartbeat heartbeat;
  for (const StateId state : machine.states()) {
    if (state != machine.start() && is_link(machine, state)) continue;
    const auto arcs = machine.arcs(state);
    heartbeat.beat(1 + arcs.size());
    headers[state] = IdTable::checked_id(records_.size());
    const auto epsilons = static_cast<Label>(matching<Side::Input>(arcs, kEpsilon).size());
    const auto others = static_cast<Label>(arcs.size() - epsilons);
    records_.push_back({epsilons, others, machine.finals()[state], state});
    for (const Arc<Scalar>& arc : arcs) records_.push_back(packed(machine, arc));
  }
  IdTable::checked_id(records_.size());
  for (Arc<Scalar>& each : records_) {
    heartbeat.beat();
    each.target = headers[each.target];
  }
  records_.resize(records_.size() + 2);  // for the last record's prefetch
  start_ = headers[machine.start()];
}

/// The arc together with the links after it.
Arc<Scalar> PackedSearch::packed(const Fst<Scalar>& fst, Arc<Scalar> arc) {
  if (!is_link(fst, arc.target)) return arc;
  const Label first = std::exchange(arc.output, -IdTable::checked_id(phrases_.size()));
  if (first != kEpsilon) phrases_.push_back(first);
  for (StateId steps = 0; is_link(fst, arc.target); ++steps) {
    if (steps == fst.num_states()) {
      throw Error(ErrorKind::InvalidArgument, "a phrase of the translator never ends");
    }
    const Arc<Scalar>& link = fst.arcs(arc.target)[0];
    if (link.output != kEpsilon) phrases_.push_back(link.output);
    arc.weight += link.weight;
    arc.target = link.target;
  }
  phrases_.push_back(kEpsilon);
  return arc;
}

/// A token is the best way found so far to be in a state after some of the input.
class PackedSearch::Run {
 public:
  explicit Run(const PackedSearch& search)
      : records_(search.records_.data()), phrases_(search.phrases_.data()) {
    tokens_.reserve(kFirstSlots * 2);
    queue_.reserve(kFirstSlots);
    add(slot_of(search.start_), {0, search.start_, kNoToken, kEpsilon, 0, true});
    follow_epsilons();
  }

  void read(Label label) {
    for (std::int32_t from = std::exchange(first_, size()); from < first_; ++from) {
      const Arc<Scalar>* header = &records_[tokens_[from].state];
      const std::span arcs(header + 1 + header->input, header->output);
      for (const Arc<Scalar>& arc : matching<Side::Input>(arcs, label) | std::views::reverse) {
        take(from, arc, 0);
      }
    }
    follow_epsilons();
  }

  std::optional<std::vector<Label>> best_output() const {
    std::int32_t best = kNoToken;
    double lowest = kTropical.zero();
    for (std::int32_t at = first_; at < size(); ++at) {
      const double total = tokens_[at].cost + records_[tokens_[at].state].weight;
      if (total >= lowest) continue;
      best = at;
      lowest = total;
    }
    if (best == kNoToken) return std::nullopt;
    std::vector<Label> written;
    for (std::int32_t at = best; at != kNoToken; at = tokens_[at].previous) {
      const Label output = tokens_[at].output;
      if (output > 0) written.push_back(output);
      if (output >= 0) continue;
      const Label* end = phrases_ - output;
      while (*end != kEpsilon) ++end;
      while (end != phrases_ - output) written.push_back(*--end);
    }
    std::ranges::reverse(written);
    return written;
  }

 private:
  static constexpr std::size_t kFirstSlots = 256;

  struct Token {
    double cost;
    std::int32_t state;
    std::int32_t previous;
    Label output;
    std::int32_t epsilons;  // since the last label; more than there are tokens means a cycle
    bool queued;
  };

  std::int32_t size() const { return static_cast<std::int32_t>(tokens_.size()); }

  void follow_epsilons() {
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      heartbeat_.beat();
      const std::int32_t from = queue_[next];
      tokens_[from].queued = false;
      const std::int32_t epsilons = tokens_[from].epsilons + 1;
      if (epsilons > size() - first_ + 1) {
        throw Error(ErrorKind::Divergent, "the translator has a cycle of negative cost");
      }
      const Arc<Scalar>* header = &records_[tokens_[from].state];
      for (const Arc<Scalar>* arc = header + header->input; arc != header; --arc) {
        take(from, *arc, epsilons);
      }
    }
    queue_.clear();
  }

  void take(std::int32_t from, const Arc<Scalar>& arc, std::int32_t epsilons) {
    const Token better{
        tokens_[from].cost + arc.weight, arc.target, from, arc.output, epsilons, true};
    std::int32_t& index = slot_of(arc.target);
    if (index < first_) {
      add(index, better);
    } else if (Token& token = tokens_[index];
               kTropical.improves(better.cost, token.cost, arc.weight)) {
      if (!token.queued) queue_.push_back(index);
      token = better;
    }
  }

  void add(std::int32_t& slot, const Token& token) {
    // Most records have a header, a back-off arc and one more, and so may straddle two cache lines.
    prefetch(&records_[token.state]);
    prefetch(&records_[token.state + 2]);
    const std::int32_t index = IdTable::checked_id(tokens_.size());
    slot = index;
    queue_.push_back(index);
    tokens_.push_back(token);
    if (static_cast<std::size_t>(index - first_) * 4 > slots_.size()) [[unlikely]] {
      slots_.assign(slots_.size() * 2, kNoToken);
      for (std::int32_t each = first_; each <= index; ++each) slot_of(tokens_[each].state) = each;
    }
  }

  /// A slot with the token of an earlier position is free, so the table never needs clearing.
  std::int32_t& slot_of(std::int32_t state) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = ((state * 0x9E3779B97F4A7C15U) >> 32) & mask;
    while (slots_[at] >= first_ && tokens_[slots_[at]].state != state) at = (at + 1) & mask;
    return slots_[at];
  }

  const Arc<Scalar>* records_;
  const Label* phrases_;
  Array<Token> tokens_;
  Array<std::int32_t> slots_{kFirstSlots, kNoToken};
  Array<std::int32_t> queue_;
  std::int32_t first_ = 0;  // the first token of the current position
  Heartbeat heartbeat_;
};

std::optional<std::vector<Label>> PackedSearch::best_output(std::span<const Label> input) const {
  if (start_ == kNoState) return std::nullopt;
  Run run(*this);
  for (const Label label : input) run.read(label);
  return run.best_output();
}

}  // namespace grmkit::mt
