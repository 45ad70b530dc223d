// As in nbest.h, a place is entered at most n times, each with another string. The edits that any
// token will do for are the many, so they wait in the queue as one entry until their turn comes.

#include "pipelines/core/edits/nearest.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "fst/core/graph.h"
#include "fst/core/interrupt.h"
#include "fst/core/match.h"
#include "fst/core/prefetch.h"
#include "fst/core/strings.h"

namespace grmkit::edits {
namespace {

constexpr std::size_t kMostSteps = 20'000'000;
constexpr std::size_t kMostLazyArcs = 150'000'000;
constexpr std::size_t kLazyStateInArcs = 150;     // what it takes to work out a state at all
constexpr std::size_t kMostExtraEdits = 1 << 10;  // only for the choice of units

TokenSet set_of(Label token) {
  return token == kEpsilon ? 0 : TokenSet{1} << (static_cast<std::uint32_t>(token) % 64);
}

[[noreturn]] void give_up() {
  throw Error(ErrorKind::BudgetExceeded, "too many strings of the model are about as far away");
}

/// A state of the composition. Past acceptance, `state` is none.
struct Place {
  std::int32_t read;
  StateId state;
  StringId due = kEmptyString;  // what a long edit has yet to write

  bool operator==(const Place&) const = default;
  std::uint64_t hash() const { return mix(due, pack(read, state)); }
};

/// The last arc of a path.
struct Step {
  Place place;
  double cost;
  std::int32_t previous = -1;
  Label written = kEpsilon;
  StringId string = kEmptyString;  // once the step is admitted
};

enum class Task : std::uint8_t { Enter, Substitute, Insert };

struct Entry {
  double bound;
  std::int32_t step;
  Task task;

  // Of equals the newest goes first, which follows one path to its end before it tries another.
  bool operator<(const Entry& other) const {
    if (bound != other.bound) return bound > other.bound;
    return step != other.step ? step < other.step : task > other.task;
  }
};

/// Most entries are dearer than the one being served, and the search ends before their turn. So
/// they join the heap only when one of them is due.
class Queue {
 public:
  bool empty() const { return heap_.empty() && waiting_.empty(); }

  void push(Entry entry) {
    if (entry.bound <= served_) return push_on_heap(entry);
    waiting_.push_back(entry);
    least_waiting_ = std::min(least_waiting_, entry.bound);
  }

  Entry pop() {
    if (heap_.empty() || least_waiting_ <= heap_[0].bound) {
      for (const Entry& entry : waiting_) push_on_heap(entry);
      waiting_.clear();
      least_waiting_ = HUGE_VAL;
    }
    std::pop_heap(heap_.begin(), heap_.end());
    served_ = heap_.back().bound;
    return heap_.pop_back();
  }

 private:
  void push_on_heap(Entry entry) {
    heap_.push_back(entry);
    std::push_heap(heap_.begin(), heap_.end());
  }

  Array<Entry> heap_;
  Array<Entry> waiting_;
  double served_ = -HUGE_VAL;
  double least_waiting_ = HUGE_VAL;
};

class Search {
 public:
  Search(const Table& table, Tokens text, const Lazy<Scalar>& model, Outlook outlook,
         std::int32_t n)
      : table_(table),
        text_(text),
        model_(model),
        outlook_(outlook),
        n_(n),
        prices_(table, text, IdTable::checked_id((2 * text.size()) + kMostExtraEdits)),
        unread_(text.size() + 1),
        lengths_(1) {
    for (std::size_t at = text.size(); at-- > 0;) unread_[at] = unread_[at + 1] | set_of(text[at]);
  }

  std::vector<Neighbour> run() {
    constexpr std::size_t kBytesForToken = 128;  // once it is in a pair in Python
    std::vector<Neighbour> found;
    std::size_t found_bytes = 0;
    if (model_.start() != kNoState) offer({{0, model_.start()}, 0});
    while (!queue_.empty() && std::ssize(found) < n_) {
      const Entry entry = queue_.pop();
      heartbeat_.beat();
      if (entry.task != Task::Enter) {
        take_unlisted(entry);
      } else if (admit(steps_[entry.step])) {
        if (steps_[entry.step].place.state == kNoState) {
          found.push_back(neighbour(entry.step));
          const std::size_t length = text_.size() + found.back().tokens.size();
          heartbeat_.beat(length);
          // Neighbours share their steps, so they can take far more memory than the search.
          memory::check_room(found_bytes += length * kBytesForToken);
        } else {
          extend(entry);
        }
      }
    }
    return found;
  }

 private:
  double price(double cost) const {
    return cost < HUGE_VAL ? static_cast<double>(prices_.of(cost)) : HUGE_VAL;
  }

  double weight(double cost) const {
    if (cost < 0 && outlook_.least_weight.empty()) {
      throw Error(ErrorKind::InvalidArgument,
                  "the lazy model has a negative cost, so any path might yet be beaten");
    }
    return cost * prices_.units();
  }

  /// What is still to pay at least, whatever the length of the rest.
  double floor(std::int32_t read, StateId state) const {
    const double least = outlook_.least_weight.empty() ? 0 : outlook_.least_weight[state];
    return weight(least) + static_cast<double>(prices_.bound(read, text_.size(), 0));
  }

  /// What it costs beyond that to change the unread tokens that the model no longer has.
  double loss(std::int32_t read, StateId state) const {
    if (outlook_.tokens_ahead.empty()) return 0;
    const int lost = std::popcount(unread_[read] & ~outlook_.tokens_ahead[state]);
    return lost * static_cast<double>(prices_.losing());
  }

  double bound(Place place) const {
    if (place.state == kNoState) return 0;
    if (outlook_.least_weight.empty()) return floor(place.read, place.state);
    const auto even = static_cast<double>(std::ssize(text_) - place.read + lengths_[place.due]);
    const double nearest = std::min(std::max(even, outlook_.fewest_tokens[place.state]),
                                    outlook_.most_tokens[place.state]);
    const auto each = static_cast<double>(prices_.bound(0, 0, nearest > even ? 1 : -1));
    return floor(place.read, place.state) +
           std::max(std::abs(nearest - even) * each, loss(place.read, place.state));
  }

  void prefetch_outlook(StateId state) const {
    if (outlook_.least_weight.empty()) return;
    prefetch(&outlook_.least_weight[state]);
    prefetch(&outlook_.fewest_tokens[state]);
    prefetch(&outlook_.most_tokens[state]);
    prefetch(&outlook_.tokens_ahead[state]);
  }

  void enqueue(Entry entry) {
    if (entry.bound < HUGE_VAL) queue_.push(entry);
  }

  void offer(const Step& step) {
    if (step.cost == HUGE_VAL) return;
    if (steps_.size() == kMostSteps) give_up();
    enqueue({step.cost + bound(step.place), static_cast<std::int32_t>(steps_.size()), Task::Enter});
    steps_.push_back(step);
  }

  bool admit(Step& step) {
    const std::int32_t place = places_.intern(step.place);
    if (entries_.at_or_grow(place, 0) == n_) return false;
    if (n_ > 1 && step.previous >= 0) {
      step.string = strings_.append(steps_[step.previous].string, step.written);
    }
    const std::int32_t known = entered_.size();
    if (n_ > 1 && entered_.intern(pack(place, step.string)) < known) return false;
    ++entries_[place];
    return true;
  }

  /// Goes on from a step by an arc of the model.
  void follow(std::int32_t index, const Arc<Scalar>& arc, std::int32_t read, double cost,
              StringId due = kEmptyString) {
    const Step& from = steps_[index];
    offer({{from.place.read + read, arc.target, due},
           from.cost + cost + weight(arc.weight),
           index,
           arc.input});
  }

  void extend(Entry entry) {
    const std::int32_t index = entry.step;
    const auto [place, cost, previous, written, string] = steps_[index];
    const PinnedArcs<Scalar> arcs = model_.arcs(place.state);
    if (outlook_.least_weight.empty()) lazy_arcs_ += kLazyStateInArcs + arcs.size();
    if (lazy_arcs_ > kMostLazyArcs) give_up();
    const auto take = [&](Label label, std::int32_t read, double edit,
                          StringId due = kEmptyString) {
      for (const Arc<Scalar>& arc : matching<Side::Input>(std::span(arcs), label)) {
        follow(index, arc, read, price(edit), due);
      }
    };
    take(kEpsilon, 0, 0, place.due);
    if (place.due != kEmptyString) {
      take(due_.first(place.due), 0, 0, without_first(place.due));
      return;
    }
    const auto take_listed = [&, from = place, so_far = cost](const Edits& edits, std::int32_t read,
                                                              Task task, double unlisted) {
      heartbeat_.beat(edits.pairs.size() + edits.longer.size());
      for (const auto& [label, edit] : edits.pairs) take(label, read, edit);
      for (const Edit& edit : edits.longer) {
        if (!has_at(text_, from.read, edit.source)) continue;
        const auto after = static_cast<std::int32_t>(from.read + edit.source.size());
        offer({{after, from.state, all_of(edit.target)}, so_far + price(edit.cost), index});
      }
      const double least = so_far + price(unlisted) + floor(from.read + read, from.state) +
                           loss(from.read + read, from.state);
      enqueue({std::max(entry.bound, least), index, task});
    };
    take_listed(table_.from(kEpsilon), 0, Task::Insert, table_.insertion());
    if (place.read == std::ssize(text_)) {
      offer({{place.read, kNoState}, cost + weight(model_.final(place.state)), index});
      return;
    }
    const Edits& edits = table_.from(text_[place.read]);
    offer({{place.read + 1, place.state}, cost + price(edits.deletion), index});
    take_listed(edits, 1, Task::Substitute, table_.substitution());
    take(text_[place.read], 1, edits.match);
  }

  void take_unlisted(Entry entry) {
    const Place place = steps_[entry.step].place;
    const bool reads = entry.task == Task::Substitute;
    const Label token = reads ? text_[place.read] : kEpsilon;
    const Edits& edits = table_.from(token);
    const double cost = price(reads ? table_.substitution() : table_.insertion());
    const PinnedArcs<Scalar> arcs = model_.arcs(place.state);
    heartbeat_.beat(arcs.size());
    for (const Arc<Scalar>& arc : arcs) prefetch_outlook(arc.target);
    for (const Arc<Scalar>& arc : arcs | std::views::reverse) {
      if (arc.input == kEpsilon || arc.input == token || edits.pair(arc.input) != nullptr) continue;
      follow(entry.step, arc, reads ? 1 : 0, cost);
    }
  }

  StringId all_of(Tokens tokens) {
    StringId string = kEmptyString;
    for (const Label token : tokens) string = due_.append(string, token);
    lengths_.at_or_grow(string, 0) = static_cast<std::int32_t>(tokens.size());
    return string;
  }

  StringId without_first(StringId string) {
    const StringId rest = due_.without_first(string);
    const std::int32_t length = lengths_[string] - 1;
    lengths_.at_or_grow(rest, 0) = length;
    return rest;
  }

  Neighbour neighbour(std::int32_t last) const {
    std::vector<std::int32_t> path;
    for (std::int32_t at = last; at > 0; at = steps_[at].previous) path.push_back(at);
    Neighbour found{{}, {steps_[last].cost / prices_.units(), {}}};
    for (const std::int32_t index : path | std::views::reverse) {
      const Step& step = steps_[index];
      const Place before = steps_[step.previous].place;
      const Change change{before.read, static_cast<std::int32_t>(found.tokens.size()),
                          step.place.read - before.read,
                          step.written == kEpsilon ? lengths_[step.place.due] : 1};
      if (step.written != kEpsilon) found.tokens.push_back(step.written);
      const bool is_kept = change.source_size == 1 && step.written == text_[before.read];
      if (before.due == kEmptyString && !is_kept && change.source_size + change.target_size > 0) {
        found.alignment.changes.push_back(change);
      }
    }
    return found;
  }

  const Table& table_;
  Tokens text_;
  const Lazy<Scalar>& model_;
  Outlook outlook_;
  std::int32_t n_;
  Prices prices_;
  Array<TokenSet> unread_;     // by place in the text
  std::size_t lazy_arcs_ = 0;  // that the model may have had to work out
  Array<Step> steps_;
  Queue queue_;
  Interner<Place> places_;
  Array<std::int32_t> entries_;  // by place
  Strings strings_;
  Interner<std::uint64_t> entered_;  // a place and a string
  Strings due_;
  Array<std::int32_t> lengths_;  // of those
  Heartbeat heartbeat_;
};

}  // namespace

Array<TokenSet> tokens_ahead(const Fst<Scalar>& model) {
  const Components components(graph_of(model));
  Array<TokenSet> sets(model.num_states());
  Heartbeat heartbeat;
  for (std::int32_t component = 0; component < components.members.size(); ++component) {
    TokenSet set = 0;
    for (const StateId state : components.members[component]) {
      heartbeat.beat(1 + model.arcs(state).size());
      for (const Arc<Scalar>& arc : model.arcs(state)) set |= set_of(arc.input) | sets[arc.target];
    }
    for (const StateId state : components.members[component]) sets[state] = set;
  }
  return sets;
}

std::vector<Neighbour> nearest(const Table& table, Tokens text, const Lazy<Scalar>& model,
                               Outlook outlook, std::int32_t n) {
  return Search(table, text, model, outlook, n).run();
}

}  // namespace grmkit::edits
