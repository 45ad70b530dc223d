// From a model to a machine and back, and classes of words in a machine.

#include "lm/core/bindings/ngrams.h"
#include "lm/core/from_machine.h"
#include "lm/core/to_machine.h"

namespace grmkit::bindings {

void bind_ngram_machines(nb::module_& module) {
  using namespace lm;
  module.attr("NGRAM_FAILURE_LABEL") = kFailureLabel;
  module.attr("NGRAM_FIRST_WORD_LABEL") = kFirstWordLabel;

  nb::enum_<Backoff>(module, "Backoff")
      .value("FAILURE", Backoff::Failure)
      .value("PLAIN", Backoff::Plain)
      .value("BEST_IS_RIGHT", Backoff::BestIsRight)
      .value("ONLY_RIGHT", Backoff::OnlyRight);

  module.def(
      "ngrams_to_machine",
      [](const Model& model, Backoff backoff, const Buffer<Label>& labels, Label input,
         Label output) { return Machine(to_machine(model, backoff, {labels, input, output})); },
      "model"_a, "backoff"_a, "labels"_a, "backoff_input"_a, "backoff_output"_a, Unlocked());
  module.def(
      "ngrams_from_machine",
      [](const Machine& machine, Label backoff, const Texts& words,
         const std::vector<Label>& labels, WordId unknown) {
        const Fst<Scalar>& tropical = machine.like(Fst(Scalar::tropical()));
        auto found = from_machine(tropical, backoff, lm::Vocabulary::of(words), labels, unknown);
        return std::pair(std::move(found.model), found.has_detours);
      },
      "machine"_a, "backoff"_a, "words"_a, "labels"_a, "unknown"_a, Unlocked());
  module.def(
      "lazy_classes",
      [](const std::vector<LazyMachine>& machines, std::optional<Label> failure,
         const std::vector<Label>& labels, std::size_t cache) {
        return combine(machines, [&]<class S>(std::vector<Lazy<S>> parts) {
          return with_classes(std::move(parts), failure.value_or(kNoLabel), labels, cache);
        });
      },
      "machines"_a, "failure"_a.none(), "labels"_a, "cache"_a, Unlocked());
}

}  // namespace grmkit::bindings
