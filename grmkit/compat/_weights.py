"""`Weight` and `Arc`, which carry the name of their semiring as OpenFst's do."""

from __future__ import annotations

import math
import re
from ctypes import c_float
from numbers import Number
from typing import Self, TypeAlias

from grmkit.compat._errors import FstArgError, FstBadWeightError, FstOpError
from grmkit.compat._properties import WeightProperties
from grmkit.compilers.numerals import UNSIGNED_NUMBER
from grmkit.errors import quote
from grmkit.fst.semiring import Semiring
from grmkit.fst.weight_table import codec_for

WEIGHT_TYPES = {"standard": "tropical", "log": "log", "log64": "log64"}
"""By arc type. Each is also the name of one of our semirings."""

_NUMBER = re.compile(rf"\s*[-+]?({UNSIGNED_NUMBER}|inf(inity)?)\s*", re.ASCII | re.IGNORECASE)


class Weight:
    """A cost in the semiring `weight_type`: `"tropical"`, `"log"` or `"log64"`.

    Raises:
        FstArgError: the type is unknown.
        FstBadWeightError: `weight` is no number, or is minus infinity.
    """

    __slots__ = ("_type", "_value")

    def __init__(self, weight_type: str, weight: float | str):
        self._type = _checked_type(weight_type)
        self._value = _member(_parsed(weight), weight_type)

    @classmethod
    def _of(cls, weight_type: str, value: float) -> Self:
        """The weight of a value that a machine of that type holds."""
        weight = cls.__new__(cls)
        weight._type, weight._value = weight_type, value
        return weight

    @classmethod
    def zero(cls, weight_type: str) -> Self:
        return cls._of(_checked_type(weight_type), math.inf)

    @classmethod
    def one(cls, weight_type: str) -> Self:
        return cls._of(_checked_type(weight_type), 0.0)

    @classmethod
    def no_weight(cls, weight_type: str) -> Self:
        """A value that is no member of the semiring."""
        return cls._of(_checked_type(weight_type), math.nan)

    def copy(self) -> Self:
        return self._of(self._type, self._value)

    def type(self) -> str:
        return self._type

    def member(self) -> bool:
        return self._value > -math.inf

    def properties(self) -> WeightProperties:
        laws = WeightProperties.SEMIRING | WeightProperties.COMMUTATIVE
        selective = WeightProperties.IDEMPOTENT | WeightProperties.PATH
        return laws | selective if self._type == "tropical" else laws

    def to_string(self) -> str:
        return f"{self._value:.9g}".replace("inf", "Infinity").replace("nan", "BadNumber")

    __str__ = to_string

    def __float__(self) -> float:
        return float(self.to_string())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Weight):
            # `False` would hide the mistake in `fst.final(state) == 0`.
            raise TypeError(f"cannot compare a Weight with {type(other).__name__}: use float()")
        return self._type == other._type and self._value == other._value

    def __repr__(self) -> str:
        return f"<{self._type} Weight {self} at {id(self):#x}>"


WeightLike: TypeAlias = Weight | str | float


def _checked_type(weight_type: str) -> str:
    if weight_type not in WEIGHT_TYPES.values():
        hint = f"use one of {', '.join(WEIGHT_TYPES.values())}"
        raise FstArgError(f"Weight type not found: {weight_type!r}", hint=hint)
    return weight_type


def weight_type_of(arc_type: str) -> str:
    if arc_type not in WEIGHT_TYPES:
        hint = f"use one of {', '.join(WEIGHT_TYPES)}"
        raise FstArgError(f"Unknown arc type: {arc_type!r}", hint=hint)
    return WEIGHT_TYPES[arc_type]


def _parsed(weight: object) -> float:
    if type(weight) is float:
        return weight
    if not isinstance(weight, str | Number):
        raise TypeError(f"a weight is a number or a str, not {type(weight).__name__}")
    if not _NUMBER.fullmatch(text := str(weight)):
        raise FstBadWeightError(f"Invalid weight: {quote(text)} is not a number")
    return float(text)


def _member(value: float, weight_type: str) -> float:
    """`value`, as exactly as that type holds it."""
    if weight_type != "log64":
        value = c_float(value).value
    if not value > -math.inf:
        raise FstBadWeightError(f"Invalid weight: {value} is not in the {weight_type} semiring")
    return value


def weight_value(weight: WeightLike | None, weight_type: str, default: float = 0.0) -> float:
    """The cost that an argument stands for in a machine of that type."""
    if weight is None:
        return default
    if not isinstance(weight, Weight):
        return _member(_parsed(weight), weight_type)
    if weight._type != weight_type:
        raise FstOpError(f"a {weight._type} weight does not fit a {weight_type} machine")
    return _member(weight._value, weight_type)


def _semiring_of(*weights: Weight) -> Semiring:
    for weight in weights:
        if not isinstance(weight, Weight):
            raise TypeError(f"expected a Weight, not {type(weight).__name__}")
        if weight._type != weights[0]._type:
            raise FstArgError(f"cannot combine a {weights[0]._type} and a {weight._type} weight")
        _member(weight._value, weight._type)
    return codec_for(weights[0]._type).semiring


def plus(lhs: Weight, rhs: Weight) -> Weight:
    """The semiring's sum."""
    total = _semiring_of(lhs, rhs).plus(lhs._value, rhs._value)
    return Weight(lhs._type, total)


def times(lhs: Weight, rhs: Weight) -> Weight:
    """The semiring's product."""
    product = _semiring_of(lhs, rhs).times(lhs._value, rhs._value)
    return Weight(lhs._type, product)


def divide(lhs: Weight, rhs: Weight) -> Weight:
    """The weight that gives `lhs` when it is multiplied by `rhs`, which cannot be zero."""
    semiring = _semiring_of(lhs, rhs)
    if rhs._value == semiring.zero:
        raise FstBadWeightError("Invalid weight: cannot divide by the semiring's zero")
    return Weight(lhs._type, lhs._value - rhs._value)


def power(w: Weight, n: int) -> Weight:
    """The product of `n` copies of `w`."""
    semiring = _semiring_of(w)
    if (n := int(n)) < 0:
        raise OverflowError(f"the exponent {n} is negative")
    return Weight(w._type, w._value * n if n else semiring.one)


class Arc:
    """A transition to `nextstate`. A weight that is not a `Weight` is tropical; `None` is one."""

    __slots__ = ("_weight", "ilabel", "nextstate", "olabel")

    def __init__(self, ilabel: int, olabel: int, weight: WeightLike | None, nextstate: int):
        self.ilabel = _integer(ilabel)
        self.olabel = _integer(olabel)
        self.weight = weight
        self.nextstate = _integer(nextstate)

    @property
    def weight(self) -> Weight:
        return self._weight

    @weight.setter
    def weight(self, weight: WeightLike | None) -> None:
        if not isinstance(weight, Weight):
            weight = Weight("tropical", 0.0 if weight is None else weight)
        self._weight: Weight = weight

    def copy(self) -> Arc:
        return Arc(self.ilabel, self.olabel, self._weight, self.nextstate)

    def __repr__(self) -> str:
        return f"<Arc at {id(self):#x}>"


def _integer(number: int) -> int:
    if type(number) is not int and not isinstance(number, Number):
        raise TypeError(f"a label or a state is an integer, not {type(number).__name__}")
    return int(number)
