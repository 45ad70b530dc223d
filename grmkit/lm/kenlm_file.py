"""Opens a binary model of KenLM. The `kenlm` package trusts a file, so it is looked at first."""

from __future__ import annotations

import mmap
import os
import struct
from typing import Any, NamedTuple

from grmkit import files
from grmkit.errors import FileError, FormatError, Place
from grmkit.fst.formats.binary import damaged, reading
from grmkit.lm.storage import KENLM_MAGIC
from grmkit.lm.words import UNKNOWN

USE_ARPA = "use the ARPA file that it was built from"

# The one version that `kenlm` reads, and numbers that show the writer's byte order and sizes.
_OPENING = struct.pack(
    "=56s3f3IQ",
    KENLM_MAGIC + b"://kheafield.com/code format version 5\n",
    0,
    1,
    -0.5,
    1,
    2**32 - 1,
    0,
    1,
)
_PARAMETERS = struct.Struct("=88xB3xfI8x")  # the order, the slack of hash tables, and the layout
_HASHED_LAYOUTS = (0, 1)
_LAYOUTS = 6


class KenlmFile(NamedTuple):
    model: Any
    new_state: type
    counts: tuple[int, ...]
    words: list[str]


def open_kenlm(path: files.PathName) -> KenlmFile:
    name = files.display_name(path)
    if not files.is_mappable(path, KENLM_MAGIC):
        message = "KenLM's models cannot be compressed or come through a pipe"
        raise FileError(message, place=Place(name))
    data = files.map_bytes(path).obj
    assert isinstance(data, mmap.mmap)
    with reading(name):
        counts = _counts(data)
        words = _words(data, counts[0])
        return KenlmFile(*_load(path), counts, words)


def _counts(data: mmap.mmap) -> tuple[int, ...]:
    """Those of the header, from which KenLM works out sizes that may overflow."""
    if len(data) < _PARAMETERS.size:
        raise damaged("it ends inside its header")
    if data[: len(_OPENING)] != _OPENING:
        message = "it is unfinished, or not version 5 of KenLM's format for this kind of computer"
        raise FormatError(message, hint=USE_ARPA)
    order, slack, layout = _PARAMETERS.unpack_from(data)
    if order < 2 or len(data) < _PARAMETERS.size + 8 * order or layout >= _LAYOUTS:
        raise damaged(f"it claims the order {order} and the layout {layout}")
    counts = struct.unpack_from(f"={order}Q", data, _PARAMETERS.size)
    if not 0 < counts[0] <= sum(counts) <= 8 * len(data):
        raise damaged(f"it claims {counts[0]} words and {sum(counts)} n-grams in {len(data)} bytes")
    if layout in _HASHED_LAYOUTS and not 1 <= slack <= len(data) / sum(counts):
        raise damaged(f"it claims {slack:g} places for each of its {sum(counts)} n-grams")
    return counts


def _words(data: mmap.mmap, count: int) -> list[str]:
    """They end the file, from `<unk>` on, each with a NUL."""
    end, found = len(data), 0
    while (start := data.rfind(f"{UNKNOWN}\0".encode(), 0, end)) >= 0:
        end, found = start, found + data[start:end].count(0)
        if found < count:  # it was only the tail of a word
            continue
        words = data[start:].split(b"\0")[:-1]
        if len(words) > count + 1:  # `<unk>` may be one that KenLM added, and did not count
            raise damaged(f"it claims {count} words, and has {len(words)}")
        try:
            return [word.decode() for word in words]
        except UnicodeDecodeError as error:
            raise FormatError(f"the word {error.object[:60]!r} is not UTF-8") from None
    message = "it does not end in its words: it is cut short, or was built without them"
    raise FormatError(message, hint=USE_ARPA)


def _load(path: files.PathName) -> tuple[Any, type]:
    try:
        import kenlm
    except ImportError:
        hint = "pip install 'grmkit[kenlm]'"
        raise FormatError("a binary model of KenLM needs `kenlm`", hint=hint) from None
    config = kenlm.Config()
    config.load_method, config.show_progress = kenlm.LoadMethod.LAZY, False
    try:
        return kenlm.Model(os.fsencode(path), config), kenlm.State
    except OSError as error:
        # Its messages start with a place in its own source.
        reason = str(error).rpartition("Exception")[2].partition(". ")[2].rstrip(") ")
        raise FormatError(f"KenLM cannot load it: {reason or error}") from None
