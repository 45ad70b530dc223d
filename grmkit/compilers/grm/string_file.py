"""Thrax's `StringFile`: a table that has comments, and whose fields are spelt as strings are."""

from __future__ import annotations

import re
from array import array
from pathlib import Path

from grmkit import _core, files
from grmkit.compilers.grm.strings import labels_of
from grmkit.compilers.numerals import is_weight
from grmkit.compilers.table import read_entries
from grmkit.errors import FormatError, InvalidArgument, Place
from grmkit.fst import Fst, Semiring
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import TokenType
from grmkit.fst.weight_table import codec_for

_COMMENT = re.compile(r"(?<!\\)#")
_PADDING = re.compile(r"\t{2,}")
_EMPTY_OUTPUT = re.compile(r"[^\t]*\t\t([^\t]++)\s*")


def read_string_file(
    path: Path, input_type: TokenType, output_type: TokenType, semiring: Semiring
) -> Fst:
    """Return the optimized union of the file's lines."""
    name, lines = str(path), files.read_text(path).split("\n")
    bare = "\n".join(_plain(line) if "#" in line or "\t\t" in line else line for line in lines)
    inputs, outputs, weights = array("i"), array("i"), array("d")
    for number, (input, output, weight) in read_entries(bare, name):
        try:
            inputs.fromlist([*labels_of(input, input_type, quoted=False), EPSILON])
            outputs.fromlist([*labels_of(output, output_type, quoted=False), EPSILON])
        except InvalidArgument as error:
            place = Place(name, number, text=lines[number - 1])
            raise FormatError(error.message, place=place, hint=error.hint) from None
        weights.append(weight)
    core = _core.string_map(codec_for(semiring).key, inputs, outputs, weights)
    return Fst(core, Alphabet(input_type, output_type)).optimize()


def _plain(line: str) -> str:
    """The line as a table has it.

    Older Thrax takes a run of tabs as one, and its files line up their columns that way. Newer
    Thrax reads an empty field there, which makes sense only in `input<TAB><TAB>weight`.
    """
    line = _without_comment(line)
    if (padded := _EMPTY_OUTPUT.fullmatch(line)) and is_weight(padded[1]):
        return line
    return _PADDING.sub("\t", line)


def _without_comment(line: str) -> str:
    if comment := _COMMENT.search(line):
        line = line[: comment.start()].rstrip(" \t")
    return line.replace("\\#", "#")
