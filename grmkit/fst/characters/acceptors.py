"""The small automata that read one character of a set."""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.characters.sets import TEXT, CharacterSet, Range
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import SymbolTable
from grmkit.fst.tokens import TokenType

# The code points that take 0, 1, 2 and 3 continuation bytes, and the bits that mark their first.
_UTF8_FORMS = (
    ((0, 0x80), 0x00),
    ((0x80, 0x800), 0xC0),
    ((0x800, 0x10000), 0xE0),
    ((0x10000, 0x110000), 0xF0),
)
_CONTINUATION = 0x80
_START, _FINAL = 0, 1


@lru_cache(maxsize=4)
def any_character(token_type: TokenType = "byte") -> Fst:
    """The tropical acceptor of any one character; for a symbol table, of any one of its words."""
    if isinstance(token_type, SymbolTable):
        arcs = [(_START, _FINAL, (label, label + 1)) for label in token_type.values() if label]
        return _acceptor(2, sorted(arcs), token_type)
    return one_of(TEXT, token_type)


def one_of(characters: CharacterSet, token_type: TokenType = "byte") -> Fst:
    """The minimal deterministic acceptor of any one of `characters`, in the tropical semiring."""
    check_character_type(token_type)
    if token_type == "utf8":
        return _acceptor(2, [(_START, _FINAL, each) for each in characters.ranges], token_type)

    # A state is what is left to read: so many bytes, whose payloads spell a number in some ranges.
    states: dict[tuple[int, tuple[Range, ...]], int] = {(0, ((0, 1),)): _FINAL}
    arcs: list[tuple[int, int, Range]] = []

    def add_arcs(source: int, ranges: Iterable[Range], marker: int, following: int) -> None:
        for digits, rest in _by_first_digit(ranges, 64**following):
            if (target := states.get((following, rest))) is None:
                target = states[following, rest] = len(states) + 1
                add_arcs(target, rest, _CONTINUATION, following - 1)
            arcs.append((source, target, (marker + digits[0], marker + digits[1])))

    for following, (bounds, marker) in enumerate(_UTF8_FORMS):
        add_arcs(_START, (characters & CharacterSet(bounds)).ranges, marker, following)
    return _acceptor(len(states) + 1, arcs, token_type)


def check_character_type(token_type: TokenType) -> None:
    """Refuse a token type whose labels do not spell characters."""
    tokens.check_token_type(token_type)
    if isinstance(token_type, SymbolTable):
        raise InvalidArgument(
            "a symbol table holds words, not characters", hint='use "byte" or "utf8"'
        )


def _by_first_digit(ranges: Iterable[Range], unit: int) -> list[tuple[Range, tuple[Range, ...]]]:
    """Divide the numbers in `ranges` by `unit`: each range of quotients, with its remainders."""
    remainders: dict[Range, list[Range]] = defaultdict(list)
    for start, stop in ranges:
        while start < stop:
            digit, offset = divmod(start, unit)
            count = 1 if offset else max(1, (stop - start) // unit)
            remainders[digit, digit + count].append((offset, min(unit, stop - digit * unit)))
            start = (digit + count) * unit
    return [(digits, tuple(rest)) for digits, rest in remainders.items()]


def _acceptor(num_states: int, arcs: list[tuple[int, int, Range]], token_type: TokenType) -> Fst:
    """An arc for each label of each range, laid out in bulk: there can be a million."""
    labels, numbers = array("i"), array("i")
    for source, target, (start, stop) in arcs:
        labels.extend(range(start, stop))
        numbers += array("i", (source, target, 0, 0)) * (stop - start)
    numbers[2::4] = numbers[3::4] = labels
    finals = array("d", [math.inf]) * num_states
    finals[_FINAL] = 0
    weights = array("d", [0]) * len(labels)
    core = _core.assemble("tropical", _START, finals, numbers, weights)
    return Fst(core if arcs else _core.connect(core), Alphabet(token_type, token_type))
