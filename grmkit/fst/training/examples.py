"""The examples to train on, from a file or from Python, and where each came from."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TypeAlias

from grmkit import files
from grmkit.errors import Error, FormatError, InvalidArgument, Place, quote, warn
from grmkit.fst.tokens import Side
from grmkit.fst.training.settings import LARGEST_COUNT

Text: TypeAlias = str | None
Example: TypeAlias = str | tuple[str, float] | tuple[Text, Text] | tuple[Text, Text, float]

_MOST_LISTED = 10


@dataclass
class Examples:
    """Columns with an entry for each example. A side that is None is hidden."""

    inputs: list[Text] = field(default_factory=list)
    outputs: list[Text] = field(default_factory=list)
    counts: list[float] = field(default_factory=list)
    source: str | None = None
    """The file that has one of them on each line."""
    untabbed: list[int] = field(default_factory=list)
    """Its lines that have text and no tab."""

    def __iter__(self) -> Iterator[Example]:
        return zip(self.inputs, self.outputs, self.counts, strict=True)

    def spelt(self, index: int) -> str:
        sides = self.inputs[index], self.outputs[index]
        return " → ".join(quote(side) for side in sides if side is not None)

    def listed(self, indexes: Sequence[int]) -> str:
        """Such as "lines 3, 7", or the indexes if there is no file."""
        one, several = ("line", "lines") if self.source else ("index", "indexes")
        numbers = ", ".join(str(index + bool(self.source)) for index in indexes[:_MOST_LISTED])
        others = len(indexes) - _MOST_LISTED
        more = f" and {others} more" if others > 0 else ""
        return f"{one if len(indexes) == 1 else several} {numbers}{more}"

    @property
    def place(self) -> Place | None:
        return Place(self.source) if self.source else None

    def place_of(self, index: int) -> Place:
        return Place(self.source, index + 1) if self.source else Place(f"examples[{index}]")


def as_examples(given: Iterable[Any] | files.PathName, observed: Side | None) -> Examples:
    """See `train`. A mapping gives the count, or the output, of each of its keys."""
    if isinstance(given, Examples):
        return given  # with the places that they came from
    if isinstance(given, str | os.PathLike):
        return _read(given, observed)
    if isinstance(given, Mapping):
        given = ((*key, to) if isinstance(key, tuple) else (key, to) for key, to in given.items())
    if not isinstance(given, Iterable):
        raise InvalidArgument(
            f"expected examples or the path of a file, not {type(given).__name__}"
        )
    examples, lone = Examples(), []
    for index, example in enumerate(given):
        try:
            sides, count = _parts(example)
        except Error as error:
            raise error.at(examples.place_of(index)) from None
        if len(sides) == 1:
            lone.append(index)
        _add(examples, sides, count)
    return _with_hidden_sides(examples, lone, observed)


def _add(examples: Examples, sides: Sequence[Text], count: float) -> None:
    examples.inputs.append(sides[0])
    examples.outputs.append(sides[-1])
    examples.counts.append(count)


def _with_hidden_sides(examples: Examples, lone: list[int], observed: Side | None) -> Examples:
    """The examples at `lone` have one text, which so far stands on both sides."""
    if not examples.counts:
        raise InvalidArgument("there are no examples to train on", place=examples.place)
    if observed or len(lone) == len(examples.counts):
        hidden = examples.outputs if observed == "input" else examples.inputs
        for index in lone:
            hidden[index] = None
    return examples


def _parts(example: Any) -> tuple[Sequence[Text], float]:
    match example:
        case (str() | None as input, str() | None as output) if (input, output) != (None, None):
            return (input, output), 1.0
        case str(text) | (str(text),):
            return (text,), 1.0
        case (str(text), Real() as count):
            return (text,), _checked(count)
        case (str() | None as input, str() | None as output, Real() as count) if (
            input is not None or output is not None
        ):
            return (input, output), _checked(count)
    raise InvalidArgument(
        f"{quote(repr(example))} is not an example",
        hint="give a text, (text, count), (input, output) or (input, output, count)",
    )


def _checked(count: Any) -> float:
    if not 0 <= count <= LARGEST_COUNT:
        raise InvalidArgument(f"the count is {count}, not from 0 to {LARGEST_COUNT:g}")
    return float(count)


def _read(path: files.PathName, observed: Side | None) -> Examples:
    """Only tabs and line ends have a meaning. An empty line is the empty string, if more follow."""
    examples, lone = Examples(source=files.display_name(path)), []
    width, blank = 1 if observed else 2, []
    lines = list(files.read_lines(path))
    while lines and not lines[-1].strip("\t"):
        lines.pop()
    for index, line in enumerate(lines):
        fields = line.split("\t")
        try:
            count = _count_in(fields[width:], observed) if len(fields) > width else 1.0
        except InvalidArgument as error:
            place = examples.place_of(index)._replace(text=line.replace("\t", "⇥"))
            raise FormatError(error.message, place=place, hint=error.hint) from None
        if observed or len(fields) == 1:
            lone.append(index)
        if not any(fields):
            blank.append(index)
        elif len(fields) == 1:
            examples.untabbed.append(index)
        _add(examples, fields[:width], count)
    if blank:
        warn(
            f"a blank line is an example of the empty string: {examples.listed(blank)}",
            place=examples.place,
            hint="remove such lines, unless that is meant",
        )
    return _with_hidden_sides(examples, lone, observed)


def _count_in(fields: list[str], observed: Side | None) -> float:
    sides = f"an {observed}" if observed else "an input, a tab and an output"
    hint = f"a line holds {sides}, then optionally a tab and a count"
    if any(fields[1:]):  # a spreadsheet pads its rows with empty fields
        raise InvalidArgument("this line has too many fields", hint=hint)
    try:
        count = float(fields[0] or 1)
    except ValueError:
        raise InvalidArgument(f"{quote(fields[0])} is not a count", hint=hint) from None
    return _checked(count)
