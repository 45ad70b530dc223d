#include "pipelines/core/decoding/search.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "fst/core/prefetch.h"

namespace grmkit::decoding {
namespace {

// Cutoffs are at most this, so that an infinite cost is never within one.
constexpr double kNoCutoff = std::numeric_limits<double>::max();

// This many arcs are taken in each frame however far behind they are, so that one confident mistake
// in the scores does not end the search.
constexpr std::size_t kLeastTaken = 20;

// Where `max_active` has narrowed the beam, the next frame is searched this much more widely.
constexpr double kBeamMargin = 0.5;

// The epsilons of a lazy graph may lead on for ever. The beam starts to count at the first of these
// numbers of tokens if it has not yet, and the search gives up at the second.
constexpr TokenId kMostUnpruned = 10'000;
constexpr TokenId kMostByEpsilons = 1 << 21;

// Of so many arcs, such as for word pieces, so few are taken that a branch on their cost pays.
constexpr ArcIndex kManyArcs = 32;

constexpr std::size_t kPrefetchDistance = 12;

/// The `kLeastTaken` lowest costs so far, in order.
class Leaders {
 public:
  Leaders() { costs_.fill(kNoCutoff); }

  double last() const { return costs_.back(); }

  void add(double cost) {
    if (cost >= last()) return;
    std::size_t at = kLeastTaken - 1;
    for (; at > 0 && costs_[at - 1] > cost; --at) costs_[at] = costs_[at - 1];
    costs_[at] = cost;
  }

 private:
  std::array<double, kLeastTaken> costs_;
};

/// Lets `owner` renumber one field of all tokens.
template <class Owner, class Field>
void collect(Owner& owner, std::span<Token> tokens, Field field) {
  Array<std::int32_t> living;
  for (Token& token : tokens) living.push_back(field(token));
  owner.collect(living);
  for (std::size_t at = 0; at < tokens.size(); ++at) field(tokens[at]) = living[at];
}

}  // namespace

Search::Search(std::shared_ptr<const SharedGraph> graph, Settings settings,
               std::shared_ptr<const Models> models)
    : network_(std::move(graph)), settings_(settings) {
  if (models) correction_.emplace(std::move(models));
}

void Search::restart(std::optional<double> lattice_beam) {
  traceback_.clear();
  recorder_.reset();
  if (lattice_beam) recorder_.emplace(*lattice_beam);
  tokens_.clear(1);
  num_proposals_ = 0;
  if (network_.start() == kNoState) return;
  tokens_[tokens_.find_or_add(network_.start(), correction_ ? correction_->start() : 0)].cost = 0;
  close(kNoCutoff);
  if (recorder_) record(*recorder_, kNoCutoff);
}

template <class Score>
std::size_t Search::advance(std::span<const Score> scores, std::size_t width) {
  frame_costs_.resize(1 + width, kInfinity);
  std::size_t frames = 0;
  for (; width > 0 && frames < scores.size() / width; ++frames) {
    std::ranges::transform(scores.subspan(frames * width, width), &frame_costs_[1], std::negate());
    if (!read_frame()) break;
  }
  return frames;
}

template std::size_t Search::advance(std::span<const float>, std::size_t);
template std::size_t Search::advance(std::span<const double>, std::size_t);

bool Search::read_frame() {
  const std::size_t width = frame_costs_.size() - 1;
  if (tokens_.size() == 0) return false;
  limit_memory();
  const double beam = select();
  if (std::cmp_greater(network_.highest_input(), width)) {
    throw Error(ErrorKind::InvalidArgument, "the scores have " + std::to_string(width) +
                                                " columns, but the graph reads at least " +
                                                std::to_string(network_.highest_input()));
  }

  double cutoff = propose(beam);
  if (num_proposals_ == 0) return false;
  admit();
  // Arcs are proposed at the small model's costs, and the large one may have moved all beyond that.
  if (correction_) cutoff = std::clamp(least_cost() + beam, cutoff, kNoCutoff);
  close(cutoff);
  if (recorder_) record(*recorder_, cutoff);
  heartbeat_.beat(width + actives_.size() + num_proposals_);
  return true;
}

void Search::limit_memory() {
  network_.limit_memory();
  if (recorder_) recorder_->limit_memory();
  if (traceback_.is_due()) {
    collect(traceback_, tokens_.all(), [](Token& token) -> StepId& { return token.step.previous; });
  }
  if (correction_ && correction_->is_due()) {
    collect(*correction_, tokens_.all(), [](Token& token) -> Context& { return token.context; });
  }
}

// Fills `actives_`, and returns the beam for their arcs.
double Search::select() {
  double beam = settings_.beam;
  double limit = kNoCutoff;
  std::size_t ties = tokens_.size();  // how many may cost exactly that
  if (std::cmp_greater(tokens_.size(), settings_.max_active)) {
    double best = kInfinity;
    double worst = -kInfinity;
    for (const Token& token : tokens_.all()) {
      best = std::min(best, token.cost);
      worst = std::max(worst, std::min(token.cost, kNoCutoff));
    }
    std::tie(limit, ties) = cost_of_last_active(best, worst);
    beam = std::min(beam, limit - best + kBeamMargin);
  }

  queue_.resize(tokens_.size());
  std::size_t count = 0;
  for (TokenId id = 0; id < tokens_.size(); ++id) {
    queue_[count] = id;
    count += tokens_[id].cost < limit ? 1 : 0;
    if (tokens_[id].cost == limit && ties > 0) [[unlikely]] {
      --ties;
      ++count;
    }
  }

  actives_.resize(count);
  Active* next = actives_.data();
  std::size_t arcs = 0;
  for (const TokenId id : queue_.slice(0, count)) {
    const Token& token = tokens_[id];
    const ArcRange range = network_.range(token.state);
    *next++ = {token.cost, range, id, traceback_.add(token.step), token.context};
    arcs += range.last - range.first;
  }
  if (proposals_.size() < arcs) proposals_.resize(arcs);
  return beam;
}

// The cost of the token of rank `max_active`, and how many up to that rank have just this cost. A
// histogram finds the few tokens that have to be compared.
std::pair<double, std::size_t> Search::cost_of_last_active(double best, double worst) {
  constexpr int kBins = 512;
  const double scale = (kBins - 1) / std::max(worst - best, 1.0);
  const auto bin_of = [&](const Token& token) {
    return static_cast<int>(std::min<double>(kBins - 1, (token.cost - best) * scale));
  };
  std::array<std::uint32_t, kBins> counts{};
  for (const Token& token : tokens_.all()) ++counts[bin_of(token)];
  std::size_t rank = settings_.max_active;
  int bin = 0;
  while (counts[bin] < rank) rank -= counts[bin++];

  ranked_.clear();
  for (const Token& token : tokens_.all()) {
    if (bin_of(token) == bin) ranked_.push_back(token.cost);
  }
  std::nth_element(ranked_.begin(), &ranked_[rank - 1], ranked_.end());
  const double limit = ranked_[rank - 1];
  return {limit, static_cast<std::size_t>(std::ranges::count(ranked_.slice(0, rank), limit))};
}

// Proposes the arcs that come within `beam` of the best one, or else the few best. Returns the
// cutoff.
double Search::propose(double beam) {
  const GraphArc* const arcs = network_.arcs();
  const double* const frame_costs = frame_costs_.data();
  const std::span<Active> actives = actives_;
  const double scale = settings_.lm_scale;
  const std::array<double, 2> penalties = {0, settings_.word_penalty};
  Proposal* next = proposals_.data();
  const Proposal* ranked = next;
  Leaders leaders;
  double best = kInfinity;
  double cutoff = kNoCutoff;

  if (!actives.empty()) {  // the best token gives a tight cutoff from the start
    std::swap(actives[0], *std::ranges::min_element(actives, {}, &Active::cost));
  }
  for (std::uint32_t number = 0, ahead = 0; number < actives.size(); ++number) {
    for (; ahead < std::min(number + kPrefetchDistance, actives.size()); ++ahead) {
      for (const GraphArc* end : network_.ends(actives[ahead].arcs)) prefetch(end);
    }
    const Active active = actives[number];
    const auto cost_by = [&](const GraphArc& arc) {
      return active.cost + frame_costs[arc.input] +
             ((scale * arc.weight) + penalties[arc.output == kEpsilon ? 0 : 1]);
    };
    if (active.arcs.last - active.arcs.first < kManyArcs) {
      for (ArcIndex index = active.arcs.first; index < active.arcs.last; ++index) {
        const double cost = cost_by(arcs[index]);
        *next = {cost, number, index};
        next += cost <= cutoff ? 1 : 0;
        best = std::min(best, cost);
      }
    } else {
      for (ArcIndex index = active.arcs.first; index < active.arcs.last; ++index) {
        if (const double cost = cost_by(arcs[index]); cost <= cutoff) [[unlikely]] {
          *next++ = {cost, number, index};
          best = std::min(best, cost);
        }
      }
    }
    // Proposals need ranking only as long as too few are known to be within the beam.
    for (; leaders.last() > best + beam && ranked < next; ++ranked) leaders.add(ranked->cost);
    cutoff = std::clamp(best + beam, leaders.last(), kNoCutoff);
  }

  // The cutoff has fallen since the earlier ones were proposed.
  num_proposals_ = 0;
  for (const Proposal proposal : std::span(proposals_.data(), next)) {
    proposals_[num_proposals_] = proposal;
    num_proposals_ += proposal.cost <= cutoff ? 1 : 0;
  }
  return cutoff;
}

void Search::admit() {
  tokens_.clear(num_proposals_);
  const GraphArc* const arcs = network_.arcs();
  const std::span<const Proposal> proposals = proposals_.slice(0, num_proposals_);
  Token beaten{};  // where an arc that does not win is written, which saves a branch
  for (std::size_t at = 0; at < proposals.size(); ++at) {
    const Proposal& later = proposals[std::min(at + kPrefetchDistance, proposals.size() - 1)];
    tokens_.prefetch(arcs[later.arc].target, actives_[later.active].context);

    const Active& active = actives_[proposals[at].active];
    const GraphArc& arc = arcs[proposals[at].arc];
    network_.prefetch(arc.target);
    const auto [change, context] = change_by(arc, active.context);
    const double cost = proposals[at].cost + (settings_.lm_scale * change);
    Token& token = tokens_[tokens_.find_or_add(arc.target, context)];
    Token& written = *std::array{&beaten, &token}[cost < token.cost ? 1 : 0];
    written.cost = cost;
    written.step = {active.step, arc.input, arc.output, arc.weight + change};
  }
}

// Bellman and Ford's algorithm, since epsilons may have negative weights and form cycles.
void Search::close(double cutoff) {
  const TokenId emitted = tokens_.size();
  marks_.assign(emitted, {});
  next_queue_.resize(emitted);
  std::iota(next_queue_.begin(), next_queue_.end(), 0);
  for (std::size_t round = 1; !next_queue_.empty(); ++round) {
    if (round >= 16 && std::has_single_bit(round)) check_for_cycles();
    queue_those_with_epsilons();
    for (std::size_t at = 0, ahead = 0; at < queue_.size(); ++at) {
      for (; ahead < std::min(at + kPrefetchDistance, queue_.size()); ++ahead) {
        for (const GraphArc* end : network_.ends(ranges_[ahead])) prefetch(end);
      }
      if (cutoff == kNoCutoff && tokens_.size() > kMostUnpruned) {
        cutoff = std::min(least_cost() + settings_.beam, std::nextafter(kNoCutoff, 0.0));
      }
      follow_epsilons(queue_[at], ranges_[at], cutoff);
    }
    if (network_.is_lazy() && tokens_.size() - emitted > kMostByEpsilons) {
      throw Error(ErrorKind::BudgetExceeded,
                  "the epsilon arcs of the lazy graph lead on without end, within the beam");
    }
  }
}

// Empties `next_queue_` into `queue_` and `ranges_`.
void Search::queue_those_with_epsilons() {
  queue_.resize(next_queue_.size());
  std::size_t count = 0;
  for (const TokenId id : next_queue_) {
    const bool has_epsilons = network_.has_epsilons(tokens_[id].state);
    marks_[id].is_queued = has_epsilons;
    queue_[count] = id;
    count += has_epsilons ? 1 : 0;
  }
  queue_.resize(count);
  next_queue_.clear();
  ranges_.clear();
  for (const TokenId id : queue_) ranges_.push_back(network_.range(tokens_[id].state));
}

void Search::follow_epsilons(TokenId id, ArcRange range, double cutoff) {
  heartbeat_.beat();
  marks_[id].is_queued = false;
  const Token from = tokens_[id];
  StepId step = kNoStep;
  for (const GraphArc& arc : network_.arcs(range)) {
    if (arc.input != kEpsilon || !(from.cost + cost_of(arc) <= cutoff)) continue;
    const auto [change, context] = change_by(arc, from.context);
    const double added = cost_of(arc) + (settings_.lm_scale * change);
    const TokenId target = tokens_.find_or_add(arc.target, context);
    Mark& mark = marks_.at_or_grow(target, {});
    if (!Scalar::tropical().improves(from.cost + added, tokens_[target].cost, added)) continue;
    if (step == kNoStep) step = traceback_.add(from.step);
    tokens_[target].cost = from.cost + added;
    tokens_[target].step = {step, kEpsilon, arc.output, arc.weight + change};
    mark.parent = id;
    network_.prefetch(arc.target);
    if (!std::exchange(mark.is_queued, true)) next_queue_.push_back(target);
  }
}

// A token that is its own ancestor has become cheaper by going round.
void Search::check_for_cycles() const {
  TokenId id = next_queue_[0];
  for (TokenId steps = 0; steps < tokens_.size(); ++steps) {
    id = marks_[id].parent;
    if (id == kNoToken) return;
  }
  Witness words;
  for (TokenId at = marks_[id].parent;; at = marks_[at].parent) {
    if (tokens_[at].step.word != kEpsilon) words.insert(words.begin(), tokens_[at].step.word);
    if (at == id) break;
  }
  const std::string writes = words.empty() ? "" : ", writes {0}";
  throw Error(ErrorKind::Divergent,
              "the graph has a cycle that reads nothing" + writes + " and has a negative cost",
              {words});
}

}  // namespace grmkit::decoding
