"""`string_map` and `string_file`."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Sequence

from grmkit import _core, files
from grmkit.compat._errors import FstArgError, FstError, FstIOError, translated
from grmkit.compat._weights import weight_type_of, weight_value
from grmkit.compat.pynini._fst import Fst
from grmkit.compat.pynini._machine import Tree
from grmkit.compat.pynini._strings import TokenType, check_string, labels_of, resolved
from grmkit.errors import Place

_COMMENT = re.compile(r"(?<!\\)#")


class _Table:
    """Entries as the core takes them: each string is followed by an epsilon."""

    def __init__(self, arc_type: str, input_type: TokenType | None, output_type: TokenType | None):
        self._weight_type = weight_type_of(arc_type)
        self._input_type, self._output_type = resolved(input_type), resolved(output_type)
        self._inputs, self._outputs, self._weights = array("i"), array("i"), array("d")

    def add(self, fields: Sequence[str]) -> None:
        if not 1 <= len(fields) <= 3:
            raise FstArgError(
                f"an entry has {len(fields)} fields",
                hint="it has an input, and may have an output and a weight",
            )
        output = fields[1] if len(fields) > 1 else fields[0]
        _append(self._inputs, labels_of(fields[0], self._input_type))
        _append(self._outputs, labels_of(output, self._output_type))
        self._weights.append(weight_value(fields[2], self._weight_type) if len(fields) > 2 else 0)

    def build(self) -> Fst:
        with translated():
            core = _core.string_tree(self._weight_type, self._inputs, self._outputs, self._weights)
        return Fst._of(Tree(core))


def _append(strings: array[int], labels: list[int]) -> None:
    strings.fromlist(list(filter(None, labels)) if 0 in labels else labels)
    strings.append(0)


def string_map(
    lines: Iterable[str | Iterable[str]],
    arc_type: str = "standard",
    input_token_type: TokenType | None = None,
    output_token_type: TokenType | None = None,
) -> Fst:
    """The union of entries: each an input, then optionally an output and a weight, all strings."""
    table = _Table(arc_type, input_token_type, output_token_type)
    for line in lines:
        fields = (line,) if isinstance(line, str) else tuple(line)
        for field in fields:
            check_string(field)
        try:
            table.add(fields)
        except FstError as error:
            raise FstArgError(f"in the entry {fields}: {error.message}", hint=error.hint) from None
    return table.build()


def string_file(
    filename: files.PathName,
    arc_type: str = "standard",
    input_token_type: TokenType | None = None,
    output_token_type: TokenType | None = None,
) -> Fst:
    """`string_map` of a file's lines, whose fields are parted by tabs. `#` begins a comment.

    As in Pynini, a byte order mark and a carriage return are characters like any other.
    """
    table = _Table(arc_type, input_token_type, output_token_type)
    name = files.display_name(filename)
    for number, line in enumerate(_text_of(filename).split("\n"), 1):
        try:
            if entry := _without_comment(line) if "#" in line else line:
                table.add(entry.split("\t"))
        except FstError as error:
            place = Place(name, number, text=line)
            raise FstIOError(error.message, place=place, hint=error.hint) from None
    return table.build()


def _text_of(path: files.PathName) -> str:
    """Exactly as Pynini reads it, if it can. Otherwise as grmkit reads any text."""
    with translated(FstIOError):
        data = files.read_bytes(path)
        try:
            return data.decode()
        except UnicodeDecodeError:
            return files.decode_text(data, files.display_name(path))


def _without_comment(line: str) -> str:
    if comment := _COMMENT.search(line):
        line = line[: comment.start()].rstrip(" \t\r\f\v")
    return line.replace("\\#", "#")
