// The best path for one input, in one pass and without building the composition.
//
// A token is the best way found so far to be in a state after some of the input. Epsilon arcs are
// relaxed first in, first out until nothing improves, so they may be negative and may form cycles.
// Of equal paths the first one found wins, with a lookahead or without. A state's arcs are taken
// from the last, because that is how OpenFst mostly breaks ties, and grammars have come to rely on
// it.
//
// The moves of many tokens are gathered before any is made, so that their waits for memory overlap.

#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/lookahead.h"
#include "fst/core/match.h"
#include "fst/core/sieve.h"

namespace grmkit {

/// A path as a search reports it: its pairs of labels, none with two epsilons, and its weight.
template <Semiring S>
struct Alignment {
  std::vector<std::pair<Label, Label>> labels;
  typename S::Value weight{};

  std::vector<Label> output() const {
    std::vector<Label> written;
    written.reserve(labels.size());
    for (const auto& [input, label] : labels) {
      if (label != kEpsilon) written.push_back(label);
    }
    return written;
  }
};

enum class Outcome : std::uint8_t { Found, NoPath, NegativeCycle };

/// One thread's search, which keeps its memory from one input to the next.
template <Semiring S>
class Viterbi {
 public:
  using Value = typename S::Value;

  explicit Viterbi(S semiring) : semiring_(std::move(semiring)) {}

  /// With a `beam`, a token goes no further if it is worse than the best one times the beam.
  template <Readable M, class Guide>
  Outcome run(const Matcher<M>& matcher, const Guide& guide, std::span<const Label> input,
              std::optional<Value> beam = {}) {
    const M& machine = matcher.machine();
    tokens_.clear();
    moves_.clear();
    queue_.clear();
    first_ = 0;
    read_ = 0;
    forgotten_ = 0;
    forget_at_ = kFewTokens;
    if (machine.start() == kNoState) return Outcome::NoPath;
    const Landing<S> start = guide.jump(machine, machine.start());
    relax(kNoToken, {kEpsilon, kEpsilon, machine.start()}, start.stop, start.weight);
    for (auto viable = guide.can_read(input);; ++read_) {
      const Value limit = beam ? semiring_.times(best_weight(), *beam) : semiring_.zero();
      if (!follow_epsilons(machine, guide, viable, limit)) return Outcome::NegativeCycle;
      if (read_ == input.size()) return choose_best(matcher, limit);

      if (tokens_.size() >= forget_at_) forget_dead_ends();
      viable = guide.can_read(input.subspan(read_ + 1));
      follow_label(matcher, guide, viable, limit, input[read_]);
      if (first_ == size()) return Outcome::NoPath;
    }
  }

  /// The number of tokens that the last run made.
  std::size_t work() const { return forgotten_ + tokens_.size(); }

  /// How many labels the last run read. A lookahead makes it stop short of where paths end.
  std::size_t labels_read() const { return read_; }

  /// Where the last run was after all of its input.
  std::vector<StateId> last_states() const {
    std::vector<StateId> states;
    for (const Token& token : tokens_.slice(first_, size())) states.push_back(token.stop.state);
    return states;
  }

  /// After a run that found a path.
  template <Readable M>
  Alignment<S> best(const M& machine) const {
    std::vector<std::int32_t> line;
    line.reserve(2 * read_);
    for (std::int32_t at = best_; at != kNoToken; at = tokens_[at].previous) line.push_back(at);
    Alignment<S> path{{}, total_};
    path.labels.reserve(2 * line.size());
    for (const std::int32_t at : line | std::views::reverse) {
      for (Step step = tokens_[at].step;;) {
        if (step.input != kEpsilon || step.output != kEpsilon)
          path.labels.emplace_back(step.input, step.output);
        if (step.target == tokens_[at].stop.state) break;
        const Arc<S> link = machine.arcs(step.target)[0];
        step = {link.input, link.output, link.target};
      }
    }
    return path;
  }

 private:
  static constexpr std::int32_t kNoToken = -1;
  static constexpr std::size_t kFewTokens = 1 << 14;  // which are not worth sifting

  /// The arc that made a token, before the links that were jumped over.
  struct Step {
    Label input;
    Label output;
    StateId target;
  };
  struct Move {
    std::int32_t from;
    Step step;
    Value weight;
  };
  struct Token {
    Value weight;
    Stop stop;
    std::int32_t previous;
    Step step;
    std::int32_t epsilons;  // since the last label; more than there are tokens means a cycle
    std::int32_t queued;    // until its first move; a bool would leave padding, which copies slowly
  };

  std::int32_t size() const { return static_cast<std::int32_t>(tokens_.size()); }

  /// Keeps the current tokens and those on their paths, so a long input takes little more memory
  /// than its best path.
  void forget_dead_ends() {
    constexpr std::int32_t kKept = 0;
    Array<std::int32_t> moved_to(tokens_.size(), kNoToken);
    for (std::int32_t last = first_; last < size(); ++last) {
      for (auto at = last; at != kNoToken && moved_to[at] != kKept; at = tokens_[at].previous)
        moved_to[at] = kKept;
    }
    std::int32_t kept = 0;
    for (std::int32_t at = 0; at < size(); ++at) {
      if (moved_to[at] == kNoToken) continue;
      tokens_[kept] = tokens_[at];
      moved_to[at] = kept++;
    }
    first_ = moved_to[first_];
    forgotten_ += size() - kept;
    tokens_.resize(kept);
    for (Token& token : tokens_) {
      if (token.previous != kNoToken) token.previous = moved_to[token.previous];
    }
    forget_at_ = kFewTokens + tokens_.size() + (tokens_.size() / 4);
  }

  /// Returns false if it meets a negative cycle.
  template <Readable M, class Guide>
  bool follow_epsilons(const M& machine, const Guide& guide, typename Guide::Test viable,
                       Value limit) {
    while (!queue_.items().empty()) {
      for (const std::int32_t from : queue_.items()) {
        Token& token = tokens_[from];
        if (token.epsilons > size() - first_) return false;
        if (semiring_.better(limit, token.weight)) {
          token.queued = false;
          continue;
        }
        const auto arcs = guide.epsilons_first(machine, token.stop);
        for (const Arc<S>& arc : std::span(arcs).first(token.stop.epsilons) | std::views::reverse) {
          moves_.keep_if(viable(arc.target), move_by(from, arc, semiring_.load(arc.weight)));
        }
      }
      heartbeat_.beat(queue_.items().size() + moves_.items().size());
      queue_.clear();
      for (const Move& move : moves_.items()) make(machine, guide, move);
      moves_.clear();
    }
    return true;
  }

  /// Moves are made from the last, so the first token comes first, and of its arcs the last.
  template <Readable M, class Guide>
  void follow_label(const Matcher<M>& matcher, const Guide& guide, typename Guide::Test viable,
                    Value limit, Label label) {
    readers_.clear();
    for (std::int32_t from = size(); from-- > first_;) {
      const Token& token = tokens_[from];
      if (semiring_.better(limit, token.weight)) continue;
      readers_.keep_if(guide.may_read(token.stop, label), from);
    }
    for (const std::int32_t from : readers_.items()) {
      guide.for_each_match(matcher, tokens_[from].stop, label,
                           [&](const Arc<S>& arc, Value weight) {
                             moves_.keep_if(viable(arc.target), move_by(from, arc, weight));
                           });
    }
    heartbeat_.beat(1 + (size() - first_) + moves_.items().size());
    first_ = size();
    for (const Move& move : moves_.items() | std::views::reverse)
      make(matcher.machine(), guide, move);
    moves_.clear();
  }

  static Move move_by(std::int32_t from, const Arc<S>& arc, Value weight) {
    return {from, {arc.input, arc.output, arc.target}, weight};
  }

  template <Readable M, class Guide>
  void make(const M& machine, const Guide& guide, const Move& move) {
    tokens_[move.from].queued = false;
    const Landing<S>& landing = guide.jump(machine, move.step.target);
    relax(move.from, move.step, landing.stop, semiring_.times(move.weight, landing.weight));
  }

  void relax(std::int32_t from, const Step& step, const Stop& stop, Value added) {
    if (added == semiring_.zero()) return;
    const Value weight = from == kNoToken ? added : semiring_.times(tokens_[from].weight, added);
    const std::int32_t epsilons = from < first_ ? 0 : tokens_[from].epsilons + 1;
    // An entry counts only if its token agrees with it, so the array never needs clearing.
    std::int32_t& index = token_of_state_.at_or_grow(stop.state, kNoToken);
    if (index < first_ || index >= size() || tokens_[index].stop.state != stop.state) {
      index = IdTable::checked_id(tokens_.size());
      tokens_.push_back({});
      tokens_.back().stop = stop;
    } else if (!semiring_.improves(weight, tokens_[index].weight, added)) {
      return;
    }
    Token& token = tokens_[index];
    if (!token.queued) queue_.keep_if(stop.epsilons != 0, index);
    // Field by field: GCC would build a whole token on the stack, and stall in reading it back.
    token.weight = weight;
    token.previous = from;
    token.step = step;
    token.epsilons = epsilons;
    token.queued = true;
  }

  Value best_weight() const {
    Value best = semiring_.zero();
    for (const Token& token : tokens_.slice(first_, size())) {
      if (semiring_.better(token.weight, best)) best = token.weight;
    }
    return best;
  }

  template <Readable M>
  Outcome choose_best(const Matcher<M>& matcher, Value limit) {
    best_ = kNoToken;
    total_ = semiring_.zero();
    for (std::int32_t token = first_; token < size(); ++token) {
      if (semiring_.better(limit, tokens_[token].weight)) continue;
      const Value total =
          semiring_.times(tokens_[token].weight, matcher.final(tokens_[token].stop.state));
      if (!semiring_.better(total, total_)) continue;
      best_ = token;
      total_ = total;
    }
    return best_ == kNoToken ? Outcome::NoPath : Outcome::Found;
  }

  S semiring_;
  Array<Token> tokens_;
  Array<std::int32_t> token_of_state_;
  Sieve<std::int32_t> queue_;
  Sieve<std::int32_t> readers_;
  Sieve<Move> moves_;
  std::int32_t first_ = 0;  // the first token of the current position
  std::size_t read_ = 0;
  std::size_t forgotten_ = 0;
  std::size_t forget_at_ = 0;
  std::int32_t best_ = kNoToken;
  Value total_{};
  Heartbeat heartbeat_;
};

}  // namespace grmkit
