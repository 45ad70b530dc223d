// The expected counts of a machine's arcs on examples: the first half of each step of EM.

#include "fst/core/bindings/machine.h"
#include "fst/core/training/corpus.h"

namespace grmkit::bindings {
namespace {

using training::Batch;
using training::Corpus;
using training::End;

Fst<Scalar> in_log(const Machine& machine) { return machine.like(Fst(Scalar::log())); }

End end_of(const Buffer<Label>& labels, const Machine* fixed) {
  return {labels, fixed != nullptr ? std::optional(in_log(*fixed)) : std::nullopt};
}

auto expect(Batch& batch) {
  Batch::Expectation found;
  {
    const nb::gil_scoped_release released;
    found = batch.expect();
  }
  return std::tuple(to_numpy(std::move(found.parameters)), to_numpy(std::move(found.counts)),
                    to_numpy(std::move(found.costs)));
}

}  // namespace

void bind_expectation(nb::module_& module) {
  module.attr("HIDDEN_STRING") = End::kHidden;
  module.attr("FOREIGN_WORD") = End::kForeign;

  nb::class_<Corpus>(module, "TrainingCorpus")
      .def(
          "__init__",
          [](Corpus* self, const Machine& machine, const Buffer<Label>& inputs,
             const Machine* before, const Buffer<Label>& outputs, const Machine* inverted_after,
             const Buffer<double>& counts, std::size_t spare_bytes) {
            const nb::gil_scoped_release released;
            new (self) Corpus(in_log(machine), end_of(inputs, before),
                              end_of(outputs, inverted_after), counts, spare_bytes);
          },
          "machine"_a, "inputs"_a, "before"_a.none(), "outputs"_a, "inverted_after"_a.none(),
          "counts"_a, "spare_bytes"_a)
      .def(
          "set_costs", [](Corpus& self, const Buffer<double>& costs) { self.set_costs(costs); },
          "costs"_a, Unlocked());

  nb::class_<Batch>(module, "TrainingBatch")
      .def(nb::init<Corpus&, std::int32_t, std::int32_t>(), "corpus"_a, "first"_a, "last"_a,
           nb::keep_alive<1, 2>())
      .def("expect", expect)
      .def_prop_ro("current", &Batch::current)
      .def_prop_ro("num_kept", &Batch::num_kept);
}

}  // namespace grmkit::bindings
