"""Thrax's compositions with a pushdown transducer, whose parentheses are given as machines."""

from __future__ import annotations

from grmkit import fst
from grmkit.compilers.grm.witnesses import quoted
from grmkit.errors import GrammarError
from grmkit.fst import Fst
from grmkit.fst.operands import as_plain_fst
from grmkit.fst.pushdown import compose
from grmkit.fst.retyping import common_type, retyped
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import Side
from grmkit.fst.wildcards import feeding, widened

_MOST_STACKS = 2


def pdt_compose(
    first: Fst, second: Fst, parens: Fst, pushdown: str = "right", _sorting: None = None
) -> Fst:
    """`parens` maps each opener to its closer, and the `pushdown` operand is left or right."""
    first, second = feeding(first, second), widened(second, [(first, "output")])
    first, second = as_plain_fst(first), as_plain_fst(second)
    # Tables are matched by symbol, so the parentheses have to be numbered as the operands are.
    shared = common_type([(first, "output"), (second, "input"), *_sides(parens)])
    pairs = _pairs(retyped(parens, shared, shared), "the parentheses")
    labels = sorted({*pairs, *pairs.values()})
    if len(labels) < 2 * len(pairs):
        raise GrammarError("each parenthesis needs a label of its own")
    first = retyped(first, shared if first.is_acceptor else first.input_type, shared)
    second = retyped(second, shared, shared if second.is_acceptor else second.output_type)
    return _composed(first, second, labels, pushdown_first=pushdown == "left")


def _composed(first: Fst, second: Fst, parentheses: list[int], *, pushdown_first: bool) -> Fst:
    """The finite operand copies the parentheses to its outer side, whose table gains them."""
    shared = first.output_type
    table = second.output_type if pushdown_first else first.input_type
    if not (isinstance(shared, SymbolTable) and isinstance(table, SymbolTable)):
        return compose(first, second, parentheses, pushdown_first=pushdown_first)

    def with_outer(machine: Fst, new: SymbolTable) -> Fst:
        if pushdown_first:
            return retyped(machine, machine.input_type, new)
        return retyped(machine, new, machine.output_type)

    # They are copied by number, so meanwhile that side is numbered as the shared one is.
    merged = shared.extended(symbol for symbol, label in table.items() if label)
    if pushdown_first:
        second = with_outer(second, merged)
    else:
        first = with_outer(first, merged)
    result = compose(first, second, parentheses, pushdown_first=pushdown_first)
    return with_outer(result, table.extended(filter(None, map(shared.symbol, parentheses))))


def mpdt_compose(
    first: Fst,
    second: Fst,
    parens: Fst,
    assignments: Fst,
    pushdown: str = "right",
    _sorting: None = None,
) -> Fst:
    """`assignments` maps each opener to its stack."""
    shared = common_type([(parens, "input"), (assignments, "input")])
    stacks = _pairs(retyped(assignments, shared, assignments.output_type), "the assignments")
    for opener in retyped(parens, shared, parens.output_type).labels("input"):
        if opener not in stacks:
            raise GrammarError(f"{quoted([opener], shared)} is assigned to no stack")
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
