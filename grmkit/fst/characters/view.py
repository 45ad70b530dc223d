r"""A machine seen through its characters: UTF-8 chains are one step, and parallel arcs a class.

The arcs of a state are first gathered into bundles that differ only in their labels. A bundle that
begins a character is followed, bundle by bundle, until both sides are between characters again. So
the work is in the number of bundles, not of characters: `.` takes nine chains for its million.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

from grmkit.fst.characters.sets import TEXT, CharacterSet
from grmkit.fst.machine import Arc, Fst
from grmkit.fst.semiring import Weight
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import Side, TokenType

STRAY_BYTE = 0xDC00
"""A byte that is part of no character is this plus its value, as in Python's `surrogateescape`."""

LONGEST_CHAIN = 12
"""The two sides of a transducer may never be between characters at the same time."""

# What a byte does to the number of bytes that are still due. A first byte adds 1, 2 or 3.
_CONTINUES, _INVALID = -1, 4
_ROLES = [0] * 0x80 + [_CONTINUES] * 0x40 + [1] * 0x20 + [2] * 0x10 + [3] * 8 + [_INVALID] * 8
_ENCODABLE = {
    1: CharacterSet.of([(0x80, 0x800)]),
    2: CharacterSet.of([(0x800, 0x10000)]) & TEXT,
    3: CharacterSet.of([(0x10000, 0x110000)]),
}


class Symbol(NamedTuple):
    """A label that is no character: a word, a generated label, or the mark of a special arc."""

    label: int


Token: TypeAlias = CharacterSet | Symbol
_Labels: TypeAlias = tuple[int, ...]


class Edge(NamedTuple):
    """Reads one member of each token of `input`, and writes one of each of `output`."""

    input: tuple[Token, ...]
    output: tuple[Token, ...] | None
    """None if it writes what it reads."""
    weight: Weight
    target: int


class _Bundle(NamedTuple):
    """An arc for each input with each output, or with itself if `outputs` is None."""

    inputs: _Labels
    outputs: _Labels | None
    weight: Weight
    target: int


class _Tape:
    """What the labels of one side mean."""

    def __init__(self, token_type: TokenType, special: set[int]):
        self.type, self._special = token_type, special

    def is_symbol(self, label: int) -> bool:
        if label in self._special or not isinstance(self.type, str):
            return True
        if self.type == "byte":
            return label > 0xFF
        return label >= 0x110000 or 0xD800 <= label < 0xE000

    def role(self, label: int) -> int:
        return _ROLES[label] if self.type == "byte" and not self.is_symbol(label) else 0

    def kind(self, label: int) -> Hashable:
        """Only labels of one kind share a bundle."""
        return (label,) if label == EPSILON or self.is_symbol(label) else self.role(label)

    def still_due(self, due: int, label: int) -> int | None:
        """How many bytes a character lacks after `label`, or None if it cannot come next."""
        role = self.role(label)
        fits = label == EPSILON or (role != _INVALID and (role == _CONTINUES) == (due > 0))
        return due + role if fits else None

    def tokens(self, steps: Sequence[_Labels]) -> tuple[Token, ...]:
        """What a chain of bundles spells. Bytes that spell no character give the empty set."""
        steps = [labels for labels in steps if labels[0] != EPSILON]
        found: list[Token] = []
        while steps:
            first, role = steps[0], self.role(steps[0][0])
            size = 1
            if self.is_symbol(first[0]):
                found.append(Symbol(first[0]))
            elif role in _ENCODABLE and role < len(steps):
                size += role
                found.append(_decoded(tuple(steps[:size])))
            else:
                offset = STRAY_BYTE if role else 0
                found.append(CharacterSet.of_codes(offset + label for label in first))
            steps = steps[size:]
        return tuple(found)


@lru_cache(maxsize=2048)
def _decoded(steps: tuple[_Labels, ...]) -> CharacterSet:
    """The characters whose bytes come one from each step, or none if any is not valid UTF-8."""
    following = len(steps) - 1
    characters = CharacterSet.of_codes([0])
    for place, labels in enumerate(reversed(steps)):
        payload = 0x3F >> (following if place == following else 0)
        offsets = [(label & payload) * 64**place for label in labels]
        characters = CharacterSet.of(
            (start + offset, stop + offset)
            for start, stop in characters.ranges
            for offset in offsets
        )
    return characters if characters <= _ENCODABLE[following] else CharacterSet()


class CharacterView:
    """Looks only at the states that it is asked for, and at those inside their characters.

    A bundle stays one of stray bytes if it begins more than `most_chains`, or one that is no text.
    """

    def __init__(self, fst: Fst, most_chains: int = 10_000):
        self._most_chains = most_chains
        alphabet = fst._alphabet
        special = set(alphabet.special_labels)
        self._alike = alphabet.input == alphabet.output
        self._input = _Tape(alphabet.input, special)
        self._output = _Tape(alphabet.output, special if self._alike else set())
        self._fst, self._semiring = fst, fst.semiring
        self._bundles: dict[int, list[_Bundle]] = {}
        self.inner_states: set[int] = set()
        """Those that the edges so far pass through."""

    def edges(self, state: int) -> list[Edge]:
        edges: list[Edge] = []
        for bundle in self._bundles_of(state):
            edges += self._whole_characters(bundle) or [self._edge([bundle])]
        return _joined(_joined(edges, "input"), "output")

    def edge_of(self, arcs: Sequence[Arc]) -> Edge:
        """The edge that stands for these consecutive arcs and no others."""
        return self._edge([_Bundle((i,), (o,), weight, target) for i, o, weight, target in arcs])

    def _bundles_of(self, state: int) -> list[_Bundle]:
        if state not in self._bundles:
            self._bundles[state] = list(self._bundled(self._fst.arcs(state)))
        return self._bundles[state]

    def _bundled(self, arcs: Sequence[Arc]) -> Iterator[_Bundle]:
        # Arcs that are the same go to different bundles, since in most semirings each one counts.
        inputs: dict[tuple[Hashable, int | None, Weight, int, int], list[int]] = defaultdict(list)
        for (read, written, weight, target), count in Counter(arcs).items():
            output = None if self._alike and read == written else written
            for repeat in range(count):
                inputs[self._input.kind(read), output, weight, target, repeat].append(read)
        outputs: dict[tuple[_Labels, Hashable, Weight, int, int], list[int]] = defaultdict(list)
        for (_, output, weight, target, repeat), labels in inputs.items():
            if output is None:
                yield _Bundle(tuple(labels), None, weight, target)
            else:
                kind = self._output.kind(output)
                outputs[tuple(labels), kind, weight, target, repeat].append(output)
        for (reads, _, weight, target, _), labels in outputs.items():
            yield _Bundle(reads, tuple(labels), weight, target)

    def _whole_characters(self, first: _Bundle) -> list[Edge] | None:
        """The edges that begin with `first`, unless some path stops within a character."""
        edges: list[Edge] = []
        inner = set()
        pending, budget = [([first], 0, 0)], self._most_chains
        while pending:
            chain, reading, writing = pending.pop()
            last = chain[-1]
            to_read = self._input.still_due(reading, last.inputs[0])
            to_write = self._output.still_due(writing, (last.outputs or last.inputs)[0])
            if to_read is None or to_write is None or len(chain) > LONGEST_CHAIN:
                return None
            choices = _choices(chain)
            budget -= prod(map(len, choices))
            if budget < 0:
                return None
            if not to_read and not to_write:
                edges += map(self._edge, product(*choices))
                continue
            following = self._bundles_of(last.target)
            if not following or self._fst.final(last.target) != self._semiring.zero:
                return None
            inner.add(last.target)
            pending += (([*chain, each], to_read, to_write) for each in reversed(following))
        if any(CharacterSet() in (*edge.input, *(edge.output or ())) for edge in edges):
            return None
        self.inner_states |= inner
        return edges

    def _edge(self, chain: Sequence[_Bundle]) -> Edge:
        read = self._input.tokens([each.inputs for each in chain])
        weight = reduce(self._semiring.times, (each.weight for each in chain))
        if all(each.outputs is None for each in chain):
            return Edge(read, None, weight, chain[-1].target)
        written = self._output.tokens([each.outputs or each.inputs for each in chain])
        is_one_string = all(len(each.inputs) == 1 for each in chain)
        copies = self._alike and is_one_string and read == written
        return Edge(read, None if copies else written, weight, chain[-1].target)


def _choices(chain: Sequence[_Bundle]) -> list[list[_Bundle]]:
    """A chain that copies only some of its bytes is no pair of classes, so those go one by one."""
    copies_all = all(each.outputs is None for each in chain)
    return [
        [each] if copies_all or each.outputs else [each._replace(inputs=(i,)) for i in each.inputs]
        for each in chain
    ]


def _joined(edges: Sequence[Edge], side: Side) -> list[Edge]:
    """Unite the edges that differ only in the one class that they have on `side`."""
    joined: list[Edge] = []
    places: dict[Hashable, int] = {}
    for edge in edges:
        match edge.input if side == "input" else edge.output:
            case (CharacterSet() as characters,):
                key = edge.output if side == "input" else edge.input, edge.weight, edge.target
                if key in places:
                    (known,) = getattr(joined[places[key]], side)
                    if not known & characters:
                        joined[places[key]] = _with_class(edge, side, known | characters)
                        continue
                places.setdefault(key, len(joined))
        joined.append(edge)
    return joined


def _with_class(edge: Edge, side: Side, characters: CharacterSet) -> Edge:
    if side == "input":
        return edge._replace(input=(characters,))
    return edge._replace(output=(characters,))
