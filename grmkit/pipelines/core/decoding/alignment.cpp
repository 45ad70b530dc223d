#include "pipelines/core/decoding/alignment.h"

#include <algorithm>
#include <span>
#include <utility>

#include "pipelines/core/decoding/moves.h"

namespace grmkit::decoding {
namespace {

/// Runs an aligner over one input and one sentence, in every way at once.
class PathAligner {
 public:
  PathAligner(const Fst<Scalar>& aligner, std::span<const Label> words)
      : moves_(aligner), words_(words), ways_(1, {aligner.start(), 0, kNone, 0, 0}) {}

  /// Returns whether any way is left.
  bool read(Label input) {
    next_.clear();
    // A word without frames makes one more way, which is followed in its turn.
    for (std::size_t at = 0; at < ways_.size(); ++at) {
      const Way way = ways_[at];
      for (const Moves::Move move : moves_.of(way.state, input)) take(way, move, next_, 0);
      for (const Moves::Move move : moves_.of(way.state, kEpsilon)) take(way, move, ways_, at + 1);
    }
    if (next_.empty()) return false;
    ways_.swap(next_);
    frame_ += input == Moves::kEnd ? 0 : 1;
    return true;
  }

  std::size_t frames_read() const { return frame_; }

  /// The first frame of each word, on the cheapest way that has come furthest through the sentence.
  Array<std::size_t> starts() const {
    const auto progress = [](const Way& way) { return std::pair(way.words, -way.cost); };
    const Way& way = *std::ranges::max_element(ways_, {}, progress);
    Array<std::size_t> frames(way.words);
    for (std::size_t at = way.last_start, word = way.words; word-- > 0; at = starts_[at].previous) {
      frames[word] = starts_[at].frame;
    }
    return frames;
  }

 private:
  static constexpr std::size_t kNone = SIZE_MAX;

  struct Way {
    StateId state;
    std::size_t words;  // how many it has written
    std::size_t last_start;
    double cost;
    double rank;
  };
  struct Start {
    std::size_t frame;
    std::size_t previous;
  };

  /// Adds the way by `move` to `ways`, where it vies with those from `first` on.
  void take(Way way, Moves::Move move, Array<Way>& ways, std::size_t first) {
    if (move.word != kEpsilon) {
      if (way.words == words_.size() || words_[way.words] != move.word) return;
      ++way.words;
    }
    way.state = move.target;
    way.cost += move.cost;
    way.rank = rank_of(way.cost, move.word);
    const auto rivals = ways.slice(first, ways.size());
    const auto rival = std::ranges::find_if(
        rivals, [&](const Way& it) { return it.state == way.state && it.words == way.words; });
    if (rival != rivals.end() && rival->rank <= way.rank) return;
    if (move.word != kEpsilon) {
      starts_.push_back({frame_, std::exchange(way.last_start, starts_.size())});
    }
    if (rival == rivals.end()) {
      ways.push_back(way);
    } else {
      *rival = way;
    }
  }

  Moves moves_;
  std::span<const Label> words_;
  Array<Way> ways_;
  Array<Way> next_;
  Array<Start> starts_;
  std::size_t frame_ = 0;
};

}  // namespace

std::optional<Path> aligned(const Path& path, const Fst<Scalar>& aligner, bool complete) {
  if (aligner.start() == kNoState) return std::nullopt;
  Array<Label> inputs;
  Array<Label> words;
  for (const Run& run : path.runs) {
    inputs.resize(inputs.size() + run.frames, run.input);
    if (run.word != kEpsilon) words.push_back(run.word);
  }
  PathAligner ways(aligner, words);
  const bool has_ended =
      std::ranges::all_of(inputs, [&](Label input) { return ways.read(input); }) && complete &&
      ways.read(Moves::kEnd);
  Array<std::size_t> starts = ways.starts();
  if (complete && !(has_ended && starts.size() == words.size())) return std::nullopt;
  starts.resize(words.size(), ways.frames_read());

  Path result{{}, path.graph, path.cost};
  for (std::size_t frame = 0, word = 0; frame <= ways.frames_read(); ++frame) {
    for (; word < words.size() && starts[word] == frame; ++word) {
      result.add_arc(kEpsilon, words[word], 0);
    }
    if (frame < ways.frames_read()) result.add_arc(inputs[frame], kEpsilon, 0);
  }
  return result;
}

}  // namespace grmkit::decoding
