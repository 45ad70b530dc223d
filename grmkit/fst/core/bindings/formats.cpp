// The loops of file formats. Readers take a whole file and a position; writers call `write`.

#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>

#include <cstdint>
#include <string_view>
#include <tuple>

#include "fst/core/bindings/machine.h"
#include "fst/core/formats/att_parser.h"
#include "fst/core/formats/att_printer.h"
#include "fst/core/formats/compressor.h"
#include "fst/core/formats/const_body.h"
#include "fst/core/formats/symbol_lines.h"
#include "fst/core/formats/symbol_list.h"
#include "fst/core/formats/vector_body.h"
#include "fst/core/interrupt.h"

namespace grmkit::bindings {
namespace {

using namespace formats;

using Data = Buffer<char>;
using Write = nb::typed<nb::callable, nb::object(nb::bytes)>;
using Entries = nb::typed<nb::dict, nb::str, nb::int_>;

std::string_view view_of(const Data& data) { return {data.data(), data.size()}; }

ByteWriter writer_to(const Write& write, std::size_t position = 0) {
  const auto sink = [&write](std::string_view block) {
    const nb::gil_scoped_acquire lock;
    write(nb::bytes(block.data(), block.size()));
  };
  return ByteWriter(sink, position);
}

std::pair<Machine, std::size_t> read_vector(const Data& data, std::size_t position,
                                            const std::string& name, StateId start,
                                            std::int64_t states) {
  ByteReader in(view_of(data), position);
  Machine machine = make_in(
      name, [&](const auto& semiring) { return read_vector_body(semiring, in, start, states); });
  return {std::move(machine), in.position()};
}

void write_body(const Machine& machine, const Write& write, std::size_t position,
                const std::string& kind, std::size_t counter_size, bool aligned) {
  if (counter_size > 8) throw Error(ErrorKind::InvalidArgument, "a counter has at most 8 bytes");
  ByteWriter out = writer_to(write, position);
  machine.visit([&](const auto& fst) {
    if (kind == "vector") return write_vector_body(fst, out);
    if (kind == "const") return write_const_body(fst, out, {counter_size, aligned});
    if (kind == "compressed") return write_compressed_body(fst, out);
    throw Error(ErrorKind::InvalidArgument, "unknown kind of body");
  });
  out.flush();
}

/// Raises UnicodeDecodeError unless the bytes are UTF-8.
nb::object text_of(std::string_view bytes) {
  nb::object text = nb::steal(PyUnicode_FromStringAndSize(bytes.data(), std::ssize(bytes)));
  if (!text.is_valid()) throw nb::python_error();
  return text;
}

/// Adds an entry unless there is one for the symbol.
void add_entry(Entries& entries, std::string_view symbol, std::int64_t key) {
  if (PyDict_SetDefault(entries.ptr(), text_of(symbol).ptr(), nb::int_(key).ptr()) == nullptr) {
    throw nb::python_error();
  }
}

std::string_view utf8_of(nb::handle text) {
  Py_ssize_t size = 0;
  const char* const bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (bytes == nullptr) throw nb::python_error();
  return {bytes, static_cast<std::size_t>(size)};
}

/// A count, and for each entry a string and a key. Stops, and returns false, if `add` does.
template <class Add>
bool read_binary_symbols(ByteReader& in, Add add) {
  const std::size_t smallest = sizeof(std::int32_t) + sizeof(std::int64_t);
  Heartbeat heartbeat;
  for (auto left = in.checked_count(in.read<std::int64_t>(), smallest, "symbols"); left-- > 0;) {
    heartbeat.beat();
    const auto text = in.take(in.checked_count(in.read<std::int32_t>(), 1, "bytes in a symbol"));
    if (!add(text, in.read<std::int64_t>())) return false;
  }
  return true;
}

/// A repeated symbol keeps its first key.
std::pair<Entries, std::size_t> read_symbol_entries(const Data& data, std::size_t position) {
  ByteReader in(view_of(data), position);
  Entries entries;
  read_binary_symbols(in, [&](std::string_view symbol, std::int64_t key) {
    add_entry(entries, symbol, key);
    return true;
  });
  return {std::move(entries), in.position()};
}

/// Nothing if a symbol or a key is repeated, or a key is no label.
std::optional<std::pair<SymbolList, std::size_t>> read_symbol_list(const Data& data,
                                                                   std::size_t position) {
  ByteReader in(view_of(data), position);
  SymbolList list;
  const auto add = [&](std::string_view symbol, std::int64_t key) {
    if (std::ranges::any_of(symbol, [](char c) { return (c & 0x80) != 0; })) text_of(symbol);
    list.add(symbol, static_cast<Label>(key));
    return key >= 0 && std::in_range<Label>(key);
  };
  if (!read_binary_symbols(in, add) || !list.index()) return std::nullopt;
  return std::pair(std::move(list), in.position());
}

/// Nothing if a line is faulty, or a symbol or a label is repeated.
std::optional<SymbolList> parse_symbols(const nb::str& text) {
  SymbolList list;
  const auto add = [&](std::string_view symbol, Label label) { list.add(symbol, label); };
  if (!parse_symbol_lines(utf8_of(text), add) || !list.index()) return std::nullopt;
  return list;
}

using AnyEntries = std::variant<Entries, const SymbolList*>;

/// Calls `visit(symbol, key)` for each entry.
template <class Visit>
void for_each_entry(const AnyEntries& entries, Visit visit) {
  if (const auto* dict = std::get_if<Entries>(&entries)) {
    for (const auto [symbol, key] : *dict) visit(utf8_of(symbol), nb::cast<std::int64_t>(key));
    return;
  }
  const SymbolList& list = *std::get<const SymbolList*>(entries);
  Heartbeat heartbeat;
  for (std::size_t at = 0; at < list.size(); ++at) {
    heartbeat.beat();
    visit(list.symbol(at), list.label(at));
  }
}

/// kNoLabel for all that a dict would not have either, such as a number or a lone surrogate.
Label label_of(const SymbolList& list, nb::handle symbol) {
  std::string_view text;
  return nb::try_cast(symbol, text) ? list.find(text) : kNoLabel;
}

Entries dict_of(const SymbolList& list) {
  Entries entries;
  for_each_entry(&list, [&](auto symbol, std::int64_t key) { add_entry(entries, symbol, key); });
  return entries;
}

/// Without the count before them.
void write_symbol_entries(const AnyEntries& entries, const Write& write) {
  ByteWriter out = writer_to(write);
  for_each_entry(entries, [&](std::string_view symbol, std::int64_t key) {
    out.write(static_cast<std::int32_t>(symbol.size()));
    out.put(symbol);
    out.write(key);
  });
  out.flush();
}

/// Nothing if a symbol would not be read back as one column.
std::optional<nb::bytes> print_symbols(const AnyEntries& entries) {
  Array<char> text;
  bool are_columns = true;
  for_each_entry(entries, [&](std::string_view symbol, std::int64_t key) {
    are_columns &= print_symbol_line(symbol, static_cast<Label>(key), text);
  });
  if (!are_columns) return std::nullopt;
  return nb::bytes(text.data(), text.size());
}

/// Where a piece of a text starts and ends.
using Range = std::pair<std::size_t, std::size_t>;
/// The machine, and where each spelling of an input, an output and a weight first occurs.
using Parsed = std::tuple<Machine, std::vector<Range>, std::vector<Range>, std::vector<Range>>;
using Fault = std::pair<std::string, Range>;

std::variant<Parsed, Fault> parse_att(const Data& data, const std::string& name, bool acceptor,
                                      bool spelt_weights) {
  const auto range_of = [&](std::string_view text) {
    const auto first = static_cast<std::size_t>(text.data() - data.data());
    return Range(first, first + text.size());
  };
  const auto ranges_of = [&](const Interner<Spelling>& spellings) {
    std::vector<Range> ranges;
    for (const Spelling& spelling : spellings.keys()) ranges.push_back(range_of(spelling.text));
    return ranges;
  };
  try {
    Spellings spellings;
    Machine machine = make_in(name, [&](const auto& semiring) {
      return AttParser(semiring, acceptor, spelt_weights, spellings).parse(view_of(data));
    });
    return Parsed(std::move(machine), ranges_of(spellings.inputs), ranges_of(spellings.outputs),
                  ranges_of(spellings.weights));
  } catch (const TextFault& fault) {
    return Fault(std::string(fault.what()), range_of(fault.text));
  }
}

void print_att_to(const Machine& machine, const Write& write, LabelPrinter::Names input_names,
                  std::optional<LabelPrinter::Names> output_names,
                  const WeightNames& weight_names) {
  const LabelPrinter inputs(std::move(input_names));
  const std::optional<LabelPrinter> outputs(std::move(output_names));
  ByteWriter out = writer_to(write);
  machine.visit([&](const auto& fst) {
    print_att(fst, inputs, outputs ? &*outputs : nullptr, weight_names, out);
  });
  out.flush();
}

}  // namespace

void bind_formats(nb::module_& module) {
  module.def("read_vector_body", read_vector, "data"_a, "position"_a, "semiring"_a, "start"_a,
             "states"_a, Unlocked());
  module.def("write_body", write_body, "machine"_a, "write"_a, "position"_a, "kind"_a,
             "counter_size"_a, "aligned"_a, Unlocked());
  nb::class_<SymbolList>(module, "SymbolList")
      .def("__len__", &SymbolList::size)
      .def(
          "__contains__",
          [](const SymbolList& list, nb::handle symbol) {
            return label_of(list, symbol) != kNoLabel;
          },
          "symbol"_a.none())
      .def(
          "__getitem__",
          [](const SymbolList& list, nb::handle symbol) {
            if (const Label label = label_of(list, symbol); label != kNoLabel) return label;
            PyErr_SetObject(PyExc_KeyError, nb::make_tuple(symbol).ptr());
            throw nb::python_error();
          },
          "symbol"_a.none())
      .def("highest_label", &SymbolList::highest_label)
      .def("to_dict", dict_of);
  module.def("read_symbol_list", read_symbol_list, "data"_a, "position"_a);
  module.def("read_symbol_entries", read_symbol_entries, "data"_a, "position"_a);
  module.def("write_symbol_entries", write_symbol_entries, "entries"_a, "write"_a);
  module.def("parse_symbols", parse_symbols, "text"_a);
  module.def("print_symbols", print_symbols, "entries"_a);
  module.def(
      "telling_columns", [](const Data& data) { return telling_columns(view_of(data)); }, "data"_a,
      Unlocked());
  module.def("parse_att", parse_att, "data"_a, "semiring"_a, "acceptor"_a, "spelt_weights"_a,
             Unlocked());
  module.def("print_att", print_att_to, "machine"_a, "write"_a, "input_names"_a,
             "output_names"_a.none(), "weight_names"_a, Unlocked());
}

}  // namespace grmkit::bindings
