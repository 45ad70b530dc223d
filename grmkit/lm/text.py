"""Sentences from a file or from Python, as blocks of lines for native code."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TypeAlias, TypeGuard

from grmkit import files
from grmkit.errors import InvalidArgument
from grmkit.fst import tokens
from grmkit.fst.formats.binary import reading
from grmkit.fst.formats.foreign import SIGNATURE_SIZE, refuse_foreign
from grmkit.lm.lines import Lines
from grmkit.lm.words import check_word
from grmkit.progress import progress

Text: TypeAlias = files.PathName | Iterable[str | Sequence[str]]
"""A file with a sentence on each line, or sentences: each a string, or a list of words."""

_BATCH = 1024  # sentences
_BLANK_LINE = re.compile(rb"\n[ \t\r]*+(?=\n)")
_LINE_BREAK_OR_TAB = re.compile(r"[\t\r\n]")


def blocks(text: Text, activity: str) -> Iterator[bytes]:
    """Whole lines of valid UTF-8 to count, one for each sentence. A file's blank lines are none."""
    found = _all_blocks(text, activity)
    return filter(None, map(_without_blank_lines, found)) if _is_file(text) else found


def batches(text: Text, activity: str) -> Iterator[list[str]]:
    """Sentences to score. Each line has to get its answer, so a blank one is a sentence too."""
    return (block.decode().removesuffix("\n").split("\n") for block in _all_blocks(text, activity))


def _is_file(text: Text) -> TypeGuard[files.PathName]:
    return isinstance(text, str | os.PathLike)


def _all_blocks(text: Text, activity: str) -> Iterator[bytes]:
    if _is_file(text):
        return _file_blocks(text, activity)
    if not isinstance(text, Iterable):
        raise InvalidArgument(f"expected a file's name or sentences, not {type(text).__name__}")
    return _sentence_blocks(iter(text), activity)


def _without_blank_lines(block: bytes) -> bytes:
    # A pattern that starts with a literal is found several times faster than one with `^`.
    return _BLANK_LINE.sub(b"", b"\n" + block.removesuffix(b"\n") + b"\n")[1:]


def _file_blocks(path: files.PathName, activity: str) -> Iterator[bytes]:
    name = files.display_name(path)
    with (
        files.open_binary(path) as stream,
        progress(activity, unit="B", total=_size_of(path)) as advance,
    ):
        lines = Lines(files.as_utf8(stream, name), name)
        with reading(name):
            refuse_foreign(bytes(lines.window()[:SIGNATURE_SIZE]))
        while block := bytes(lines.window()):
            files.decode_utf8(block, name, lines.number)
            yield block
            lines.advance(len(block), lines.number + block.count(b"\n"))
            advance(len(block))


def _size_of(path: files.PathName) -> int | None:
    """Of the text, which is not known for a pipe or a compressed file."""
    if files.ending(path) == Path(path).suffix.lower():
        with suppress(OSError):
            return Path(path).stat().st_size or None
    return None


def _sentence_blocks(sentences: Iterator[str | Sequence[str]], activity: str) -> Iterator[bytes]:
    with progress(activity, unit="sentences") as advance:
        while lines := [_line_of(each) for each in islice(sentences, _BATCH)]:
            yield ("\n".join(lines) + "\n").encode()
            advance(len(lines))


def _line_of(sentence: str | Sequence[str]) -> str:
    if isinstance(sentence, str):
        line = sentence.replace("\n", " ")
    else:
        try:
            words = list(sentence)
            line = " ".join(words)
        except TypeError:
            message = f"a sentence is a string or a list of strings, not {sentence!r:.60}"
            raise InvalidArgument(message) from None
        if not all(words) or line.count(" ") != len(words) - 1 or _LINE_BREAK_OR_TAB.search(line):
            for word in words:
                check_word(word)
    tokens.check_text(line)
    return line
