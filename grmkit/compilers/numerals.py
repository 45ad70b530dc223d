"""Weights and counts, as all notations spell them."""

from __future__ import annotations

import re

from grmkit.errors import InvalidArgument, quote
from grmkit.fst.semiring import check_weight

UNSIGNED_NUMBER = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
"""The pattern of a number in any notation. It never backtracks, however many digits come."""
_WEIGHT = re.compile(rf"[-+]?{UNSIGNED_NUMBER}|\+?inf(inity)?", re.ASCII | re.IGNORECASE)


def is_weight(spelling: str) -> bool:
    return _WEIGHT.fullmatch(spelling.strip()) is not None


def read_weight(spelling: str) -> float:
    """The weight that a table or a grammar spells so."""
    if not is_weight(spelling):
        raise InvalidArgument(
            f"{quote(spelling)} is not a weight",
            hint="a weight is a cost, written like 2, 0.5 or -1e-3",
        )
    return check_weight(float(spelling.strip()))


def read_count(digits: str) -> int:
    """`int` refuses thousands of digits, and twenty are as far over any limit."""
    return int(digits.lstrip("0")[:20] or 0)
