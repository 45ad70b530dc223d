// Turns the states of a body into states that every algorithm can safely be given.

#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "fst/core/assemble.h"
#include "fst/core/formats/body.h"
#include "fst/core/interrupt.h"

namespace grmkit::formats {

[[noreturn]] inline void refuse_state(StateId state, const std::string& fault) {
  throw Error(ErrorKind::FormatError, "state " + std::to_string(state) + " has " + fault);
}

template <Semiring S>
class StateReader {
 public:
  using Weight = typename S::Weight;
  using Arcs = std::span<const Arc<S>>;
  /// The weight that some bits stand for, if any.
  using Decode = std::function<std::optional<Weight>(Bits)>;

  /// Without `decode`, the bits of a weight are that weight.
  StateReader(S its_semiring, StateId its_start, std::shared_ptr<const Body> body,
              Decode decode = {})
      : semiring(std::move(its_semiring)),
        start(its_start),
        body_(std::move(body)),
        decode_(std::move(decode)) {
    if (start < kNoState || start >= num_states()) {
      throw Error(ErrorKind::FormatError, "the start state is " + std::to_string(start) + count());
    }
  }

  StateId num_states() const { return body_->num_states(); }

  typename S::Value final(StateId state) const {
    const auto value = semiring.load(weight_of(state, body_->final(state)));
    if (!semiring.is_valid(value))
      refuse_state(state, std::string("a final weight").append(kForeign));
    return value;
  }

  /// The arcs where they lie in the file, if they can be used there. They are yet to be checked.
  std::optional<Arcs> arcs_in_place(StateId state) const {
    const auto bytes = decode_ ? std::nullopt : body_->verbatim_arcs(state);
    if (!bytes || reinterpret_cast<std::uintptr_t>(bytes->data()) % alignof(Arc<S>) != 0) return {};
    return Arcs(reinterpret_cast<const Arc<S>*>(bytes->data()), bytes->size() / sizeof(Arc<S>));
  }

  /// Appends the state's arcs, checked.
  void append_arcs(StateId state, Array<Arc<S>>& out, Array<RawArc>& scratch) const {
    const std::size_t first = out.size();
    if (const auto bytes = decode_ ? std::nullopt : body_->verbatim_arcs(state)) {
      ByteReader(*bytes, 0).read_into(out, bytes->size() / sizeof(Arc<S>));
    } else {
      scratch.clear();
      body_->append_arcs(state, scratch);
      if (out.empty()) out.reserve(scratch.size());
      for (const RawArc& arc : scratch) {
        out.push_back({arc.input, arc.output, weight_of(state, arc.weight), arc.target});
      }
    }
    check(state, out.slice(first, out.size()));
  }

  void check(StateId state, Arcs arcs) const {
    for (const Arc<S>& arc : arcs) {
      if (arc.target < 0 || arc.target >= num_states()) {
        refuse_state(state, "an arc to state " + std::to_string(arc.target) + count());
      }
      if (arc.input < 0 || arc.output < 0) refuse_state(state, "an arc with a negative label");
      if (!semiring.is_valid(semiring.load(arc.weight))) {
        refuse_state(state, std::string("an arc with a weight").append(kForeign));
      }
    }
  }

  Fst<S> read_all() const {
    if (const auto bytes = decode_ ? std::nullopt : body_->all_verbatim_arcs()) {
      return read_in_bulk(*bytes);
    }
    FstWriter<S> writer(semiring);
    writer.reserve(num_states(), checked_arc_index(body_->num_arcs()));
    Array<RawArc> scratch;
    Heartbeat heartbeat;
    for (StateId state = 0; state < num_states(); ++state) {
      const std::size_t before = writer.arcs().size();
      append_arcs(state, writer.arcs(), scratch);
      writer.end_state(final(state));
      heartbeat.beat(1 + writer.arcs().size() - before);
    }
    if (writer.arcs().size() != body_->num_arcs()) {
      ByteReader::refuse("it claims " + std::to_string(body_->num_arcs()) +
                         " arcs, but its states have " + std::to_string(writer.arcs().size()));
    }
    return std::move(writer).finish(start);
  }

  const S semiring;
  const StateId start;

 private:
  static constexpr const char* kForeign = " that is NaN, or otherwise outside the semiring";

  Fst<S> read_in_bulk(std::string_view bytes) const {
    Array<Arc<S>> arcs;
    ByteReader(bytes, 0).read_into(arcs, checked_arc_index(body_->num_arcs()));
    Array<ArcIndex> offsets(num_states() + std::size_t{1});
    Array<Weight> finals(num_states());
    body_->read_states(std::span(offsets).subspan(1), std::as_writable_bytes(std::span(finals)));
    Fst<S> fst(semiring, start, std::move(offsets), std::move(finals), std::move(arcs));
    validate(fst, ErrorKind::FormatError);
    return fst;
  }

  std::string count() const {
    return ", but there are " + std::to_string(num_states()) + " states";
  }

  Weight weight_of(StateId state, Bits bits) const {
    if (!decode_) return load<Weight>(reinterpret_cast<const char*>(&bits));
    const std::optional<Weight> weight = decode_(bits);
    if (!weight) refuse_state(state, std::string("a weight").append(kForeign));
    return *weight;
  }

  std::shared_ptr<const Body> body_;
  Decode decode_;
};

}  // namespace grmkit::formats
