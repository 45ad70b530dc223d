"""Sums over paths, and the best paths, of a whole machine."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import InvalidArgument
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_plain_fst, explained, require
from grmkit.fst.semiring import DISTRIBUTIVE, Weight

if TYPE_CHECKING:
    from numpy.typing import NDArray


def shortestdistance(fst: Operand, *, reverse: bool = False) -> NDArray[Any]:
    """Return for each state the sum over all paths from the start to it.

    With `reverse`, the paths are those from the state to acceptance, final weights included.
    Negative weights and cycles are allowed. Time is linear where there are no cycles (Mohri 2002).

    Raises:
        Divergent: with a cycle whose cost is negative, or whose probabilities have no sum.
    """
    fst = as_plain_fst(fst)
    require(fst, "sum over paths", "left_distributive" if reverse else "right_distributive")
    with explained(fst, "no shortest distance"):
        return fst._codec.decode_array(_core.shortest_distance(fst._core, reverse))


def total_weight(fst: Operand) -> Weight:
    """Return the sum of the weights of all accepting paths: for tropical costs, the lowest."""
    fst = as_plain_fst(fst)
    reverse = not fst.semiring.right_distributive
    require(fst, "sum over paths", "left_distributive" if reverse else "right_distributive")
    with explained(fst, "no total weight"):
        return fst._codec.decode(_core.total_weight(fst._core, reverse))


def shortestpath(fst: Operand, n: int = 1, *, unique: bool = False) -> Fst:
    """Return the machine of the `n` accepting paths that cost least, best first.

    With `unique`, no two of them have the same output. Paths are ranked one by one in every
    semiring: their weights are not summed.

    Raises:
        Divergent: with a cycle of negative cost that lies on an accepting path.
    """
    check_count(n)
    fst = as_plain_fst(fst)
    require(fst, "rank paths", "ordered", *DISTRIBUTIVE)
    with explained(fst, "no shortest path"):
        return Fst(_core.shortest_paths(fst._core, n, unique), fst._alphabet)


def check_count(n: int) -> None:
    check_integer(n, "n")
    if not 1 <= n < 2**31:
        raise InvalidArgument(f"the number of paths must be from 1 to 2^31 - 1, not {n}")
