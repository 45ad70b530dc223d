"""Compiles a `.tsv` table: on each line an input, then optionally an output and a weight."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from grmkit.compilers.numerals import is_weight, read_weight
from grmkit.errors import FormatError, InvalidArgument, Place, warn
from grmkit.fst import Fst, Semiring, string_map, tokens
from grmkit.fst.tokens import TokenType

_QUOTED = re.compile(r'"(?:[^"]++|"")*+"')


def compile_table(
    text: str, name: str, *, token_type: TokenType = "byte", semiring: Semiring | str = "tropical"
) -> Fst:
    """Return the optimized union of the table's lines. Errors call the table `name`.

    Only tabs and line ends have a meaning: `#`, quotes, brackets and spaces are data.
    """
    entries = [entry for _, entry in read_entries(text, name)]
    if not entries:
        hint = "each line holds an input, a tab and an output"
        raise FormatError("the table is empty", place=Place(name), hint=hint)
    if "\t" not in text and len(entries) > 1:
        _warn_of_other_separator([input for input, _, _ in entries], name)
    _warn_of_quotes(text, name)
    return string_map(entries, token_type=token_type, semiring=semiring)


def _warn_of_other_separator(lines: Sequence[str], name: str) -> None:
    for separator in ",;":
        if all(separator in line for line in lines):
            message = f"every line has a `{separator}` and none has a tab, so each is one string"
            warn(message, place=Place(name), hint="only tabs divide the fields of a table")
            return


def _warn_of_quotes(text: str, name: str) -> None:
    """A spreadsheet may quote every field, or those with a quote, which it then doubles."""
    if '"' not in text:
        return
    lines = text.split("\n")
    fields = [(n, x) for n, line in enumerate(lines, 1) for x in line.split("\t") if x.strip()]
    quoted = [(number, field) for number, field in fields if _QUOTED.fullmatch(field)]
    telling = quoted if len(quoted) == len(fields) else [x for x in quoted if '""' in x[1][1:-1]]
    for number, _ in telling[:1]:
        hint = "if a spreadsheet put them there, save the table without them"
        warn("the quotes around a field are part of it", place=Place(name, number), hint=hint)


def numbers_for_outputs(text: str) -> list[str]:
    """The second fields, if all are numbers and no line has a third: they may be meant as costs."""
    numbers = []
    for line in text.split("\n") if "\t" in text else ():
        _, *fields = line.rstrip().split("\t")
        if len(fields) > 1 or not all(map(is_weight, fields)):
            return []
        numbers += fields
    return numbers


def look_like_costs(numbers: Sequence[str]) -> bool:
    """Words are often mapped to whole numbers, and seldom to so many fractions."""
    return bool(numbers) and 2 * sum("." in each for each in numbers) >= len(numbers)


def read_entries(text: str, name: str) -> Iterator[tuple[int, tuple[str, str, float]]]:
    """The number, and the input, output and weight, of each line that has more than tabs."""
    for number, line in enumerate(text.removeprefix("\ufeff").split("\n"), 1):
        line = line.removesuffix("\r")
        if not line.strip("\t"):
            continue
        try:
            tokens.check_text(line)
            entry = _entry(line.split("\t"))
        except InvalidArgument as error:
            place = Place(name, number, text=line.replace("\t", "⇥"))
            raise FormatError(error.message, place=place, hint=error.hint) from None
        yield number, entry


def _entry(fields: list[str]) -> tuple[str, str, float]:
    if len(fields) < 3:
        return fields[0], fields[-1], 0.0
    input, output, weight, *others = fields
    if any(others):  # a spreadsheet pads its rows with empty fields
        raise InvalidArgument(
            f"this line has {len(fields)} fields",
            hint="a line holds an input, then optionally an output and a weight",
        )
    return input, output, read_weight(weight) if weight else 0.0
