"""The changes of weights that OpenFst's `fstmap` has names for."""

from __future__ import annotations

import math

from grmkit.errors import InvalidArgument
from grmkit.fst.machine import Fst
from grmkit.fst.weights import convert, map_weights

_CONVERSIONS = {"to-std": "tropical", "to-log": "log", "to-log64": "log64"}
MAP_NAMES = ["identity", "invert", "plus", "power", "quantize", "rmweight", "times", *_CONVERSIONS]


def named_map(
    fst: Fst, name: str, *, weight: float | None = None, power: float = 1, delta: float = 1 / 1024
) -> Fst:
    """`weight` is the other operand of plus and times, and `delta` the step of quantize."""
    if name in _CONVERSIONS:
        return convert(fst, _CONVERSIONS[name])
    if name in ("plus", "times") and weight is None:
        raise InvalidArgument(f"`{name}` needs a --weight")
    if not 0 < delta < math.inf:
        raise InvalidArgument(f"delta must be above 0 and finite, not {delta}")
    ring = fst.semiring
    functions = {
        "identity": lambda w: w,
        "invert": lambda w: ring.divide(ring.one, w),
        "plus": lambda w: ring.plus(w, ring.check(weight)),
        "times": lambda w: ring.times(w, ring.check(weight)),
        "power": lambda w: ring.from_cost(ring.cost(w) * power),
        "quantize": lambda w: ring.from_cost((ring.cost(w) / delta + 0.5) // 1 * delta),
        "rmweight": lambda w: ring.one,
    }
    return map_weights(fst, functions[name])
