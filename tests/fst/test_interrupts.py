"""Each loop that can be long has a heartbeat. A stop signal shows that without a clock."""

import numpy as np
import pytest

import grmkit as gk
from grmkit import _core

ARCS = 100_000


def machine(states, sources, targets, labels):
    builder = gk.FstBuilder()
    builder.add_states(states)
    builder.set_final(states - 1)
    builder.add_arcs(sources, targets, labels, weights=np.arange(len(sources)) % 7)
    return builder.build()._core


def chain():
    return machine(ARCS + 1, np.arange(ARCS), np.arange(ARCS) + 1, 1)


def wide():
    return machine(2, np.zeros(ARCS, int), 1, np.arange(ARCS, 0, -1))


def stopped(work):
    signal = _core.StopSignal()
    signal.stop()
    with pytest.raises(RuntimeError, match="the work was stopped"):
        signal.run(work)


OPERATIONS = {
    "properties": lambda fst: fst.properties(),
    "labels": lambda fst: fst.labels(_core.Side.INPUT),
    "is_deterministic": lambda fst: fst.is_deterministic(False),
    "is_cyclic": lambda fst: fst.is_cyclic(),
    "distinct_weights": _core.distinct_weights,
    "invert": _core.invert,
    "reverse": _core.reverse,
    "topsort": _core.topsort,
    "components": _core.components,
    "tidy": _core.tidy,
    "concat": lambda fst: _core.concat([_core.chain("tropical", [], [], 0), fst]),
    "determinize": lambda fst: _core.determinize(fst, 0, None, None),
    "merge_states": lambda fst: _core.merge_states(fst, False, 0),
    "isomorphic": lambda fst: _core.isomorphic(fst, fst, 0, 1),
    "shortest_paths": lambda fst: _core.shortest_paths(fst, 2, False),
}


@pytest.mark.parametrize("shape", [chain, wide])
@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_on_a_large_machine_can_be_stopped(name, shape):
    fst = shape()
    stopped(lambda: OPERATIONS[name](fst))


def test_composition_stops_within_one_state():
    loops = machine(1, np.zeros(1000, int), 0, 1)
    view = _core.lazy_view(loops)
    square = _core.lazy_compose(view, view, _core.Specials(), None, 0)
    stopped(lambda: square.arcs(0))
    assert square.num_expansions == 0


def test_a_lazy_machine_is_whole_after_it_was_stopped():
    fst = wide()
    lazy = _core.lazy_rmepsilon(_core.lazy_view(fst), 1 << 30)
    stopped(lambda: lazy.arcs(0))
    assert lazy.arcs(0) == fst.arcs(0)[::-1]
