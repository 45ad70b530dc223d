"""Semirings: how weights combine along a path, and across paths."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any, Literal, TypeAlias

from grmkit.errors import InvalidArgument

Weight: TypeAlias = Any
"""A float in most built-in semirings. In one of your own, any hashable value."""

Law: TypeAlias = Literal[
    "commutative",
    "idempotent",
    "selective",
    "left_distributive",
    "right_distributive",
    "divisible",
    "right_divisible",
    "ordered",
    "has_costs",
]

_WITHOUT_LAW: dict[Law, str] = {
    "commutative": "is not commutative: times(a, b) may differ from times(b, a)",
    "idempotent": "is not idempotent: plus(a, a) may differ from a",
    "selective": "is not selective: plus(a, b) may be neither a nor b",
    "left_distributive": "is not left distributive: c(a + b) may differ from ca + cb",
    "right_distributive": "is not right distributive: (a + b)c may differ from ac + bc",
    "divisible": "is not divisible: it has no `divide`",
    "right_divisible": "is not divisible from the right: it has no `divide_right`",
    "ordered": "is not ordered: it is not selective, and has no `cost`",
    "has_costs": "has no `cost`",
}


class Semiring(ABC):
    """The arithmetic of a machine's weights. For a built-in one, its name will do.

    To define one, give `zero`, `one`, `plus` and `times`, and set the laws that hold. The other
    methods are optional: an algorithm that needs one, or a law, says so. Weights must be hashable.
    Two instances of a class are the same semiring if their attributes are equal.
    """

    zero: Weight
    """The weight of what is not accepted."""
    one: Weight
    """The weight of what is free."""

    commutative: bool = False
    """`times(a, b) == times(b, a)`."""
    idempotent: bool = False
    """`plus(a, a) == a`, so a repeated path changes nothing."""
    selective: bool = False
    """`plus(a, b)` is a or b, whichever is better. This implies `idempotent`."""
    left_distributive: bool = True
    right_distributive: bool = True

    @property
    def name(self) -> str:
        """What messages call it."""
        return type(self).__name__

    @abstractmethod
    def plus(self, a: Weight, b: Weight) -> Weight:
        """Combine the weights of two alternative paths."""

    @abstractmethod
    def times(self, a: Weight, b: Weight) -> Weight:
        """Combine the weights of two consecutive arcs."""

    def divide(self, a: Weight, b: Weight) -> Weight:
        """The x with `times(b, x) == a`. It is asked only where such an x exists."""
        raise self._lacking("divisible", "divide")

    def divide_right(self, a: Weight, b: Weight) -> Weight:
        """The x with `times(x, b) == a`."""
        if not self.commutative:
            raise self._lacking("right_divisible", "divide")
        return self.divide(a, b)

    def star(self, a: Weight) -> Weight | None:
        """The sum of all powers of `a`, or None if it diverges.

        Without it, the sum over a cycle is taken by going round until nothing changes.
        """
        raise InvalidArgument(f"the {self.name} semiring has no `star`")

    def cost(self, a: Weight) -> float:
        """A number that is lower for better weights, and that `times` adds up, as -ln p is."""
        raise self._lacking("has_costs", "take a cost")

    def from_cost(self, cost: float) -> Weight:
        """The weight that has this cost. `convert` needs it."""
        raise InvalidArgument(
            f"the {self.name} semiring has no weight for the cost {cost:g}",
            hint="`map_weights` takes a function from old weights to new",
        )

    def quantize(self, a: Weight, delta: float) -> Any:
        """A hashable stand-in for `a`, which is the same for most weights within `delta` of it."""
        return round(a / delta) if isinstance(a, float) and math.isfinite(a / delta) else a

    def check(self, weight: Weight) -> Weight:
        """`weight` in its usual form. Raise `InvalidArgument` if it is none of this semiring's."""
        return weight

    def format(self, weight: Weight) -> str:
        """`weight` as it is printed and drawn."""
        return (
            f"{weight:.7g}".replace("inf", "Infinity") if isinstance(weight, float) else str(weight)
        )

    def has(self, law: Law) -> bool:
        """Whether `law` holds, as an algorithm would find it.

        A law is one of the five attributes from `commutative` on. Or it follows from the methods
        that are defined: "divisible", "right_divisible", "has_costs" or "ordered".
        """
        match law:
            case "divisible":
                return self._defines("divide")
            case "right_divisible":
                return self._defines("divide_right") or (self.commutative and self.has("divisible"))
            case "has_costs":
                return self._defines("cost")
            case "ordered":
                return self.selective or self.has("has_costs")
            case "idempotent":
                return self.idempotent or self.selective
        return bool(getattr(self, law))

    def _defines(self, method: str) -> bool:
        """Whether this semiring has one of the optional methods."""
        return getattr(type(self), method) is not getattr(Semiring, method)

    def _require(self, verb: str, *laws: Law, hint: str | None = None) -> None:
        """Refuse to `verb` unless all of `laws` hold."""
        for law in laws:
            if not self.has(law):
                raise self._lacking(law, verb, hint)

    def _lacking(self, law: Law, verb: str, hint: str | None = None) -> InvalidArgument:
        return InvalidArgument(
            f"cannot {verb}: the {self.name} semiring {_WITHOUT_LAW[law]}", hint=hint
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (type(self) is type(other) and vars(self) == vars(other))

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        return f"<{self.name} semiring>"


DISTRIBUTIVE: tuple[Law, ...] = ("left_distributive", "right_distributive")


def check_weight(weight: float, largest: float = 3.4e38) -> float:
    """`weight` as a float, unless it is a cost that no arc can store."""
    try:
        value = float(weight)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not (abs(value) < largest or value == math.inf):
        raise InvalidArgument(
            f"{weight!r} is not a weight: use a number within ±{largest:g}, or inf"
        )
    return value
