"""`optimize` and `rmepsilon`, by the routes that Pynini takes.

Where a weight ends up decides how sums round, and so which of two equal paths wins. Pynini mostly
leaves weights on their arcs: it determinizes and minimizes with them encoded in the labels.
"""

from __future__ import annotations

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat.pynini._machine import Machine


def rmepsilon(machine: Machine, connect: bool = True) -> Machine:
    if machine.weight_type != "tropical":
        return Machine.of(algorithms.rmepsilon(machine))
    result = Machine(_core.remove_epsilons_in_order(machine._core, connect))
    result.is_tree = machine.is_tree
    return result


def optimize(machine: Machine) -> Machine:
    """No machine is optimized twice, and nor is a result."""
    if machine._optimized:
        return machine
    if machine.optimum is None:
        optimum = Machine(_smallest(machine))
        optimum._optimized = True
        machine.optimum = optimum
    return machine.optimum


def _smallest(machine: Machine) -> _core.Machine:
    if machine.weight_type != "tropical":
        smallest = algorithms.optimize(machine)
        if smallest.is_weighted and not machine.is_weighted:
            # Merged paths have added up. Pynini leaves them apart, and the result can be a context.
            return algorithms.arcsort(algorithms.rmepsilon(machine))._core
        return smallest._core
    core = _core.connect(machine._core)
    is_weighted = core.properties().weighted
    if is_weighted and machine.is_tree:
        return _core.tidy(algorithms.push(algorithms.optimize(machine))._core)
    if is_weighted:
        core = _core.with_final_arcs(_core.remove_epsilons_in_order(core))
    encoded, codebook = _core.encode(core, True)
    del core
    encoded = _core.determinize(encoded, 0, None, None)
    merged = _core.decode(_core.merge_states(encoded, False, 0), codebook)
    # Arcs that differ only in weight are ordered by target, so there the numbers of states matter.
    return _core.tidy(merged, encoded if is_weighted else None)
