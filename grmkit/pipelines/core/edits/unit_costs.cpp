// Levenshtein's table in a band of diagonals (Ukkonen 1985), and the way back through it.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "pipelines/core/edits/align.h"
#include "pipelines/core/edits/bit_columns.h"

namespace grmkit::edits {
namespace {

constexpr std::int64_t kMostBlocks = 8'000'000'000;

class UnitAligner {
 public:
  /// Neither text is empty.
  UnitAligner(Tokens source, Tokens target)
      : source_(source),
        target_(target),
        rows_(std::ssize(source)),
        columns_(std::ssize(target)),
        stride_(kLanes * std::max<std::int64_t>(64, std::llround(std::sqrt(columns_) / kLanes))) {
    index_source();
  }

  /// Last change first.
  void run(Array<Change>& changes) {
    const std::int64_t gap = std::abs(rows_ - columns_);
    for (std::int64_t limit = gap + (2 * kHeight);;) {
      margin_ = (limit - gap) / 2;
      // What the band holds is a real alignment, so the best one costs no more.
      const std::int64_t cost = forward();
      if (cost <= limit || margin_ >= std::min(rows_, columns_)) break;
      limit = std::min(cost, gap + (8 * (limit - gap)));
    }
    backward(changes);
  }

 private:
  void index_source() {
    Interner<Label> tokens;
    Array<std::int32_t> ids(source_.size());
    for (std::int64_t row = 0; row < rows_; ++row) ids[row] = tokens.intern(source_[row]);
    const auto rows_of = Lists<std::int32_t>::grouping(tokens.size() + 1, [&](auto add) {
      for (std::int32_t row = 0; row < rows_; ++row) add(ids[row], row);
    });
    // Each token's places lie between two sentinels. The last list is for all other tokens.
    for (std::int32_t token = 0; token < rows_of.size(); ++token) {
      places_.push_back({-1, 0});
      cursors_.push_back(checked_arc_index(places_.size()));
      for (const std::int32_t row : rows_of[token]) {
        const auto block = static_cast<std::int32_t>(row / kHeight);
        if (places_.back().block != block) places_.push_back({block, 0});
        places_.back().bits |= Bits{1} << (row % kHeight);
      }
      places_.push_back({std::numeric_limits<std::int32_t>::max(), 0});
    }
    for (const Label label : target_) {
      const std::int32_t token = tokens.find(label);
      target_tokens_.push_back(token < 0 ? tokens.size() : token);
    }
  }

  /// The band's blocks are from `top` up to `bottom`, in the `kLanes` columns after `column`.
  std::int64_t top(std::int64_t column) const {
    const std::int64_t row = column + std::min<std::int64_t>(0, rows_ - columns_) - margin_;
    return std::max<std::int64_t>(row, 0) / kHeight;
  }
  std::int64_t bottom(std::int64_t column) const {
    const std::int64_t row = column + std::max<std::int64_t>(0, rows_ - columns_) + margin_;
    return blocks_for(std::min(rows_, row + kLanes));
  }
  static std::int64_t blocks_for(std::int64_t rows) { return (rows + kHeight - 1) / kHeight; }

  /// Moves `column_` through the `kLanes` columns after `column`, down to the block `end`.
  void advance_from(std::int64_t column, std::int64_t end, Front* fronts) {
    const std::int64_t first = top(column);
    const std::int64_t count = std::min(kLanes, columns_ - column);
    std::array<const Places*, kLanes> tokens{};
    for (std::int64_t lane = 0; lane < count; ++lane) {
      ArcIndex& cursor = cursors_[target_tokens_[column + lane]];
      while (places_[cursor - 1].block >= first) --cursor;
      while (places_[cursor].block < first) ++cursor;
      tokens[lane] = &places_[cursor];
    }
    advance(column_.slice(first, end), first, std::span(tokens).first(count), fronts);
    heartbeat_.beat(count * (end - first));
  }

  std::int64_t forward() {
    spend(budget_, columns_ * (bottom(columns_ / 2) - top(columns_ / 2)));
    column_.assign(blocks_for(rows_), {});
    checkpoints_.clear();
    for (std::int64_t column = 0; column < columns_; column += kLanes) {
      if (column % stride_ == 0) {
        checkpoints_.items.append(column_.slice(top(column), bottom(column)));
        checkpoints_.end_list();
      }
      advance_from(column, bottom(column), nullptr);
    }
    // The cells above the band grow by one in each column, and keep their last differences.
    std::int64_t cost = columns_;
    for (std::int64_t row = 0; row < rows_; row += kHeight) {
      const Bits real = ~Bits{0} >> std::max<std::int64_t>(0, row + kHeight - rows_);
      const auto [more, less] = column_[row / kHeight];
      cost += std::popcount(more & real) - std::popcount(less & real);
    }
    return cost;
  }

  /// Works out the columns from the checkpoint at `first` to `last`, as far down as `row`.
  void replay(std::int64_t first, std::int64_t last, std::int64_t row) {
    std::ranges::fill(column_.slice(bottom(first), bottom(last)), Block());
    std::ranges::copy(checkpoint(first), &column_[top(first)]);
    replayed_from_ = first;
    replayed_ends_.assign(1, 0);
    for (std::int64_t column = first; column < last; column += kLanes) {
      const std::int64_t end = std::min(bottom(column), blocks_for(row));
      const std::int64_t used = replayed_ends_.back();
      replayed_ends_.push_back(used + end - top(column) + kLanes - 1);
      replayed_.at_or_grow(replayed_ends_.back(), {});
      advance_from(column, end, &replayed_[used]);
    }
  }

  std::span<const Block> checkpoint(std::int64_t column) const {
    return checkpoints_[static_cast<std::int32_t>(column / stride_)];
  }

  /// The block with `row` in a column that was just replayed, or is the checkpoint before those.
  Block block_at(std::int64_t row, std::int64_t column) const {
    const std::int64_t block = (row - 1) / kHeight;
    if (column == replayed_from_) {
      return block < bottom(column) ? checkpoint(column)[block - top(column)] : Block();
    }
    const std::int64_t lane = (column - 1) % kLanes;
    const std::int64_t before = column - 1 - lane;
    if (block >= bottom(before)) return {};
    const std::int64_t first = replayed_ends_[(before - replayed_from_) / kLanes];
    const Front& front = replayed_[first + block - top(before) + lane];
    return {front.more[lane], front.less[lane]};
  }

  void backward(Array<Change>& changes) {
    auto row = static_cast<std::int32_t>(rows_);
    auto column = static_cast<std::int32_t>(columns_);
    while (row > 0 && column > 0) {
      replay((column - 1) / stride_ * stride_, column, row);
      while (row > 0 && column > replayed_from_) {
        const Bits cell = Bits{1} << ((row - 1) % kHeight);
        if ((block_at(row, column).more & cell) != 0) {
          changes.push_back({--row, column, 1, 0});
        } else if ((block_at(row, column - 1).less & cell) != 0) {
          changes.push_back({row, --column, 0, 1});
        } else if (source_[--row] != target_[--column]) {
          changes.push_back({row, column, 1, 1});
        }
      }
    }
    while (row > 0) changes.push_back({--row, 0, 1, 0});
    while (column > 0) changes.push_back({0, --column, 0, 1});
  }

  Tokens source_;
  Tokens target_;
  std::int64_t rows_;
  std::int64_t columns_;
  std::int64_t stride_;      // between checkpoints
  std::int64_t margin_ = 0;  // of the band, beyond the diagonals of the two corners
  std::int64_t budget_ = kMostBlocks;
  Array<Places> places_;
  Array<ArcIndex> cursors_;  // by token: where in `places_` it was last looked up
  Array<std::int32_t> target_tokens_;
  Array<Block> column_;
  Lists<Block> checkpoints_;
  std::int64_t replayed_from_ = 0;
  Array<Front> replayed_;
  Array<std::int64_t> replayed_ends_;  // of the fronts of each `kLanes` columns
  Heartbeat heartbeat_;
};

}  // namespace

Alignment align_by_unit_costs(Tokens source, Tokens target) {
  IdTable::checked_id(source.size() + target.size());
  const auto head =
      static_cast<std::int32_t>(std::ranges::mismatch(source, target).in1 - source.begin());
  source = source.subspan(head);
  target = target.subspan(head);
  while (!source.empty() && !target.empty() && source.back() == target.back()) {
    source = source.first(source.size() - 1);
    target = target.first(target.size() - 1);
  }
  Array<Change> changes;
  if (source.empty() || target.empty()) {
    for (auto at = static_cast<std::int32_t>(source.size()); at-- > 0;)
      changes.push_back({at, 0, 1, 0});
    for (auto at = static_cast<std::int32_t>(target.size()); at-- > 0;)
      changes.push_back({0, at, 0, 1});
  } else {
    UnitAligner(source, target).run(changes);
  }
  std::reverse(changes.begin(), changes.end());
  for (Change& change : changes) {
    change.source_at += head;
    change.target_at += head;
  }
  return {static_cast<double>(changes.size()), std::move(changes)};
}

}  // namespace grmkit::edits
