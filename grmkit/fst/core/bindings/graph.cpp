// The order of a machine's states, and what follows from its shortest distances. Python passes
// those in, so that their solver is compiled only once.

#include "fst/core/bindings/machine.h"
#include "fst/core/connect.h"
#include "fst/core/final_arcs.h"
#include "fst/core/prune.h"
#include "fst/core/reweight.h"
#include "fst/core/topsort.h"

namespace grmkit::bindings {
namespace {

using Codes = Buffer<double>;

template <Semiring S>
Array<typename S::Value> by_state(const Fst<S>& fst, const Codes& codes) {
  auto values = values_of(fst.semiring(), codes);
  if (fst.start() != kNoState && std::ssize(values) == fst.num_states()) return values;
  throw Error(ErrorKind::InvalidArgument, "there must be a start, and a weight for each state");
}

NumpyArray<std::int32_t> components(const Machine& machine) {
  Array<std::int32_t> numbers;
  {
    const nb::gil_scoped_release released;
    Components found(machine.visit([](const auto& fst) { return graph_of(fst); }));
    numbers = std::move(found.of_node);
    for (std::int32_t& number : numbers) number = found.members.size() - 1 - number;
  }
  return to_numpy(std::move(numbers));
}

Machine with_start(const Machine& machine, StateId start) {
  return machine.transform([&]<class S>(const Fst<S>& fst) {
    if (start < 0 || start >= fst.num_states()) throw nb::index_error("no such state");
    return Fst<S>(fst.semiring(), start, Array(fst.offsets()), Array(fst.finals()),
                  Array(fst.all_arcs()));
  });
}

Machine zero_useless(const Machine& machine) {
  return machine.transform([](const auto& fst) {
    Selection kept{{}, useful_states(fst)};
    Heartbeat heartbeat;
    for (const StateId state : fst.states()) {
      heartbeat.beat(1 + fst.arcs(state).size());
      for (const auto& arc : fst.arcs(state)) {
        kept.arcs.push_back(kept.finals[state] && kept.finals[arc.target]);
      }
    }
    return keep_only(fst, kept);
  });
}

Machine reweighted(const Machine& machine, const Codes& potentials, bool toward_end,
                   const Code& initial, const Code& removed) {
  return machine.transform([&]<class S>(const Fst<S>& fst) {
    return reweight<S>(fst, by_state(fst, potentials), toward_end,
                       value_of(fst.semiring(), initial), value_of(fst.semiring(), removed));
  });
}

NumpyArray<double> shares(const Machine& machine, const Codes& forward, const Codes& backward) {
  return to_numpy(machine.visit([&]<class S>(const Fst<S>& fst) {
    const nb::gil_scoped_release released;
    return codes_of(fst.semiring(),
                    posteriors<S>({fst, by_state(fst, forward), by_state(fst, backward)}));
  }));
}

/// `ranked` is `machine` in a selective semiring, and the weights that follow it are its own.
Machine zero_pruned(const Machine& machine, const Machine& ranked, const Codes& forward,
                    const Codes& backward, const Code& threshold, Limit max_states) {
  const Selection kept = ranked.visit([&]<class S>(const Fst<S>& fst) {
    return Pruner<S>({fst, by_state(fst, forward), by_state(fst, backward)},
                     value_of(fst.semiring(), threshold))
        .select(budget_of(max_states).max_states);
  });
  return machine.transform([&](const auto& fst) { return keep_only(fst, kept); });
}

}  // namespace

void bind_graph(nb::module_& module) {
  module.def(
      "topsort",
      +[](const Machine& machine) {
        return machine.transform([](const auto& fst) { return topsort(fst); });
      },
      "machine"_a, Unlocked());
  module.def(
      "with_final_arcs",
      +[](const Machine& machine) {
        return machine.transform([](const auto& fst) { return with_final_arcs(fst); });
      },
      "machine"_a, Unlocked());
  module.def(
      "without_final_arcs",
      +[](const Machine& machine) {
        return machine.transform([](const auto& fst) { return without_final_arcs(fst); });
      },
      "machine"_a, Unlocked());
  module.def("zero_useless", zero_useless, "machine"_a, Unlocked());
  module.def("components", components, "machine"_a);
  module.def("with_start", with_start, "machine"_a, "start"_a, Unlocked());
  module.def("reweight", reweighted, "machine"_a, "potentials"_a, "toward_end"_a, "initial"_a,
             "removed"_a, Unlocked());
  module.def("posteriors", shares, "machine"_a, "forward"_a, "backward"_a);
  module.def("zero_pruned", zero_pruned, "machine"_a, "ranked"_a, "forward"_a, "backward"_a,
             "threshold"_a, "max_states"_a.none(), Unlocked());
}

}  // namespace grmkit::bindings
