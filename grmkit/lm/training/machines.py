"""Reads any machine as a distribution over sentences of words, from which to expect counts."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from grmkit import _core
from grmkit.errors import BudgetExceeded, Divergent, InvalidArgument, quote, warn
from grmkit.fst import (
    Fst,
    FstBuilder,
    SymbolTable,
    components,
    connect,
    convert,
    project,
    relabel,
    shortestdistance,
    tokens,
    total_weight,
)
from grmkit.fst.arrays import arc_sources
from grmkit.fst.lazy.machine import LazyFst
from grmkit.fst.operands import explained, without_special_arcs
from grmkit.fst.symbols import EPSILON
from grmkit.lm.machines import following_backoff
from grmkit.lm.words import MARKERS, SPACE, UNKNOWN, check_word

_BLANKS = b" \t\r\n"
_SHOWN_STEPS = 12  # of a loop
_MOST_ARCS = 5_000_000  # while back-off is spelt out, or words are put together or taken apart
_TOO_LARGE_A_MODEL = "use `lm mix` or `lm prune`, or train on a `sample`"


class WordAcceptor(NamedTuple):
    fst: Fst
    """It is trim, has no epsilons, and its paths have a sum in the log64 semiring."""
    words: list[str]
    """Those of its labels, in order."""

    def run(self, spellings: list[str], order: int, sentences: float) -> memoryview:
        """A run of expected counts, in which the words go by `spellings`."""
        forward, backward = (
            shortestdistance(self.fst).data,
            shortestdistance(self.fst, reverse=True).data,
        )
        core, labels = self.fst._core, self.fst.labels("input")
        spellings = [*spellings, *MARKERS]
        return _core.expected_run(core, labels, spellings, forward, backward, order, sentences)


def word_acceptor(fst: Fst, *, characters: bool) -> WordAcceptor:
    """The input side of `fst`, with an arc for each word or for each character."""
    fst = connect(convert(project(_without_backoff(fst), "input"), "log64"))
    if fst.is_empty:
        raise InvalidArgument("the machine accepts no sentence, so there is nothing to count")
    table = fst.input_type
    if not characters and not isinstance(table, SymbolTable):
        _refuse_endless_words(fst)
    fst = _summable(fst)
    if isinstance(table, SymbolTable):
        silent = {table[marker]: EPSILON for marker in MARKERS if marker in table}
        fst = relabel(fst, input=silent, output=silent)
    fst = _without_epsilons(fst)
    spellings = {label: _bytes_of(label, table) for label in fst.labels("input")}
    if not characters and isinstance(table, SymbolTable):
        words = [spelling[:-1].decode() for spelling in spellings.values()]
        if all(map(tokens.WORD.fullmatch, words)):
            return WordAcceptor(connect(fst), words)
    fst, words = _retokenized(fst, spellings, _characters if characters else _words)
    fst = connect(_without_epsilons(fst))
    return WordAcceptor(fst, [words[label - 1] for label in fst.labels("input")])


def _without_backoff(fst: Fst) -> Fst:
    """Each state of an n-gram model comes to have an arc for every word."""
    fst = following_backoff(fst.expand() if isinstance(fst, LazyFst) else fst)
    if fst.failure_label is not None:
        failures = int((fst.arrays()[2]["input"] == fst.failure_label).sum())
        if (arcs := failures * len(fst.labels("input"))) > _MOST_ARCS:
            message = f"cannot expect counts from a back-off model that may take {arcs} arcs"
            raise BudgetExceeded(message, hint=_TOO_LARGE_A_MODEL)
    return without_special_arcs(fst)


def _without_epsilons(fst: Fst) -> Fst:
    """Where epsilons stand for back-off, this too gives each state an arc for every word."""
    most = _MOST_ARCS + fst.num_arcs
    hint = f"if it is an n-gram model, {_TOO_LARGE_A_MODEL}"
    with explained(fst, "cannot remove the machine's epsilons, to expect counts", hint):
        return Fst(_core.rmepsilon(fst._core, most), fst._alphabet)


def _refuse_endless_words(fst: Fst) -> None:
    """A trim acceptor of characters has them if some loop reads something, but no blank."""
    import numpy as np

    offsets, _, arcs = fst.arrays()
    in_word = ~np.isin(arcs["input"], list(_BLANKS))
    sources = arc_sources(offsets)[in_word]
    targets, labels = arcs["target"][in_word], arcs["input"][in_word]
    builder = FstBuilder()
    builder.add_states(fst.num_states)
    builder.add_arcs(sources, targets, labels)
    graph = builder.build()
    component = components(graph)
    looping = np.flatnonzero((component[sources] == component[targets]) & (labels != EPSILON))
    if not looping.size:
        return
    state, read = int(sources[looping[0]]), []
    for _ in range(_SHOWN_STEPS):
        onward = (arc for arc in graph.arcs(state) if component[arc.target] == component[state])
        label, _, _, state = min(onward, key=lambda arc: arc.input == EPSILON)
        read += [label] if label != EPSILON else []
    shown = quote(f"…{tokens.decode(read, fst.input_type)}…")
    raise InvalidArgument(
        f"the machine has infinitely many words, such as {shown}",
        hint="train a model of its `--characters`; or if its labels are words, give it their table",
    )


def _summable(fst: Fst) -> Fst:
    try:
        total_weight(fst)
    except Divergent:
        warn(
            "the machine's weights are not probabilities: its loops have no finite sum",
            hint="the choices at each state are scaled to sum to 1",
        )
        return _locally_normalized(fst)
    return fst


def _locally_normalized(fst: Fst) -> Fst:
    import numpy as np

    offsets, finals, arcs = fst.arrays()
    sources = arc_sources(offsets)
    log_sums = -finals
    np.logaddexp.at(log_sums, sources, -arcs["weight"])
    builder = FstBuilder(semiring="log64", token_type=fst.input_type)
    builder.add_states(fst.num_states)
    builder.start = fst.start or 0
    builder.add_arcs(
        sources, arcs["target"], arcs["input"], None, arcs["weight"] + log_sums[sources]
    )
    for state in np.flatnonzero(finals < math.inf).tolist():
        builder.set_final(state, finals[state] + log_sums[state])
    return builder.build()


def _bytes_of(label: int, token_type: tokens.TokenType) -> bytes:
    """The text of a label. That of a word ends in a space."""
    if isinstance(token_type, SymbolTable):
        word = tokens.spell(label, token_type)
        tokens.check_text(word)
        return word.encode() + b" "
    is_byte = token_type == "byte" and label < 256
    return bytes([label]) if is_byte else tokens.spell(label, token_type).encode()


class _Pending(NamedTuple):
    """What has been read since the last whole token."""

    text: bytes = b""
    has_begun: bool = False
    after_blank: bool = False


_Tokenizer = Callable[[_Pending, int], tuple[_Pending, list[bytes]]]
"""Takes one more byte, and gives the tokens that it completes."""


def _words(pending: _Pending, byte: int) -> tuple[_Pending, list[bytes]]:
    if byte in _BLANKS:
        return _Pending(), [pending.text] if pending.text else []
    return _Pending(pending.text + bytes([byte])), []


def _characters(pending: _Pending, byte: int) -> tuple[_Pending, list[bytes]]:
    if byte in _BLANKS and not pending.text:
        return pending._replace(after_blank=pending.has_begun), []
    text = pending.text + bytes([byte])
    size = 1 + sum(text[0] >= first for first in (0xC0, 0xE0, 0xF0))
    if len(text) < size and byte not in _BLANKS:
        return pending._replace(text=text), []
    return _Pending(has_begun=True), [SPACE.encode()] * pending.after_blank + [text]


def _retokenized(
    fst: Fst, spellings: dict[int, bytes], tokenizer: _Tokenizer
) -> tuple[Fst, list[str]]:
    """An acceptor of the tokens in the text that `fst` reads, and those of the labels 1, 2..."""
    builder = FstBuilder(semiring="log64", token_type="utf8")
    labels: dict[bytes, int] = {}
    start = (fst.start or 0, _Pending())
    states, stack, arcs = {start: builder.add_state()}, [start], 0
    end = builder.add_state()
    builder.set_final(end)

    def follow(source: int, pending: _Pending, text: bytes, cost: float, to: int | None) -> None:
        found = []
        for byte in text:
            pending, completed = tokenizer(pending, byte)
            found += [labels.setdefault(token, len(labels) + 1) for token in completed]
        if to is not None and (to, pending) not in states:
            states[to, pending] = builder.add_state()
            stack.append((to, pending))
        for label in found[:-1]:
            builder.add_arc(source, source := builder.add_state(), label)
        target = end if to is None else states[to, pending]
        builder.add_arc(source, target, found[-1] if found else EPSILON, weight=cost)

    while stack:
        state, pending = here = stack.pop()
        for arc in fst.arcs(state):
            follow(states[here], pending, spellings[arc.input], arc.weight, arc.target)
            arcs += 1
        if fst.final(state) < math.inf:
            follow(states[here], pending, b" ", fst.final(state), None)
        if arcs > _MOST_ARCS:
            message = f"the machine's words take more than {_MOST_ARCS} arcs to spell out"
            raise BudgetExceeded(message, hint="give it a symbol table, or use `--characters`")
    return builder.build(), list(map(_word_of, labels))


def _word_of(token: bytes) -> str:
    try:
        word = token.decode()
    except UnicodeDecodeError:
        raise InvalidArgument(f"the machine reads {token!r}, which is not UTF-8") from None
    check_word(word)
    return UNKNOWN if word in MARKERS else word
