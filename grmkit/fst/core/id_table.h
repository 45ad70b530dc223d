// Hash tables that number things 0, 1, 2... in the order in which they are first seen.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

#include "fst/core/array.h"
#include "fst/core/error.h"
#include "fst/core/interrupt.h"

namespace grmkit {

/// Folds `value` into `hash`. The high half of the result is the well-mixed one.
inline std::uint64_t mix(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15U;
  return (hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93U;
}

/// Two 32-bit numbers as one key, which sorts by `high` first.
inline std::uint64_t pack(std::uint32_t high, std::uint32_t low) {
  return (std::uint64_t{high} << 32) | low;
}
inline std::int32_t high_half(std::uint64_t key) { return static_cast<std::int32_t>(key >> 32); }
inline std::int32_t low_half(std::uint64_t key) { return static_cast<std::int32_t>(key); }

/// Finds ids by hash, while the caller stores the things themselves.
///
/// A slot keeps half of the hash, so a miss touches one cache line and growing touches no key.
class IdTable {
 public:
  static constexpr std::int32_t kAbsent = -1;

  /// The id with this hash for which `matches(id)` holds, or `kAbsent`.
  template <class Matches>
  std::int32_t find(std::uint64_t hash, Matches matches) const {
    return slots_.empty() ? kAbsent : slots_[probe(hash, matches)].id;
  }

  /// As `find`, but where there is none it records and returns `new_id`.
  template <class Matches>
  std::int32_t find_or_add(std::uint64_t hash, std::size_t new_id, Matches matches) {
    if (2 * size_ >= slots_.size()) [[unlikely]] {
      grow();
    }
    Slot& slot = slots_[probe(hash, matches)];
    if (slot.id == kAbsent) {
      slot = {tag_of(hash), checked_id(new_id)};
      ++size_;
    }
    return slot.id;
  }

  static std::int32_t checked_id(std::size_t id) {
    constexpr std::int32_t kSpare = 8;  // so that adding a few to an id cannot overflow
    if (id >= std::numeric_limits<std::int32_t>::max() - kSpare) [[unlikely]] {
      throw Error(ErrorKind::BudgetExceeded, "a machine cannot have 2^31 states or more");
    }
    return static_cast<std::int32_t>(id);
  }

 private:
  struct Slot {
    std::uint32_t tag = 0;
    std::int32_t id = kAbsent;
  };

  static std::uint32_t tag_of(std::uint64_t hash) { return static_cast<std::uint32_t>(hash >> 32); }

  template <class Matches>
  std::size_t probe(std::uint64_t hash, Matches matches) const {
    const std::uint32_t tag = tag_of(hash);
    for (std::size_t at = tag >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      const Slot slot = slots_[at];
      if (slot.id == kAbsent || (slot.tag == tag && matches(slot.id))) return at;
    }
  }

  // Slots are placed by the tag's top bits, so this pass writes nearly in order.
  void grow() {
    constexpr std::size_t kStretch = 1 << 16;
    const int shift = slots_.empty() ? 26 : shift_ - 1;
    const std::size_t size = std::size_t{1} << (32 - shift);
    Array<Slot> larger;
    larger.reserve(size);
    Heartbeat heartbeat;
    while (larger.size() < size) {
      larger.resize(std::min(size, larger.size() + kStretch));
      heartbeat.beat(larger.size());
    }
    for (const Slot slot : slots_) {
      if (slot.id == kAbsent) continue;
      heartbeat.beat();
      std::size_t at = slot.tag >> shift;
      while (larger[at].id != kAbsent) at = (at + 1) & (size - 1);
      larger[at] = slot;
    }
    slots_.swap(larger);
    shift_ = shift;
  }

  Array<Slot> slots_;
  std::size_t size_ = 0;
  int shift_ = 0;
};

/// Numbers distinct keys. A key that is not an integer has `==` and `hash()`.
template <class Key>
class Interner {
 public:
  std::int32_t intern(const Key& key) {
    const std::int32_t id = table_.find_or_add(hash_of(key), keys_.size(), equal_to(key));
    if (static_cast<std::size_t>(id) == keys_.size()) keys_.push_back(key);
    return id;
  }

  std::int32_t find(const Key& key) const { return table_.find(hash_of(key), equal_to(key)); }
  Key operator[](std::int32_t id) const { return keys_[id]; }
  std::int32_t size() const { return static_cast<std::int32_t>(keys_.size()); }
  std::span<const Key> keys() const { return keys_; }

 private:
  static std::uint64_t hash_of(const Key& key) {
    if constexpr (std::is_integral_v<Key>) {
      return mix(0, key);
    } else {
      return key.hash();
    }
  }

  auto equal_to(const Key& key) const {
    return [this, &key](std::int32_t id) { return keys_[id] == key; };
  }

  IdTable table_;
  Array<Key> keys_;
};

}  // namespace grmkit
