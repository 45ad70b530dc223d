"""Lazy machines whose states come from Python functions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from grmkit import _core
from grmkit.errors import BudgetExceeded, InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import alphabet_of, labels_of
from grmkit.fst.lazy.algorithms import checked_cache
from grmkit.fst.lazy.machine import CACHE, LazyFst
from grmkit.fst.limits import check_max_states
from grmkit.fst.machine import Fst
from grmkit.fst.numeric_semirings import NumericSemiring, as_semiring
from grmkit.fst.operands import Operand, as_fst
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import TokenType
from grmkit.fst.weight_table import Code, Codec, codec_for
from grmkit.fst.weights import convert as convert_whole

State = TypeVar("State", bound=Hashable)
_Arcs = Iterable[tuple[int | str, int | str, Weight | None, Any]]
_Labels = tuple[int, ...]


class _Definition:
    """Numbers the user's states for the core, which asks for one state at a time."""

    def __init__(
        self,
        start: Hashable,
        final: Callable[[Any], Weight | None],
        arcs: Callable[[Any], _Arcs],
        codec: Codec,
        alphabet: Alphabet,
        max_states: int | None,
    ):
        self._final, self._arcs = final, arcs
        self._codec, self._alphabet, self._max_states = codec, alphabet, max_states
        # A place is a state, or a point within an arc to it that has these labels still to go.
        self._places: list[tuple[Hashable, _Labels, _Labels]] = []
        self._numbers: dict[tuple[Hashable, _Labels, _Labels], int] = {}
        self._number(start, (), ())

    def __call__(self, number: int) -> tuple[Code, list[tuple[int, int, Code, int]]]:
        state, inputs, outputs = self._places[number]
        zero = self._codec.semiring.zero
        if inputs or outputs:
            return self._codec.encode(zero), [self._first_step(inputs, outputs, None, state)]
        final = self._final(state)
        code = self._codec.encode(zero if final is None else final)
        return code, list(map(self._arc, self._arcs(state)))

    def _arc(self, arc: object) -> tuple[int, int, Code, int]:
        if not (isinstance(arc, tuple) and len(arc) == 4):
            raise InvalidArgument(
                f"{arc!r} is not an arc", hint="give (input, output, weight, target)"
            )
        inputs = tuple(labels_of(arc[0], self._alphabet.input))
        outputs = tuple(labels_of(arc[1], self._alphabet.output))
        return self._first_step(inputs, outputs, *arc[2:])

    def _first_step(
        self, inputs: _Labels, outputs: _Labels, weight: Weight | None, target: Hashable
    ) -> tuple[int, int, Code, int]:
        read, written = (labels[0] if labels else EPSILON for labels in (inputs, outputs))
        return (
            read,
            written,
            self._codec.encode(weight),
            self._number(target, inputs[1:], outputs[1:]),
        )

    def _number(self, state: Hashable, inputs: _Labels, outputs: _Labels) -> int:
        place = state, inputs, outputs
        try:
            known = self._numbers.get(place)
        except TypeError:
            raise InvalidArgument(f"the state {state!r} is not hashable") from None
        if known is not None:
            return known
        if len(self._places) == self._max_states:
            raise BudgetExceeded(
                f"more than {self._max_states} states of a machine defined in Python were reached",
                hint="search it with a `beam`, or give `define` a higher `max_states`",
            )
        self._numbers[place] = len(self._places)
        self._places.append(place)
        return self._numbers[place]


def define(
    start: State,
    final: Callable[[State], Weight | None],
    arcs: Callable[[State], Iterable[tuple[int | str, int | str, Weight | None, State]]],
    *,
    semiring: Semiring | str = "tropical",
    token_type: TokenType = "byte",
    output_type: TokenType | None = None,
    max_states: int | None = 1_000_000,
    cache_size: int = CACHE,
) -> LazyFst:
    """Return the machine that two functions describe. It may be infinite.

    A state is any hashable value. Both functions must give the same answer each time.

    Args:
        final: gives a state's final weight, or None if it is not final. In a built-in semiring of
            numbers, True is the weight one and False is None.
        arcs: gives a state's arcs as (input, output, weight, target). A side is a label or a text,
            and a weight of None is one.
        token_type: holds for both sides, unless `output_type` is given.
        max_states: reaching more states than this raises `BudgetExceeded`.
    """
    check_max_states(max_states)
    codec, alphabet = codec_for(semiring), alphabet_of(token_type, output_type)
    ring = codec.semiring

    def final_weight(state: State) -> Weight | None:
        weight = final(state)
        # As a number, False would be the cost 0, and every state would be final.
        if isinstance(weight, bool) and isinstance(ring, NumericSemiring):
            return ring.one if weight else None
        return weight

    definition = _Definition(start, final_weight, arcs, codec, alphabet, max_states)
    return LazyFst(
        _core.lazy_from_python(codec.key, definition, checked_cache(cache_size)), alphabet
    )


def map_weights(
    fst: Operand,
    function: Callable[[Weight], Weight],
    semiring: Semiring | str | None = None,
    *,
    cache_size: int = CACHE,
) -> LazyFst:
    """Return the machine with `function` of each weight but zero, in `semiring` or its own."""
    machine = as_fst(fst)
    old, codec = machine.semiring, machine._codec if semiring is None else codec_for(semiring)

    def mapped(weight: Weight) -> Weight:
        return codec.semiring.zero if weight == old.zero else function(weight)

    def final(state: int | None) -> Weight | None:
        return None if state is None else mapped(machine.final(state))

    def arcs(state: int | None) -> _Arcs:
        found = [] if state is None else machine.arcs(state)
        return [arc._replace(weight=mapped(arc.weight)) for arc in found]

    definition = _Definition(machine.start, final, arcs, codec, machine._alphabet, None)
    return LazyFst(
        _core.lazy_from_python(codec.key, definition, checked_cache(cache_size)), machine._alphabet
    )


def rmweight(fst: Operand, *, cache_size: int = CACHE) -> LazyFst:
    """Return the machine with one in place of each weight that is not zero."""
    one = as_fst(fst).semiring.one
    return map_weights(fst, lambda _: one, cache_size=cache_size)


def convert(fst: Operand, semiring: Semiring | str, *, cache_size: int = CACHE) -> LazyFst:
    """Return the machine in another semiring, in which each weight keeps its cost."""
    old, new = as_fst(fst).semiring, codec_for(semiring).semiring
    return map_weights(
        fst,
        lambda w: w if old == new else new.one if w == old.one else new.from_cost(old.cost(w)),
        new,
        cache_size=cache_size,
    )


def in_semiring(fst: Fst, semiring: Semiring | str) -> Fst:
    """As `convert`, but only a lazy machine gives a lazy one."""
    if fst.semiring == as_semiring(semiring):
        return fst
    return convert(fst, semiring) if fst._is_lazy else convert_whole(fst, semiring)
