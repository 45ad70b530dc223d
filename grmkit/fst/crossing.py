"""The cross product of two languages."""

from __future__ import annotations

from functools import cache

from grmkit import _core
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import FstBuilder
from grmkit.fst.composition import compose
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_machines, without_special_arcs
from grmkit.fst.semiring import Semiring
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import Side
from grmkit.fst.transforms import invert, project

_TICK = ord("x")  # stands for any label

# In step, each arc may meet each other. That may make so many, plus a multiple of those given.
_FREE_ARCS = 50_000
_GROWTH = 16


def cross(input: Operand, output: Operand) -> Fst:
    """Return the transducer from each input of `input` to each output of `output`.

    The two weights are multiplied. A text beside a machine takes that machine's token type.

    The nth label is written on the arc that reads the nth, as in Thrax and Pynini, which keeps a
    cascade of rules small. Where that would be far from linear, all is read and then all written.
    """
    facing: Side = "input" if isinstance(input, Fst) else "output"
    first, second = map(without_special_arcs, as_machines([input, output], facing))
    arcs = first.num_arcs, second.num_arcs
    fits = 0 < arcs[0] * arcs[1] <= _FREE_ARCS + _GROWTH * sum(arcs)
    two_strings = _core.has_one_path(first._core) and _core.has_one_path(second._core)
    if fits and not two_strings and first.semiring.commutative:
        padded = compose(_ticks(project(first, "input")), _padding(first.semiring))
        return compose(padded, invert(_ticks(project(second, "output"))))._made_of(first)
    alphabet = Alphabet(first.input_type, second.output_type, unknown=first._alphabet.unknown)
    return Fst(_core.cross(first._core, second._core), alphabet)._made_of(first)


def _ticks(acceptor: Fst) -> Fst:
    """The transducer that writes a tick for each label of `acceptor`."""
    changes = [(label, _TICK) for label in acceptor.labels("output")]
    alphabet = Alphabet(acceptor.input_type, "byte", unknown=acceptor._alphabet.unknown)
    return acceptor._relabeled([], changes, alphabet)


@cache
def _padding(semiring: Semiring) -> Fst:
    """Copies ticks, and then either drops the rest or adds more."""
    builder = FstBuilder(semiring=semiring)
    copying, dropping, adding = states = builder.add_states(3)
    builder.add_arc(copying, copying, _TICK)
    for state, labels in ((dropping, (_TICK, EPSILON)), (adding, (EPSILON, _TICK))):
        builder.add_arc(copying, state, *labels)
        builder.add_arc(state, state, *labels)
    for state in states:
        builder.set_final(state)
    return builder.build()
