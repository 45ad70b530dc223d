"""How weights cross between Python and the core, which holds each as one number or two.

A weight of a semiring that is written in Python is an index into a table, and the core calls back
for the arithmetic. So such a semiring runs through the same algorithms as the built-in ones.
"""

from __future__ import annotations

import threading
from array import array
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst.numeric_semirings import (
    BOOLEAN,
    EXPECTATION,
    SEMIRINGS,
    NumericSemiring,
    as_semiring,
)
from grmkit.fst.semiring import DISTRIBUTIVE, Semiring, Weight

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Code: TypeAlias = float | tuple[float, float]


class Codec:
    """Encodes and decodes the weights of one semiring. The core knows it as `key`."""

    def __init__(self, semiring: Semiring, key: str):
        self.semiring, self.key = semiring, key
        self.size = 2 if semiring == EXPECTATION else 1
        one_float = key in ("tropical", "log", "probability", "boolean")
        self.stored_as = "f4" if one_float else "(2,)f4" if self.size == 2 else "f8"

    def encode(self, weight: Weight | None) -> Code:
        """None stands for one."""
        checked = self.semiring.one if weight is None else self.semiring.check(weight)
        return checked if isinstance(checked, tuple) else float(checked)

    def decode(self, code: Code) -> Weight:
        assert isinstance(self.semiring, NumericSemiring)
        return self.semiring.decoded(code)

    def numbers(self, weight: Weight | None) -> tuple[float, ...]:
        code = self.encode(weight)
        return code if isinstance(code, tuple) else (code,)

    def encode_all(self, weights: Iterable[Weight | None]) -> array[float]:
        return array("d", (number for weight in weights for number in self.numbers(weight)))

    def decode_array(self, numbers: NDArray[np.float64]) -> NDArray[Any]:
        """An array with a weight in each row: a number, a pair of them, or an object."""
        if self.semiring == BOOLEAN:
            return numbers.astype(bool)
        return numbers.reshape(-1, 2) if self.size == 2 else numbers

    def decode_all(self, numbers: NDArray[np.float64]) -> list[Weight]:
        rows = self.decode_array(numbers).tolist()
        return list(map(tuple, rows) if self.size == 2 else rows)


class WeightTable(Codec):
    """Every weight that a semiring written in Python has had. It is kept until the process ends."""

    def __init__(self, semiring: Semiring, key: str):
        super().__init__(semiring, key)
        self._weights: list[Weight] = []
        self._indexes: dict[Weight, int] = {}
        self._keys: dict[Any, int] = {}
        self._lock = threading.RLock()
        if [self._index(semiring.zero), self._index(semiring.one)] != [0, 1]:
            raise InvalidArgument(f"zero and one are the same in the {semiring.name} semiring")

    def _index(self, weight: Weight) -> int:
        try:
            return self._indexes[weight]
        except TypeError:
            raise InvalidArgument(f"the weight {weight!r} is not hashable") from None
        except KeyError:
            with self._lock:
                if weight not in self._indexes:
                    self._weights.append(weight)
                    self._indexes[weight] = len(self._weights) - 1
                return self._indexes[weight]

    def encode(self, weight: Weight | None) -> Code:
        return 1.0 if weight is None else float(self._index(self.semiring.check(weight)))

    def decode(self, code: Code) -> Weight:
        assert isinstance(code, float)
        return self._weights[int(code)]

    def decode_array(self, numbers: NDArray[np.float64]) -> NDArray[Any]:
        import numpy as np

        return np.fromiter(map(self.decode, numbers), dtype=object, count=len(numbers))

    # The core calls the rest, with indexes.

    def plus(self, a: int, b: int) -> int:
        return self._index(self.semiring.plus(self._weights[a], self._weights[b]))

    def times(self, a: int, b: int) -> int:
        return self._index(self.semiring.times(self._weights[a], self._weights[b]))

    def divide(self, a: int, b: int) -> int:
        return self._index(self.semiring.divide(self._weights[a], self._weights[b]))

    def divide_right(self, a: int, b: int) -> int:
        return self._index(self.semiring.divide_right(self._weights[a], self._weights[b]))

    def star(self, a: int) -> int | None:
        total = self.semiring.star(self._weights[a])
        return None if total is None else self._index(total)

    def cost(self, a: int) -> float:
        return float(self.semiring.cost(self._weights[a]))

    def from_cost(self, cost: float) -> int:
        return self._index(self.semiring.from_cost(cost))

    def rounded(self, a: int, delta: float) -> int:
        """The first weight that was quantized to the same as `a`."""
        return self._keys.setdefault((delta, self.semiring.quantize(self._weights[a], delta)), a)


_by_key = {name: Codec(semiring, name) for name, semiring in SEMIRINGS.items()}
_by_semiring = {codec.semiring: codec for codec in _by_key.values()}
_lock = threading.RLock()


def codec_for(semiring: Semiring | type[Semiring] | str) -> Codec:
    """The codec of a semiring. One that is written in Python is made known to the core."""
    semiring = as_semiring(semiring)
    with _lock:
        if semiring not in _by_semiring:
            table = WeightTable(semiring, f"{semiring.name}#{len(_by_key)}")
            # Summing cycles by their stars takes both distributive laws. Going round needs one.
            has_star = semiring._defines("star") and all(map(semiring.has, DISTRIBUTIVE))
            _core.define_semiring(
                table.key,
                table,
                semiring.selective,
                has_star,
                semiring.has("has_costs"),
            )
            _by_key[table.key] = _by_semiring[semiring] = table
        return _by_semiring[semiring]


def codec_named(key: str) -> Codec:
    return _by_key[key]
