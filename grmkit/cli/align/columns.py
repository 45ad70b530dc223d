"""Prints an alignment in columns."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Iterator
from functools import lru_cache

from grmkit.errors import display_width

_GAP = "*"


def print_columns(pairs: Iterable[tuple[str, str]]) -> None:
    """One text over the other, and under them a mark for each edit. Long ones are wrapped."""
    columns = (_column(*pair) for pair in pairs)
    for number, block in enumerate(_wrapped(columns, shutil.get_terminal_size().columns)):
        if number:
            print()
        for row in zip(*block, strict=True):
            print(" ".join(row).rstrip(" "))


@lru_cache(1 << 12)
def _column(a: str, b: str) -> list[str]:
    """The two tokens and their mark, padded to one width."""
    mark = "" if a == b else "S" if a and b else "D" if a else "I"
    cells = [_visible(a) or _GAP, _visible(b) or _GAP, mark]
    width = max(map(display_width, cells))
    return [cell + " " * (width - display_width(cell)) for cell in cells]


def _visible(token: str) -> str:
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in token)
    # A combining mark needs something to sit on.
    return "◌" + shown if shown and not display_width(shown[0]) else shown.replace(" ", "␣")


def _wrapped(columns: Iterable[list[str]], line_width: int) -> Iterator[list[list[str]]]:
    block: list[list[str]] = []
    used = 0
    for column in columns:
        width = display_width(column[0])
        if block and used + width > line_width:
            yield block
            block, used = [], 0
        block.append(column)
        used += width + 1
    if block:
        yield block
