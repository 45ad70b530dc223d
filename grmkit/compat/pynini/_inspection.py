"""A machine's properties as OpenFst's flags, and its text as `fstprint` gives it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat._properties import FstProperties
from grmkit.compat._symbols import SymbolTableView
from grmkit.compat.pynini._draft import Draft, Row
from grmkit.compat.pynini._machine import Machine
from grmkit.fst.arrays import arc_sources

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def properties(machine: Machine, mask: FstProperties) -> FstProperties:
    """Those of `mask` that hold. Only the pairs of opposites that it asks for are worked out."""
    found = (FstProperties.EXPANDED | FstProperties.MUTABLE).value
    for flag, holds in _TESTS.items():
        bit, opposite = flag.value, flag.value << 1
        if mask.value & (bit | opposite):
            found |= bit if holds(machine) else opposite
    return FstProperties(found & mask.value)


def _sources(machine: Machine) -> NDArray[np.int64]:
    return arc_sources(machine.arrays().offsets)


def _on_cycles(machine: Machine) -> NDArray[np.void]:
    components, arcs = algorithms.components(machine), machine.arrays().arcs
    on_cycles: NDArray[np.void] = arcs[components[_sources(machine)] == components[arcs["target"]]]
    return on_cycles


def _reaches_all(machine: Machine, *, reverse: bool) -> bool:
    plain = algorithms.convert(algorithms.rmweight(machine), "tropical")
    return bool((algorithms.shortestdistance(plain, reverse=reverse) < math.inf).all())


def _is_string(machine: Machine) -> bool:
    """Whether it is one chain, numbered from the start."""
    if machine.num_states == 0:
        return True
    is_chain = machine.num_arcs + 1 == machine.num_states and machine.start == 0
    steps = machine.arrays().arcs["target"] - _sources(machine)
    return is_chain and bool((steps == 1).all()) and _core.only_output(machine._core) is not None


_TESTS: dict[FstProperties, Callable[[Machine], object]] = {
    FstProperties.ACCEPTOR: lambda machine: machine.is_acceptor,
    FstProperties.I_DETERMINISTIC: lambda machine: machine.is_deterministic,
    FstProperties.O_DETERMINISTIC: lambda machine: algorithms.invert(machine).is_deterministic,
    FstProperties.EPSILONS: lambda machine: machine.has_epsilons,
    FstProperties.I_EPSILONS: lambda machine: machine._core.properties().input_epsilons,
    FstProperties.O_EPSILONS: lambda machine: machine._core.properties().output_epsilons,
    FstProperties.I_LABEL_SORTED: lambda machine: machine._core.properties().input_sorted,
    FstProperties.O_LABEL_SORTED: lambda machine: machine._core.properties().output_sorted,
    FstProperties.WEIGHTED: lambda machine: machine.is_weighted,
    FstProperties.CYCLIC: lambda machine: machine.is_cyclic,
    FstProperties.INITIAL_CYCLIC: lambda machine: machine.start in _on_cycles(machine)["target"],
    FstProperties.TOP_SORTED: lambda machine: (
        machine.arrays().arcs["target"] > _sources(machine)
    ).all(),
    FstProperties.ACCESSIBLE: lambda machine: _reaches_all(machine, reverse=False),
    FstProperties.COACCESSIBLE: lambda machine: _reaches_all(machine, reverse=True),
    FstProperties.STRING: _is_string,
    FstProperties.WEIGHTED_CYCLES: lambda machine: any(
        0 < abs(weight) < math.inf for weight in _on_cycles(machine)["weight"]
    ),
}


def printed(
    view: Draft | _core.Machine,
    tables: tuple[SymbolTableView | None, ...],
    acceptor: bool,
    show_weight_one: bool,
    missing: str,
) -> str:
    """`tables` name the inputs, the outputs and the states. The start's lines come first."""
    if view.start is None:
        return ""
    inputs, outputs, states = tables
    order = dict.fromkeys([view.start, *range(view.num_states)])
    rows = {state: cast("list[Row]", view.arcs(state)) for state in order}
    acceptor = acceptor and all(row[0] == row[1] for each in rows.values() for row in each)

    def name(number: int, table: SymbolTableView | None) -> str:
        return str(number) if table is None else table.find(number) or missing or "?"

    def line(fields: list[str], weight: float) -> str:
        if weight != 0 or show_weight_one:
            fields.append(f"{weight:g}".replace("inf", "Infinity"))
        return "\t".join(fields) + "\n"

    lines = []
    for state, arcs in rows.items():
        for read, written, weight, target in arcs:
            fields = [name(state, states), name(target, states), name(read, inputs)]
            lines.append(line(fields if acceptor else [*fields, name(written, outputs)], weight))
        if (final := cast("float", view.final(state))) != math.inf or not arcs:
            lines.append(line([name(state, states)], final))
    return "".join(lines)
