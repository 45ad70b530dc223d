// A large machine or model is far larger than the cache, so a loop over it asks for memory some
// time before it needs it.

#pragma once

#include <cstddef>

#include "fst/core/array.h"

namespace grmkit {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
  // To GCC a function that only prefetches has no effect, and it would drop the calls to one.
  __asm__ volatile("");
#endif
}

/// `index` may be the array's size.
template <class T>
void prefetch(const Array<T>& array, std::size_t index) {
  prefetch(array.data() + index);
}

}  // namespace grmkit
