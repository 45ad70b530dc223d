// Examples, and what they say about the weights of the machine in the middle of a cascade.

#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fst/core/training/trellis_builder.h"

namespace grmkit::training {

/// What is known of one end of the cascade: a string for each example, and the fixed machine that
/// leads from there to the middle.
class End {
 public:
  /// In place of a string: it is not known.
  static constexpr Label kHidden = -1;
  /// In a string: a word that the cascade lacks.
  static constexpr Label kForeign = -2;

  /// `labels` has an epsilon after each string.
  End(std::span<const Label> labels, std::optional<Fst<Scalar>> fixed);

  std::int32_t size() const { return strings_.size(); }
  Tape tape(std::int32_t example) const;

 private:
  Lists<Label> strings_;
  std::optional<Fst<Scalar>> fixed_;
  Tape of_hidden_;
};

/// What all batches share. All machines are in the log semiring.
class Corpus {
 public:
  /// Trellises are kept for as long as they take fewer than `spare_bytes` together.
  Corpus(const Fst<Scalar>& fst, End inputs, End outputs, std::span<const double> times,
         std::size_t spare_bytes);

  /// By parameter. No batch may be at work.
  void set_costs(std::span<const double> costs);

 private:
  friend class Batch;

  IndexedMachine machine_;
  End inputs_;
  End outputs_;
  Array<double> times_;         // by example
  Array<Probability> weights_;  // by parameter
  std::atomic<std::int64_t> spare_bytes_;
};

/// Some examples that one thread takes together. It numbers the parameters that they use afresh, so
/// that its work does not grow with the machine, and its weights and counts stay in the cache.
class Batch {
 public:
  struct Expectation {
    Array<Parameter> parameters;  // distinct
    Array<double> counts;         // one for each of those
    Array<double> costs;          // by example; infinite where there is no path
  };

  /// The examples from `first` up to, but not including, `last`.
  Batch(Corpus& corpus, std::int32_t first, std::int32_t last);
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;

  /// The same to the last bit, whichever trellises are kept.
  Expectation expect();

  /// The example that `expect` was last at, and so the one to blame for an error.
  std::int32_t current() const { return current_; }
  std::size_t num_kept() const;

 private:
  Trellis build(TrellisBuilder& builder);
  bool can_keep(const Trellis& trellis);

  Corpus& corpus_;
  std::int32_t first_;
  std::int32_t last_;
  std::int32_t current_;
  Interner<Parameter> parameters_;
  std::vector<std::optional<Trellis>> kept_;
};

}  // namespace grmkit::training
