// What a model in memory and a compact one both offer to Python.

#pragma once

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string_view.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <tuple>
#include <vector>

#include "fst/core/bindings/lazy.h"
#include "lm/core/lazy_machine.h"
#include "lm/core/score.h"

namespace grmkit::bindings {

using Texts = std::vector<std::string_view>;
/// The fields of Python's `Score`.
using Scores =
    std::vector<std::tuple<double, std::size_t, std::size_t, int, std::optional<double>>>;

inline Scores as_tuples(const std::vector<lm::Score>& scores) {
  Scores tuples;
  tuples.reserve(scores.size());
  for (const auto& each : scores) {
    tuples.emplace_back(each.log10, each.words, each.oov, 1, each.known_log10);
  }
  return tuples;
}

inline Texts texts_of(const lm::Vocabulary& vocabulary) {
  Texts words;
  for (lm::WordId id = 0; id < vocabulary.size(); ++id) words.push_back(vocabulary[id]);
  return words;
}

template <class AnyModel>
nb::class_<AnyModel> bind_model(nb::module_& module, const char* name) {
  return nb::class_<AnyModel>(module, name)
      .def_prop_ro("unknown", [](const AnyModel& self) { return self.unknown; })
      .def_prop_ro("order_ends", [](const AnyModel& self) { return self.trie.order_ends; })
      .def("words", [](const AnyModel& self) { return texts_of(self.vocabulary); })
      .def(
          "score",
          [](const AnyModel& self, const Texts& sentences) {
            return as_tuples(lm::score(self, sentences));
          },
          "sentences"_a, Unlocked())
      .def(
          "score_words",
          [](const AnyModel& self, std::string_view sentence) {
            std::vector<std::tuple<double, std::size_t, bool>> tuples;
            for (const auto& [log10, order, is_unknown] : lm::score_words(self, sentence)) {
              tuples.emplace_back(log10, order, is_unknown);
            }
            return tuples;
          },
          "sentence"_a, Unlocked())
      .def(
          "lazy_machine",
          [](const std::shared_ptr<AnyModel>& self, const std::string& semiring,
             std::size_t cache) {
            return make_in<LazyMachine>(semiring, [&](const auto& typed) {
              return lm::lazy_machine<AnyModel>(self, typed, cache);
            });
          },
          "semiring"_a, "cache"_a);
}

void bind_ngram_machines(nb::module_& module);
void bind_compact_ngrams(nb::module_& module);

}  // namespace grmkit::bindings
