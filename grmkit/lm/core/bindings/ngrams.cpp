// An n-gram model in memory, and the scores of sentences.

#include "lm/core/bindings/ngrams.h"

#include <algorithm>
#include <cstring>

#include "fst/core/sort.h"
#include "lm/core/arpa_entries.h"
#include "lm/core/model.h"
#include "lm/core/sums.h"

namespace grmkit::bindings {
namespace {

using namespace lm;

template <class T>
nb::bytes bytes_of(const Array<T>& items) {
  return nb::bytes(items.data(), items.size() * sizeof(T));
}

template <class T>
Array<T> array_of(const nb::bytes& bytes) {
  Array<T> items(bytes.size() / sizeof(T));
  std::memcpy(items.data(), bytes.data(), items.size() * sizeof(T));
  return items;
}

/// For pickling between processes. It is not checked, so it is no format for files.
using State =
    std::tuple<Texts, WordId, std::vector<Node>, nb::bytes, nb::bytes, nb::bytes, nb::bytes>;

State state_of(const Model& model) {
  const Trie& trie = model.trie;
  return {texts_of(model.vocabulary),   model.unknown,         trie.order_ends,
          bytes_of(trie.last_words),    bytes_of(trie.log10s), bytes_of(trie.backoffs),
          bytes_of(trie.first_children)};
}

void restore(Model* model, const State& state) {
  const auto& [words, unknown, order_ends, last_words, log10s, backoffs, first_children] = state;
  Trie trie{order_ends, array_of<WordId>(last_words), array_of<float>(log10s),
            array_of<float>(backoffs), array_of<Node>(first_children)};
  new (model) Model(lm::Vocabulary::of(words), std::move(trie), unknown);
}

/// How many histories there are, how many are off by more than `tolerance`, and the worst with its
/// sum.
std::tuple<std::size_t, std::size_t, Texts, double> sums_of(const Model& model, double tolerance) {
  const Sums sums = check_sums(model, tolerance);
  Texts worst;
  for (const WordId word : words_of(model.trie, sums.worst))
    worst.push_back(model.vocabulary[word]);
  return {sums.histories, sums.wrong, worst, sums.worst_sum};
}

/// Several times as fast as `bytes.count`: the compiler takes a run of fixed length all at once.
std::size_t count_line_feeds(const Buffer<char>& text) {
  constexpr std::size_t kRun = 128;
  std::size_t count = 0;
  std::span<const char> rest = text;
  for (; rest.size() >= kRun; rest = rest.subspan(kRun)) {
    std::uint8_t in_run = 0;
    for (const char byte : rest.first<kRun>()) in_run += byte == '\n' ? 1 : 0;
    count += in_run;
  }
  return count + std::ranges::count(rest, '\n');
}

class MachineScorer {
 public:
  MachineScorer(Machine machine, std::optional<Label> failure, const Texts& words,
                std::vector<Label> labels, std::optional<WordId> unknown)
      : machine_(std::move(machine)),
        failure_(failure.value_or(kNoLabel)),
        input_{lm::Vocabulary::of(words), std::move(labels), unknown.value_or(kNoWord)} {}

  Scores score(const Texts& sentences) const {
    return machine_.visit([&](const auto& fst) {
      return as_tuples(
          lm::score(Matcher(sorted(fst, Side::Input), {.failure = failure_}), input_, sentences));
    });
  }

 private:
  Machine machine_;
  Label failure_;
  InputWords input_;
};

}  // namespace

void bind_ngrams(nb::module_& module) {
  bind_model<Model>(module, "Ngrams")
      .def("sums", sums_of, "tolerance"_a, Unlocked())
      .def_prop_ro("unknown_log10",
                   [](const Model& self) { return self.trie.log10s[Trie::unigram(self.unknown)]; })
      .def("__getstate__", state_of)
      .def("__setstate__", restore);

  nb::class_<MachineScorer>(module, "MachineScorer")
      .def(nb::init<Machine, std::optional<Label>, const Texts&, std::vector<Label>,
                    std::optional<WordId>>(),
           "machine"_a, "failure"_a.none(), "words"_a, "labels"_a, "unknown"_a.none())
      .def("score", &MachineScorer::score, "sentences"_a, Unlocked());

  module.def("count_line_feeds", count_line_feeds, "text"_a);
  module.def("fork_entries", &ArpaEntries::fork, "entries"_a);
  module.def("join_entries", &ArpaEntries::join, "entries"_a, "part"_a, Unlocked());
}

}  // namespace grmkit::bindings
