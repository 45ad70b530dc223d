// The table of least costs, a row for each place in the source. A cell is dropped once its cost,
// plus a bound on what is still to pay, passes a limit (Ukkonen 1985; Spouge 1989).

#include <algorithm>
#include <cmath>
#include <vector>

#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "pipelines/core/edits/align.h"

namespace grmkit::edits {
namespace {

constexpr std::int64_t kMostCells = 20'000'000'000;
constexpr std::size_t kFreelyKeptCells = 1 << 20;

struct Row {
  std::int64_t first = 0;  // the column of `cells[0]`
  Array<Cost> cells;
  bool is_known = false;

  std::int64_t end() const { return first + std::ssize(cells); }
  Cost at(std::int64_t column) const {
    return column >= first && column < end() ? cells[column - first] : kForbidden;
  }
};

/// A cell to reach, and the most that this may cost.
struct Goal {
  std::int64_t row;
  std::int64_t column;
  Cost limit;
};

struct LongEdit {
  const Edit* edit;
  Cost cost;
};

struct Substitute {
  std::int32_t token;
  Cost cost;
};

class TableAligner {
 public:
  TableAligner(const Table& table, Tokens source, Tokens target)
      : table_(table),
        source_(source),
        target_(target),
        prices_(table, source, IdTable::checked_id(source.size() + target.size())) {
    memory::check_room((source.size() + 1) * sizeof(Row));
    rows_.resize(source.size() + 1);
    index_tokens();
    index_long_edits();
    stride_ = depth_ + std::llround(std::sqrt(source.size() * depth_));
  }

  Alignment run() {
    Goal goal{std::ssize(source_), std::ssize(target_), 0};
    const Cost least = prices_.bound(0, goal.row, goal.column - goal.row);
    const Cost gap = std::min(prices_.bound(0, 0, 1), prices_.bound(0, 0, -1));
    for (double slack = 16 * static_cast<double>(gap);;) {
      goal.limit = least + static_cast<Cost>(std::min(slack, static_cast<double>(kForbidden) / 4));
      least_dropped_ = kForbidden;
      const std::int64_t reached = forward(goal);
      const Cost cost = rows_.back().at(goal.column);
      if (cost <= goal.limit) return {static_cast<double>(cost) / prices_.units(), backward()};
      if (least_dropped_ == kForbidden) return {HUGE_VAL, {}};
      // The slack lasted for so many rows, which suggests how much all of them need.
      const double share = static_cast<double>(reached + 1) / static_cast<double>(goal.row + 1);
      slack *= std::clamp(1.1 / share, 1.5, 8.0);
      slack = std::max(slack, static_cast<double>(least_dropped_ - least));
    }
  }

 private:
  void index_tokens() {
    Interner<Label> written;
    for (const Label label : target_) {
      heartbeat_.beat();
      const double* const listed = table_.from(kEpsilon).pair(label);
      insertions_.push_back(prices_.of(listed != nullptr ? *listed : table_.insertion()));
      target_tokens_.push_back(written.intern(label));
    }
    // Past the end, so that the innermost loop needs no test.
    target_tokens_.push_back(written.size());
    insertions_.push_back(kForbidden);
    pair_costs_.assign(written.size() + 1, prices_.of(table_.substitution()));

    Interner<Label> read;
    for (const Label label : source_) {
      heartbeat_.beat();
      source_tokens_.push_back(read.intern(label));
      if (read.size() == substitutes_.size()) continue;
      const auto add = [&](Label other, double cost) {
        const std::int32_t token = written.find(other);
        if (token >= 0) substitutes_.items.push_back({token, prices_.of(cost)});
      };
      const Edits& edits = table_.from(label);
      add(label, edits.match);
      for (const auto& [other, cost] : edits.pairs) add(other, cost);
      substitutes_.end_list();
      deletions_.push_back(prices_.of(edits.deletion));
    }
  }

  void index_long_edits() {
    const auto by_end = [&](Tokens text, auto edits_at, std::vector<Label> Edit::* side) {
      return Lists<LongEdit>::grouping(static_cast<std::int32_t>(text.size() + 1), [&](auto add) {
        for (std::size_t at = 0; at < text.size(); ++at) {
          heartbeat_.beat();
          for (const Edit& edit : edits_at(at).longer) {
            heartbeat_.beat();
            if (!has_at(text, at, edit.*side)) continue;
            add(static_cast<std::int32_t>(at + (edit.*side).size()),
                {&edit, prices_.of(edit.cost)});
            depth_ = std::max(depth_, std::ssize(edit.source));
            stretch_ = std::max(stretch_, std::ssize(edit.target));
          }
        }
      });
    };
    const Edits& sourceless = table_.from(kEpsilon);
    long_edits_ = by_end(
        source_, [&](std::size_t at) -> auto& { return table_.from(source_[at]); }, &Edit::source);
    long_insertions_ =
        by_end(target_, [&](std::size_t) -> auto& { return sourceless; }, &Edit::target);
  }

  /// Returns the last row that has a cell.
  std::int64_t forward(const Goal& goal) {
    for (Row& row : rows_) row = {};
    std::int64_t reached = 0;
    std::size_t cells = 0;
    for (std::int64_t row = 0; row <= std::min(goal.row, reached + depth_); ++row) {
      // The rows that are kept come `depth_` in a run, which is enough to go on from.
      const std::int64_t stale = row - depth_ - 1;
      if (cells > kFreelyKeptCells && stale >= 0 && stale % stride_ >= depth_) {
        rows_[row] = std::exchange(rows_[stale], {});
      }
      work_out(row, goal);
      cells += rows_[row].cells.size();
      if (!rows_[row].cells.empty()) reached = row;
    }
    return reached;
  }

  bool is_hopeless(std::int64_t row, std::int64_t column, Cost cost, const Goal& goal) {
    if (cost >= kForbidden) return true;
    cost += prices_.bound(row, goal.row, (goal.column - column) - (goal.row - row));
    if (cost > goal.limit) least_dropped_ = std::min(least_dropped_, cost);
    return cost > goal.limit;
  }

  void work_out(std::int64_t index, const Goal& goal) {
    std::int64_t first = index == 0 ? 0 : goal.column + 1;
    std::int64_t end = index == 0 ? 1 : 0;
    for (std::int64_t above = std::max<std::int64_t>(index - depth_, 0); above < index; ++above) {
      if (rows_[above].cells.empty()) continue;
      first = std::min(first, rows_[above].first);
      end = std::max(end, std::min(rows_[above].end() + stretch_, goal.column + 1));
    }
    Row& row = rows_[index];
    row.first = first;
    row.is_known = true;
    row.cells.assign(std::max<std::int64_t>(end - first, 0), index == 0 ? 0 : kForbidden);
    if (row.cells.empty()) return;

    const std::int64_t settled = index == 0 ? 0 : take_one_token(index);
    const bool jumped = take_long_edits(index);
    insert(index, jumped || !long_insertions_.items.empty() ? first : std::max(first, settled),
           goal);
    spend(budget_, std::ssize(row.cells));
    heartbeat_.beat(row.cells.size());

    while (!row.cells.empty() && is_hopeless(index, row.end() - 1, row.cells.back(), goal)) {
      row.cells.pop_back();
    }
    Cost* kept = row.cells.begin();
    for (; kept != row.cells.end() && is_hopeless(index, row.first, *kept, goal); ++kept)
      ++row.first;
    if (kept != row.cells.begin()) {
      row.cells.resize(std::copy(kept, row.cells.end(), row.cells.begin()) - row.cells.begin());
    }
  }

  /// The loop where the time goes. Returns the column up to which it has also made insertions.
  std::int64_t take_one_token(std::int64_t index) {
    const Row& above = rows_[index - 1];
    Row& row = rows_[index];
    const std::int64_t count = std::min(above.end(), row.end()) - above.first;
    if (count <= 0) return 0;
    const std::int32_t token = source_tokens_[index - 1];
    for (const Substitute& each : substitutes_[token]) pair_costs_[each.token] = each.cost;

    const Cost deletion = deletions_[token];
    const Cost* const up = above.cells.data();
    const Cost* const pair_costs = pair_costs_.data();
    const Cost* const insertions = &insertions_[above.first];
    const std::int32_t* const tokens = &target_tokens_[above.first];
    Cost* const cells = &row.cells[above.first - row.first];
    Cost diagonal = kForbidden;
    Cost left = kForbidden;
    for (std::int64_t at = 0; at < count; ++at) {
      cells[at] = std::min(left, std::min(diagonal, std::min(up[at] + deletion, kForbidden)));
      diagonal = up[at] + pair_costs[tokens[at]];
      left = cells[at] + insertions[at];
    }
    if (above.first + count < row.end()) cells[count] = std::min(diagonal, kForbidden);

    const Cost unlisted = pair_costs_.back();
    for (const Substitute& each : substitutes_[token]) pair_costs_[each.token] = unlisted;
    return above.first + count;
  }

  bool take_long_edits(std::int64_t index) {
    Row& row = rows_[index];
    bool jumped = false;
    for (const auto [edit, cost] : long_edits_[static_cast<std::int32_t>(index)]) {
      const Row& from = rows_[index - std::ssize(edit->source)];
      const std::int64_t size = std::ssize(edit->target);
      for (std::int64_t column = from.first; column < std::min(from.end(), row.end() - size);
           ++column) {
        if (size > 0 &&
            (target_[column] != edit->target[0] || !has_at(target_, column, edit->target)))
          continue;
        Cost& cell = row.cells[column + size - row.first];
        jumped |= from.at(column) + cost < cell;
        cell = std::min(cell, from.at(column) + cost);
      }
      heartbeat_.beat(from.cells.size());
      spend(budget_, std::ssize(from.cells));
    }
    return jumped;
  }

  /// From `column` on, and past the row's end for as long as that can lead to the goal.
  void insert(std::int64_t index, std::int64_t column, const Goal& goal) {
    Row& row = rows_[index];
    const std::int64_t end = row.end();
    for (std::int64_t hopeless = 0; column <= goal.column && hopeless < stretch_; ++column) {
      if (column == row.end()) row.cells.push_back(kForbidden);
      Cost& cell = row.cells[column - row.first];
      if (column > 0) cell = std::min(cell, row.at(column - 1) + insertions_[column - 1]);
      for (const auto [edit, cost] : long_insertions_[static_cast<std::int32_t>(column)]) {
        cell = std::min(cell, row.at(column - std::ssize(edit->target)) + cost);
      }
      if (column >= end) hopeless = is_hopeless(index, column, cell, goal) ? hopeless + 1 : 0;
    }
  }

  Array<Change> backward() {
    Array<Change> changes;
    std::int64_t row = std::ssize(source_);
    std::int64_t column = std::ssize(target_);
    while (row > 0 || column > 0) {
      const Goal goal{row, column, rows_[row].at(column)};
      recall_rows_above(goal);
      const auto [read, written] = last_edit(goal);
      for (std::int64_t passed = 0; passed < read; ++passed) rows_[row--] = {};
      column -= written;
      if (read == 1 && written == 1 && source_[row] == target_[column]) continue;
      changes.push_back({static_cast<std::int32_t>(row), static_cast<std::int32_t>(column),
                         static_cast<std::int32_t>(read), static_cast<std::int32_t>(written)});
    }
    std::reverse(changes.begin(), changes.end());
    return changes;
  }

  /// With a goal so near, and its very cost as the limit, those rows are short.
  void recall_rows_above(const Goal& goal) {
    for (std::int64_t row = std::max<std::int64_t>(goal.row - depth_, 0); row < goal.row; ++row) {
      if (rows_[row].is_known) continue;
      for (std::int64_t next = row - (row % stride_) + depth_; next < goal.row; ++next) {
        if (!rows_[next].is_known) work_out(next, goal);
      }
    }
  }

  /// How many tokens the last edit of a best way to this cell reads and writes.
  std::pair<std::int64_t, std::int64_t> last_edit(const Goal& goal) const {
    const auto [row, column, total] = goal;
    const auto fits = [&goal, this](std::int64_t read, std::int64_t written, Cost cost) {
      return rows_[goal.row - read].at(goal.column - written) + cost == goal.limit;
    };
    if (row > 0 && column > 0) {
      const Edits& edits = table_.from(source_[row - 1]);
      const Label written = target_[column - 1];
      const double* const cost = written == source_[row - 1] ? &edits.match : edits.pair(written);
      if (fits(1, 1, prices_.of(cost != nullptr ? *cost : table_.substitution()))) return {1, 1};
    }
    for (const auto edits : {long_edits_[static_cast<std::int32_t>(row)],
                             long_insertions_[static_cast<std::int32_t>(column)]}) {
      for (const auto [edit, cost] : edits) {
        const std::int64_t read = std::ssize(edit->source);
        const std::int64_t written = std::ssize(edit->target);
        if (fits(read, written, cost) && has_at(target_, column - written, edit->target)) {
          return {read, written};
        }
      }
    }
    if (row > 0 && fits(1, 0, deletions_[source_tokens_[row - 1]])) return {1, 0};
    return {0, 1};
  }

  const Table& table_;
  Tokens source_;
  Tokens target_;
  Prices prices_;
  std::vector<Row> rows_;

  Array<std::int32_t> source_tokens_;  // numbered from 0, and so are those of the target
  Array<std::int32_t> target_tokens_;
  Lists<Substitute> substitutes_;    // by source token: the pairs that are listed, and its match
  Array<Cost> deletions_;            // by source token
  Array<Cost> insertions_;           // by place in the target
  Array<Cost> pair_costs_;           // by target token, for the row at hand
  Lists<LongEdit> long_edits_;       // by the row where they end
  Lists<LongEdit> long_insertions_;  // by the column where they end

  std::ptrdiff_t depth_ = 1;    // the most tokens that an edit reads
  std::ptrdiff_t stretch_ = 1;  // and writes
  std::int64_t stride_ = 0;     // between the runs of rows that are kept
  std::int64_t budget_ = kMostCells;
  Cost least_dropped_ = kForbidden;
  Heartbeat heartbeat_;
};

}  // namespace

Alignment align_by_table(const Table& table, Tokens source, Tokens target) {
  return TableAligner(table, source, target).run();
}

}  // namespace grmkit::edits
