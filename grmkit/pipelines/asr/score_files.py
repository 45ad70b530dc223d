"""Reads scores from numpy's `.npy` and `.npz` files, and never unpickles."""

from __future__ import annotations

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from lzma import LZMAError
from pathlib import Path
from typing import IO, Any, cast

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from grmkit import _core, files
from grmkit.arguments import check_path
from grmkit.errors import BudgetExceeded, FormatError, Place

_ZIP_MAGIC = b"PK"
_BLOCK_SIZE = 1 << 24
_SAVE_HINT = "write an array of frames × tokens with `numpy.save`, or several with `numpy.savez`"
# All that `zipfile` raises on a damaged, encrypted or strangely compressed archive.
_ZIP_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)


@dataclass(frozen=True, slots=True, eq=False)
class Utterance:
    """One array of a file of scores, with a row for each frame and a column for each token."""

    name: str
    """Its key in an `.npz` file, or else the file's name without folder and ending."""
    scores: NDArray[Any]
    source: str
    """What messages call it."""


def load_scores(path: files.PathName) -> Iterator[Utterance]:
    """Each array of an `.npy` or `.npz` file, in the file's order. `-` is standard input.

    An `.npy` file may hold several arrays one after another, as repeated `numpy.save` to a pipe
    gives them. If it is not compressed it is mapped into memory, so it may be of any size.

    Raises:
        FormatError: the file is damaged, of another kind, or holds Python objects.
    """
    check_path(path, "path")
    source = files.display_name(path)
    name = Path(source).name
    if (ending := files.ending(path)) and ending in name.lower():
        name = name[: name.lower().rindex(ending)]
    if files.is_mappable(path, npy.MAGIC_PREFIX):
        mapped = files.map_bytes(path)
        yield from _arrays(cast(IO[bytes], mapped.obj), name, source, mapped)
        return
    with files.open_binary(path) as opened:
        head, stream = files.peek(opened, len(_ZIP_MAGIC), source)
        if head == _ZIP_MAGIC:
            whole = path if files.is_mappable(path, _ZIP_MAGIC) else io.BytesIO(stream.read())
            yield from _members(whole, source)
        else:
            yield from _arrays(stream, name.strip("<>"), source)


def _members(file: files.PathName | IO[bytes], source: str) -> Iterator[Utterance]:
    try:
        with zipfile.ZipFile(file) as archive:
            members = [each for each in archive.infolist() if not each.filename.endswith("/")]
            if not members:
                raise FormatError("it holds no arrays", place=Place(source), hint=_SAVE_HINT)
            for member in members:
                key = member.filename.removesuffix(".npy")
                if member.file_size > _core.memory_limit():
                    message = f"it unpacks to {member.file_size:,} bytes, over the memory limit"
                    hint = "an .npy file is mapped into memory, and may be of any size"
                    raise BudgetExceeded(message, place=Place(f"{source}[{key}]"), hint=hint)
                with archive.open(member) as stream:
                    # To the end first, where the checksum is compared.
                    yield from list(_arrays(stream, key, f"{source}[{key}]"))
    except _ZIP_ERRORS as error:
        raise FormatError(f"cannot read the archive: {error}", place=Place(source)) from None


def _arrays(
    stream: IO[bytes], name: str, source: str, mapped: memoryview | None = None
) -> Iterator[Utterance]:
    for number in count(1):
        magic = stream.read(npy.MAGIC_LEN)
        if not magic and number > 1:
            return
        place = Place(source if number == 1 else f"{source}[array {number}]")
        shape, by_columns, dtype = _header(magic, stream, place)
        size = math.prod(shape) * dtype.itemsize
        data: memoryview | bytearray
        if mapped is None:
            data = _read(stream, size)
        else:
            data = mapped[stream.tell() :][:size]
            stream.seek(len(data), io.SEEK_CUR)
        if len(data) < size:
            message = f"it is cut short: an array of shape {shape} needs {size} bytes"
            raise FormatError(f"{message}, and there are {len(data)}", place=place)
        try:
            scores = np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")
        except ValueError as error:
            raise FormatError(f"its header is damaged: {error}", place=place) from None
        yield Utterance(name if number == 1 else f"{name}-{number}", scores, place.source)


def _header(
    magic: bytes, stream: IO[bytes], place: Place
) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """An array's shape, whether it is stored by columns, and its type."""
    if magic[:-2] != npy.MAGIC_PREFIX or len(magic) < npy.MAGIC_LEN:
        message = "it is not in numpy's format" if magic else "it is empty"
        is_kaldis = files.ending(place.source) in (".ark", ".scp")
        hint = f"Kaldi's matrices are not read: {_SAVE_HINT}" if is_kaldis else _SAVE_HINT
        raise FormatError(message, place=place, hint=hint)
    if (version := magic[-2]) not in (1, 2, 3):
        raise FormatError(f"version {version} of numpy's format is unknown", place=place)
    read = npy.read_array_header_1_0 if version == 1 else npy.read_array_header_2_0
    try:
        shape, by_columns, dtype = read(stream)
    except (ValueError, SyntaxError, TypeError, RecursionError, tokenize.TokenError) as error:
        raise FormatError(f"its header is damaged: {error}", place=place) from None
    if dtype.hasobject:
        hint = "save utterances of different lengths with `numpy.savez`, each as an array of floats"
        raise FormatError("it holds Python objects, which are never loaded", place=place, hint=hint)
    if min(shape, default=0) < 0:
        raise FormatError(f"its header is damaged: the shape is {shape}", place=place)
    return shape, by_columns, dtype


def _read(stream: IO[bytes], size: int) -> bytearray:
    """In blocks, so that a damaged header asks for no more memory than the file has bytes."""
    data = bytearray()
    while len(data) < size and (block := stream.read(min(size - len(data), _BLOCK_SIZE))):
        data += block
    return data
