// Collects the items that pass a test, with no branch on an outcome that cannot be predicted.

#pragma once

#include <cstddef>
#include <span>

#include "fst/core/array.h"

namespace grmkit {

template <class T>
class Sieve {
 public:
  void keep_if(bool passes, const T& item) {
    items_.at_or_grow(size_, T{}) = item;
    size_ += static_cast<std::size_t>(passes);
  }

  std::span<const T> items() const { return items_.slice(0, size_); }
  void clear() { size_ = 0; }

 private:
  Array<T> items_;
  std::size_t size_ = 0;
};

}  // namespace grmkit
