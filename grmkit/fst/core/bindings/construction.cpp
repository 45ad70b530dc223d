// The operations that are linear in their result.

#include "fst/core/assemble.h"
#include "fst/core/bindings/machine.h"
#include "fst/core/connect.h"
#include "fst/core/map.h"
#include "fst/core/rational.h"
#include "fst/core/replace_whole.h"
#include "fst/core/sort.h"
#include "fst/core/string_machines.h"
#include "fst/core/string_map.h"

namespace grmkit::bindings {
namespace {

using Labels = std::vector<Label>;
using Changes = std::vector<std::pair<Label, Label>>;

void bind_strings(nb::module_& module) {
  module.def(
      "chain",
      [](const std::string& name, const Labels& input, const Labels& output, const Code& weight) {
        return make_in(name, [&](const auto& semiring) {
          auto fst = chain(semiring, input, output, value_of(semiring, weight));
          validate(fst, ErrorKind::InvalidArgument);
          return fst;
        });
      },
      "semiring"_a, "input"_a, "output"_a, "weight"_a);
  module.def(
      "string_map",
      [](const std::string& name, const Buffer<Label>& inputs, const Buffer<Label>& outputs,
         const Buffer<double>& weights) {
        return make_in(name, [&](const auto& semiring) {
          const auto values = values_of(semiring, weights);
          return StringMapper(semiring, inputs, outputs, values).build();
        });
      },
      "semiring"_a, "inputs"_a, "outputs"_a, "weights"_a, Unlocked());
  module.def(
      "has_one_path",
      [](const Machine& machine) {
        return machine.visit(
            [](const auto& fst) { return only_path(fst, Side::Input).has_value(); });
      },
      "machine"_a);
  module.def(
      "cross",
      [](const Machine& input, const Machine& output) {
        return input.transform([&](const auto& fst) { return cross(fst, output.like(fst)); });
      },
      "input"_a, "output"_a, Unlocked());
}

void bind_rational(nb::module_& module) {
  module.def(
      "union",
      [](const std::vector<Machine>& machines) {
        return combine(machines,
                       []<class S>(const std::vector<Fst<S>>& parts) { return unite<S>(parts); });
      },
      "machines"_a, Unlocked());
  module.def(
      "concat",
      [](const std::vector<Machine>& machines) {
        return combine(machines, []<class S>(const std::vector<Fst<S>>& parts) {
          return concatenate<S>(parts);
        });
      },
      "machines"_a, Unlocked());
  module.def(
      "closure",
      [](const Machine& machine, std::size_t at_least, Limit at_most) {
        return machine.transform([&](const auto& fst) { return closure(fst, at_least, at_most); });
      },
      "machine"_a, "at_least"_a, "at_most"_a.none(), Unlocked());
  module.def(
      "reverse",
      [](const Machine& machine) {
        return machine.transform([](const auto& fst) { return reverse(fst); });
      },
      "machine"_a, Unlocked());
  module.def(
      "replace",
      [](const std::vector<Machine>& machines, const Labels& labels, Limit max_states) {
        return combine(machines, [&](const auto& parts) {
          return replace(parts, labels, budget_of(max_states));
        });
      },
      "machines"_a, "labels"_a, "max_states"_a.none(), Unlocked());
}

void bind_maps(nb::module_& module) {
  module.def(
      "invert",
      [](const Machine& machine) {
        return machine.transform([](const auto& fst) { return invert(fst); });
      },
      "machine"_a, Unlocked());
  module.def(
      "project",
      [](const Machine& machine, Side side) {
        return machine.transform([&](const auto& fst) { return project(fst, side); });
      },
      "machine"_a, "side"_a, Unlocked());
  module.def(
      "relabel",
      [](const Machine& machine, const Changes& inputs, const Changes& outputs) {
        return machine.transform(
            [&](const auto& fst) { return relabel(fst, Relabeling(inputs), Relabeling(outputs)); });
      },
      "machine"_a, "inputs"_a, "outputs"_a, Unlocked());
  module.def(
      "arcsort",
      [](const Machine& machine, Side side) {
        return machine.transform([&](const auto& fst) { return sorted(fst, side); });
      },
      "machine"_a, "side"_a, Unlocked());
  module.def(
      "connect",
      [](const Machine& machine) {
        return machine.transform([](const auto& fst) { return connect(fst); });
      },
      "machine"_a, Unlocked());
}

}  // namespace

void bind_construction(nb::module_& module) {
  bind_strings(module);
  bind_rational(module);
  bind_maps(module);
}

}  // namespace grmkit::bindings
