#include "lm/core/to_machine.h"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "fst/core/fresh_pages.h"
#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"
#include "fst/core/sort.h"
#include "lm/core/costs.h"
#include "lm/core/detours.h"
#include "lm/core/histories.h"

namespace grmkit::lm {
namespace {

constexpr Scalar kTropical = Scalar::tropical();

class MachineWriter {
 public:
  /// `trie` stands in for the model's own.
  MachineWriter(const Model& model, const Trie& trie, Array<Node> suffixes, Backoff backoff,
                MachineLabels labels)
      : model_(model),
        trie_(trie),
        backoff_(backoff),
        labels_(labels),
        detours_(is_exact(backoff) ? std::make_optional<Detours>(trie, model.end, suffixes,
                                                                 backoff == Backoff::OnlyRight)
                                   : std::nullopt),
        histories_(trie, model.end, std::move(suffixes)),
        writer_(kTropical),
        needs_sorting_(is_exact(backoff) || !std::ranges::is_sorted(labels.words) ||
                       labels.backoff_input > labels.words[0]) {}

  static bool is_exact(Backoff backoff) { return backoff >= Backoff::BestIsRight; }

  Fst<Scalar> write() && {
    writer_.reserve(histories_.num_states(), histories_.num_states() + trie_.size());
    reserve_on_threads(writer_.arcs(), trie_.size());
    for (Node history = kRoot; history < trie_.num_histories(); ++history) {
      if (histories_.is_state(history)) write_history(history, true);
    }
    if (endless_.size() > 0) write_endless_twins();
    if (detours_) write_detours(*detours_);
    return std::move(writer_).finish(histories_.state_after(Trie::unigram(model_.start)));
  }

 private:
  void write_history(Node history, bool may_end) {
    add_backoff(history);
    for (const Node node : trie_.children(history)) add_ngram(node);
    if (backoff_ == Backoff::Failure && (!may_end || never_ends_)) {
      if (history != kRoot) forbid_ending();
      final_ = kTropical.zero();
    }
    end_state();
  }

  void add_backoff(Node history) {
    if (history == kRoot) return;
    const std::int32_t detour = detours_ ? detours_->of(history) : Detours::kNone;
    writer_.add_arc(labels_.backoff_input, labels_.backoff_output, cost_of(trie_.backoffs[history]),
                    detour == Detours::kNone ? histories_.shorter_state(history) : added(detour));
  }

  void add_ngram(Node node) {
    const WordId word = trie_.last_words[node];
    const double cost = cost_of(trie_.log10s[node]);
    if (word == model_.end) {
      final_ = cost;
      never_ends_ = cost > std::numeric_limits<Scalar::Weight>::max();
    } else if (const Label label = labels_.words[word]; word != model_.start && label != kNoLabel) {
      writer_.add_arc(label, label, cost, histories_.state_after(node));
    }
  }

  void end_state() {
    const auto arcs = writer_.arcs().slice(first_arc_, writer_.arcs().size());
    heartbeat_.beat(1 + arcs.size());
    if (needs_sorting_) sort_by_label<Scalar>(arcs, Side::Input);
    writer_.end_state(std::exchange(final_, kTropical.zero()));
    first_arc_ = writer_.arcs().size();
    never_ends_ = false;
  }

  /// Twins or detours follow the histories.
  StateId added(std::int32_t number) const {
    return IdTable::checked_id(histories_.num_states() + number);
  }

  // A word of probability 0 keeps its arc, which stops it from backing off. But a state in which
  // `</s>` has probability 0 is not final, and would inherit a final weight. So it fails to a twin
  // of the shorter history, which has the same arcs and is not final either.
  void forbid_ending() {
    StateId& target = writer_.arcs()[first_arc_].target;
    target = added(endless_.intern(target));
  }

  void write_endless_twins() {
    Array<Node> nodes;
    for (Node history = kRoot; history < trie_.num_histories(); ++history) {
      if (histories_.is_state(history)) nodes.push_back(history);
    }
    for (std::int32_t twin = 0; twin < endless_.size(); ++twin) {
      write_history(nodes[endless_[twin]], false);
    }
  }

  void write_detours(Detours& detours) {
    Detours::Arcs arcs;
    for (std::int32_t detour = 0; detour < detours.size(); ++detour) {
      detours.expand(detour, arcs);
      for (const std::int32_t next : arcs.epsilons) {
        writer_.add_arc(kEpsilon, kEpsilon, kTropical.one(), added(next));
      }
      add_backoff(arcs.backoff);
      for (const Node node : arcs.ngrams) add_ngram(node);
      end_state();
    }
  }

  const Model& model_;
  const Trie& trie_;
  Backoff backoff_;
  MachineLabels labels_;
  std::optional<Detours> detours_;
  Histories histories_;
  FstWriter<Scalar> writer_;
  bool needs_sorting_;
  Interner<StateId> endless_;  // the states that have twins
  Heartbeat heartbeat_;

  // Of the state that is being written.
  std::size_t first_arc_ = 0;
  double final_ = kTropical.zero();
  bool never_ends_ = false;
};

/// The trie without what leads on from words that are `dropped`, if it has any of that.
template <class Dropped>
std::optional<Trie> without(const Trie& trie, Dropped dropped) {
  const auto leads_on = [&](Node node) {
    return dropped(trie.last_words[node]) && is_state(trie, kNoWord, node);
  };
  if (std::ranges::none_of(trie.children(kRoot), leads_on)) return {};
  std::vector<NgramList> lists = trie.lists();
  Heartbeat heartbeat;
  for (NgramList& ngrams : lists) {
    NgramList kept(ngrams.order(), ngrams.order() < lists.size());
    for (std::size_t row = 0; row < ngrams.size(); ++row) {
      heartbeat.beat();
      const bool stays = std::ranges::none_of(ngrams.words(row), dropped);
      if (stays || ngrams.order() == 1) {
        kept.add(ngrams.words(row), ngrams.log10(row), stays ? ngrams.backoff(row) : 0);
      }
    }
    ngrams = std::move(kept);
  }
  return Trie::build(std::move(lists));
}

}  // namespace

Fst<Scalar> to_machine(const Model& model, Backoff backoff, MachineLabels labels) {
  if (std::ssize(labels.words) != model.vocabulary.size()) {
    throw Error(ErrorKind::InvalidArgument, "each word needs a label");
  }
  std::optional<Trie> changed = without(model.trie, [&](WordId word) {
    return labels.words[word] == kNoLabel && word != model.start && word != model.end;
  });
  const auto trie = [&]() -> const Trie& { return changed ? *changed : model.trie; };
  Array<Node> suffixes = longest_suffixes(trie());
  if (MachineWriter::is_exact(backoff) && !has_all_suffixes(trie(), suffixes)) {
    changed = Trie::build(trie().lists(), true);
    suffixes = longest_suffixes(trie());
  }
  return MachineWriter(model, trie(), std::move(suffixes), backoff, labels).write();
}

}  // namespace grmkit::lm
