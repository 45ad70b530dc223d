"""The states and arcs behind `apply`'s answer.

A search reports only pairs of labels. So the paths that have just those pairs are laid out as a
small machine whose labels number their moves, and its shortest path says which arcs were taken.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple, TypeAlias

from grmkit.fst.builder import FstBuilder
from grmkit.fst.machine import Arc, Fst
from grmkit.fst.semiring import Weight
from grmkit.fst.shortest import shortestpath
from grmkit.fst.symbols import EPSILON
from grmkit.fst.wildcards import followable

_Move: TypeAlias = list[Arc]
"""Any failure arcs, and then the arc that they lead to."""


class Route(NamedTuple):
    """A path from the start to a final state, with what `nbest` says of it."""

    arcs: list[Arc]
    input: str
    output: str
    weight: Weight


class _Moves:
    """Follows special arcs as the core's `Matcher` does."""

    def __init__(self, fst: Fst):
        self._given, self._fst = fst, followable(fst)
        self._alphabet = self._fst._alphabet
        self.as_given: dict[Arc, Arc] = {}
        """Each arc met so far, with the labels that it has in `fst`."""
        self._index: dict[int, dict[int | None, list[Arc]]] = {}

    def with_labels(self, state: int, read: int, written: int) -> Iterator[_Move]:
        if read == EPSILON:
            yield from ([arc] for arc in self._reading(state, read) if arc.output == written)
            return
        for fallback, detour in self._fallbacks(state):
            arcs = self._reading(fallback, read) or self._reading(fallback, self._alphabet.rest)
            arcs = arcs + self._reading(fallback, self._alphabet.any)
            for arc in arcs:
                if written == (read if arc.output == arc.input else arc.output):
                    yield [*detour, arc]
            if arcs:
                return

    def to_accept(self, state: int) -> tuple[_Move, Weight] | None:
        """The failure arcs from `state` to a final state, and its weight."""
        for fallback, detour in self._fallbacks(state):
            if (weight := self._fst.final(fallback)) != self._fst.semiring.zero:
                return detour, weight
        return None

    def _fallbacks(self, state: int) -> Iterator[tuple[int, _Move]]:
        detour: _Move = []
        seen = set()
        while state not in seen:
            seen.add(state)
            yield state, detour
            for arc in self._reading(state, self._alphabet.failure)[:1]:
                state, detour = arc.target, [*detour, arc]

    def _reading(self, state: int, label: int | None) -> list[Arc]:
        if state not in self._index:
            self._index[state] = defaultdict(list)
            for arc, given in zip(self._fst.arcs(state), self._given.arcs(state), strict=True):
                self.as_given[arc] = given
                self._index[state][arc.input].append(arc)
        return self._index[state].get(label, [])


def best_route(fst: Fst, text: str) -> Route:
    """The path that `fst.apply(text)` takes. Where paths are summed, the best for its output."""
    output = fst.apply(text)  # raises the error that explains why there is no path
    [best] = fst._forward._core.nbest(fst._forward.encode(text), 1)
    arcs = _arcs_with(fst, best.labels)
    return Route(arcs, text, output, fst._codec.decode(best.weight))


def _arcs_with(fst: Fst, pairs: list[tuple[int, int]]) -> list[Arc]:
    """The best accepting path whose labels are `pairs`, leaving aside arcs with two epsilons."""
    assert fst.start is not None
    semiring, moves = fst.semiring, _Moves(fst)
    lattice = FstBuilder(semiring=semiring)
    places = [(0, fst.start)]  # how many pairs are done, and in which state
    numbers = {places[0]: lattice.add_state()}
    end = lattice.add_state()
    lattice.set_final(end)
    numbered: list[_Move] = [[]]

    def add(source: int, target: int, move: _Move, last: Weight) -> None:
        weight = reduce(semiring.times, [*(arc.weight for arc in move), last])
        lattice.add_arc(source, target, len(numbered), weight=weight)
        numbered.append(move)

    for done, state in places:
        source = numbers[done, state]
        for count, pair in enumerate([(EPSILON, EPSILON), *pairs[done : done + 1]], done):
            for move in moves.with_labels(state, *pair):
                if (place := (count, move[-1].target)) not in numbers:
                    numbers[place] = lattice.add_state()
                    places.append(place)
                add(source, numbers[place], move, semiring.one)
        if done == len(pairs) and (ending := moves.to_accept(state)):
            add(source, end, *ending)

    path, arcs = shortestpath(lattice.build()), []
    at = path.start
    while at is not None and (following := path.arcs(at)):
        arcs += numbered[following[0].input]
        at = following[0].target
    return [moves.as_given[arc] for arc in arcs]
