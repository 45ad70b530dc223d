"""The limit of `grmkit.files` on a line, for the readers that find lines in bytes themselves."""

from __future__ import annotations

from grmkit.errors import FormatError, Place
from grmkit.files.text import LONGEST_LINE

__all__ = ["LONGEST_LINE", "line_too_long"]


def line_too_long(name: str, number: int) -> FormatError:
    message = f"the line is longer than {LONGEST_LINE >> 20} MiB"
    return FormatError(message, place=Place(name, number), hint="is it text?")
