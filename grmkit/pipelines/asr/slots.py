"""A slot is filled where an arc both reads and writes its word, so G has to have such arcs."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import zip_longest
from typing import NamedTuple

from grmkit import fst
from grmkit.errors import BudgetExceeded, InvalidArgument
from grmkit.fst import Fst, FstBuilder, SymbolTable
from grmkit.fst.symbols import EPSILON

_MOST_NEW_STATES = 200_000
_LONGEST_WAIT = 100  # words
_HINT = "a graph writes a slot's phrase where it is spoken: `apply` the grammar to its transcripts"


class _Held(NamedTuple):
    """The labels of one side that wait for the other, from a slot's word on."""

    read: tuple[int, ...] = ()
    written: tuple[int, ...] = ()


def with_slots_in_step(grammar: Fst, words: Collection[str]) -> Fst:
    """An equivalent machine in which an arc has one of these `words` on both sides, or on neither.

    Raises:
        InvalidArgument: some path does not write the slots that it reads, in their order.
        BudgetExceeded: a slot is read too far from where it is written.
    """
    if not words or grammar.is_acceptor:
        return grammar
    reads, writes = (_words_by_label(x, words) for x in (grammar.input_type, grammar.output_type))
    if _is_in_step(grammar, reads, writes):
        return grammar

    grammar = fst.connect(grammar)
    builder = FstBuilder(token_type=grammar.input_type, output_type=grammar.output_type)
    waiting = [] if grammar.start is None else [(grammar.start, _Held())]
    states = {start: builder.add_state() for start in waiting}
    while waiting:
        state, held = here = waiting.pop()
        if grammar.final(state) != grammar.semiring.zero:
            if any(held):
                raise _unmatched(held, reads, writes)
            builder.set_final(states[here], grammar.final(state))
        for arc in grammar.arcs(state):
            longer = _Held(_extended(held.read, arc.input), _extended(held.written, arc.output))
            pairs, rest = _released(longer, reads, writes)
            if (there := (arc.target, rest)) not in states:
                _check_budget(rest, len(states) - grammar.num_states, reads, writes)
                states[there] = builder.add_state()
                waiting.append(there)
            *firsts, last = pairs or [(EPSILON, EPSILON)]
            source = states[here]
            for pair in firsts:
                builder.add_arc(source, source := builder.add_state(), *pair)
            builder.add_arc(source, states[there], *last, arc.weight)
    return builder.build()


def _words_by_label(table: object, words: Collection[str]) -> dict[int, str]:
    assert isinstance(table, SymbolTable)
    return {table[word]: word for word in words if word in table}


def _is_in_step(grammar: Fst, reads: Mapping[int, str], writes: Mapping[int, str]) -> bool:
    import numpy as np

    arcs = grammar.arrays().arcs
    slots = arcs[np.isin(arcs["input"], [*reads]) | np.isin(arcs["output"], [*writes])]
    pairs = zip(slots["input"].tolist(), slots["output"].tolist(), strict=True)
    return all(reads.get(read) == writes.get(written) for read, written in set(pairs))


def _extended(labels: tuple[int, ...], label: int) -> tuple[int, ...]:
    return labels if label == EPSILON else (*labels, label)


def _released(
    held: _Held, reads: Mapping[int, str], writes: Mapping[int, str]
) -> tuple[list[tuple[int, int]], _Held]:
    """The pairs of labels that need not wait, and what has to."""
    pairs: list[tuple[int, int]] = []
    while True:
        (read, later_read), (written, later_written) = map(_cut, held, (reads, writes))
        pairs += zip_longest(read, written, fillvalue=EPSILON)
        held = _Held(later_read, later_written)
        if not all(held):
            return pairs, held
        if reads[held.read[0]] != writes[held.written[0]]:
            raise _unmatched(held, reads, writes)
        pairs.append((held.read[0], held.written[0]))
        held = _Held(held.read[1:], held.written[1:])


def _cut(labels: tuple[int, ...], slots: Collection[int]) -> tuple[tuple[int, ...], ...]:
    """Just before the first slot."""
    at = next((at for at, label in enumerate(labels) if label in slots), len(labels))
    return labels[:at], labels[at:]


def _unmatched(held: _Held, reads: Mapping[int, str], writes: Mapping[int, str]) -> InvalidArgument:
    if all(held):
        fault = f"reads the slot `{reads[held.read[0]]}` but writes `{writes[held.written[0]]}`"
    elif held.read:
        fault = f"reads the slot `{reads[held.read[0]]}` without writing it"
    else:
        fault = f"writes the slot `{writes[held.written[0]]}` without reading it"
    return InvalidArgument(f"a sentence of the grammar {fault}", hint=_HINT)


def _check_budget(
    held: _Held, new_states: int, reads: Mapping[int, str], writes: Mapping[int, str]
) -> None:
    if any(held) and (new_states > _MOST_NEW_STATES or max(map(len, held)) > _LONGEST_WAIT):
        word = reads[held.read[0]] if held.read else writes[held.written[0]]
        message = f"the grammar does not write the slot `{word}` near where it reads it"
        raise BudgetExceeded(message, hint=_HINT)
