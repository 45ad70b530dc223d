"""The operations on one machine that are no methods. None changes its operand."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from itertools import groupby
from operator import itemgetter
from typing import Literal

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat._errors import FstOpError, translated
from grmkit.compat._weights import Weight, WeightLike, weight_value
from grmkit.compat.pynini import _options, _splicing
from grmkit.compat.pynini._draft import Draft
from grmkit.compat.pynini._fst import Fst, FstLike, as_fst
from grmkit.compat.pynini._machine import Machine, Text, nothing, spare_labels
from grmkit.compat.pynini._mutable import direction_of, pruned
from grmkit.compat.pynini._options import DELTA, NO_STATE_ID, SHORTEST_DELTA, check
from grmkit.fst.affixes import without_common_affix
from grmkit.fst.shortest import check_count

_CONVERSIONS = {
    "to_log": "log",
    "to_log64": "log64",
    "to_std": "tropical",
    "to_standard": "tropical",
}
_OUTPUTS: dict[str, Literal["one", "all", "best"]] = {
    "functional": "one",
    "nonfunctional": "all",
    "disambiguate": "best",
}
_all_but_weight = itemgetter(0, 1, 3)


def _applied(fst: FstLike, operation: Callable[[Machine], algorithms.Fst]) -> Fst:
    fst = as_fst(fst)
    with translated():
        return Fst._of(operation(fst._machine), fst._isymbols, fst._osymbols)


def shortestpath(
    fst: FstLike,
    delta: float = SHORTEST_DELTA,
    nshortest: int = 1,
    nstate: int = NO_STATE_ID,
    queue_type: _options.QueueType = "auto",
    unique: bool = False,
    weight: WeightLike | None = None,
) -> Fst:
    """The machine of the `nshortest` best paths; with `unique`, of different strings."""
    check(queue_type, _options.QueueType, "queue type")

    def search(machine: Machine) -> algorithms.Fst:
        if machine.weight_type != "tropical":
            hint = '`arcmap` with "to_std" gives a tropical machine'
            raise FstOpError(f"a {machine.weight_type} machine has no shortest path", hint=hint)
        if nshortest < 1:
            return nothing("tropical")
        if unique and nshortest > 1 and not machine.is_acceptor:
            hint = "`project` keeps one side of it"
            raise FstOpError("`unique` paths need an acceptor, not a transducer", hint=hint)
        check_count(nshortest)
        if nshortest == 1:
            core = _core.best_path_in_order(machine._core)
        else:
            core = _core.best_paths_in_order(machine._core, nshortest, bool(unique), delta)
        # Where those give up, the core's own search breaks the ties, or says why there is no best.
        paths = (
            Machine(core) if core else algorithms.shortestpath(machine, nshortest, unique=unique)
        )
        return paths if nshortest == 1 else pruned(paths, weight, nstate)

    return _applied(fst, search)


def shortestdistance(
    fst: FstLike,
    delta: float = SHORTEST_DELTA,
    nstate: int = NO_STATE_ID,
    queue_type: _options.QueueType = "auto",
    reverse: bool = False,
) -> list[Weight]:
    """For each state, the sum over the paths to it from the start or `nstate`, or on to the end."""
    check(queue_type, _options.QueueType, "queue type")
    fst = as_fst(fst)
    core = fst._machine._core
    if nstate != NO_STATE_ID and not reverse:
        core = _core.with_start(core, fst._checked(nstate))
    with translated():
        costs = algorithms.shortestdistance(Machine(core), reverse=reverse)
    return [Weight(core.semiring, cost) for cost in costs.tolist()]


def determinize(
    fst: FstLike,
    delta: float = SHORTEST_DELTA,
    det_type: _options.DeterminizeType = "functional",
    nstate: int = NO_STATE_ID,
    subsequential_label: int = 0,
    weight: WeightLike | None = None,
    increment_subsequential_label: bool = False,
) -> Fst:
    """An equivalent machine with one arc per state and input label, of which epsilon is one."""
    check(det_type, _options.DeterminizeType, "determinization type")

    def operation(machine: Machine) -> algorithms.Fst:
        threshold = weight_value(weight, machine.weight_type, math.inf)
        result = algorithms.determinize(
            machine,
            outputs=_OUTPUTS[det_type],
            threshold=None if threshold == math.inf else threshold,
            delta=delta,
        )
        if subsequential_label:
            result = _with_ending_labels(result, subsequential_label, increment_subsequential_label)
        return pruned(result, None, nstate)

    return _applied(fst, lambda machine: _with_epsilon_as_label(machine, operation))


def _with_ending_labels(fst: algorithms.Fst, first: int, increment: bool) -> Machine:
    """The arcs that write what is left at the end read `first`, or labels counting up from it."""
    draft = Draft(Machine.of(fst))
    for state in range(draft.num_states):
        for place, (read, written, weight, target) in enumerate(draft.arcs(state)):
            if read == 0:
                label = first + place * increment
                draft.own_arcs(state)[place] = (label, written, weight, target)
    return draft.build()


def _with_epsilon_as_label(
    machine: Machine, operation: Callable[[Machine], algorithms.Fst]
) -> algorithms.Fst:
    properties = machine._core.properties()
    if not properties.input_epsilons:
        return operation(machine)
    [label] = spare_labels(1, machine._core)
    there, back = {0: label}, {label: 0}
    both = properties.acceptor
    spelt = algorithms.relabel(machine, input=there, output=there if both else None)
    result = operation(Machine.of(spelt))
    return algorithms.relabel(result, input=back, output=back if both else None)


def disambiguate(
    fst: FstLike,
    delta: float = DELTA,
    nstate: int = NO_STATE_ID,
    subsequential_label: int = 0,
    weight: WeightLike | None = None,
) -> Fst:
    """An equivalent machine with one path for each string of input labels, epsilons included."""

    def operation(machine: Machine) -> algorithms.Fst:
        return pruned(algorithms.disambiguate(machine, delta=delta), weight, nstate)

    return _applied(fst, lambda machine: _with_epsilon_as_label(machine, operation))


def epsnormalize(fst: FstLike, eps_norm_type: _options.EpsNormalizeType = "input") -> Fst:
    check(eps_norm_type, _options.EpsNormalizeType, "epsilon normalization type")
    return _applied(fst, lambda machine: algorithms.epsnormalize(machine, eps_norm_type))


def synchronize(fst: FstLike) -> Fst:
    return _applied(fst, algorithms.synchronize)


def reverse(fst: FstLike, require_superinitial: bool = True) -> Fst:
    """The machine that reads and writes backwards.

    It gets a new start, unless that is not required and the one final state can serve.
    """

    def operation(machine: Machine) -> Machine:
        backward = Machine.of(algorithms.reverse(machine))
        if require_superinitial or backward.start is None:
            return backward
        draft = Draft(backward)
        if len(endings := draft.arcs(0)) != 1:
            return backward
        [(_, _, weight, start)] = endings
        if weight != 0 and (backward.arrays().arcs["target"] == start).sum() > 1:
            return backward
        draft.start, draft.finals[start] = start, draft.final(start) + weight
        draft.own_arcs(start)[:] = [
            (read, written, cost + weight, target)
            for read, written, cost, target in draft.arcs(start)
        ]
        return draft.without({0}).build()

    return _applied(fst, operation)


def push(
    fst: FstLike,
    delta: float = DELTA,
    push_weights: bool = False,
    push_labels: bool = False,
    remove_common_affix: bool = False,
    remove_total_weight: bool = False,
    reweight_type: _options.ReweightType = "to_initial",
) -> Fst:
    toward, remove_total = direction_of(reweight_type), remove_total_weight and push_weights

    def operation(machine: algorithms.Fst) -> algorithms.Fst:
        if remove_common_affix and push_labels:
            machine = without_common_affix(machine, suffix=toward == "end")
        return algorithms.push(
            machine,
            weights=push_weights,
            labels=push_labels,
            toward=toward,
            remove_total=remove_total,
        )

    return _applied(fst, operation)


def arcmap(
    fst: FstLike,
    delta: float = DELTA,
    map_type: _options.ArcMapType = "identity",
    power: float = 1.0,
    weight: WeightLike | None = None,
) -> Fst:
    """The machine with each arc and final weight changed on its own."""
    check(map_type, _options.ArcMapType, "map type")

    def operation(machine: Machine) -> algorithms.Fst:
        kind = machine.weight_type
        operand = weight_value(weight, kind, math.inf if map_type == "plus" else 0.0)
        functions: dict[str, Callable[[float], float]] = {
            "invert": lambda cost: 0.0 - cost,
            "plus": lambda cost: machine.semiring.plus(cost, operand),
            "power": lambda cost: cost * power,
            "quantize": lambda cost: math.floor(cost / delta + 0.5) * delta,
            "times": lambda cost: cost + operand,
        }
        if map_type in functions:
            return algorithms.map_weights(machine, functions[map_type])
        if map_type in _CONVERSIONS:
            return algorithms.convert(machine, _CONVERSIONS[map_type])
        if map_type == "rmweight":
            return algorithms.rmweight(machine)
        if map_type == "superfinal":
            return _splicing.concat(machine, Text([], kind))
        if map_type == "input_epsilon":
            return algorithms.relabel(machine, input=dict.fromkeys(machine.labels("input"), 0))
        if map_type == "output_epsilon":
            return algorithms.relabel(machine, output=dict.fromkeys(machine.labels("output"), 0))
        return machine

    mapped = _applied(fst, operation)
    if map_type == "input_epsilon":
        return mapped.set_input_symbols(None)
    return mapped.set_output_symbols(None) if map_type == "output_epsilon" else mapped


def statemap(fst: FstLike, map_type: _options.StateMapType) -> Fst:
    """The machine with its parallel arcs summed, or with its repeated arcs dropped."""
    check(map_type, _options.StateMapType, "map type")

    def operation(machine: Machine) -> Machine:
        draft = Draft(machine)
        for state in range(machine.num_states):
            rows = draft.own_arcs(state)
            rows.sort(key=_all_but_weight)
            if map_type == "arc_unique":
                rows[:] = dict.fromkeys(rows)
                continue
            rows[:] = [
                (read, written, reduce(machine.semiring.plus, (row[2] for row in same)), target)
                for (read, written, target), same in groupby(list(rows), _all_but_weight)
            ]
        return draft.build()

    return _applied(fst, Machine.of if map_type == "identity" else operation)
