"""All the semirings that come with grmkit.

The numeric ones are constants. Those of strings and pairs are written here in Python, just as one
of your own would be.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

from grmkit.errors import InvalidArgument
from grmkit.fst.numeric_semirings import (
    BOOLEAN,
    EXPECTATION,
    LOG,
    LOG64,
    PROBABILITY,
    TROPICAL,
    as_semiring,
)
from grmkit.fst.semiring import Semiring, Weight

__all__ = [
    "BOOLEAN",
    "EXPECTATION",
    "LOG",
    "LOG64",
    "NO_STRING",
    "PROBABILITY",
    "TROPICAL",
    "Gallic",
    "LeftString",
    "Lexicographic",
    "Product",
    "RightString",
]

String: TypeAlias = tuple[Hashable, ...] | float
Pair: TypeAlias = tuple[Weight, Weight]

NO_STRING = float("inf")
"""The zero of the string semirings."""


def _common_prefix(a: tuple[Hashable, ...], b: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
    differences = (at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return a[: next(differences, len(b))]


class _Strings(Semiring):
    """Tuples of labels or characters, which `times` concatenates."""

    zero: String = NO_STRING
    one: String = ()
    idempotent = True

    def plus(self, a: String, b: String) -> String:
        if isinstance(a, tuple) and isinstance(b, tuple):
            return self._shared(a, b)
        return b if a == NO_STRING else a

    @abstractmethod
    def _shared(self, a: tuple[Hashable, ...], b: tuple[Hashable, ...]) -> String: ...

    def times(self, a: String, b: String) -> String:
        return a + b if isinstance(a, tuple) and isinstance(b, tuple) else NO_STRING

    def check(self, weight: Weight) -> String:
        if weight != NO_STRING and not isinstance(weight, Sequence):
            raise InvalidArgument(f"{weight!r} is not a string weight: use a str or a tuple")
        return NO_STRING if weight == NO_STRING else tuple(weight)

    def format(self, weight: String) -> str:
        if not isinstance(weight, tuple):
            return "Infinity"
        return "_".join(map(str, weight)) or "Epsilon"


class LeftString(_Strings):
    """The sum of two strings is their longest common prefix."""

    right_distributive = False

    @property
    def name(self) -> str:
        return "left string"

    def _shared(self, a: tuple[Hashable, ...], b: tuple[Hashable, ...]) -> String:
        return _common_prefix(a, b)

    def divide(self, a: String, b: String) -> String:
        return a[len(b) :] if isinstance(a, tuple) and isinstance(b, tuple) else NO_STRING

    def star(self, a: String) -> String:
        return ()


class RightString(_Strings):
    """The sum of two strings is their longest common suffix."""

    left_distributive = False

    @property
    def name(self) -> str:
        return "right string"

    def _shared(self, a: tuple[Hashable, ...], b: tuple[Hashable, ...]) -> String:
        return _common_prefix(a[::-1], b[::-1])[::-1]

    def divide_right(self, a: String, b: String) -> String:
        return a[: len(a) - len(b)] if isinstance(a, tuple) and isinstance(b, tuple) else NO_STRING

    def star(self, a: String) -> String:
        return ()


class Product(Semiring):
    """Pairs of weights, each half of which is summed and multiplied in its own semiring.

    Attributes:
        halves: those two semirings.
    """

    def __init__(self, first: Semiring | str, second: Semiring | str):
        self.halves = as_semiring(first), as_semiring(second)
        self.zero, self.one = self._each("zero"), self._each("one")
        self.commutative = all(self._each("commutative"))
        self.idempotent = all(half.has("idempotent") for half in self.halves)
        self.left_distributive = all(self._each("left_distributive"))
        self.right_distributive = all(self._each("right_distributive"))

    def _each(self, attribute: str) -> Pair:
        return getattr(self.halves[0], attribute), getattr(self.halves[1], attribute)

    def _by_half(self, method: str, *pairs: Pair) -> Pair:
        first, second = self._each(method)
        return first(*(pair[0] for pair in pairs)), second(*(pair[1] for pair in pairs))

    @property
    def name(self) -> str:
        return "{}({}, {})".format(type(self).__name__.lower(), *self._each("name"))

    def _defines(self, method: str) -> bool:
        if method == "divide_right":
            return all(half.has("right_divisible") for half in self.halves)
        return super()._defines(method) and all(half._defines(method) for half in self.halves)

    def plus(self, a: Pair, b: Pair) -> Pair:
        return self._by_half("plus", a, b)

    def times(self, a: Pair, b: Pair) -> Pair:
        return self._by_half("times", a, b)

    def divide(self, a: Pair, b: Pair) -> Pair:
        return self._by_half("divide", a, b)

    def divide_right(self, a: Pair, b: Pair) -> Pair:
        return self._by_half("divide_right", a, b)

    def star(self, a: Pair) -> Pair | None:
        sums = self._by_half("star", a)
        return None if None in sums else sums

    def quantize(self, a: Pair, delta: float) -> Any:
        return self._by_half("quantize", a, (delta, delta))

    def check(self, weight: Weight) -> Pair:
        if not (isinstance(weight, tuple | list) and len(weight) == 2):
            raise InvalidArgument(f"{weight!r} is not a {self.name} weight: use a pair")
        checked = self._by_half("check", (weight[0], weight[1]))
        if (checked[0] == self.zero[0]) != (checked[1] == self.zero[1]):
            raise InvalidArgument(
                f"{weight!r} is zero in one half only, so it cannot be divided by"
            )
        return checked

    def format(self, weight: Pair) -> str:
        return ",".join(self._by_half("format", weight))


class Lexicographic(Product):
    """Pairs that are ranked by their first halves, and on a tie by their second."""

    def __init__(self, first: Semiring | str, second: Semiring | str):
        super().__init__(first, second)
        for half in self.halves:
            half._require("rank pairs", "selective")
        self.selective = True

    def plus(self, a: Pair, b: Pair) -> Pair:
        half = 0 if a[0] != b[0] else 1
        return a if self.halves[half].plus(a[half], b[half]) == a[half] else b

    def star(self, a: Pair) -> Pair | None:
        return self.one if self.plus(self.one, a) == self.one else None


class Gallic(Product):
    """An output string with a weight, so that a transducer can be seen as a weighted acceptor.

    Paths that are summed keep the common prefix of their strings, or with `side="right"` the
    common suffix.
    """

    def __init__(self, weights: Semiring | str = "tropical", side: str = "left"):
        if side not in ("left", "right"):
            raise InvalidArgument(f"unknown side {side!r}", hint='use "left" or "right"')
        super().__init__(LeftString() if side == "left" else RightString(), weights)
