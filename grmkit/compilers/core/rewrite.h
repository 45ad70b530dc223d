// Context-dependent rewrite rules, with the meaning of Mohri and Sproat (1996).
//
// They compose five transducers that write and check markers. Here one pass from left to right
// does it all. At each place it either starts a match or copies a character, and both are promises
// about the input to come: after a match the right context has to follow, and where an obligatory
// rule was passed over, its pattern and right context must not. A state holds the promises that are
// still open, as threads of deterministic acceptors, and a path ends as soon as it breaks one.
//
// Only the choices branch, so each way of rewriting a string is exactly one path.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "compilers/core/state_languages.h"
#include "compilers/core/thread_sets.h"
#include "fst/core/expand.h"

namespace grmkit {

template <Semiring S>
struct Rule {
  Fst<S> change;
  Dfa pattern;  // the inputs of `change`
  Dfa left;
  Dfa right;
};

struct RewriteOptions {
  bool optional;
  bool longest;
  Side left_side;  // where the left context is read
  Label before;    // what contexts see beyond each end of the string
  Label after;
};

/// An `Expander` for rules that apply in parallel. None of their machines is empty.
template <Semiring S>
class Rewriter {
 public:
  using Semiring = S;

  /// `sigma` accepts the inputs. A match starts and ends only where it is in a final state.
  Rewriter(S semiring, const std::vector<Rule<S>>& rules, Dfa sigma, RewriteOptions options)
      : semiring_(std::move(semiring)), sigma_(std::move(sigma)), options_(options) {
    for (const Rule<S>& rule : rules) {
      changes_.push_back(rule.change);
      dfas_.insert(dfas_.end(), {rule.left, rule.pattern, rule.right});
    }
    for (std::size_t dfa = 0; dfa < dfas_.size(); ++dfa) {
      languages_.emplace_back(dfas_[dfa], dfa % kParts == kRight);
    }
    if (sigma_.start() == kNoState) return;
    const Set behind = look_behind(look_behind(ThreadSets::kEmpty, kNoLabel), options_.before);
    states_.intern({.sigma = sigma_.start(), .behind = behind});
  }

  const S& semiring() const { return semiring_; }
  StateId num_states() const { return states_.size(); }

  typename S::Value expand(StateId id, Array<Arc<S>>& out) {
    const State state = states_[id];
    if (state.rule == kNoRule) return between_matches(state, out);
    within_match(state, out);
    return semiring_.zero();
  }

 private:
  using Set = ThreadSets::Id;
  static constexpr std::int32_t kNoRule = -1;
  static constexpr std::size_t kMostCompared = 32;  // threads of one set, each with each

  enum Part : std::uint8_t { kLeft, kPattern, kRight, kParts };

  /// Whether it takes one thread of a set to match, or all of them.
  enum class Needs : std::uint8_t { Any, All };

  struct State {
    StateId sigma;
    Set behind;                         // left contexts, begun at every place so far
    Set required = ThreadSets::kEmpty;  // right contexts, each of which has to match
    Set banned = ThreadSets::kEmpty;    // patterns and right contexts, none of which may
    Set rivals = ThreadSets::kEmpty;    // patterns that began with this match and could outlast it
    std::int32_t rule = kNoRule;        // the rule whose match this is in
    StateId change = kNoState;          // and the state of its transducer
    bool ended = false;                 // a match has ended here, so no other can

    bool operator==(const State&) const = default;
    std::uint64_t hash() const {
      const std::uint64_t promises = mix(pack(required, banned), pack(rivals, ended));
      return mix(mix(promises, pack(sigma, behind)), pack(rule, change));
    }
  };

  typename S::Value between_matches(State state, Array<Arc<S>>& out) {
    if (sigma_.is_final(state.sigma)) {
      const std::vector<std::int32_t> rules = rules_after(state.behind);
      start_matches(state, rules, out);
      if (!options_.optional && !pass_over(state, rules)) return semiring_.zero();
    }
    for (const auto& arc : sigma_.arcs(state.sigma)) {
      if (const auto next = step(state, arc.input, arc.input)) {
        add_arc(arc.input, arc.input, semiring_.one(), *next, out);
      }
    }
    return can_end(state) ? semiring_.one() : semiring_.zero();
  }

  void start_matches(State state, const std::vector<std::int32_t>& rules, Array<Arc<S>>& out) {
    if (options_.longest) {
      scratch_.clear();
      for (const std::int32_t rule : rules) scratch_.push_back(start_of(rule, kPattern));
      state.rivals = store(Needs::Any);
    }
    for (const std::int32_t rule : rules) {
      state.rule = rule;
      state.change = changes_[rule].start();
      add_arc(kEpsilon, kEpsilon, semiring_.one(), state, out);
    }
  }

  /// Promises that none of `rules` matches here. Returns false if one already does.
  bool pass_over(State& state, const std::vector<std::int32_t>& rules) {
    load(state.banned);
    for (const std::int32_t rule : rules) {
      if (!ban(start_of(rule, kPattern), !state.ended)) return false;
    }
    state.banned = store(Needs::Any);
    return true;
  }

  void within_match(State state, Array<Arc<S>>& out) {
    const Fst<S>& change = changes_[state.rule];
    for (const Arc<S>& arc : change.arcs(state.change)) {
      if (auto next = step(state, arc.input, arc.output)) {
        next->change = arc.target;
        add_arc(arc.input, arc.output, semiring_.load(arc.weight), *next, out);
      }
    }
    if (!change.is_final(state.change) || state.ended || !sigma_.is_final(state.sigma)) return;

    State next{.sigma = state.sigma, .behind = state.behind, .ended = true};
    load(state.required);
    if (const Thread right = start_of(state.rule, kRight); !is_final(right)) {
      scratch_.push_back(right);
    }
    next.required = store(Needs::All);
    load(state.banned);
    for (const Thread rival : sets_[state.rivals]) ban(rival, false);
    next.banned = store(Needs::Any);
    add_arc(kEpsilon, kEpsilon, change.final(state.change), next, out);
  }

  /// The state after an arc with these labels, unless that breaks a promise.
  std::optional<State> step(State state, Label input, Label output) {
    if (input != kEpsilon && !read(state, input)) return std::nullopt;
    const Label seen = options_.left_side == Side::Input ? input : output;
    if (seen != kEpsilon) state.behind = look_behind(state.behind, seen);
    return state;
  }

  bool read(State& state, Label label) {
    state.ended = false;
    state.sigma = follow(sigma_, state.sigma, label);
    if (state.sigma == kNoState) return false;

    scratch_.clear();
    for (Thread thread : sets_[state.required]) {
      if (!advance(thread, label)) return false;
      if (!is_final(thread)) scratch_.push_back(thread);
    }
    state.required = store(Needs::All);

    scratch_.clear();
    for (Thread thread : sets_[state.banned]) {
      if (advance(thread, label) && !ban(thread, sigma_.is_final(state.sigma))) return false;
    }
    state.banned = store(Needs::Any);

    load_advanced(state.rivals, label);
    state.rivals = store(Needs::Any);
    return true;
  }

  /// Adds `thread` to the banned ones in `scratch_`. Returns false if it has matched in full.
  ///
  /// A pattern that has matched, where it `may_end`, goes on as its right context too.
  bool ban(Thread thread, bool may_end) {
    if (part_of(thread) == kRight && is_final(thread)) return false;
    if (!dfas_[thread.dfa].arcs(thread.state).empty()) scratch_.push_back(thread);
    return !(may_end && is_final(thread)) || ban(start_of(rule_of(thread), kRight), false);
  }

  bool can_end(const State& state) const {
    const auto matches_end = [&](Thread thread) {
      return part_of(thread) == kRight && advance(thread, options_.after) && is_final(thread);
    };
    return sigma_.is_final(state.sigma) &&
           std::ranges::all_of(sets_[state.required], matches_end) &&
           std::ranges::none_of(sets_[state.banned], matches_end);
  }

  /// Many states share their left contexts, so each step of those is worked out once.
  Set look_behind(Set behind, Label label) {
    const std::size_t step = steps_behind_.intern(pack(behind, label));
    if (step < sets_behind_.size()) return sets_behind_[step];
    load_advanced(behind, label);
    for (std::int32_t rule = 0; rule < std::ssize(changes_); ++rule) {
      scratch_.push_back(start_of(rule, kLeft));
    }
    sets_behind_.push_back(store(Needs::Any));
    return sets_behind_[step];
  }

  /// The rules whose left context has just been seen.
  std::vector<std::int32_t> rules_after(Set behind) const {
    std::vector<std::int32_t> rules;
    for (const Thread thread : sets_[behind]) {
      const bool is_new = rules.empty() || rules.back() != rule_of(thread);
      if (is_new && is_final(thread)) rules.push_back(rule_of(thread));
    }
    return rules;
  }

  void add_arc(Label input, Label output, typename S::Value weight, State target,
               Array<Arc<S>>& out) {
    if (!reconcile(target)) return;
    out.push_back({input, output, semiring_.store(weight), states_.intern(target)});
  }

  /// Returns false if two promises contradict each other, and drops the bans that go without
  /// saying.
  bool reconcile(State& state) {
    const auto required = sets_[state.required];
    if (required.empty() || required.size() > kMostCompared) return true;
    load(state.banned);
    for (const Thread promise : required) {
      StateLanguages& languages = languages_[promise.dfa];
      const auto is_ruled_out = [&](Thread other) {
        return other.dfa == promise.dfa && languages.are_disjoint(promise.state, other.state);
      };
      const auto is_implied = [&](Thread other) {
        return other.dfa == promise.dfa && languages.includes(other.state, promise.state);
      };
      if (std::ranges::any_of(required, is_ruled_out)) return false;
      if (std::ranges::any_of(scratch_, is_implied)) return false;
      std::erase_if(scratch_, is_ruled_out);
    }
    state.banned = sets_.intern(scratch_);
    return true;
  }

  /// The set of the threads in `scratch_`, without those that another makes redundant.
  Set store(Needs needs) {
    heartbeat_.beat(1 + scratch_.size());
    for (std::size_t at = 0; at < scratch_.size() && scratch_.size() <= kMostCompared;) {
      const Thread& thread = scratch_[at];
      const auto decides = [&](const Thread& other) {
        if (&other == &thread || other.dfa != thread.dfa) return false;
        StateLanguages& languages = languages_[thread.dfa];
        return needs == Needs::Any ? languages.includes(other.state, thread.state)
                                   : languages.includes(thread.state, other.state);
      };
      if (std::ranges::any_of(scratch_, decides)) {
        scratch_[at] = scratch_.back();
        scratch_.pop_back();
      } else {
        ++at;
      }
    }
    return sets_.intern(scratch_);
  }

  void load(Set set) { scratch_.assign(sets_[set].begin(), sets_[set].end()); }

  void load_advanced(Set set, Label label) {
    scratch_.clear();
    for (Thread thread : sets_[set]) {
      if (advance(thread, label)) scratch_.push_back(thread);
    }
  }

  static std::int32_t rule_of(Thread thread) { return thread.dfa / kParts; }
  static Part part_of(Thread thread) { return static_cast<Part>(thread.dfa % kParts); }
  bool is_final(Thread thread) const { return dfas_[thread.dfa].is_final(thread.state); }

  Thread start_of(std::int32_t rule, Part part) const {
    const std::int32_t dfa = (rule * kParts) + part;
    return {dfa, dfas_[dfa].start()};
  }

  bool advance(Thread& thread, Label label) const {
    thread.state = follow(dfas_[thread.dfa], thread.state, label);
    return thread.state != kNoState;
  }

  S semiring_;
  Dfa sigma_;
  RewriteOptions options_;
  std::vector<Fst<S>> changes_;
  std::vector<Dfa> dfas_;                  // the parts of each rule in turn
  std::vector<StateLanguages> languages_;  // of each of those
  ThreadSets sets_;
  Interner<State> states_;
  Interner<std::uint64_t> steps_behind_;
  Array<Set> sets_behind_;  // where each of those leads
  std::vector<Thread> scratch_;
  Heartbeat heartbeat_;
};

}  // namespace grmkit
