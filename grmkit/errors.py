"""The exceptions and warnings of grmkit. Each names the place, the cause and the mend."""

from __future__ import annotations

import os
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import NamedTuple, Self

_EXCERPT_WIDTH = 100
_LONGEST_TRAIL = 13


class Place(NamedTuple):
    """A stretch of a source. Lines and columns count from 1, and columns are characters."""

    source: str
    line: int | None = None
    column: int | None = None
    length: int = 1
    text: str | None = None
    """The whole line, to show above the caret."""

    @classmethod
    def in_text(cls, source: str, text: str, start: int, end: int | None = None) -> Place:
        """The place of `text[start:end]`, cut at the end of its first line."""
        line_start = text.rfind("\n", 0, start) + 1
        line = text[line_start:].partition("\n")[0].removesuffix("\r")
        column = start - line_start
        length = 1 if end is None else max(1, min(end - start, len(line) - column))
        return cls(source, text.count("\n", 0, start) + 1, column + 1, length, line)

    def __str__(self) -> str:
        parts = (self.source, self.line, self.column)
        return ":".join(str(part) for part in parts if part is not None)


def display_width(text: str) -> int:
    """The number of terminal cells that `text` takes."""
    visible = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


def _excerpt(place: Place, text: str) -> list[str]:
    """The source line, and under it carets if the column is known."""
    column = (place.column or 1) - 1
    if column > _EXCERPT_WIDTH * 3 // 4:
        cut = column - _EXCERPT_WIDTH // 2
        text, column = "…" + text[cut:], column - cut + 1
    if len(text) > _EXCERPT_WIDTH:
        text = text[:_EXCERPT_WIDTH] + "…"
    text = "".join(char if char.isprintable() else " " for char in text)
    number = str(place.line or "")
    lines = [f"  {number} | {text}"]
    if place.column is not None:
        carets = "^" * max(1, display_width(text[column : column + place.length]))
        lines.append(f"  {' ' * len(number)} | {' ' * display_width(text[:column])}{carets}")
    return lines


def _render(message: str, place: Place | None, hint: str | None, trail: Sequence[str]) -> str:
    lines = [f"{place}: {message}" if place else message]
    if place and place.text is not None:
        lines += _excerpt(place, place.text)
    if hint and len(lines) == 3:
        lines[-1] += f" {hint}"
    elif hint:
        lines.append(f"  {hint}")
    if len(trail) > _LONGEST_TRAIL:
        half = _LONGEST_TRAIL // 2
        trail = [*trail[:half], f"… {len(trail) - 2 * half} more", *trail[-half:]]
    return "\n".join([*lines, *(f"  {step}" for step in trail)])


class Error(Exception):
    """The root of every exception that grmkit raises.

    Attributes:
        message, place, hint: the cause; where it lies and how to mend it, if those are known.
        witnesses: the strings of input labels that the message quotes, if an algorithm failed.
        trail: the calls and imports of a grammar that led to the place, innermost first.
        exit_status: that of a command which ends with this error.
    """

    exit_status = 2
    witnesses: Sequence[Sequence[int]] = ()
    trail: Sequence[str] = ()

    def __init__(self, message: str, *, place: Place | None = None, hint: str | None = None):
        super().__init__(message)
        self.message = message
        self.place = place
        self.hint = hint

    def at(self, place: Place) -> Self:
        """Give the error a place, unless it has a more exact one already, and return it."""
        self.place = self.place or place
        return self

    def __str__(self) -> str:
        return _render(self.message, self.place, self.hint, self.trail)


class InvalidArgument(Error, ValueError):
    """An operand or option does not meet a function's contract."""


class FileError(Error):
    """A file cannot be read or written."""


class FormatError(Error):
    """A model or data file is damaged, or not in the format that it was taken for."""


class GrammarError(Error):
    """A regex, rule or grammar cannot be compiled."""


class Divergent(Error):
    """A sum over paths has no value: a cycle has a negative cost, or a probability of 1 or more."""


class NotDeterminizable(Error):
    """Determinization would never end."""


class NotFunctional(NotDeterminizable):
    """A transducer has two outputs for one input."""


class BudgetExceeded(Error):
    """The work passed a limit on states or memory."""

    exit_status = 3


class ClusterError(Error):
    """A cluster cannot be reached, or cannot finish the work."""


class NoMatch(Error):
    """A machine has no path for an input.

    `offset` is the number of characters that some path could read.
    """

    exit_status = 1

    def __init__(self, message: str, *, offset: int = 0, hint: str | None = None):
        super().__init__(message, hint=hint)
        self.offset = offset


class GrmkitWarning(UserWarning):
    """Something is probably a mistake, though the work can go on."""


class Notice(NamedTuple):
    """The arguments of one `warn`."""

    message: str
    place: Place | None
    hint: str | None
    trail: Sequence[str]


_Handler = Callable[[Notice], Notice | None]
_handlers: ContextVar[tuple[_Handler, ...]] = ContextVar("handlers", default=())


@contextmanager
def amending_warnings(handler: _Handler) -> Iterator[None]:
    """In this block and thread, each warning is replaced by what `handler` makes of it.

    So a compiler can give a place to the warning of an algorithm. `None` drops the warning.
    """
    token = _handlers.set((handler, *_handlers.get()))
    try:
        yield
    finally:
        _handlers.reset(token)


def warn(
    message: str, *, place: Place | None = None, hint: str | None = None, trail: Sequence[str] = ()
) -> None:
    """Issue a `GrmkitWarning` at the nearest caller outside this package."""
    notice = Notice(message, place, hint, trail)
    for handler in _handlers.get():
        if (amended := handler(notice)) is None:
            return
        notice = amended
    package = __file__.rpartition(os.sep)[0] + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(_render(*notice), GrmkitWarning, stacklevel=level)


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A hint with the nearest of the `known` names, if one is near."""
    import difflib

    nearest = difflib.get_close_matches(name, list(known), n=1)
    return f"did you mean `{nearest[0]}`?" if nearest else None


def quote(text: str, *, limit: int = 60) -> str:
    """`text` in double quotes for a message: on one line, and with a long middle left out."""
    if len(text) > limit:
        text = f"{text[: limit // 2]}…{text[-limit // 2 :]}"
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text) + '"'


def listed(items: Iterable[str], *, most: int = 8) -> str:
    """The first few of `items` for a message, and an ellipsis if there are more."""
    shown = list(islice(items, most + 1))
    return ", ".join([*shown[:most], "…"] if len(shown) > most else shown)
