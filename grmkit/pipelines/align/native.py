"""Texts and costs as the core takes them, with a number from 1 for each token."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Callable, Iterable
from functools import lru_cache

from grmkit import _core
from grmkit.pipelines.align.costs import UNIT_COSTS, EditCosts, by_tokens

_AS_INT32 = "utf-32-le" if sys.byteorder == "little" else "utf-32-be"


def code_points(text: str) -> array[int]:
    return array("i", text.encode(_AS_INT32))


class Numbering(dict[str, int]):
    """It numbers each word that it lacks when asked for it, from `first`."""

    def __init__(self, known: Iterable[tuple[str, int]] = (), first: int = 1):
        super().__init__(known)
        self._offset = first - len(self)

    def __missing__(self, word: str) -> int:
        self[word] = number = len(self) + self._offset
        return number

    def of(self, words: Iterable[str]) -> array[int]:
        return array("i", map(self.__getitem__, words))


def table_for(costs: EditCosts, words: bool, number: Callable[[str], int]) -> _core.EditTable:
    listed = [
        ([*map(number, source)], [*map(number, target)], cost)
        for (source, target), cost in by_tokens(costs, words).items()
    ]
    return _core.EditTable(costs.substitution, costs.insertion, costs.deletion, costs.match, listed)


def prepared(costs: EditCosts, words: bool) -> tuple[_core.EditTable | None, Numbering]:
    """The table, which is None for unit costs, and a numbering of words that agrees with it."""
    if costs == UNIT_COSTS:
        return None, Numbering()
    table, numbering = _prepared(costs, words)
    return table, Numbering(numbering.items(), len(numbering) + 1)


@lru_cache(8)
def _prepared(costs: EditCosts, words: bool) -> tuple[_core.EditTable, Numbering]:
    numbering = Numbering()
    return table_for(costs, words, numbering.__getitem__ if words else ord), numbering
