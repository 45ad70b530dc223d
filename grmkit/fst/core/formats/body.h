// The states and arcs of a file in which any one state can be found without reading the others.
//
// A body knows where things are and nothing of what they mean: it never reads outside its bytes,
// but labels, targets and weights come out as they stand. `StateReader` checks those.

#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "fst/core/formats/bytes.h"
#include "fst/core/fst.h"
#include "fst/core/id_table.h"

namespace grmkit::formats {

/// The four or eight bytes of a stored weight.
using Bits = std::uint64_t;
using RawArc = BasicArc<Bits>;

/// The value at an address that need not be aligned.
template <class T>
T load(const char* at) {
  T value;
  std::memcpy(&value, at, sizeof(T));
  return value;
}

/// The unsigned number of 1, 2, 4 or 8 bytes.
inline std::uint64_t load_unsigned(const char* at, std::size_t size) {
  switch (size) {
    case 1: return load<std::uint8_t>(at);
    case 2: return load<std::uint16_t>(at);
    case 4: return load<std::uint32_t>(at);
    default: return load<std::uint64_t>(at);
  }
}

template <class Weight>
Bits bits_of(Weight weight) {
  return load_unsigned(reinterpret_cast<const char*>(&weight), sizeof(Weight));
}

inline std::size_t round_up(std::size_t size, std::size_t unit) {
  return (size + unit - 1) / unit * unit;
}

/// The choices that OpenFst leaves to the writer of a `const` or `compact` file.
struct Layout {
  /// The bytes of a number that counts arcs.
  std::size_t counter_size;
  /// Whether each array starts at a multiple of 16 bytes from the start of the stream.
  bool aligned;

  std::size_t padding_at(std::size_t position) const { return aligned ? (0 - position) % 16 : 0; }
};

/// What a file's header says of its body. The counts are mere claims.
struct Header {
  std::int64_t num_states;
  std::int64_t num_arcs;
  Layout layout;
  std::size_t weight_size;
  Bits zero;
  Bits one;
};

/// A constructor takes the body's bytes from a reader, and looks at no more than a few of them.
class Body {
 public:
  Body() = default;
  Body(const Body&) = delete;
  Body& operator=(const Body&) = delete;
  virtual ~Body() = default;

  /// Neither count is more than the bytes could hold.
  StateId num_states() const { return num_states_; }
  std::size_t num_arcs() const { return num_arcs_; }

  virtual Bits final(StateId state) const = 0;
  virtual void append_arcs(StateId state, Array<RawArc>& out) const = 0;
  /// The state's arcs, if the file has them byte for byte as an `Fst` does, though maybe unaligned.
  virtual std::optional<std::string_view> verbatim_arcs(StateId /*state*/) const { return {}; }
  /// Those of all states, one after another, if they can be had so too.
  virtual std::optional<std::string_view> all_verbatim_arcs() const { return {}; }
  /// With those: fills in where each state's arcs end, and the bytes of its final weight.
  virtual void read_states(std::span<ArcIndex> /*ends*/, std::span<std::byte> /*finals*/) const {}

 protected:
  /// Takes an array of `count` items, after the padding that `layout` puts before it.
  static std::string_view take_array(ByteReader& in, Layout layout, std::int64_t count,
                                     std::size_t item_size, const char* items) {
    in.take(layout.padding_at(in.position()));
    return in.take(in.checked_count(count, item_size, items) * item_size);
  }

  /// The states have been found to fit the bytes.
  void set_counts(const Header& header, std::size_t most_arcs) {
    if (header.num_arcs < 0 || std::cmp_greater(header.num_arcs, most_arcs)) {
      ByteReader::refuse("it claims " + std::to_string(header.num_arcs) +
                         " arcs, but has room for " + std::to_string(most_arcs));
    }
    num_states_ = IdTable::checked_id(static_cast<std::size_t>(header.num_states));
    num_arcs_ = static_cast<std::size_t>(header.num_arcs);
  }

  [[noreturn]] static void refuse_place_of(StateId state) {
    ByteReader::refuse("the arcs of state " + std::to_string(state) + " are out of place");
  }

 private:
  StateId num_states_ = 0;
  std::size_t num_arcs_ = 0;
};

}  // namespace grmkit::formats
