// Replacement: an arc that writes a part's label calls that part, like a subroutine.
//
// A state is a state of one part, together with the stack of calls that led there. Recursive parts
// give an infinite machine, which can be searched but not expanded in full.

#pragma once

#include <span>
#include <utility>
#include <vector>

#include "fst/core/expand.h"

namespace grmkit {

template <Readable M>
class Replacer {
 public:
  using Semiring = typename M::Semiring;

  /// `parts[0]` is the root, and `parts[i + 1]` is called by `labels[i]`. The labels are distinct.
  Replacer(std::vector<M> parts, std::span<const Label> labels) : parts_(std::move(parts)) {
    if (parts_.size() != labels.size() + 1)
      throw Error(ErrorKind::InvalidArgument, "each part but the root needs a label");
    for (const Label label : labels) labels_.intern(label);
    calls_.intern({.part = 0, .caller = kNoCall, .resume_at = kNoState});
    if (parts_[0].start() != kNoState) states_.intern(pack(0, parts_[0].start()));
  }

  const Semiring& semiring() const { return parts_[0].semiring(); }
  StateId num_states() const { return states_.size(); }

  typename Semiring::Value expand(StateId state, Array<Arc<Semiring>>& out) {
    const std::int32_t call = high_half(states_[state]);
    const StateId inner = low_half(states_[state]);
    const auto [part, caller, resume_at] = calls_[call];
    const auto final = parts_[part].final(inner);
    if (caller != kNoCall && final != semiring().zero()) {
      out.push_back(
          {kEpsilon, kEpsilon, semiring().store(final), states_.intern(pack(caller, resume_at))});
    }
    for (const Arc<Semiring>& arc : parts_[part].arcs(inner)) {
      const std::int32_t callee = callee_of(arc);
      if (callee == 0) {
        out.push_back({arc.input, arc.output, arc.weight, states_.intern(pack(call, arc.target))});
      } else if (const StateId entry = parts_[callee].start(); entry != kNoState) {
        const std::int32_t deeper = calls_.intern({callee, call, arc.target});
        out.push_back({kEpsilon, kEpsilon, arc.weight, states_.intern(pack(deeper, entry))});
      }
    }
    return caller == kNoCall ? final : semiring().zero();
  }

 protected:
  /// The index of the part that `arc` calls, or 0.
  std::int32_t callee_of(const Arc<Semiring>& arc) const { return labels_.find(arc.output) + 1; }

 private:
  static constexpr std::int32_t kNoCall = -1;

  struct Call {
    std::int32_t part;
    std::int32_t caller;
    StateId resume_at;

    bool operator==(const Call&) const = default;
    std::uint64_t hash() const { return mix(mix(0, part), pack(caller, resume_at)); }
  };

  std::vector<M> parts_;
  Interner<Label> labels_;
  Interner<Call> calls_;
  Interner<std::uint64_t> states_;  // a call, and a state of its part
};

}  // namespace grmkit
