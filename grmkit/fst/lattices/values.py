"""The read-only arrays and the numbers that a lattice is made of, and what each may hold."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grmkit.errors import InvalidArgument
from grmkit.fst.symbols import MAX_LABEL, SymbolTable

Integers: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Fields: TypeAlias = Mapping[str, NDArray[np.object_]]
"""By name, the text of a field for each node or link. It is empty where the field is absent."""

LARGEST_SCALE = 1e9  # so that scaled costs fit a machine's float32


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def checked_integers(name: str, values: ArrayLike, count: int) -> Integers:
    array = np.asarray(values)
    if array.shape != (count,):
        raise InvalidArgument(f"`{name}` has the shape {array.shape}, for {count} links")
    if count and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= MAX_LABEL):
        raise InvalidArgument(f"`{name}` must be integers from 0 to 2^31 - 2")
    return frozen(array.astype(np.int32))


def checked_floats(name: str, values: ArrayLike, count: int) -> Floats:
    try:
        array = np.broadcast_to(np.asarray(values, np.float64), count) + 0.0
    except (TypeError, ValueError):
        raise InvalidArgument(f"`{name}` must be {count} numbers, or one for all") from None
    if not (array > -math.inf).all():
        raise InvalidArgument(f"`{name}` has NaN or minus infinity")
    return frozen(array)


def checked_scale(name: str, number: float) -> float:
    if not (isinstance(number, Real) and abs(float(number)) <= LARGEST_SCALE):
        raise InvalidArgument(f"the {name} cannot be {number!r}")
    return float(number)


def checked_words(words: SymbolTable, labels: Integers) -> SymbolTable:
    if not isinstance(words, SymbolTable):
        raise InvalidArgument(f"`words` is a SymbolTable, not {type(words).__name__}")
    for label in np.unique(labels).tolist():
        if label and words.symbol(label) is None:
            raise InvalidArgument(f"label {label} is not in the table of words")
    return words
