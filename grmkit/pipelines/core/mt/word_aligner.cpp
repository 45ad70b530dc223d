#include "pipelines/core/mt/word_aligner.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace grmkit::mt {
namespace {

constexpr int kWidestWindow = 100;
constexpr double kSpontaneous = 0.05;  // the chance that a target word comes from no source word
constexpr double kLeastCount = 1e-9;
constexpr double kLeastJumpCount = 0.1;

double sum(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Returns what the values summed to before.
double normalize(std::span<double> values) {
  const double total = sum(values);
  for (double& value : values) value /= total;
  return total;
}

}  // namespace

/// A row for each target word of a sentence, and in it a cell for each source word of its window.
class WordAligner::Grid {
 public:
  Grid(Sentence its_source, Sentence its_target, std::size_t its_first_cell)
      : source(its_source),
        target(its_target),
        first_cell(its_first_cell),
        rows(static_cast<int>(target.size())),
        width(std::min(static_cast<int>(source.size()), kWidestWindow)) {}

  std::size_t size() const { return static_cast<std::size_t>(rows) * width; }

  /// The source position of a row's first cell. It never falls from one row to the next.
  int left(int row) const {
    const auto length = std::ssize(source);
    if (length == width) return 0;
    const auto middle = static_cast<int>((row * length + (length / 2)) / rows);
    return std::clamp(middle - (width / 2), 0, static_cast<int>(length) - width);
  }

  std::span<double> row(Array<double>& cells, int index) const {
    return std::span(cells).subspan(static_cast<std::size_t>(index) * width, width);
  }

  /// Calls `visit(from, to, kind)` for each near jump from a cell of the row before into this one.
  template <class Visit>
  void for_each_near_jump(int row, Visit visit) const {
    const int shift = left(row) - left(row - 1);
    for (int to = 0; to < width; ++to) {
      const int level = to + shift;
      const int last = std::min(level + kLongestJump, width - 1);
      for (int from = std::max(level - kLongestJump, 0); from <= last; ++from) {
        visit(from, to, level - from + kLongestJump);
      }
    }
  }

  Sentence source;
  Sentence target;
  std::size_t first_cell;
  int rows;
  int width;
};

WordAligner::WordAligner(Bitext bitext) : bitext_(std::move(bitext)) {
  if (bitext_.source.size() != bitext_.target.size()) {
    throw Error(ErrorKind::InvalidArgument, "each sentence needs a translation");
  }
  for (std::size_t sentence = 0; sentence < bitext_.source.size(); ++sentence) {
    first_cells_.push_back(cells_.size());
    const Grid grid = grid_of(sentence);
    for (int row = 0; row < grid.rows; ++row) {
      heartbeat_.beat(grid.width);
      for (const Word word : grid.source.subspan(grid.left(row), grid.width)) {
        cells_.push_back(pairs_.intern(pack(word, grid.target[row])));
      }
    }
  }
  translations_.assign(pairs_.size(), 1 / static_cast<double>(bitext_.target.vocabulary_size()));
  jumps_.near.fill(1);
  jumps_.anywhere = 1;
}

WordAligner::Grid WordAligner::grid_of(std::size_t sentence) const {
  return {bitext_.source[sentence], bitext_.target[sentence], first_cells_[sentence]};
}

double WordAligner::translation(Word source, Word target) const {
  const std::int32_t pair = pairs_.find(pack(source, target));
  const double learnt = pair == IdTable::kAbsent ? 0 : translations_[pair];
  return ((1 - kSpontaneous) * learnt) + (kSpontaneous * bitext_.target.frequency(target));
}

void WordAligner::improve(bool with_jumps) {
  Array<double> counts(translations_.size(), kLeastCount);
  Jumps jump_counts{{}, kLeastJumpCount};
  jump_counts.near.fill(kLeastJumpCount);
  for (std::size_t sentence = 0; sentence < bitext_.source.size(); ++sentence) {
    const Grid grid = grid_of(sentence);
    fill_emissions(grid);
    with_jumps ? weigh_by_jumps(grid, jump_counts) : weigh_by_diagonal(grid);
    for (std::size_t cell = 0; cell < grid.size(); ++cell) {
      const std::int32_t pair = cells_[grid.first_cell + cell];
      counts[pair] += posteriors_[cell] * translations_[pair] / emissions_[cell];
    }
  }

  Array<double> totals(bitext_.source.vocabulary_size());
  for (std::int32_t pair = 0; pair < pairs_.size(); ++pair) {
    heartbeat_.beat();
    totals[high_half(pairs_[pair])] += counts[pair];
  }
  for (std::int32_t pair = 0; pair < pairs_.size(); ++pair) {
    translations_[pair] = counts[pair] / totals[high_half(pairs_[pair])];
  }
  // Each row is scaled anyway, so counts will do for probabilities.
  if (with_jumps) jumps_ = jump_counts;
}

void WordAligner::fill_emissions(const Grid& grid) {
  emissions_.resize(grid.size());
  posteriors_.resize(grid.size());
  std::size_t cell = grid.first_cell;
  for (int row = 0; row < grid.rows; ++row) {
    heartbeat_.beat(grid.width);
    const double spontaneous = kSpontaneous * bitext_.target.frequency(grid.target[row]);
    for (double& emission : grid.row(emissions_, row)) {
      emission = ((1 - kSpontaneous) * translations_[cells_[cell++]]) + spontaneous;
    }
  }
}

void WordAligner::weigh_by_diagonal(const Grid& grid) {
  constexpr double kTension = 25;
  const double step = 1 / static_cast<double>(grid.source.size());
  for (int row = 0; row < grid.rows; ++row) {
    const auto emissions = grid.row(emissions_, row);
    const auto posteriors = grid.row(posteriors_, row);
    const double first = ((grid.left(row) + 0.5) * step) - ((row + 0.5) / grid.rows);
    for (int cell = 0; cell < grid.width; ++cell) {
      const double distance = first + (cell * step);
      posteriors[cell] = emissions[cell] / (1 + (kTension * distance * distance));
    }
    normalize(posteriors);
  }
}

double WordAligner::jump(int distance, const Grid& grid) const {
  const bool is_near = -kLongestJump <= distance && distance <= kLongestJump;
  return (jumps_.anywhere / grid.width) + (is_near ? jumps_.near[distance + kLongestJump] : 0);
}

/// Leaves the forward probabilities in `posteriors_`, with each row scaled to sum to 1.
void WordAligner::forward(const Grid& grid) {
  scales_.resize(grid.rows);
  for (int row = 0; row < grid.rows; ++row) {
    heartbeat_.beat(grid.width);
    const auto here = grid.row(posteriors_, row);
    if (row == 0) {
      for (int cell = 0; cell < grid.width; ++cell) {
        here[cell] = jump(grid.left(0) + cell + 1, grid);
      }
    } else {
      const auto before = grid.row(posteriors_, row - 1);
      std::ranges::fill(here, jumps_.anywhere / grid.width);
      grid.for_each_near_jump(
          row, [&](int from, int to, int kind) { here[to] += before[from] * jumps_.near[kind]; });
    }
    const auto emissions = grid.row(emissions_, row);
    for (int cell = 0; cell < grid.width; ++cell) here[cell] *= emissions[cell];
    scales_[row] = normalize(here);
  }
}

void WordAligner::weigh_by_jumps(const Grid& grid, Jumps& counts) {
  forward(grid);
  backward_.resize(grid.size());
  const int last = grid.rows - 1;
  const int to_end = static_cast<int>(grid.source.size()) - grid.left(last);
  const auto endings = grid.row(backward_, last);
  double total = 0;
  for (int cell = 0; cell < grid.width; ++cell) {
    endings[cell] = jump(to_end - cell, grid);
    total += endings[cell] * grid.row(posteriors_, last)[cell];
  }
  for (double& ending : endings) ending /= total;

  for (int row = last; row >= 0; --row) {
    heartbeat_.beat(grid.width);
    const auto onward = grid.row(backward_, row);
    const auto emissions = grid.row(emissions_, row);
    const auto posteriors = grid.row(posteriors_, row);
    for (int cell = 0; cell < grid.width; ++cell) {
      posteriors[cell] *= onward[cell];
      onward[cell] *= emissions[cell] / scales_[row];
    }
    if (row == 0) break;
    const auto reached = grid.row(posteriors_, row - 1);
    const auto before = grid.row(backward_, row - 1);
    const double anywhere = sum(onward) * jumps_.anywhere / grid.width;
    std::ranges::fill(before, anywhere);
    counts.anywhere += anywhere;
    grid.for_each_near_jump(row, [&](int from, int to, int kind) {
      const double weight = jumps_.near[kind] * onward[to];
      before[from] += weight;
      counts.near[kind] += reached[from] * weight;
    });
  }
}

PhraseLengths WordAligner::monotone_alignment() {
  PhraseLengths lengths(bitext_.source.words().size());
  Jumps ignored{};
  for (std::size_t sentence = 0; sentence < bitext_.source.size(); ++sentence) {
    const Grid grid = grid_of(sentence);
    fill_emissions(grid);
    weigh_by_jumps(grid, ignored);
    count_phrase_lengths(grid, bitext_.source.part(std::span(lengths), sentence));
  }
  return lengths;
}

/// Each cell's posterior becomes the score of the best alignment that ends there.
void WordAligner::count_phrase_lengths(const Grid& grid, std::span<std::int32_t> lengths) {
  // Of two places that are both wrong, a word is better off after its source than before it.
  constexpr double kAfterSource = 0.01;
  for (int row = 0; row < grid.rows; ++row) {
    const int shift = row == 0 ? 0 : grid.left(row) - grid.left(row - 1);
    const auto before = row == 0 ? std::span<double>() : grid.row(posteriors_, row - 1);
    const auto scores = grid.row(posteriors_, row);
    double best = 0;
    double passed = 0;
    for (int cell = 0, from = 0; cell < grid.width; ++cell) {
      for (; from < std::ssize(before) && from <= cell + shift; ++from) {
        best = std::max(best, before[from]);
      }
      passed += scores[cell];
      scores[cell] += best + (kAfterSource * passed);
    }
  }
  auto position = static_cast<int>(grid.source.size()) - 1;
  for (int row = grid.rows - 1; row >= 0; --row) {
    const int allowed = std::min(position - grid.left(row) + 1, grid.width);
    const auto scores = grid.row(posteriors_, row).first(allowed);
    position = grid.left(row) + static_cast<int>(std::ranges::max_element(scores) - scores.begin());
    ++lengths[position];
  }
}

}  // namespace grmkit::mt
