"""The fields of a text, read a column at a time: a large lattice has millions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from grmkit import _core, files
from grmkit.errors import FormatError, Place, quote


class Source(NamedTuple):
    """Whole lines of a file."""

    data: bytes
    name: str
    first_line: int = 1

    def split(self, *, assignments: bool = False) -> Column:
        """All fields. Each of HTK's `assignments` is two: a name, and then its value."""
        files.decode_utf8(self.data, self.name, self.first_line)
        return Column(self, *_core.split_spans(self.data, assignments))


class Column:
    """Stretches of a source, in its order."""

    def __init__(
        self,
        source: Source,
        begins: NDArray[np.int64],
        ends: NDArray[np.int64],
        lines: NDArray[np.int32],
    ):
        self.source, self.lines = source, lines
        self.begins, self.ends = np.ascontiguousarray(begins), np.ascontiguousarray(ends)

    def __len__(self) -> int:
        return len(self.begins)

    def __getitem__(self, rows: slice | NDArray[Any]) -> Self:
        return type(self)(self.source, self.begins[rows], self.ends[rows], self.lines[rows])

    def between(self, begins: NDArray[np.int64], ends: NDArray[np.int64]) -> Self:
        """Other stretches of the same lines."""
        return type(self)(self.source, begins, ends, self.lines)

    def line_starts(self) -> NDArray[np.intp]:
        """The rows that come first on their lines."""
        return np.flatnonzero(np.diff(self.lines, prepend=-1))

    def text(self, row: int) -> str:
        return self.source.data[self.begins[row] : self.ends[row]].decode()

    def distinct(self) -> tuple[list[str], NDArray[np.int32]]:
        """The distinct texts, and each row's place among them."""
        return _core.distinct_spans(self.source.data, self.begins.data, self.ends.data)

    def texts(self) -> NDArray[np.object_]:
        distinct, places = self.distinct()
        return np.array(distinct, object)[places]

    def numbers(self) -> NDArray[np.float64]:
        """NaN where a text is not a number."""
        return _core.span_numbers(self.source.data, self.begins.data, self.ends.data)

    def integers(self, what: str, below: int = 2**31 - 2) -> NDArray[np.int64]:
        numbers = self.numbers()
        fits = (numbers >= 0) & (numbers < below) & (numbers == np.floor(numbers))
        self.require(fits, lambda text: f"expected {what} from 0 to {below - 1}, not {text}")
        return numbers.astype(np.int64)

    def require(
        self, holds: NDArray[np.bool_], message: Callable[[str], str], hint: str | None = None
    ) -> None:
        """Raise an error at the first row where something does not hold. Its text comes quoted."""
        if not holds.all():
            row = int(holds.argmin())
            raise self.error(row, message(quote(self.text(row))), hint)

    def error(self, row: int, message: str, hint: str | None = None) -> FormatError:
        return FormatError(message, place=self.place(row), hint=hint)

    def place(self, row: int) -> Place:
        data, begin = self.source.data, self.begins[row]
        first, last = data.rfind(b"\n", 0, begin) + 1, data.find(b"\n", begin)
        line = data[first : None if last < 0 else last].decode().rstrip("\r")
        number = self.source.first_line + int(self.lines[row])
        column = len(data[first:begin].decode()) + 1
        return Place(self.source.name, number, column, max(len(self.text(row)), 1), line)


def scattered(values: NDArray[Any], rows: NDArray[Any], count: int, absent: Any) -> NDArray[Any]:
    """`count` values, of which those that are not in `rows` are `absent`."""
    whole = np.full(count, absent, values.dtype)
    whole[rows] = values
    return whole


def spelt(numbers: NDArray[np.float64]) -> list[str]:
    """The shortest texts that are read back as these numbers."""
    return [text.removesuffix(".0") for text in map(repr, (numbers + 0.0).tolist())]
