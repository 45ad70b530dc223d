// The paths of a whole machine: all in turn, or at random.

#include "fst/core/bindings/lazy.h"
#include "fst/core/list_paths.h"
#include "fst/core/sample.h"

namespace grmkit::bindings {
namespace {

using Labels = std::vector<Label>;
using Walks = std::vector<std::tuple<Labels, Labels, Code>>;
/// The walks of an acceptor whose labels are below U+D800, as the strings of those code points.
struct Spelt {
  std::string texts;  // each with a NUL after it
  std::vector<Code> weights;
};
using Lister = InAnySemiring<PathLister>;

template <Semiring S>
void append(Walks& walks, const S& semiring, const Walk<S>& walk) {
  walks.emplace_back(walk.inputs, walk.outputs, code_of(semiring, walk.weight));
}

template <Semiring S>
void append(Spelt& walks, const S& semiring, const Walk<S>& walk) {
  std::string& utf8 = walks.texts;
  const auto put = [&](Label byte) { utf8 += static_cast<char>(byte); };
  for (const Label label : walk.inputs) {
    if (label < 0x80) {
      if (label != kEpsilon) put(label);
      continue;
    }
    const int following = label < 0x800 ? 1 : 2;
    put((following == 1 ? 0xC0 : 0xE0) | (label >> (6 * following)));
    for (int left = following; left-- > 0;) put(0x80 | ((label >> (6 * left)) & 0x3F));
  }
  put(0);
  walks.weights.push_back(code_of(semiring, walk.weight));
}

Lister list_paths(const Machine& machine, const Buffer<double>& fewest, bool stepwise) {
  return machine.visit([&](const auto& fst) { return Lister(PathLister(fst, fewest, stepwise)); });
}

/// The next paths, until they have more than `arcs` in all. One thread at a time may ask.
template <class Taken>
Taken take(Lister& any_lister, std::size_t arcs) {
  const auto take_from = [&]<class S>(PathLister<S>& lister) {
    Taken walks;
    for (std::size_t taken = 0; taken <= arcs;) {
      const Walk<S>* const walk = lister.next();
      if (walk == nullptr) break;
      append(walks, lister.semiring(), *walk);
      taken += 1 + walk->inputs.size();
    }
    return walks;
  };
  return std::visit(take_from, any_lister.fst);
}

/// Samples `first` and onward of those for `seed`. There are fewer than `count` if one fails.
template <class Taken>
Taken sample(const LazyMachine& machine, std::optional<Label> failure, bool uniform,
             std::size_t max_length, const Buffer<double>& endings, const Buffer<double>& fewest,
             std::uint64_t seed, std::uint64_t first, std::size_t count) {
  return machine.visit([&]<class S>(const Lazy<S>& lazy) {
    Sampler<S> sampler(lazy, {failure.value_or(kNoLabel), uniform, max_length, endings, fewest});
    Taken walks;
    Walk<S> walk;
    for (std::size_t drawn = 0; drawn < count; ++drawn) {
      Chance chance(mix(Chance(seed).bits(), first + drawn));
      if (!sampler.sample(chance, walk)) break;
      append(walks, lazy.semiring(), walk);
    }
    return walks;
  });
}

}  // namespace

void bind_walks(nb::module_& module) {
  nb::class_<Spelt>(module, "Spelt")
      .def("__len__", [](const Spelt& walks) { return walks.weights.size(); })
      .def_ro("texts", &Spelt::texts, "Each with a NUL after it.")
      .def_ro("weights", &Spelt::weights);
  nb::class_<Lister>(module, "PathLister")
      .def("take", take<Walks>, "arcs"_a, Unlocked())
      .def("take_spelt", take<Spelt>, "arcs"_a, Unlocked());
  module.def("list_paths", list_paths, "machine"_a, "fewest"_a, "stepwise"_a = false);
  const auto bind_sample = [&](const char* name, auto function) {
    module.def(name, function, "machine"_a, "failure"_a.none(), "uniform"_a, "max_length"_a,
               "endings"_a, "fewest"_a, "seed"_a, "first"_a, "count"_a, Unlocked());
  };
  bind_sample("sample", sample<Walks>);
  bind_sample("sample_spelt", sample<Spelt>);
}

}  // namespace grmkit::bindings
