#include "fst/core/platform.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <thread>

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

// AddressSanitizer watches only what comes from malloc. GCC and Clang announce it differently.
#ifdef __SANITIZE_ADDRESS__
#define GRMKIT_MALLOC_ONLY
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define GRMKIT_MALLOC_ONLY
#endif
#endif

namespace grmkit::platform {

#if defined(__linux__) && !defined(GRMKIT_MALLOC_ONLY)

namespace {

// Huge pages save most of the page faults and TLB misses of a large machine, but only an aligned
// range gets them, and keeps them when it moves.
char* map_aligned(std::size_t bytes) {
  void* mapped = mmap(nullptr, bytes + kLargeBlock, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % kLargeBlock;
  char* block = static_cast<char*>(mapped) + lead;
  if (lead != 0) munmap(mapped, lead);
  munmap(block + bytes, kLargeBlock - lead);
  madvise(block, bytes, MADV_HUGEPAGE);
  return block;
}

}  // namespace

void* resize_large(void* block, std::size_t old_bytes, std::size_t new_bytes) {
  if (new_bytes <= old_bytes) {
    if (new_bytes < old_bytes) munmap(static_cast<char*>(block) + new_bytes, old_bytes - new_bytes);
    return block;
  }
  char* moved = map_aligned(new_bytes);
  if (moved == nullptr || block == nullptr) return moved;
  if (mremap(block, old_bytes, new_bytes, MREMAP_MAYMOVE | MREMAP_FIXED, moved) != MAP_FAILED) {
    return moved;
  }
  munmap(moved, new_bytes);
  return nullptr;
}

void free_large(void* block, std::size_t bytes) { munmap(block, bytes); }

#else

void* resize_large(void* block, std::size_t /*old_bytes*/, std::size_t new_bytes) {
  return std::realloc(block, new_bytes);
}

void free_large(void* block, std::size_t /*bytes*/) { std::free(block); }

#endif

std::size_t total_memory() {
#ifdef _WIN32
  MEMORYSTATUSEX status{.dwLength = sizeof(MEMORYSTATUSEX)};
  GlobalMemoryStatusEx(&status);
  return status.ullTotalPhys;
#else
  return static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGE_SIZE));
#endif
}

std::size_t usable_cores() {
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

namespace {
std::atomic<bool> allows_vectors = true;
}  // namespace

bool uses_avx2() {
#ifdef GRMKIT_AVX2
  return allows_vectors && __builtin_cpu_supports("avx2");
#else
  return false;
#endif
}

void allow_vector_instructions(bool allowed) { allows_vectors = allowed; }

}  // namespace grmkit::platform
