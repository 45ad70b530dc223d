"""Algorithms let go of the interpreter's lock, and their own threads change no result."""

import os
import threading

import numpy as np
import pytest

import grmkit as gk
from grmkit.fst.formats import to_bytes
from tests.oracle import machine


def ring_of(size):
    builder, states = gk.FstBuilder(), np.arange(size)
    builder.set_final(builder.add_states(size)[0])
    builder.add_arcs(states, (states + 1) % size, ord("a"))
    return builder.build()


def test_a_short_composition_overtakes_a_long_one():
    operands = {"long": (ring_of(1500), ring_of(1501)), "short": (ring_of(2), ring_of(3))}
    started, finished = threading.Event(), {}

    def compose(name):
        started.set()
        finished[name] = gk.fst.compose(*operands[name])

    thread = threading.Thread(target=compose, args=["long"])
    thread.start()
    started.wait()
    compose("short")
    thread.join()
    assert list(finished) == ["short", "long"]
    for name, result in finished.items():
        assert to_bytes(result) == to_bytes(gk.fst.compose(*operands[name]))


def tangled_copies(size, copies):
    """Each arc leads into any of the copies of one minimal machine, whose arcs are not sorted.

    Its states are alike but for one, so that only their distances from that tell them apart.
    """
    rng, builder = np.random.default_rng(0), gk.FstBuilder()
    states = np.arange(size * copies)
    builder.add_states(len(states))
    for state in range(0, len(states), size):
        builder.set_final(state)
    for label, targets in [(3, rng.integers(size, size=size)), (1, np.arange(1, size + 1) % size)]:
        copy = rng.integers(copies, size=len(states))
        builder.add_arcs(states, targets[states % size] + size * copy, label, weights=label / 4)
    return builder.build()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cores cannot be taken away here")
@pytest.mark.parametrize("push", [False, True])
def test_large_machines_sort_and_minimize_alike_on_one_core_and_on_all(push):
    def results():
        fst = tangled_copies(20_000, 8)
        return gk.fst.arcsort(fst), gk.fst.minimize(fst, push=push)

    cores = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, [min(cores)])
        alone = results()
    finally:
        os.sched_setaffinity(0, cores)
    in_order, minimal = together = results()
    assert list(map(to_bytes, together)) == list(map(to_bytes, alone))
    assert (in_order.arrays().arcs["input"].reshape(-1, 2) == [1, 3]).all()
    assert minimal.num_states == 20_000
    assert gk.fst.equivalent(minimal, in_order)


def test_a_lazy_machine_breaks_a_tie_whatever_came_before():
    arcs = [(0, 1, "a", ""), (0, 2, "b", ""), (0, 5, "c", ""), (1, 3, "x", ""), (2, 4, "x", "")]
    arcs += [(5, 3, "x", ""), (5, 4, "x", ""), (3, 6, "y", "P"), (4, 6, "y", "Q")]
    fst = machine([(*arc, 0) for arc in arcs], {6: 0})
    after_a, after_b = (gk.fst.lazy.rmepsilon(fst).apply_many([x, "cxy"]) for x in ("axy", "bxy"))
    assert (after_a[0], after_b[0]) == ("P", "Q")
    assert after_a[1] == after_b[1]
