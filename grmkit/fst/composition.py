"""Operations that run two machines in step. Time is at most the product of their sizes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst.limits import check_max_states
from grmkit.fst.machine import Fst
from grmkit.fst.operands import (
    Operand,
    as_acceptor,
    as_machines,
    explained,
    facing_each_other,
    on_one_alphabet,
    part_of,
)
from grmkit.fst.transforms import connect
from grmkit.fst.wildcards import feeding

if TYPE_CHECKING:
    from grmkit.fst.lazy import LazyFst


def compose(
    first: Operand, second: Operand, *, lookahead: bool | None = None, max_states: int | None = None
) -> Fst:
    """Return the machine that feeds the output of `first` to `second`.

    Each pair of paths gives one path, whatever their epsilons (Mohri, Pereira and Riley 1996), and
    dead ends are removed. Neither machine has to be sorted. Special arcs of `second` are followed.

    With `lookahead`, an epsilon arc is taken only if it can lead to a label that the other machine
    has next, so that most dead ends are never built. By default it is used where epsilons branch.

    Raises:
        BudgetExceeded: the result passed `max_states`. Few states can have very many arcs, so it
            also stops whole operands at a million arcs, plus 256 for each state that is allowed
            and 32 for each arc that they have.
    """
    check_max_states(max_states)
    if own := own_composition(first, second):
        return connect(own.expand(max_states=max_states))
    left, right, alphabet = facing_each_other(first, second)
    with explained(left, "cannot compose"):
        if left._is_lazy or right._is_lazy:
            from grmkit.fst import lazy

            return connect(
                lazy.compose(left, right, lookahead=lookahead).expand(max_states=max_states)
            )
        specials = right._alphabet.specials
        return Fst(
            _core.compose(left._core, right._core, specials, max_states, lookahead), alphabet
        )


def own_composition(first: Operand, second: Operand) -> LazyFst | None:
    """`first @ second`, if `second` has a way of its own to work that out."""
    if not isinstance(second, Fst):
        return None
    return second._after(feeding(first, second) if isinstance(first, Fst) else first)


def intersect(first: Operand, second: Operand, *, max_states: int | None = None) -> Fst:
    """Return the acceptor of the strings that both acceptors have, with the weights multiplied."""
    left, right = acceptors("intersect", first, second)
    order = left, right
    if left._alphabet.has_special_arcs:  # which only a second operand can keep
        order = right._relabeled([], [], right._alphabet._replace(unknown=None)), left
    return part_of(left, compose(*order, max_states=max_states))


def difference(first: Operand, second: Operand, *, max_states: int | None = None) -> Fst:
    """Return the acceptor of the strings of `first`, with their weights, that `second` lacks.

    `second` must be unweighted. It is determinized as far as `first` leads into it.
    """
    check_max_states(max_states)
    left, right = acceptors("subtract", first, second)
    refuse_weights(right)
    (kept, removed), alphabet = on_one_alphabet([left, right])
    with explained(alphabet, "cannot subtract"):
        core = _core.difference(kept._core, removed._core, max_states)
    return part_of(left, Fst(core, kept._alphabet))


def refuse_weights(subtracted: Fst) -> None:
    if subtracted.is_weighted:
        raise InvalidArgument(
            "cannot subtract a weighted machine", hint="`rmweight` removes its weights"
        )


def acceptors(verb: str, first: Operand, second: Operand) -> list[Fst]:
    """Both operands as machines. Lazy ones are taken at their word."""
    machines = []
    for place, given in zip(
        ("first", "second"), as_machines([first, second], "input"), strict=True
    ):
        if (machine := as_acceptor(given)) is None:
            raise InvalidArgument(
                f"cannot {verb}: the {place} operand is a transducer, not an acceptor",
                hint="`project` keeps one side of it",
            )
        machines.append(machine)
    return machines
