// A symbol table as text: on each line a symbol and its label, with spaces or tabs between.

#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <string_view>

#include "fst/core/fst.h"
#include "fst/core/interrupt.h"

namespace grmkit::formats {

/// Takes the first column off `line`. It is empty if there is none.
inline std::string_view take_column(std::string_view& line) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  const auto first = std::find_if_not(line.begin(), line.end(), is_blank);
  const auto last = std::find_if(first, line.end(), is_blank);
  line = {last, line.end()};
  return {first, last};
}

/// kNoLabel unless `text` is a label of ten digits at most.
inline Label parse_label(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.starts_with('-') || text.size() > 10) return kNoLabel;
  Label label = kNoLabel;
  const char* const end = text.data() + text.size();
  return std::from_chars(text.data(), end, label).ptr == end ? label : kNoLabel;
}

/// Calls `add(symbol, label)` for each entry. Returns false if a line is neither blank nor one.
template <class Add>
bool parse_symbol_lines(std::string_view text, Add add) {
  for (Heartbeat heartbeat; !text.empty(); heartbeat.beat()) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view symbol = take_column(line);
    if (symbol.empty()) continue;
    const Label label = parse_label(take_column(line));
    if (label == kNoLabel || !take_column(line).empty()) return false;
    add(symbol, label);
  }
  return true;
}

/// Returns false if the symbol would not be read back as one column.
inline bool print_symbol_line(std::string_view symbol, Label label, Array<char>& text) {
  const auto breaks = [](char c) {
    return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\0');
  };
  std::array<char, 16> rest{'\t'};
  char* end = std::to_chars(&rest[1], &rest.back(), label).ptr;
  *end++ = '\n';
  text.append(symbol);
  text.append({rest.data(), end});
  return !symbol.empty() && std::ranges::none_of(symbol, breaks);
}

}  // namespace grmkit::formats
