"""Chooses what to draw: the marked path, and then what lies nearest, while there is room."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from grmkit.fst.characters.view import LONGEST_CHAIN, CharacterView, Edge, Symbol, Token
from grmkit.fst.drawing.route import Route
from grmkit.fst.machine import Arc, Fst

# Both are for each state that may be drawn. Graphviz is slow on dense graphs, and so is the eye.
_ARROWS = 4
_ARROWS_IF_CUT = 1.25
_SIDE_ARROWS = 0.1  # from each state of a marked path


class Arrow(NamedTuple):
    """Edges from one state to another that are drawn as one, with a line of the label for each."""

    source: int
    target: int
    edges: list[Edge]
    is_marked: bool


class Excerpt(NamedTuple):
    states: list[int]
    arrows: list[Arrow]
    marked_states: set[int]
    cut_states: set[int]
    """Those that have more arcs than are drawn."""
    is_whole: bool
    most_lines: int
    """In the label of one arrow."""


class _Graph:
    """The edges of each state that is asked for, by their targets."""

    def __init__(self, fst: Fst):
        self.view = CharacterView(fst)
        self._edges: dict[int, dict[int, list[Edge]]] = {}

    def __getitem__(self, state: int) -> dict[int, list[Edge]]:
        if state not in self._edges:
            by_target = defaultdict(list)
            for edge in self.view.edges(state):
                by_target[edge.target].append(edge)
            self._edges[state] = dict(by_target)
        return self._edges[state]


def excerpt_of(fst: Fst, route: Route | None, size: int) -> Excerpt:
    graph = _Graph(fst)
    marked: dict[tuple[int, int], set[int]] = defaultdict(set)
    path = [] if fst.start is None else [fst.start]
    for source, target, index in _along(graph, path[0], route.arcs) if route else ():
        marked[source, target].add(index)
        path.append(target)
    path = list(dict.fromkeys(path))

    room = max(size, len(path))
    states = list(islice(_every_state(fst, graph, path), room + 1))
    pairs = [(q, r) for q in states for r in graph[q]] if len(states) <= room else None
    is_whole = pairs is not None and len(pairs) <= max(len(marked), _ARROWS * size)
    if pairs is None or not is_whole:
        states, pairs = _cut(graph, path or states[:1], list(marked), size)

    arrows = []
    for source, target in pairs:
        edges, taken = graph[source][target], marked.get((source, target), ())
        for is_marked in (True, False):
            if some := [edge for at, edge in enumerate(edges) if (at in taken) == is_marked]:
                arrows.append(Arrow(source, target, some, is_marked))
    drawn = set(pairs)
    cut = {q for q in states if any((q, r) not in drawn for r in graph[q])}
    most_lines = max(8, size // 4)
    return Excerpt(states, arrows, set(path if route else ()), cut, is_whole, most_lines)


def _every_state(fst: Fst, graph: _Graph, first: Sequence[int]) -> Iterator[int]:
    """`first` and then breadth first, and in the end the states that no path leads to."""
    seen = set(first)
    yield from first
    queue = deque(first)
    others = iter(range(0 if fst._is_lazy else fst.num_states))
    while True:
        if queue:
            found = [state for state in graph[queue.popleft()] if state not in seen]
        else:
            unseen = (q for q in others if q not in seen and q not in graph.view.inner_states)
            if not (found := list(islice(unseen, 1))):
                return
        seen.update(found)
        queue += found
        yield from found


def _cut(
    graph: _Graph, first: Sequence[int], marked: Sequence[tuple[int, int]], size: int
) -> tuple[list[int], list[tuple[int, int]]]:
    """States take turns to add an arrow, so that one with thousands does not fill the picture.

    Beside a marked path there are only a few of the arrows that leave it.
    """
    states, pairs = dict.fromkeys(first), dict.fromkeys(marked)
    most = math.ceil(_SIDE_ARROWS * size) if marked else None
    turns = deque((state, islice(graph[state], most)) for state in first)
    while turns and len(pairs) < _ARROWS_IF_CUT * size:
        source, targets = turn = turns.popleft()
        has_room = len(states) < size
        fresh = (r for r in targets if (source, r) not in pairs and (has_room or r in states))
        if (target := next(fresh, None)) is None:
            continue
        pairs[source, target] = None
        turns.append(turn)
        if target not in states:
            states[target] = None
            turns.append((target, islice(graph[target], 0 if marked else None)))
    return list(states), list(pairs)


def _along(graph: _Graph, state: int, arcs: Sequence[Arc]) -> Iterator[tuple[int, int, int]]:
    """The edges that a path of arcs lies in: a source, a target and an index among their edges."""
    done = 0
    while done < len(arcs):
        ends = range(done + 1, min(done + LONGEST_CHAIN, len(arcs)) + 1)
        parts = ((end, graph.view.edge_of(arcs[done:end])) for end in ends)
        done, target, index = next(
            (end, part.target, index)
            for end, part in parts
            for index, edge in enumerate(graph[state].get(part.target, ()))
            if _holds(edge, part)
        )
        yield state, target, index
        state = target


def _holds(edge: Edge, part: Edge) -> bool:
    if edge.weight != part.weight or not _within(part.input, edge.input):
        return False
    if edge.output is None:
        return part.output is None
    return _within(part.input if part.output is None else part.output, edge.output)


def _within(few: Sequence[Token], many: Sequence[Token]) -> bool:
    return len(few) == len(many) and all(
        a == b if isinstance(a, Symbol) or isinstance(b, Symbol) else a & b
        for a, b in zip(few, many, strict=True)
    )
