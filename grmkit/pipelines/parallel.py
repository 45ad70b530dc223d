"""Files in which each line belongs with the same line of the others."""

from __future__ import annotations

from collections.abc import Sequence

from grmkit import files
from grmkit.fst.unicode_forms import Wanted, in_form


def read_parallel(*paths: str, wanted: Wanted) -> list[Sequence[str]]:
    """The lines of each file, in the `wanted` Unicode form."""
    return without_blank_ends(*([in_form(x, wanted) for x in files.read_lines(y)] for y in paths))


def without_blank_ends(*texts: Sequence[str]) -> list[Sequence[str]]:
    """The lines of each file, up to the last that is not blank in all of them."""
    count = max(map(_last_with_text, texts))
    return [lines[:count] for lines in texts]


def _last_with_text(lines: Sequence[str]) -> int:
    return next((n for n in range(len(lines), 0, -1) if lines[n - 1].strip(" \t\r\n")), 0)
