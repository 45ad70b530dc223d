// Where arrays get their memory. Every large block is counted against one limit, so whatever
// blows up ends in an error and not in the kernel's out-of-memory killer.

#pragma once

#include <cstddef>
#include <new>

namespace grmkit::memory {

struct Block {
  void* data = nullptr;
  std::size_t bytes = 0;
};

/// The limit would be passed. Callers treat that like any other lack of memory.
struct OverLimit : std::bad_alloc {};

/// Returns a block of at least `bytes` that starts with the contents of `block`, which is freed.
/// If it throws, `block` is kept.
Block resize(Block block, std::size_t bytes);
void release(Block block) noexcept;

/// Throws `OverLimit` unless there is room for that many more bytes.
void check_room(std::size_t bytes);

/// The limit starts at three quarters of the machine's memory, or of the process's quota.
std::size_t limit();
void set_limit(std::size_t bytes);

}  // namespace grmkit::memory
