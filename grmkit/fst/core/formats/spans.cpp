#include "fst/core/formats/spans.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "fst/core/formats/numbers.h"
#include "fst/core/id_table.h"
#include "fst/core/interrupt.h"

namespace grmkit::formats {
namespace {

bool is_blank(char byte) { return byte <= ' ' && (byte == ' ' || byte == '\t' || byte == '\r'); }

/// Calls `take(line, at, add)` where each field begins. It returns where the field ends.
template <class Take>
Spans split(std::string_view text, Take take) {
  Spans spans;
  Heartbeat heartbeat;
  for (std::size_t first = 0, number = 0; first < text.size(); ++number) {
    const std::string_view line = text.substr(first, text.find('\n', first) - first);
    const auto add = [&](std::size_t begin, std::size_t end) {
      spans.begins.push_back(static_cast<Offset>(first + begin));
      spans.ends.push_back(static_cast<Offset>(first + end));
      spans.lines.push_back(IdTable::checked_id(number));
    };
    for (std::size_t at = 0; at < line.size(); heartbeat.beat()) {
      at = is_blank(line[at]) ? at + 1 : take(line, at, add);
    }
    first += line.size() + 1;
  }
  return spans;
}

template <class IsEnd>
std::size_t first_unescaped(std::string_view line, std::size_t at, IsEnd is_end) {
  while (at < line.size() && !is_end(line[at])) at += line[at] == '\\' ? 2 : 1;
  return std::min(at, line.size());
}

/// Recognizers write words such as 'em as they are, so a quote without a match is a letter.
std::size_t end_of_value(std::string_view line, std::size_t at) {
  if (at < line.size() && (line[at] == '"' || line[at] == '\'')) {
    const std::size_t end =
        first_unescaped(line, at + 1, [&](char byte) { return byte == line[at]; }) + 1;
    if (end == line.size() || (end < line.size() && is_blank(line[end]))) return end;
  }
  return first_unescaped(line, at, is_blank);
}

std::uint64_t hash_of(std::string_view field) {
  std::uint64_t hash = field.size();
  for (std::size_t at = 0; at < field.size(); at += sizeof hash) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, field.data() + at, std::min(sizeof hash, field.size() - at));
    hash = mix(hash, bytes);
  }
  return hash;
}

}  // namespace

Spans split_words(std::string_view text) {
  return split(text, [](std::string_view line, std::size_t begin, auto add) {
    std::size_t end = begin;
    while (end < line.size() && !is_blank(line[end])) ++end;
    add(begin, end);
    return end;
  });
}

Spans split_assignments(std::string_view text) {
  return split(text, [](std::string_view line, std::size_t begin, auto add) {
    if (line[begin] == '#') return line.size();
    std::size_t sign = begin;
    while (sign < line.size() && line[sign] != '=' && !is_blank(line[sign])) ++sign;
    const bool is_named = sign > begin && sign < line.size() && line[sign] == '=';
    const std::size_t value = is_named ? sign + 1 : begin;
    const std::size_t end = end_of_value(line, value);
    add(begin, is_named ? sign : begin);
    add(value, end);
    return end;
  });
}

Column::Column(std::string_view text, std::span<const Offset> begins, std::span<const Offset> ends)
    : text_(text), begins_(begins), ends_(ends) {
  const auto fits = [&](Offset begin, Offset end) {
    return 0 <= begin && begin <= end && end <= std::ssize(text);
  };
  if (!std::ranges::equal(begins, ends, fits)) {
    throw Error(ErrorKind::InvalidArgument, "a field lies outside its text");
  }
}

Array<double> numbers_of(const Column& column) {
  Array<double> numbers(column.size());
  Heartbeat heartbeat;
  for (std::size_t row = 0; row < column.size(); ++row, heartbeat.beat()) {
    numbers[row] = parse_number<double>(column[row]).value_or(NAN);
  }
  return numbers;
}

Distinct distinct_of(const Column& column) {
  Distinct distinct{{}, Array<std::int32_t>(column.size())};
  Array<std::string_view>& fields = distinct.fields;
  IdTable table;
  Heartbeat heartbeat;
  for (std::size_t row = 0; row < column.size(); ++row, heartbeat.beat()) {
    const std::string_view field = column[row];
    const auto is_same = [&](std::int32_t id) { return fields[id] == field; };
    distinct.of_row[row] = table.find_or_add(hash_of(field), fields.size(), is_same);
    if (distinct.of_row[row] == std::ssize(fields)) fields.push_back(field);
  }
  return distinct;
}

}  // namespace grmkit::formats
