// The loops that train a translator, and the one that runs it.

#include <cstdint>
#include <vector>

#include "fst/core/bindings/machine.h"
#include "lm/core/bindings/ngrams.h"
#include "pipelines/core/mt/mirror.h"
#include "pipelines/core/mt/segmenter.h"
#include "pipelines/core/mt/text_search.h"
#include "pipelines/core/mt/word_aligner.h"

namespace grmkit::bindings {

void bind_translation(nb::module_& module) {
  using Numbers = const Buffer<std::int32_t>&;

  nb::class_<mt::WordAligner>(module, "WordAligner")
      .def(
          "__init__",
          [](mt::WordAligner* self, Numbers source, Numbers source_lengths, Numbers target,
             Numbers target_lengths) {
            new (self) mt::WordAligner({{source, source_lengths}, {target, target_lengths}});
          },
          "source"_a, "source_lengths"_a, "target"_a, "target_lengths"_a, Unlocked())
      .def("improve", &mt::WordAligner::improve, "with_jumps"_a, Unlocked());

  nb::class_<mt::Segmenter>(module, "Segmenter")
      .def(nb::init<mt::WordAligner&>(), "aligner"_a, nb::keep_alive<1, 2>(), Unlocked())
      .def("improve", &mt::Segmenter::improve, Unlocked())
      .def("phrase_lengths", [](const mt::Segmenter& self) {
        const auto lengths = self.phrase_lengths();
        return std::vector(lengths.begin(), lengths.end());
      });

  nb::class_<mt::TextSearch>(module, "TextSearch")
      .def(
          "__init__",
          [](mt::TextSearch* self, const Machine& machine, const Texts& source,
             const Texts& target) {
            new (self) mt::TextSearch(std::get<Fst<Scalar>>(machine.fst),
                                      lm::Vocabulary::of(source), lm::Vocabulary::of(target));
          },
          "machine"_a, "source"_a, "target"_a, Unlocked())
      .def("translate_words", &mt::TextSearch::translate_words, "text"_a, Unlocked())
      .def(
          "translate_labels",
          [](const mt::TextSearch& self, const std::vector<Label>& labels) {
            return self.translate_labels(labels);
          },
          "labels"_a, Unlocked());

  module.attr("UNKNOWN_WORD_LABEL") = mt::kUnknownLabel;
  module.def("mirror_ngrams", mt::mirror, "model"_a, Unlocked());
}

}  // namespace grmkit::bindings
