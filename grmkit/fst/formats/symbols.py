"""Symbol tables in files: as text, with a symbol and its label on each line, and in binary."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from grmkit import _core, files
from grmkit.errors import FormatError, InvalidArgument, Place, quote, warn
from grmkit.fst.formats.binary import Reader, Writer, damaged, reading, unwritable
from grmkit.fst.formats.columns import as_plain_text, check_columns
from grmkit.fst.formats.foreign import refuse_foreign
from grmkit.fst.symbols import MAX_LABEL, SymbolTable
from grmkit.fst.tokens import WORD

_MAGIC = b"\x74\xfb\xb2\x7e"
# A line that is neither blank nor an entry matches too, with both groups empty.
_LINE = re.compile(r"^[ \t]*+(?:([^ \t\n]++)[ \t]++\+?([0-9]{1,10})[ \t]*$|.+)", re.MULTILINE)
_ESCAPE = 0x1B  # which can make a text pass for ISO-2022


def read_symbols(path: files.PathName) -> SymbolTable:
    """Return the table in a text or binary file. No symbol or label may be listed twice."""
    data, name = files.read_bytes(path), files.display_name(path)
    if data.startswith(_MAGIC):
        with reading(name):
            reader = Reader(data)
            table = read_table(reader)
            reader.expect_end()
        return table
    with reading(name):
        refuse_foreign(data)
    text = files.decode_text(data, name)
    # A name that the system gave us may hold surrogates, which no file can.
    table_name = name.encode(errors="replace").decode()
    if (listed := _core.parse_symbols(text)) is None:
        return SymbolTable(_read_line_by_line(text, name), name=table_name)
    if not listed:
        warn("it has no symbols", place=Place(name))
    return SymbolTable._of_list(listed, table_name)


def _read_line_by_line(text: str, name: str) -> dict[str, int]:
    """Slowly, to name the first faulty line. An entry that is repeated whole does no harm."""
    labels: dict[str, int] = {}
    symbols: dict[int, str] = {}
    for line in _LINE.finditer(text):
        symbol, label, hint = line[1], int(line[2] or -1), None
        if symbol is None or label > MAX_LABEL:
            fault = "expected a symbol and its label, a number from 0 to 2^31 - 1"
            hint = "a symbol cannot hold a space" if len(WORD.findall(line[0])) > 2 else None
        elif labels.setdefault(symbol, label) != label:
            fault = f"{quote(symbol)} has label {labels[symbol]} already"
        elif symbols.setdefault(label, symbol) != symbol:
            fault = f"{quote(symbols[label])} and {quote(symbol)} both have label {label}"
        else:
            continue
        raise FormatError(fault, place=Place.in_text(name, text, *line.span()), hint=hint)
    return labels


def write_symbols(table: SymbolTable, path: files.PathName, *, binary: bool = False) -> None:
    """Write `table` as text, which cannot hold a symbol with a space, or in binary."""
    with files.write_whole(path) as stream:
        if binary:
            write_table(table, Writer(stream))
        else:
            stream.write(_as_text(table))


def _as_text(table: SymbolTable) -> bytes:
    text = None
    with suppress(UnicodeEncodeError):
        text = _core.print_symbols(table._entries)
    if text is None or _ESCAPE in text:
        check_columns(table, hint="a binary table can hold it")
    assert text is not None
    return as_plain_text(text)


def read_table(reader: Reader) -> SymbolTable:
    start = reader.position
    name = _read_heading(reader)
    with _decoding_symbols():
        found = _core.read_symbol_list(reader.data, reader.position)
    if found is not None:
        listed, reader.position = found
        return SymbolTable._of_list(listed, name)
    reader.position = start
    try:
        return SymbolTable(read_entries(reader)[1], name=name)
    except InvalidArgument as error:
        raise FormatError(f"in a symbol table, {error.message}") from None


def read_entries(reader: Reader) -> tuple[str, dict[str, int]]:
    """A binary table's name, and its labels as they are."""
    name = _read_heading(reader)
    with _decoding_symbols():
        entries, reader.position = _core.read_symbol_entries(reader.data, reader.position)
    return name, entries


def _read_heading(reader: Reader) -> str:
    if not reader.skip(_MAGIC):
        raise damaged(f"no symbol table at byte {reader.position}")
    name = reader.string()
    reader.numbers("q")  # the next free label, which the entries imply
    return name


@contextmanager
def _decoding_symbols() -> Iterator[None]:
    try:
        yield
    except UnicodeDecodeError as error:
        raise FormatError(
            f"the symbol {error.object[:60]!r} is not UTF-8",
            hint="`fstsymbols` can replace or clear a machine's tables",
        ) from None


def write_table(table: SymbolTable, writer: Writer) -> None:
    write_entries(table.name, table._entries, table.next_label, writer)


def write_entries(
    name: str, labels: _core.SymbolList | dict[str, int], next_label: int, writer: Writer
) -> None:
    writer.write(_MAGIC)
    writer.string(name)
    writer.numbers("qq", next_label, len(labels))
    try:
        _core.write_symbol_entries(labels, writer.write)
    except UnicodeEncodeError as error:
        raise unwritable(error.object) from None
