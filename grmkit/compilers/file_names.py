"""The file that a grammar means by a name, whatever the locale and whoever made the file."""

from __future__ import annotations

import os
import unicodedata
from contextlib import suppress


def spellings(name: str) -> list[str]:
    """What `name` may be on disk, as it is written first.

    Names are mostly UTF-8 even where the locale is not, and macOS may have split off their accents.
    """
    if name.isascii():
        return [name]
    found = [name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)]
    with suppress(UnicodeError):
        found += [os.fsdecode(each.encode(errors="surrogateescape")) for each in found]
    return list(dict.fromkeys(found))
