// Parses AT&T text, whose lines are `source target input [output] [weight]` or `state [weight]`.
//
// A label is only a spelling here. The distinct spellings of each side are numbered, and the caller
// decides once for each whether it is a number, a word or an epsilon. So it is with the weights of
// a semiring that only the caller can read.

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "fst/core/assemble.h"
#include "fst/core/dynamic.h"
#include "fst/core/formats/numbers.h"
#include "fst/core/fst.h"
#include "fst/core/interrupt.h"
#include "fst/core/scalar.h"

namespace grmkit::formats {

/// What is wrong with `text`, which is a part of the text being parsed.
struct TextFault : std::runtime_error {
  TextFault(std::string_view where, const std::string& message)
      : runtime_error(message), text(where) {}

  std::string_view text;
};

/// Splits each line that is not blank at spaces and tabs.
class Rows {
 public:
  static constexpr std::size_t kMostColumns = 5;

  explicit Rows(std::string_view text) : at_(text.data()), end_(at_ + text.size()) {}

  bool next() {
    heartbeat_.beat();
    for (size_ = 0; at_ != end_;) {
      if (!is_blank(*at_) || is_space_symbol()) {
        const char* const first = at_++;
        while (at_ != end_ && !is_blank(*at_)) ++at_;
        columns_[std::min(size_++, kMostColumns)] = {first, at_};
      } else if (*at_++ == '\n' && size_ > 0) {
        break;
      }
    }
    return size_ > 0;
  }

  std::size_t size() const { return size_; }
  std::string_view operator[](std::size_t column) const { return columns_[column]; }
  std::string_view line() const {
    const std::string_view last = columns_[std::min(size_ - 1, kMostColumns)];
    return {columns_[0].data(), last.data() + last.size()};
  }

 private:
  static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n'; }

  // foma writes the symbol " " as it is, between tabs. Skipping it would shift the columns.
  bool is_space_symbol() const {
    return *at_ == ' ' && (size_ == 2 || size_ == 3) && at_[-1] == '\t' &&
           (at_ + 1 == end_ || at_[1] == '\t' || at_[1] == '\n');
  }

  const char* at_;
  const char* end_;
  std::array<std::string_view, kMostColumns + 1> columns_;
  std::size_t size_ = 0;
  Heartbeat heartbeat_;
};

/// The columns of the first arc that shows the form: 3 for an acceptor, 5 for a transducer. With
/// none, 4, which may be either.
inline std::size_t telling_columns(std::string_view text) {
  for (Rows rows(text); rows.next();) {
    if (rows.size() == 3 || rows.size() == 5) return rows.size();
  }
  return 4;
}

struct Spelling {
  std::string_view text;

  bool operator==(const Spelling&) const = default;
  std::uint64_t hash() const {
    std::uint64_t sum = 0;
    for (const char c : text) sum = (sum * 257) + static_cast<unsigned char>(c);
    return mix(text.size(), sum);
  }
};

/// Each spelling is a view of the place where it first occurs. An acceptor has only inputs.
struct Spellings {
  Interner<Spelling> inputs;
  Interner<Spelling> outputs;
  Interner<Spelling> weights;
};

inline StateId parse_state(std::string_view text) {
  const StateId state = parse_number<StateId>(text).value_or(kNoState);
  if (state < 0) throw TextFault{text, "expected a state: a number from 0 to 2^31 - 1"};
  return state;
}

/// NaN, which no semiring holds, if `text` is not a number that the type can store.
template <class Real>
double parse_real(std::string_view text) {
  if (const auto real = parse_number<Real>(text)) return *real;
  const bool too_small = std::abs(parse_number<double>(text).value_or(1)) < 1;
  return too_small ? 0 : NAN;
}

inline Scalar::Weight parse_weight(const Scalar& semiring, std::string_view text) {
  const double value = parse_real<float>(text);
  if (semiring == Scalar::boolean() && value != 0 && value != 1) {
    throw TextFault{text, "expected a Boolean weight: 0 or 1"};
  }
  if (semiring.is_valid(value)) return semiring.store(value);
  throw TextFault{text, semiring == Scalar::probability()
                            ? "expected a probability or a count: a number from 0 to 3.4e38"
                            : "expected a weight: a number within ±3.4e38, or Infinity"};
}

inline Dynamic::Weight parse_weight(const Dynamic& semiring, std::string_view text) {
  if (!semiring.uses_second()) {
    const Pair value{parse_real<double>(text)};
    if (semiring.is_valid(value)) return semiring.store(value);
    throw TextFault{text, "expected a weight: a number within ±1.7e308, or Infinity"};
  }
  if (const std::size_t comma = text.find(','); comma != std::string_view::npos) {
    const Pair value{parse_real<float>(text.substr(0, comma)),
                     parse_real<float>(text.substr(comma + 1))};
    if (semiring.is_valid(value)) return semiring.store(value);
  }
  throw TextFault{text, "expected a probability p, a comma, and p times a value"};
}

template <Semiring S>
class AttParser {
 public:
  /// With `spelt_weights`, a weight that is written becomes the index of its spelling, plus one.
  AttParser(S semiring, bool acceptor, bool spelt_weights, Spellings& spellings)
      : semiring_(std::move(semiring)),
        acceptor_(acceptor),
        spelt_weights_(spelt_weights),
        spellings_(spellings) {}

  /// The machine whose labels are indexes into the spellings. It starts at the first state named.
  Fst<S> parse(std::string_view text) && {
    for (Rows row(text); row.next();) {
      const StateId state = parse_state(row[0]);
      if (start_ == kNoState) start_ = state;
      if (row.size() <= 2) {
        finals_.push_back({state, weight_in(row, 1)});
      } else {
        sources_.push_back(state);
        arcs_.push_back(arc_in(row));
      }
    }
    Array<Weight> finals(close_gaps(), semiring_.store(semiring_.zero()));
    for (const Final& final : finals_) finals[final.state] = final.weight;
    return assemble<S>(semiring_, start_, std::move(finals), sources_, arcs_);
  }

 private:
  using Weight = typename S::Weight;

  struct Final {
    StateId state;
    Weight weight;
  };

  Weight weight_in(const Rows& row, std::size_t column) {
    if (column >= row.size()) return semiring_.store(semiring_.one());
    if (spelt_weights_) return semiring_.store({1.0 + spellings_.weights.intern({row[column]})});
    return parse_weight(semiring_, row[column]);
  }

  Arc<S> arc_in(const Rows& row) {
    const std::size_t unweighted = acceptor_ ? 3 : 4;
    if (row.size() != unweighted && row.size() != unweighted + 1) {
      throw TextFault{row.line(), std::to_string(row.size()) + " columns, but an arc here is " +
                                      (acceptor_ ? "`source target label [weight]`"
                                                 : "`source target input output [weight]`")};
    }
    const StateId target = parse_state(row[1]);
    const Label input = spellings_.inputs.intern({row[2]});
    const Label output = acceptor_ ? input : spellings_.outputs.intern({row[3]});
    return {input, output, weight_in(row, unweighted), target};
  }

  template <class Visit>
  void for_each_state(Visit visit) {
    if (start_ != kNoState) visit(start_);
    for (std::size_t i = 0; i < arcs_.size(); ++i) {
      visit(sources_[i]);
      visit(arcs_[i].target);
    }
    for (Final& final : finals_) visit(final.state);
  }

  /// Counts the states. They keep their numbers unless some are skipped: one line that names state
  /// 2,000,000,000 must not make that many.
  std::size_t close_gaps() {
    const std::size_t most = (2 * arcs_.size()) + finals_.size();
    Array<bool> named;
    for_each_state(
        [&](StateId state) { named.at_or_grow(std::min<std::size_t>(state, most), false) = true; });
    if (std::ranges::find(named, false) == named.end()) return named.size();
    Interner<StateId> numbers;
    Heartbeat heartbeat;
    for_each_state([&](StateId& state) {
      heartbeat.beat();
      state = numbers.intern(state);
    });
    return numbers.size();
  }

  S semiring_;
  bool acceptor_;
  bool spelt_weights_;
  Spellings& spellings_;
  StateId start_ = kNoState;
  Array<StateId> sources_;
  Array<Arc<S>> arcs_;
  Array<Final> finals_;
};

}  // namespace grmkit::formats
