"""Sets of characters, held as the places where their ranges start and stop."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from grmkit.errors import BudgetExceeded
from grmkit.fst.generated import BOS_LABEL, EOS_LABEL, GENERATED_LABELS

_MOST_OVERLAPS = 5_000_000  # n wide classes can make n² of them

Range: TypeAlias = tuple[int, int]
"""Half open, as Python's ranges are."""


@dataclass(frozen=True, slots=True)
class CharacterSet:
    """An immutable set of code points."""

    edges: tuple[int, ...] = ()
    """Rising. A code point is a member if an odd number of them are at most it."""

    @classmethod
    def of(cls, ranges: Iterable[Range]) -> CharacterSet:
        """The code points in any of `ranges`, which may overlap and come in any order."""
        edges: list[int] = []
        for start, stop in sorted(ranges):
            if edges and start <= edges[-1]:
                edges[-1] = max(stop, edges[-1])
            elif start < stop:
                edges += start, stop
        return cls(tuple(edges))

    @classmethod
    def of_codes(cls, codes: Iterable[int]) -> CharacterSet:
        return cls.of((code, code + 1) for code in codes)

    @classmethod
    def of_text(cls, text: Iterable[str]) -> CharacterSet:
        return cls.of_codes(map(ord, text))

    @classmethod
    def union(cls, sets: Iterable[CharacterSet]) -> CharacterSet:
        return cls.of(each for characters in sets for each in characters.ranges)

    @property
    def ranges(self) -> list[Range]:
        """In order, none empty, and no two touching."""
        return list(zip(self.edges[::2], self.edges[1::2], strict=True))

    @property
    def only_member(self) -> str | None:
        return chr(self.edges[0]) if len(self) == 1 else None

    def __or__(self, other: CharacterSet) -> CharacterSet:
        few, many = sorted((self, other), key=lambda each: len(each.edges))
        return many._with(few, is_member=True)

    def __sub__(self, other: CharacterSet) -> CharacterSet:
        return self._with(other, is_member=False)

    def __and__(self, other: CharacterSet) -> CharacterSet:
        few, many = sorted((self.edges, other.edges), key=len)
        edges: list[int] = []
        for start, stop in zip(few[::2], few[1::2], strict=True):
            first, last = bisect_right(many, start), bisect_left(many, stop)
            edges += [start] * (first % 2) + [*many[first:last]] + [stop] * (last % 2)
        return CharacterSet(tuple(edges))

    def __invert__(self) -> CharacterSet:
        """The rest of `TEXT`."""
        return TEXT - self

    def __le__(self, other: CharacterSet) -> bool:
        return self & other == self

    def __iter__(self) -> Iterator[int]:
        return (code for start, stop in self.ranges for code in range(start, stop))

    def __len__(self) -> int:
        return sum(self.edges[1::2]) - sum(self.edges[::2])

    def __bool__(self) -> bool:
        return bool(self.edges)

    def _with(self, other: CharacterSet, *, is_member: bool) -> CharacterSet:
        """This set, with all of `other` put in or taken out."""
        edges = list(self.edges)
        for start, stop in other.ranges:
            first, last = bisect_left(edges, start), bisect_right(edges, stop)
            edges[first:last] = [start] * (first % 2 != is_member) + [stop] * (
                last % 2 != is_member
            )
        return CharacterSet(tuple(edges))


TEXT = CharacterSet.of([(1, 0xD800), (0xE000, 0x110000)])
"""What a machine can read: neither NUL, which is epsilon, nor the surrogates, which UTF-8 lacks."""
DOT = TEXT - CharacterSet.of_text("\n")
"""What `.` matches in a regex."""
RESERVED = CharacterSet((BOS_LABEL, EOS_LABEL + 1, GENERATED_LABELS.start, GENERATED_LABELS.stop))
"""The private-use characters whose code points are the labels of boundaries and markers."""


def without_reserved(characters: CharacterSet) -> CharacterSet:
    """A class as it is over code points, where `[^a]` must match no boundary and no marker.

    It skips each range of `RESERVED` that it runs into. What starts inside one is meant, and stays.
    """
    entered = (each for each in RESERVED.ranges if bisect_left(characters.edges, each[0]) % 2)
    return characters - CharacterSet.of(entered)


def partition(sets: Iterable[CharacterSet]) -> dict[CharacterSet, list[int]]:
    """The fewest disjoint blocks that make up `sets`, each with the indices of its owners."""
    crossing: dict[int, set[int]] = defaultdict(set)
    for index, characters in enumerate(sets):
        for edge in characters.edges:
            crossing[edge].add(index)
    blocks: dict[frozenset[int], list[int]] = defaultdict(list)
    inside: frozenset[int] = frozenset()
    overlaps = 0
    for start, stop in pairwise(sorted(crossing)):
        if inside := inside ^ crossing[start]:
            blocks[inside] += start, stop
        if (overlaps := overlaps + len(inside)) > _MOST_OVERLAPS:
            message = f"its classes overlap in more than {_MOST_OVERLAPS:,} ranges"
            raise BudgetExceeded(message, hint="use fewer different classes")
    return {CharacterSet(tuple(edges)): sorted(owners) for owners, edges in blocks.items()}
