"""Thrax's compositions with a pushdown transducer, whose parentheses are given as machines."""

from __future__ import annotations

from grmkit import fst
from grmkit.compilers.grm.witnesses import quoted
from grmkit.errors import GrammarError
from grmkit.fst import Fst
from grmkit.fst.operands import as_plain_fst
from grmkit.fst.pushdown import compose
from grmkit.fst.retyping import common_type, retyped
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import Side

_MOST_STACKS = 2


def pdt_compose(
    first: Fst, second: Fst, parens: Fst, pushdown: str = "right", _sorting: None = None
) -> Fst:
    """`parens` maps each opener to its closer, and the `pushdown` operand is left or right."""
    first, second = as_plain_fst(first), as_plain_fst(second)
    # Tables are matched by symbol, so the parentheses have to be numbered as the operands are.
    shared = common_type([(first, "output"), (second, "input"), *_sides(parens)])
    pairs = _pairs(retyped(parens, shared, shared), "the parentheses")
    labels = sorted({*pairs, *pairs.values()})
    if len(labels) < 2 * len(pairs):
        raise GrammarError("each parenthesis needs a label of its own")
    first = retyped(first, shared if first.is_acceptor else first.input_type, shared)
    second = retyped(second, shared, shared if second.is_acceptor else second.output_type)
    return compose(first, second, labels, pushdown_first=pushdown == "left")


def mpdt_compose(
    first: Fst,
    second: Fst,
    parens: Fst,
    assignments: Fst,
    pushdown: str = "right",
    _sorting: None = None,
) -> Fst:
    """`assignments` maps each opener to its stack."""
    stacks = _pairs(assignments, "the assignments")
    for opener in parens.labels("input"):
        if opener not in stacks:
            raise GrammarError(f"{quoted([opener], parens.input_type)} is assigned to no stack")
    if (count := len(set(stacks.values()))) > _MOST_STACKS:
        raise GrammarError(f"the assignments name {count} stacks, but there are {_MOST_STACKS}")
    return pdt_compose(first, second, parens, pushdown)


def _sides(machine: Fst) -> list[tuple[Fst, Side]]:
    return [(machine, "input"), (machine, "output")]


def _pairs(machine: Fst, name: str) -> dict[int, int]:
    """The one label to which `machine` maps each label."""
    machine = fst.rmepsilon(fst.connect(fst.rmweight(machine)))
    error = GrammarError(f"{name} have to map single labels to one single label each")
    pairs: dict[int, int] = {}
    waiting = [] if machine.start is None else [(machine.start, EPSILON, EPSILON)]
    while waiting:
        state, read, written = waiting.pop()
        is_final = machine.final(state) != machine.semiring.zero
        if is_final and not (read and written and pairs.setdefault(read, written) == written):
            raise error
        for arc in machine.arcs(state):
            if (read and arc.input) or (written and arc.output):
                raise error
            waiting.append((arc.target, read or arc.input, written or arc.output))
    return pairs
