"""Operations that run two machines in step."""

from __future__ import annotations

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat.pynini._draft import Draft
from grmkit.compat.pynini._machine import Machine, Text, later, spare_labels
from grmkit.compat.pynini._optimizing import rmepsilon
from grmkit.compat.pynini._options import ComposeFilter


def compose(
    first: Machine, second: Machine, compose_filter: ComposeFilter = "auto", connect: bool = True
) -> Machine:
    if isinstance(first, Text) and connect and compose_filter != "null":
        second._source = second._core  # now, so that running never recurses
        text = first.text
        return Machine(later(lambda: second.lattice(text), first.weight_type))
    left, right = first._core, second._core
    lookahead = None if connect else False
    if compose_filter == "null":  # epsilon is a label like any other
        [label] = spare_labels(1, left, right)
        left, right = _core.relabel(left, [], [(0, label)]), _core.relabel(right, [(0, label)], [])
    elif compose_filter in ("trivial", "no_match"):
        left, right = _unfiltered(first, second, epsilons_match=compose_filter == "trivial")
    if compose_filter == "alt_sequence":
        product = _core.invert(_core.product(_core.invert(right), _core.invert(left), lookahead))
    else:
        product = _core.product(left, right, lookahead)
    return Machine(_core.connect(product) if connect else product)


def _unfiltered(
    first: Machine, second: Machine, *, epsilons_match: bool
) -> tuple[_core.Machine, _core.Machine]:
    """Operands whose product has a path for each order of the epsilons between them.

    Those become labels, which the other operand meets with a loop.
    """
    written, read = spare_labels(2, first._core, second._core)
    left = Draft(Machine(_core.relabel(first._core, [], [(0, written)])))
    right = Draft(Machine(_core.relabel(second._core, [(0, read)], [])))
    for state in range(left.num_states):
        left.own_arcs(state).append((0, read, 0.0, state))
    for state in range(right.num_states):
        arcs = right.own_arcs(state)
        if epsilons_match:
            arcs += [(written, *arc[1:]) for arc in arcs if arc[0] == read]
        arcs.append((written, 0, 0.0, state))
    return left.build()._core, right.build()._core


def difference(kept: Machine, removed: Machine) -> Machine:
    if removed.is_weighted:  # it may be so only on paper
        removed = Machine.of(removed.optimize())
    return Machine.of(algorithms.difference(kept, removed))


def cross(first: Machine, second: Machine) -> Machine:
    """The nth label is written on the arc that reads the nth."""
    if isinstance(first, Text) and isinstance(second, Text):
        return Machine(_core.chain(first.weight_type, first.text, second.text, 0.0))
    if isinstance(second, Text) and not second.text:
        inputs = _side(first, _core.Side.INPUT)
        return Machine(_core.relabel(inputs._core, [], _erasing(inputs)))
    if isinstance(first, Text) and not first.text:
        outputs = _side(second, _core.Side.OUTPUT)
        return Machine(_core.relabel(outputs._core, _erasing(outputs), []))
    sides = _side(first, _core.Side.INPUT), _side(second, _core.Side.OUTPUT)
    return Machine.of(algorithms.cross(*sides))


def _side(machine: Machine, side: _core.Side) -> Machine:
    return rmepsilon(Machine(_core.project(machine._core, side)))


def _erasing(acceptor: Machine) -> list[tuple[int, int]]:
    return [(label, 0) for label in acceptor.labels("input")]
