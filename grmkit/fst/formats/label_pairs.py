"""The files of OpenFst's `fstrelabel`, with an old and a new label on each line."""

from __future__ import annotations

import re

from grmkit import files
from grmkit.errors import FormatError, Place

LABEL = re.compile("[0-9]{1,20}")


def read_label_pairs(path: files.PathName) -> dict[int, int]:
    pairs: dict[int, int] = {}
    for number, line in enumerate(files.read_text(path).split("\n"), 1):
        place = Place(files.display_name(path), number, text=line)
        match line.split():
            case [old, new] if LABEL.fullmatch(old) and LABEL.fullmatch(new):
                if (earlier := pairs.setdefault(int(old), int(new))) != int(new):
                    raise FormatError(f"an earlier line changes {old} to {earlier}", place=place)
            case [_, *_]:
                raise FormatError("expected two labels: the old and the new", place=place)
    return pairs
