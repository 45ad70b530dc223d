// The system clears a page when it is first written, which for a large array is a good part of the
// time that filling it takes. Threads can share that part, even where they cannot share the rest.

#pragma once

#include <cstddef>

#include "fst/core/array.h"
#include "fst/core/parallel.h"
#include "fst/core/platform.h"

namespace grmkit {

/// As `array.reserve(size)`, for room that will all be used.
template <class T>
void reserve_on_threads(Array<T>& array, std::size_t size) {
  constexpr std::size_t kInPage = platform::kLargeBlock / sizeof(T);
  array.reserve(size);
  if (size <= array.size()) return;
  for_each_range((size - array.size()) / kInPage, kInPage, [&](std::size_t page, std::size_t end) {
    for (; page < end; ++page) array.end()[page * kInPage] = T{};
  });
}

}  // namespace grmkit
