// Reads a number from text, in the same way in every locale and with every standard library.

#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace grmkit::formats {

#ifdef __cpp_lib_to_chars
inline constexpr bool kHasRealFromChars = true;
#else
inline constexpr bool kHasRealFromChars = false;
#endif

namespace portable {

/// Moves the digits that `text` starts with to `digits`, and returns how many there were.
inline std::size_t take_digits(std::string_view& text, std::string& digits) {
  const std::size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
  digits += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

inline bool take_any(std::string_view& text, std::string_view bytes) {
  const bool found = !text.empty() && bytes.find(text[0]) != std::string_view::npos;
  text.remove_prefix(found ? 1 : 0);
  return found;
}

/// All of `text`, which is empty or such as `e-7`. One that no number survives is clipped.
inline std::optional<std::int64_t> exponent_in(std::string_view text) {
  if (text.empty()) return 0;
  if (!take_any(text, "eE")) return std::nullopt;
  const std::int64_t sign = text.starts_with('-') ? -1 : 1;
  take_any(text, "+-");
  std::string digits;
  if (take_digits(text, digits) == 0 || !text.empty()) return std::nullopt;
  std::int64_t size = 0;
  for (const char digit : digits) size = std::min((10 * size) + (digit - '0'), INT64_C(1) << 50);
  return sign * size;
}

inline bool is_infinity(std::string_view text) {
  const auto same = [](char byte, char letter) { return (byte | 0x20) == letter; };
  return std::ranges::equal(text, std::string_view("inf"), same) ||
         std::ranges::equal(text, std::string_view("infinity"), same);
}

/// For libc++, which long had `from_chars` only for integers. `strtod` rounds as that does, but
/// takes its decimal point from the locale. So it is given a number that has none: 15e-1 for 1.5.
template <std::floating_point Real>
std::optional<Real> parse_real(std::string_view text) {
  const Real sign = take_any(text, "-") ? -1 : 1;
  if (is_infinity(text)) return sign * std::numeric_limits<Real>::infinity();
  std::string digits;
  take_digits(text, digits);
  const auto decimals = take_any(text, ".") ? take_digits(text, digits) : 0;
  const auto exponent = exponent_in(text);
  if (digits.empty() || !exponent) return std::nullopt;
  if (digits.find_first_not_of('0') == std::string::npos) return sign * 0;
  digits += 'e' + std::to_string(*exponent - static_cast<std::int64_t>(decimals));
  Real size = 0;
  if constexpr (std::same_as<Real, float>) {
    size = std::strtof(digits.c_str(), nullptr);
  } else {
    size = std::strtod(digits.c_str(), nullptr);
  }
  return size == 0 || std::isinf(size) ? std::nullopt : std::optional(sign * size);
}

}  // namespace portable

/// The number that all of `text` spells in decimal, with or without a sign. A real may be `inf` or
/// `Infinity`, but not NaN, nor so large or so near to 0 that the type cannot hold it.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if constexpr (std::integral<Number> || kHasRealFromChars) {
    Number number = 0;
    const char* const last = text.data() + text.size();
    const auto [end, fault] = std::from_chars(text.data(), last, number);
    const bool is_number =
        fault == std::errc() && end == last && !std::isnan(static_cast<double>(number));
    return is_number ? std::optional(number) : std::nullopt;
  } else {
    return portable::parse_real<Number>(text);
  }
}

}  // namespace grmkit::formats
