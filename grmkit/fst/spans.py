"""Which stretch of an input became which stretch of the output."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import NamedTuple

from grmkit.fst import tokens
from grmkit.fst.symbols import SymbolTable
from grmkit.fst.tokens import TokenType

_INSIDE = -1  # the offset after a number of labels that splits a character
_BEGINS_CHARACTER = bytes(byte & 0xC0 != 0x80 for byte in range(256))


class Span(NamedTuple):
    """Characters `input[0]:input[1]` of the input, and those of the output that they became."""

    input: tuple[int, int]
    output: tuple[int, int]


class Layout:
    """A text, and where in it the characters or words that its labels spell begin and end."""

    def __init__(self, text: str, pieces: Iterable[tuple[int, int, int]] | None = None):
        """`pieces` has the start, end and number of labels of each character or word.

        Without them, each character is one label.
        """
        self.text = text
        # Both are indexed by a number of labels.
        self.starts: Sequence[int]
        self.ends: Sequence[int]
        if pieces is None:
            self.starts = self.ends = range(len(text) + 1)
            return
        starts, ends = array("q"), array("q", [0])
        for start, end, labels in pieces:
            starts.append(start)
            if labels > 1:
                starts.extend(inside := [_INSIDE] * (labels - 1))
                ends.extend(inside)
            ends.append(end)
        starts.append(ends[-1])
        self.starts, self.ends = starts, ends

    @classmethod
    def of_text(cls, text: str, token_type: TokenType) -> Layout:
        """The layout of an input."""
        if isinstance(token_type, SymbolTable):
            return cls(text, ((*word.span(), 1) for word in tokens.WORD.finditer(text)))
        layout = cls(text)
        if token_type == "byte" and not text.isascii():
            begins = text.encode().translate(_BEGINS_CHARACTER)
            layout.starts = layout.ends = offsets = array("q", accumulate(begins, initial=0))
            for continuation in re.finditer(b"\0", begins):
                offsets[continuation.start()] = _INSIDE
        return layout

    @classmethod
    def of_labels(cls, labels: Iterable[int], token_type: TokenType) -> Layout:
        """The layout of the text that `labels` spell. Epsilons are passed over."""
        spelt = list(filter(None, labels))
        if token_type == "byte":
            with suppress(ValueError):  # they are not all text
                return cls.of_text(bytes(spelt).decode(), token_type)
        text = tokens.decode(spelt, token_type)
        if token_type == "utf8" and len(text) == len(spelt):
            return cls(text)
        gap = 1 if isinstance(token_type, SymbolTable) else 0
        return cls(text, _places(tokens.pieces(spelt, token_type), gap))

    @classmethod
    def of_words(cls, words: Sequence[str]) -> Layout:
        """The layout of `words`, which have a label each."""
        return cls(" ".join(words), _places(((word, 1) for word in words), 1))

    def around(self, label: int) -> tuple[int, int]:
        """The labels `first:last` of the character or word that the one at this index is in."""
        first, last = label, label + 1
        while self.ends[first] == _INSIDE:
            first -= 1
        while self.ends[last] == _INSIDE:
            last += 1
        return first, last

    def stretch(self, first: int, last: int) -> tuple[int, int]:
        """The characters that labels `first:last` spell."""
        start = self.starts[first]
        return start, self.ends[last] if last > first else start

    def text_of(self, first: int, last: int) -> str:
        start, end = self.stretch(first, last)
        return self.text[start:end]


def _places(pieces: Iterable[tuple[str, int]], gap: int) -> Iterator[tuple[int, int, int]]:
    start = 0
    for piece, count in pieces:
        yield start, start + len(piece), count
        start += len(piece) + gap


def spans_of(arcs: Iterable[tuple[int, int]], input: Layout, output: Layout) -> tuple[Span, ...]:
    """Divide a path, given as pairs of labels, into runs that are copied and runs that change."""
    return tuple(
        Span(input.stretch(first[0], last[0]), output.stretch(first[1], last[1]))
        for first, last in pairwise(_cuts(arcs, input, output))
    )


def _cuts(
    arcs: Iterable[tuple[int, int]], input: Layout, output: Layout
) -> Iterator[tuple[int, int]]:
    """How many labels have been read and written at each end of a run."""
    input_ends, output_ends = input.ends, output.ends
    i = o = read = written = 0
    was_copy = None
    for input_label, output_label in arcs:
        if input_label:
            read += 1
        if output_label:
            written += 1
        elif not input_label:
            continue
        if (input_end := input_ends[read]) < 0 or (output_end := output_ends[written]) < 0:
            continue
        is_copy = (
            read > i
            and written > o
            and input.text[input.starts[i] : input_end]
            == output.text[output.starts[o] : output_end]
        )
        if is_copy is not was_copy:
            yield i, o
        i, o, was_copy = read, written, is_copy
    yield i, o
