// Shares one large loop among the cores that the process may use.

#pragma once

#include <cstddef>
#include <functional>
#include <type_traits>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/scalar.h"

namespace grmkit {

/// Calls `work(first, last)` for ranges that make up [0, `count`), on several threads if that pays.
///
/// `work` is a task of a `Crew`. Ctrl-C is heard between ranges, even if it has no heartbeat.
void for_each_range(std::size_t count, std::size_t steps_for_each,
                    const std::function<void(std::size_t, std::size_t)>& work);

/// Calls `work(state)` in any order. Only `Scalar` gets threads, since others may call Python.
template <Semiring S, class Work>
void for_each_state(const Fst<S>& fst, Work work) {
  if constexpr (std::is_same_v<S, Scalar>) {
    const std::size_t count = fst.num_states();
    for_each_range(count, 1 + (fst.num_arcs() / (count + 1)), [&](std::size_t at, std::size_t end) {
      for (; at < end; ++at) work(static_cast<StateId>(at));
    });
  } else {
    Heartbeat heartbeat;
    for (const StateId state : fst.states()) {
      heartbeat.beat(1 + fst.arcs(state).size());
      work(state);
    }
  }
}

}  // namespace grmkit
