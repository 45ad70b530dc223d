#include "fst/core/memory.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "fst/core/platform.h"
#include "fst/core/quota.h"

namespace grmkit::memory {
namespace {

using platform::kLargeBlock;

// Smaller blocks come and go too often for threads to share a count of them.
constexpr std::size_t kLeastCounted = std::size_t{64} << 10;

std::atomic<std::size_t> bytes_in_use{0};

std::atomic<std::size_t>& current_limit() {
  static std::atomic<std::size_t> bytes{std::min(platform::total_memory(), quota()) / 4 * 3};
  return bytes;
}

bool is_large(std::size_t bytes) { return bytes >= kLargeBlock; }
std::size_t counted(std::size_t bytes) { return bytes >= kLeastCounted ? bytes : 0; }

/// Both sizes are large, or neither is, unless the block is new.
Block resize_in_kind(Block block, std::size_t bytes) {
  if (counted(bytes) > counted(block.bytes)) check_room(bytes - counted(block.bytes));
  if (is_large(bytes)) bytes = (bytes + kLargeBlock - 1) / kLargeBlock * kLargeBlock;
  void* data = is_large(bytes) ? platform::resize_large(block.data, block.bytes, bytes)
                               : std::realloc(block.data, std::max<std::size_t>(bytes, 1));
  if (data == nullptr) throw std::bad_alloc();
  if (counted(bytes) != counted(block.bytes)) bytes_in_use += counted(bytes) - counted(block.bytes);
  return {data, bytes};
}

}  // namespace

Block resize(Block block, std::size_t bytes) {
  if (is_large(block.bytes) == is_large(bytes)) return resize_in_kind(block, bytes);
  const Block moved = resize_in_kind({}, bytes);
  if (block.bytes != 0) std::memcpy(moved.data, block.data, std::min(block.bytes, bytes));
  release(block);
  return moved;
}

void release(Block block) noexcept {
  if (is_large(block.bytes)) {
    platform::free_large(block.data, block.bytes);
  } else {
    std::free(block.data);
  }
  if (counted(block.bytes) != 0) bytes_in_use -= block.bytes;
}

void check_room(std::size_t bytes) {
  if (bytes > limit() || bytes_in_use > limit() - bytes) throw OverLimit();
}

std::size_t limit() { return current_limit(); }

void set_limit(std::size_t bytes) { current_limit() = bytes; }

}  // namespace grmkit::memory
