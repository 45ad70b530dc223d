"""What it takes for a symbol to be read back from a text whose columns have blanks between them."""

from __future__ import annotations

import re
from collections.abc import Collection

from grmkit.errors import InvalidArgument, quote

# The last is how ISO-2022 shifts, so a reader would ask for `--encoding`.
_BREAKS_A_COLUMN = re.compile("[ \t\r\n\0\ud800-\udfff]|\x1b[$]")
_SIGNATURES = ("\ufeff".encode(), b"BZh")  # a byte-order mark, and bzip2


def check_columns(symbols: Collection[str], *, hint: str) -> None:
    """Refuse a symbol that would not be read back as one column."""
    if "" in symbols or _BREAKS_A_COLUMN.search(".".join(symbols)):
        symbol = next(each for each in symbols if not each or _BREAKS_A_COLUMN.search(each))
        message = f"cannot write the symbol {quote(symbol)} as one column of text"
        raise InvalidArgument(message, hint=hint)


def as_plain_text(text: bytes) -> bytes:
    """With a blank line first, if the first symbol would be taken for the file's signature."""
    return b"\n" + text if text.startswith(_SIGNATURES) else text
