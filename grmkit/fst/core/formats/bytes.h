// Reading from bytes that are not to be trusted, and writing to a stream a block at a time.

#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "fst/core/array.h"
#include "fst/core/error.h"
#include "fst/core/interrupt.h"

namespace grmkit::formats {

static_assert(std::endian::native == std::endian::little, "files are copied without swapping");

class ByteReader {
 public:
  ByteReader(std::string_view data, std::size_t position) : data_(data) { take(position); }

  std::size_t position() const { return position_; }
  std::size_t left() const { return data_.size() - position_; }

  /// A count from the file, once it is known that so many items of `item_size` bytes can follow.
  std::size_t checked_count(std::int64_t count, std::size_t item_size, const char* items) const {
    if (count < 0 || std::cmp_greater(count, left() / item_size)) [[unlikely]] {
      refuse("it claims " + std::to_string(count) + " " + items + ", but only " +
             std::to_string(left()) + " bytes follow byte " + std::to_string(position_));
    }
    return static_cast<std::size_t>(count);
  }

  std::string_view take(std::size_t size) {
    if (size > left()) [[unlikely]] {
      refuse("it ends at byte " + std::to_string(data_.size()));
    }
    return {data_.data() + std::exchange(position_, position_ + size), size};
  }

  template <class T>
  T read() {
    T value;
    std::memcpy(&value, take(sizeof(T)).data(), sizeof(T));
    return value;
  }

  /// Appends `count` items, which has been checked, to `items`.
  template <class T>
  void read_into(Array<T>& items, std::size_t count) {
    if (count == 0) return;
    items.resize(items.size() + count);
    std::memcpy(items.end() - count, take(count * sizeof(T)).data(), count * sizeof(T));
  }

  [[noreturn]] static void refuse(const std::string& fault) {
    throw Error(ErrorKind::FormatError, "cut short or damaged: " + fault);
  }

 private:
  std::string_view data_;
  std::size_t position_ = 0;
};

class ByteWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  /// `position` is the number of bytes that the stream has had already.
  explicit ByteWriter(Sink sink, std::size_t position = 0)
      : sink_(std::move(sink)), flushed_(position), block_(kBlockSize) {}

  std::size_t position() const { return flushed_ + used_; }

  void put(std::string_view bytes) {
    if (bytes.size() > kBlockSize - used_) [[unlikely]] {
      return put_across_blocks(bytes);
    }
    fill(bytes);
  }

  template <class T>
  void write_all(std::span<const T> items) {
    put({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
  }

  template <class T>
  void write(const T& value) {
    write_all(std::span(&value, 1));
  }

  void flush() {
    heartbeat_.beat(used_);
    sink_({block_.data(), used_});
    flushed_ += std::exchange(used_, 0);
  }

 private:
  static constexpr std::size_t kBlockSize = 1 << 16;

  [[gnu::noinline]] void put_across_blocks(std::string_view bytes) {
    while (bytes.size() > kBlockSize - used_) {
      bytes.remove_prefix(fill(bytes.substr(0, kBlockSize - used_)));
      flush();
    }
    fill(bytes);
  }

  std::size_t fill(std::string_view bytes) {
    if (!bytes.empty()) std::memcpy(block_.data() + used_, bytes.data(), bytes.size());
    used_ += bytes.size();
    return bytes.size();
  }

  Sink sink_;
  std::size_t flushed_;
  Array<char> block_;
  std::size_t used_ = 0;
  Heartbeat heartbeat_;
};

}  // namespace grmkit::formats
