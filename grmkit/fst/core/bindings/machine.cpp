// Looking at a machine, and making one from arrays.

#include "fst/core/bindings/machine.h"

#include <cstdint>
#include <optional>
#include <tuple>

#include "fst/core/assemble.h"
#include "fst/core/properties.h"

namespace grmkit::bindings {
namespace {

using Bytes = nb::ndarray<nb::numpy, const std::uint8_t, nb::ndim<1>>;

template <class T>
Bytes bytes_of(std::span<const T> items, nb::handle owner) {
  static const T kNothing{};  // numpy would take a null pointer as a request to allocate
  return Bytes(items.empty() ? &kNothing : items.data(), {items.size_bytes()}, owner);
}

/// `numbers` holds the source, target, input and output of each arc in turn.
Machine assemble_from(const std::string& name, std::optional<StateId> start,
                      const Buffer<double>& finals, const Buffer<std::int32_t>& numbers,
                      const Buffer<double>& weights) {
  return make_in(name, [&]<class S>(const S& semiring) {
    const auto values = values_of(semiring, weights);
    if (numbers.size() != 4 * values.size())
      throw Error(ErrorKind::InvalidArgument, "each arc needs four numbers and a weight");
    Array<typename S::Weight> stored;
    for (const auto final : values_of(semiring, finals)) stored.push_back(semiring.store(final));
    Array<StateId> sources;
    Array<Arc<S>> arcs;
    Heartbeat heartbeat;
    for (std::size_t i = 0; i < values.size(); ++i) {
      heartbeat.beat();
      const auto row = numbers.subspan(4 * i, 4);
      sources.push_back(row[0]);
      arcs.push_back({row[2], row[3], semiring.store(values[i]), row[1]});
    }
    Fst<S> fst = assemble<S>(semiring, start.value_or(kNoState), std::move(stored), sources, arcs);
    validate(fst, ErrorKind::InvalidArgument);
    return fst;
  });
}

template <Semiring S>
StateId checked(const Fst<S>& fst, StateId state) {
  if (state < 0 || state >= fst.num_states()) throw nb::index_error("no such state");
  return state;
}

void bind_properties(nb::module_& module) {
  nb::class_<Properties>(module, "Properties")
      .def_ro("acceptor", &Properties::acceptor)
      .def_ro("weighted", &Properties::weighted)
      .def_ro("epsilons", &Properties::epsilons)
      .def_ro("input_epsilons", &Properties::input_epsilons)
      .def_ro("output_epsilons", &Properties::output_epsilons)
      .def_ro("input_sorted", &Properties::input_sorted)
      .def_ro("output_sorted", &Properties::output_sorted)
      .def_ro("max_input", &Properties::max_input)
      .def_ro("max_output", &Properties::max_output);
}

}  // namespace

void bind_machine(nb::module_& module) {
  nb::enum_<Side>(module, "Side").value("INPUT", Side::Input).value("OUTPUT", Side::Output);
  bind_properties(module);

  nb::class_<Machine>(module, "Machine")
      .def_prop_ro(
          "semiring",
          [](const Machine& self) {
            return self.visit([](const auto& fst) { return std::string(fst.semiring().name()); });
          })
      .def_prop_ro("start",
                   [](const Machine& self) {
                     const StateId start = self.visit([](const auto& fst) { return fst.start(); });
                     return start == kNoState ? std::nullopt : std::optional(start);
                   })
      .def_prop_ro("num_states",
                   [](const Machine& self) {
                     return self.visit([](const auto& fst) { return fst.num_states(); });
                   })
      .def_prop_ro("num_arcs",
                   [](const Machine& self) {
                     return self.visit([](const auto& fst) { return fst.num_arcs(); });
                   })
      .def(
          "final",
          [](const Machine& self, StateId state) {
            return self.visit([&](const auto& fst) {
              return code_of(fst.semiring(), fst.final(checked(fst, state)));
            });
          },
          "state"_a)
      .def(
          "arcs",
          [](const Machine& self, StateId state) {
            return self.visit(
                [&](const auto& fst) { return arc_tuples(fst, checked(fst, state)); });
          },
          "state"_a)
      .def(
          "memory",
          [](const Machine& self) {
            const nb::object owner = nb::find(self);
            return self.visit([&](const auto& fst) {
              return std::tuple(bytes_of(fst.offsets(), owner), bytes_of(fst.finals(), owner),
                                bytes_of(fst.all_arcs(), owner));
            });
          },
          "The bytes of the offsets, the final weights and the arcs.")
      .def(
          "properties",
          [](const Machine& self) {
            return self.visit([](const auto& fst) { return properties(fst); });
          },
          Unlocked())
      .def(
          "labels",
          [](const Machine& self, Side side) {
            return self.visit([&](const auto& fst) { return labels_in_use(fst, side); });
          },
          "side"_a, Unlocked())
      .def(
          "is_deterministic",
          [](const Machine& self, bool pairs) {
            return self.visit([&](const auto& fst) { return is_deterministic(fst, pairs); });
          },
          "pairs"_a, Unlocked())
      .def(
          "is_cyclic",
          [](const Machine& self) {
            return self.visit([](const auto& fst) { return is_cyclic(fst); });
          },
          Unlocked());

  module.def("assemble", assemble_from, "semiring"_a, "start"_a.none(), "finals"_a, "numbers"_a,
             "weights"_a, Unlocked());
}

}  // namespace grmkit::bindings
