// Runs one machine on many inputs, from any number of threads.

#pragma once

#include <algorithm>
#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "fst/core/best_outputs.h"
#include "fst/core/connect.h"
#include "fst/core/continuations.h"
#include "fst/core/input_lattice.h"
#include "fst/core/lookahead.h"
#include "fst/core/map.h"
#include "fst/core/pool.h"
#include "fst/core/scout.h"
#include "fst/core/viterbi.h"

namespace grmkit {

/// The machine is sorted by input. Of a lazy one, only the states that an input leads to are read.
template <Readable M>
class Searcher {
 public:
  using S = typename M::Semiring;
  using Input = std::span<const Label>;

  /// If it `expects_many` inputs, the first search builds the index.
  Searcher(Matcher<M> matcher, bool expects_many)
      : matcher_(std::move(matcher)), expects_many_(expects_many) {}

  /// The `n` best distinct outputs, best first. The first is the same for every `n`.
  /// With a `beam`, at most one: that of the best single path that stays within it.
  std::vector<Alignment<S>> nbest(Input input, std::int32_t n,
                                  std::optional<typename S::Value> beam) {
    std::optional<Alignment<S>> best;
    if (matcher_.machine().semiring().is_selective() || beam) {
      const auto viterbi = borrow_viterbi();
      // A lookahead would change which token is best, and so what a beam keeps.
      const Outcome outcome = beam ? viterbi->run(matcher_, NoLookahead(), input, beam)
                                   : guided(input, [&](const auto& guide) {
                                       return viterbi->run(matcher_, guide, input);
                                     });
      work_ += viterbi->work();
      if (outcome == Outcome::NoPath) return {};
      // A negative cycle matters only on a path that accepts, and the lattice has no others.
      if (outcome == Outcome::Found) best = viterbi->best(matcher_.machine());
      if (best && (n == 1 || beam)) return {*best};
    }
    std::vector<Alignment<S>> found = best_outputs(lattice(input), n);
    if (best) {
      std::erase_if(
          found, [output = best->output()](const auto& each) { return each.output() == output; });
      found.insert(found.begin(), *best);
      found.resize(std::min<std::size_t>(found.size(), n));
    }
    return found;
  }

  /// The trim machine of all paths for `input`. A state's arcs keep their order.
  Fst<S> lattice(Input input) {
    const Fst<S> all = guided(input, [&](const auto& guide) {
      InputLattice expander(matcher_, admitted(guide, input), input);
      return expand_all(expander);
    });
    work_ += all.num_states();
    return connect(all);
  }

  /// How many labels of `input` some accepted string begins with; nothing if none is accepted.
  /// In a lazy machine, or with special arcs, paths into dead ends count too.
  std::optional<std::size_t> readable_prefix(Input input, std::optional<typename S::Value> beam) {
    const Matcher<M>& matcher = beam ? matcher_ : without_dead_ends();
    if (matcher.machine().start() == kNoState) return std::nullopt;
    const auto viterbi = borrow_viterbi();
    viterbi->run(matcher, NoLookahead(), input, beam);
    return viterbi->labels_read();
  }

  /// What can follow a readable `prefix`.
  Continuations continuations(Input prefix, bool are_bytes, std::size_t limit) {
    const Matcher<M>& matcher = without_dead_ends();
    const auto viterbi = borrow_viterbi();
    viterbi->run(matcher, NoLookahead(), prefix);
    return grmkit::continuations(matcher, viterbi->last_states(), are_bytes, limit);
  }

 private:
  static constexpr bool kIsWhole = std::is_same_v<M, Fst<S>>;

  const Matcher<M>& without_dead_ends() {
    if constexpr (kIsWhole) {
      if (matcher_.specials().empty())
        return trim_.get([&] { return Matcher(connect(rmweight(matcher_.machine())), {}); });
    }
    return matcher_;
  }

  typename Pool<Viterbi<S>>::Lease borrow_viterbi() {
    return typename Pool<Viterbi<S>>::Lease(viterbis_, matcher_.machine().semiring());
  }

  // The lookahead is built once searches without it have cost about as much as building it does, or
  // could on this input alone. It knows nothing of special arcs.
  template <class Search>
  auto guided([[maybe_unused]] Input input, Search search) {
    if constexpr (kIsWhole) {
      constexpr std::size_t kArcsPerToken = 4;
      constexpr std::size_t kLongInput = 1000;
      const Fst<S>& fst = matcher_.machine();
      const bool repays =
          expects_many_ || work_ * kArcsPerToken >= fst.num_arcs() || input.size() > kLongInput;
      if (matcher_.specials().empty() && (repays || lookahead_.peek())) {
        return search(lookahead_.get([&] { return Lookahead(fst); }));
      }
    }
    return search(NoLookahead());
  }

  static auto admitted(NoLookahead /*guide*/, Input /*input*/) {
    return [](StateId /*state*/, std::uint32_t /*read*/) { return true; };
  }

  auto admitted(const Lookahead<S>& lookahead, Input input) {
    const Fst<S>& fst = matcher_.machine();
    const typename Pool<Scout<S>>::Lease scout(scouts_, fst, lookahead);
    return [&, useful = scout->useful_places(input)](StateId state, std::uint32_t read) {
      return useful.find(pack(lookahead.jump(fst, state).stop.state, read)) != IdTable::kAbsent;
    };
  }

  Matcher<M> matcher_;
  bool expects_many_;
  Once<Lookahead<S>> lookahead_;
  Once<Matcher<M>> trim_;
  std::atomic<std::size_t> work_ = 0;
  Pool<Viterbi<S>> viterbis_;
  Pool<Scout<S>> scouts_;
};

}  // namespace grmkit
