// A vector for plain values. Unlike std::vector it grows without copying, sits on huge pages once
// it is large, counts against the memory limit, and hears Ctrl-C while it is filled. Use it for all
// that grows with a machine.

#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>

#include "fst/core/interrupt.h"
#include "fst/core/memory.h"

namespace grmkit {

template <class T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Array() = default;
  explicit Array(std::size_t size, T value = T{}) { resize(size, value); }
  explicit Array(std::span<const T> values) { append(values); }
  Array(const Array&) = delete;
  Array& operator=(const Array&) = delete;
  Array(Array&& other) noexcept { swap(other); }
  Array& operator=(Array&& other) noexcept {
    Array(std::move(other)).swap(*this);
    return *this;
  }
  ~Array() {
    if (block_.data != nullptr) memory::release(block_);
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() { return static_cast<T*>(block_.data); }
  const T* data() const { return static_cast<const T*>(block_.data); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }
  T& back() { return (*this)[size_ - 1]; }
  const T& back() const { return (*this)[size_ - 1]; }

  T& operator[](std::size_t index) {
    assert(index < size_);
    return data()[index];
  }
  const T& operator[](std::size_t index) const {
    assert(index < size_);
    return data()[index];
  }

  /// The elements from `first` up to, but not including, `last`.
  std::span<T> slice(std::size_t first, std::size_t last) { return {data() + first, last - first}; }
  std::span<const T> slice(std::size_t first, std::size_t last) const {
    return {data() + first, last - first};
  }

  void push_back(T value) {
    if ((size_ + 1) * sizeof(T) > block_.bytes) [[unlikely]] {
      make_room(size_ + 1);
    }
    data()[size_++] = value;
  }

  T pop_back() { return data()[--size_]; }
  void clear() { size_ = 0; }

  /// `values` must not be part of this array.
  void append(std::span<const T> values) {
    make_room(size_ + values.size());
    in_pieces(0, values.size(), [&](std::size_t first, std::size_t last) {
      std::copy(values.data() + first, values.data() + last, end() + first);
    });
    size_ += values.size();
  }

  void resize(std::size_t size, T value = T{}) {
    make_room(size);
    in_pieces(size_, size, [&](std::size_t first, std::size_t last) {
      std::fill(data() + first, data() + last, value);
    });
    size_ = size;
  }

  void assign(std::size_t size, T value) {
    clear();
    resize(size, value);
  }

  /// The element at `index`, after growing the array with `filler` if it is too short.
  T& at_or_grow(std::size_t index, T filler) {
    if (index >= size_) [[unlikely]] {
      resize(index + 1, filler);
    }
    return data()[index];
  }

  void reserve(std::size_t size) {
    if (size <= block_.bytes / sizeof(T)) return;
    if (size > std::numeric_limits<std::size_t>::max() / sizeof(T)) throw memory::OverLimit();
    block_ = memory::resize(block_, size * sizeof(T));
  }

  void shrink_to_fit() {
    if (size_ * sizeof(T) < block_.bytes) block_ = memory::resize(block_, size_ * sizeof(T));
  }

  void swap(Array& other) noexcept {
    std::swap(block_, other.block_);
    std::swap(size_, other.size_);
  }

 private:
  /// Fresh pages are slow to fill: a gigabyte can take a second.
  template <class Write>
  static void in_pieces(std::size_t first, std::size_t last, Write write) {
    constexpr std::size_t kPiece = (std::size_t{32} << 20) / sizeof(T);
    while (first < last) {
      const std::size_t next = std::min(first + kPiece, last);
      write(std::exchange(first, next), next);
      if (first < last) [[unlikely]] {
        Heartbeat::poll();
      }
    }
  }

  void make_room(std::size_t size) {
    const std::size_t capacity = block_.bytes / sizeof(T);
    if (size > capacity) reserve(std::max(size, capacity + (capacity / 2) + 16));
  }

  memory::Block block_;
  std::size_t size_ = 0;
};

}  // namespace grmkit
