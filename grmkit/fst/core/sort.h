// Puts each state's arcs in order, so that a label can be found by binary search.

#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "fst/core/compiled_once.h"
#include "fst/core/fst.h"
#include "fst/core/label_sort.h"
#include "fst/core/long_sort.h"
#include "fst/core/parallel.h"
#include "fst/core/properties.h"

namespace grmkit {

/// Up to this many arcs are sorted by insertion, which needs no buffer.
inline constexpr std::size_t kFewArcs = 20;

/// Arcs with equal keys keep their order.
template <Semiring S, class Key>
void sort_by(std::span<Arc<S>> arcs, Key key) {
  const auto before = [&](const Arc<S>& a, const Arc<S>& b) { return key(a) < key(b); };
  if (arcs.size() > kFewArcs) {
    if (std::ranges::is_sorted(arcs, before)) return;
    Heartbeat heartbeat;
    std::stable_sort(arcs.begin(), arcs.end(), beating(heartbeat, before));
    return;
  }
  for (std::size_t next = 1; next < arcs.size(); ++next) {
    const Arc<S> arc = arcs[next];
    std::size_t place = next;
    for (; place > 0 && before(arc, arcs[place - 1]); --place) arcs[place] = arcs[place - 1];
    arcs[place] = arc;
  }
}

/// The machine after `sort(arcs)` for each state.
template <Semiring S, class Sort>
Fst<S> sort_each_state(const Fst<S>& fst, Sort sort) {
  Array<Arc<S>> arcs(fst.all_arcs());
  for_each_state(fst, [&](StateId state) {
    sort(arcs.slice(fst.offsets()[state], fst.offsets()[state + 1]));
  });
  return {fst.semiring(), fst.start(), Array<ArcIndex>(fst.offsets()),
          Array<typename S::Weight>(fst.finals()), std::move(arcs)};
}

/// The machine with its arcs sorted on `side`. A copy is made at most once, and kept with `fst`.
template <Semiring S>
Fst<S> sorted(const Fst<S>& fst, Side side) {
  const Properties& known = properties(fst);
  if (side == Side::Input ? known.input_sorted : known.output_sorted) return fst;
  return fst.memo().sorted[static_cast<std::size_t>(side)].get([&] {
    return sort_each_state(fst, [side](std::span<Arc<S>> arcs) { sort_by_label<S>(arcs, side); });
  });
}

GRMKIT_EXTERN template Fst<Scalar> sorted(const Fst<Scalar>&, Side);
GRMKIT_EXTERN template Fst<Dynamic> sorted(const Fst<Dynamic>&, Side);

}  // namespace grmkit
