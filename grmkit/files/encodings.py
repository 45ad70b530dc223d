"""Gives the text of any file as UTF-8, and never guesses in silence.

A byte-order mark settles a file's encoding. Without one it is UTF-8, unless `file_encoding` has
named another. That name is meant for the files that need it, and a run often has others: a grammar
in UTF-8, say, with input in Latin-1. So it gives way where a file is valid UTF-8, which text in a
legacy encoding hardly ever is. Where both readings are possible, a warning says which was taken.
"""

from __future__ import annotations

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from grmkit.errors import FormatError, InvalidArgument, Place, quote, warn
from grmkit.files.names import PathName, display_name, shipped_folder
from grmkit.files.streams import BLOCK_SIZE, sniff

# UTF-32 first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SHIFT = b"\x1b$"  # ISO-2022 is all ASCII bytes, and starts its other characters with this


class Choice(NamedTuple):
    """The arguments of one `file_encoding`."""

    encoding: str
    file: str | None


_choices: ContextVar[tuple[Choice, ...]] = ContextVar("encodings", default=())


@contextmanager
def file_encoding(encoding: str, file: PathName | None = None) -> Iterator[None]:
    """In this block and thread, read the text files that are not UTF-8 in `encoding`.

    A file that is valid in both is read as UTF-8, with a warning. Name it as `file`, or `-` for
    standard input, to say that it is in `encoding` whatever it looks like; other files are then
    left as they were. Blocks nest. A byte-order mark overrules them all.
    """
    choice = Choice(_codec_name(encoding), None if file is None else _identity(display_name(file)))
    token = _choices.set((choice, *_choices.get()))
    try:
        yield
    finally:
        _choices.reset(token)


def encoding_choices() -> tuple[Choice, ...]:
    """All that `file_encoding` has been told here, for the key of whatever is cached."""
    return _choices.get()


def named_encoding(name: str) -> str | None:
    """What `file_encoding` names for the file that messages call `name`, if anything."""
    choice = _choice_for(name)
    return choice.encoding if choice else None


def _codec_name(encoding: str) -> str:
    try:
        "\n".encode(encoding)  # which also refuses codecs that are not for text, such as base64
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if name in ("", "idna", "punycode", "unicode-escape", "raw-unicode-escape"):
        hint = "expected a name such as cp1252, latin-1, shift_jis or utf-16-le"
        raise InvalidArgument(f"unknown encoding {quote(encoding)}", hint=hint)
    return name.removesuffix("-sig")


def _identity(name: str) -> str:
    return name if name == display_name("-") else os.path.realpath(name)


def _choice_for(name: str) -> Choice | None:
    if not (choices := _choices.get()):
        return None
    file = _identity(name)
    if own := next((each for each in choices if each.file == file), None):
        return own
    if Path(file).is_relative_to(shipped_folder().resolve()):
        return None
    return next((each for each in choices if each.file is None), None)


def as_utf8(stream: IO[bytes], name: str) -> IO[bytes]:
    """The text of the file `name` as UTF-8, without a byte-order mark.

    It is for a file's own bytes, once. What was UTF-8 already is left to `decode_utf8` to check.
    """
    marked, text = sniff(stream, _MARKS, name)
    if marked:
        text.read(len("\ufeff".encode(marked)))
    choice = Choice(marked, name) if marked else _choice_for(name)
    if choice and choice.encoding != "utf-8":
        text = io.BufferedReader(_Blocks(_Transcoding(text, choice, name).blocks()))
    result: IO[bytes] = text
    return result


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]):
        self._blocks, self._block = blocks, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (size := self._block.readinto(buffer)):
            if (block := next(self._blocks, None)) is None:
                break
            self._block = io.BytesIO(block)
        return size


class _Transcoding:
    """Turns a stream that is said to be in `encoding` into UTF-8."""

    def __init__(self, stream: Any, choice: Choice, name: str):
        self._stream, self._encoding, self._name = stream, choice.encoding, name
        self._is_certain = choice.file is not None
        self._line = 1

    def blocks(self) -> Iterator[bytes]:
        blocks = iter(self._read_some_lines, b"")
        for block in blocks:
            if self._is_certain:
                yield from self._decoded(chain([block], blocks))
            elif block.isascii() and self._as_named(block) == block.decode():
                self._line += block.count(b"\n")
                yield block
            elif self._is_rather_utf8(block):
                yield from chain([block], blocks)
            else:
                yield from self._decoded(chain([block], blocks))

    def _read_some_lines(self) -> bytes:
        """What is there to be had, up to the end of a line unless that is far off."""
        block = b""
        while not block.endswith(b"\n") and len(block) < BLOCK_SIZE:
            if not (more := self._stream.read1(BLOCK_SIZE)):
                break
            block += more
            if b"\n" in more and b"\0" in block:  # the last byte of a wide line is not its LF
                break
        return block

    def _as_named(self, block: bytes) -> str | None:
        return _attempt(block, self._encoding)

    def _is_rather_utf8(self, block: bytes) -> bool:
        if b"\0" in block or _SHIFT in block or (text := _attempt(block, "utf-8")) is None:
            return False
        if (other := self._as_named(block)) is not None:
            pairs = zip(text.split("\n"), other.split("\n"), strict=False)
            line = self._line + next((n for n, (a, b) in enumerate(pairs) if a != b), 0)
            file = "-" if self._name == display_name("-") else self._name
            warn(
                f"it is read as UTF-8, which it looks like, and not as {self._encoding}",
                place=Place(self._name, line),
                hint=f"settle it with `--encoding utf-8={file}`, or with `{self._encoding}={file}`",
            )
        return True

    def _decoded(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        if self._encoding in ("utf-16", "utf-32"):
            hint = f"name {self._encoding}-le, as Windows has it, or {self._encoding}-be"
            raise FormatError("it has no byte-order mark", place=Place(self._name, 1), hint=hint)
        decoder = codecs.getincrementaldecoder(self._encoding)()
        has_warned = False
        for block in chain(blocks, [b""]):
            state = decoder.getstate()
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                # The lines before the fault are still given, as they are of UTF-8.
                decoder.setstate(state)
                text = _until_fault(decoder, block)
                yield text.encode(errors="surrogatepass")
                place = Place(self._name, self._line + text.count("\n"))
                message = f"not valid {self._encoding.upper()}: {getattr(error, 'reason', error)}"
                hint = "is the file cut short, or in another encoding? See `--encoding`"
                raise FormatError(message, place=place, hint=hint) from None
            has_warned = has_warned or self._warn_if_doubtful(block, text)
            self._line += text.count("\n")
            yield text.encode(errors="surrogatepass")

    def _warn_if_doubtful(self, block: bytes, text: str) -> bool:
        """Most encodings take nearly any bytes, so the wrong one gives no error."""
        family = self._encoding.rpartition("-")[0]
        if family == "iso8859" and (found := re.search("[\x80-\x9f]", text)):
            problem, hint = "a control code", "is it a Windows code page, such as cp1252?"
        elif family == "utf-16" and (found := re.search("\u0a00", text)):
            problem, hint = "U+0A00, which is no character", "is it in the other byte order?"
        elif not self._is_certain and _is_mostly_utf8(block) and (found := re.search(".", text)):
            problem, hint = "garbled text from here on", "is it UTF-8 with a few stray bytes?"
        else:
            return False
        place = Place(self._name, self._line + text.count("\n", 0, found.start()))
        warn(f"read as {self._encoding}, it has {problem}", place=place, hint=hint)
        return True


def _until_fault(decoder: codecs.IncrementalDecoder, block: bytes) -> str:
    """Not every codec says where its fault is."""
    pieces = []
    with suppress(UnicodeError):
        for at in range(len(block)):
            pieces.append(decoder.decode(block[at : at + 1]))
    return "".join(pieces)


def _is_mostly_utf8(block: bytes) -> bool:
    """Whether most of the bytes beyond ASCII form characters of UTF-8, and more than a few."""
    plain, valid = (len(block.decode(each, "ignore").encode()) for each in ("ascii", "utf-8"))
    return b"\0" not in block and valid - plain > max(3, len(block) - valid)


def _attempt(block: bytes, encoding: str) -> str | None:
    """The text of `block`, which may stop inside a character if it is a full one."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(block, len(block) < BLOCK_SIZE)
    except UnicodeError:
        return None


def decode_utf8(data: bytes, name: str, first_line: int) -> str:
    """Some lines that `as_utf8` gave, of which the first has that number in the file `name`."""
    if (at := data.find(0)) >= 0:
        problem = "a NUL byte"
        wide = "utf-16-le" if at % 2 else "utf-16-be"
        hint = f"is this a binary file? UTF-16 with no byte-order mark needs `--encoding {wide}`"
    elif _SHIFT[0] in data and (at := data.find(_SHIFT)) >= 0:
        problem, hint = "an escape of ISO-2022", "name the encoding, as in `--encoding iso2022_jp`"
    else:
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            at = error.start
        problem = f"byte 0x{data[at]:02X} is not valid UTF-8"
        hint = "name its encoding, as in `--encoding cp1252`, or save the file as UTF-8"
        if named_encoding(name):
            hint = "it starts as UTF-8, which `--encoding` leaves alone: are two encodings mixed?"
    place = Place(name, first_line + data.count(b"\n", 0, at))
    raise FormatError(problem, place=place, hint=hint)
