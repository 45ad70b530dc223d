// All that the core asks of the operating system and the processor. Nothing else may include a
// header of the system.

#pragma once

#include <cstddef>

/// Compiles a function, and all that it calls, for AVX2. Call it only if `uses_avx2()`, and give it
/// a portable twin for where this is not defined.
#if defined(__GNUC__) && defined(__x86_64__)
#define GRMKIT_AVX2 __attribute__((target("avx2"), flatten))
#endif

namespace grmkit::platform {

/// Large blocks are whole multiples of this size, which is that of a huge page.
inline constexpr std::size_t kLargeBlock = std::size_t{2} << 20;

/// Like `realloc` for large blocks, without copying where the system allows it.
/// `block` may be null. Returns null, and keeps `block`, when there is no memory.
void* resize_large(void* block, std::size_t old_bytes, std::size_t new_bytes);
void free_large(void* block, std::size_t bytes);

/// The memory of the machine. See quota.h for how much of it the process may have.
std::size_t total_memory();

/// Those that the calling thread may run on.
std::size_t usable_cores();

/// Whether the processor has those instructions, and they are allowed.
bool uses_avx2();
/// They are from the start. Tests forbid them, to compare both ways.
void allow_vector_instructions(bool allowed);

}  // namespace grmkit::platform
