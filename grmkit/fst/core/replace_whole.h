// Runs a replacement to its end, unless it would be too large.
//
// Parts that call each other twice over give a result of exponential size. That size follows from
// one pass over the parts, which is made once the result has outgrown them.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "fst/core/graph.h"
#include "fst/core/replace.h"

namespace grmkit {

template <Semiring S>
class WholeReplacer : public Replacer<Fst<S>> {
 public:
  WholeReplacer(const std::vector<Fst<S>>& parts, std::span<const Label> labels, Budget budget)
      : Replacer<Fst<S>>(parts, labels), parts_(parts), budget_(budget) {
    for (const Fst<S>& part : parts) check_at_ += part.num_states() + part.num_arcs();
  }

  /// `out` has all arcs so far, as in `expand_all`.
  typename S::Value expand(StateId state, Array<Arc<S>>& out) {  // NOLINT(*-shadowing-base-method)
    if (out.size() > check_at_) [[unlikely]] {
      check_at_ = SIZE_MAX;
      check_size();
    }
    return Replacer<Fst<S>>::expand(state, out);
  }

 private:
  /// Of one copy of a part, with all that it calls.
  struct Size {
    std::size_t states = 0;
    std::size_t arcs = 0;
    std::size_t exits = 0;  // its own final states, each of which gets an arc back to a caller
  };

  void check_size() const {
    Graph calls;
    for (const Fst<S>& part : parts_) {
      for (const Arc<S>& arc : part.all_arcs()) {
        if (const std::int32_t callee = this->callee_of(arc)) calls.items.push_back(callee);
      }
      calls.end_list();
    }
    Array<Size> sizes(parts_.size());
    const Components callees_first(calls);
    for (const std::int32_t part : callees_first.members.items)
      sizes[part] = size_of(parts_[part], sizes);

    const Size whole = sizes[0];
    budget_.check(whole.states, whole.arcs);
    IdTable::checked_id(whole.states);
    checked_arc_index(whole.arcs);
    constexpr std::size_t kStateBytes = 24;  // in the result, and in the table that numbers them
    memory::check_room((whole.states * kStateBytes) + (whole.arcs * sizeof(Arc<S>)));
  }

  Size size_of(const Fst<S>& part, const Array<Size>& sizes) const {
    constexpr std::size_t kBeyondAnyLimit = SIZE_MAX / 4;
    Size size;
    Interner<StateId> reached;
    Interner<std::uint64_t> copies;  // calls of one part that lead to one state share theirs
    if (part.start() != kNoState) reached.intern(part.start());
    Heartbeat heartbeat;
    for (std::int32_t next = 0; next < reached.size(); ++next) {
      ++size.states;
      size.exits += part.is_final(reached[next]) ? 1 : 0;
      for (const Arc<S>& arc : part.arcs(reached[next])) {
        heartbeat.beat();
        const std::int32_t callee = this->callee_of(arc);
        if (callee != 0 && parts_[callee].start() == kNoState) continue;
        ++size.arcs;
        if (callee == 0 || sizes[callee].exits > 0) reached.intern(arc.target);
        const std::int32_t known = copies.size();
        if (callee == 0 || copies.intern(pack(callee, arc.target)) < known) continue;
        const Size copy = sizes[callee];
        size.states = std::min(size.states + copy.states, kBeyondAnyLimit);
        size.arcs = std::min(size.arcs + copy.arcs + copy.exits, kBeyondAnyLimit);
      }
    }
    return size;
  }

  const std::vector<Fst<S>>& parts_;
  Budget budget_;
  std::size_t check_at_ = 0;
};

/// See `Replacer`. The parts that the root leads to must not be recursive.
template <Semiring S>
Fst<S> replace(const std::vector<Fst<S>>& parts, std::span<const Label> labels,
               const Budget& budget) {
  WholeReplacer<S> replacer(parts, labels, budget);
  return expand_all(replacer, budget);
}

}  // namespace grmkit
