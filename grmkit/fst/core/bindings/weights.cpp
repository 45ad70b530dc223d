// Changing a machine's weights, or its semiring.

#include "fst/core/bindings/machine.h"
#include "fst/core/map.h"

namespace grmkit::bindings {
namespace {

/// Numbers the distinct weights of a machine, but for zero.
template <Semiring S>
struct DistinctWeights {
  explicit DistinctWeights(const Fst<S>& fst) : semiring(fst.semiring()) {
    Heartbeat heartbeat;
    const auto add = [&](typename S::Weight weight) {
      heartbeat.beat();
      const auto value = semiring.load(weight);
      if (value != semiring.zero() && index_of(value) == std::ssize(values))
        values.push_back(value);
    };
    for (const auto final : fst.finals()) add(final);
    for (const Arc<S>& arc : fst.all_arcs()) add(arc.weight);
  }

  std::int32_t index_of(typename S::Value value) { return keys.intern(semiring.key(value, 0)); }

  S semiring;
  Interner<std::uint64_t> keys;
  Array<typename S::Value> values;
};

/// `codes` are what `distinct_weights` become, in the same order.
Machine substitute_weights(const Machine& machine, const std::string& name,
                           const Buffer<double>& codes) {
  return machine.visit([&](const auto& fst) {
    DistinctWeights old(fst);
    return make_in(name, [&](const auto& semiring) {
      const auto values = values_of(semiring, codes);
      if (values.size() != old.values.size())
        throw Error(ErrorKind::InvalidArgument, "each weight needs one substitute");
      return map_weights(fst, semiring, [&](auto value) { return values[old.index_of(value)]; });
    });
  });
}

Machine convert_by_cost(const Machine& machine, const std::string& name) {
  return machine.visit([&](const auto& fst) {
    return make_in(name, [&](const auto& semiring) {
      return map_weights(fst, semiring, [&](auto value) {
        return value == fst.semiring().one() ? semiring.one()
                                             : semiring.from_cost(fst.semiring().cost(value));
      });
    });
  });
}

}  // namespace

void bind_weights(nb::module_& module) {
  module.def(
      "rmweight",
      [](const Machine& machine) {
        return machine.transform([](const auto& fst) { return rmweight(fst); });
      },
      "machine"_a, Unlocked());
  module.def("convert", convert_by_cost, "machine"_a, "semiring"_a, Unlocked());
  module.def(
      "distinct_weights",
      [](const Machine& machine) {
        return to_numpy(machine.visit([](const auto& fst) {
          const nb::gil_scoped_release released;
          return codes_of(fst.semiring(), DistinctWeights(fst).values);
        }));
      },
      "machine"_a);
  module.def("substitute_weights", substitute_weights, "machine"_a, "semiring"_a, "codes"_a,
             Unlocked());
}

}  // namespace grmkit::bindings
