"""Files in which each line belongs with the same line of the others."""

from __future__ import annotations

from collections.abc import Sequence


def without_blank_ends(*files: Sequence[str]) -> list[Sequence[str]]:
    """The lines of each file, up to the last that is not blank in all of them."""
    count = max(map(_last_with_text, files))
    return [lines[:count] for lines in files]


def _last_with_text(lines: Sequence[str]) -> int:
    return next((n for n in range(len(lines), 0, -1) if lines[n - 1].strip(" \t\r\n")), 0)
