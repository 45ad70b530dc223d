"""Writes an acceptor of words as a finite-state grammar of CMU Sphinx.

An FSG has one final state, and a probability above 0 and at most 1 on each transition.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from grmkit.errors import Divergent, InvalidArgument, quote, warn
from grmkit.fst.machine import Fst
from grmkit.fst.operands import as_plain_fst
from grmkit.fst.pushing import push
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import spell
from grmkit.fst.transforms import connect
from grmkit.fst.weights import convert

_BREAKS_A_WORD = re.compile(r"[\s\0\ud800-\udfff]", re.ASCII)
_MOST_NAMED = 10
_ROUNDING = 1e-4
# Sphinx reads a probability as a float32, so a larger cost is spread over several transitions.
_LARGEST_STEP = 80.0
# It keeps logarithms to the base 1.0001, times the language weight, in 32 bits.
_LARGEST_COST = 4000.0


class _Transition(NamedTuple):
    source: int
    target: int
    cost: float
    label: int = EPSILON


def write_fsg(fst: Fst, stream: IO[bytes], name: str) -> None:
    """Write `fst` with the probability e^-c for each cost c.

    Raises:
        InvalidArgument: it is no acceptor of words, or has words that Sphinx could not read back.
    """
    _check_kind(fst)
    fst = connect(convert(as_plain_fst(fst), "tropical"))
    words = _words(fst)
    transitions = _without_negative_costs(fst)
    final = max((each.target for each in transitions), default=1)
    lines, num_states = [], final + 1
    for source, target, cost, label in transitions:
        if cost > _LARGEST_COST:
            raise InvalidArgument(f"a cost of {cost:g} is too large for an FSG")
        while cost > _LARGEST_STEP:
            lines.append(_line(source, num_states, _LARGEST_STEP, ""))
            source, cost, num_states = num_states, cost - _LARGEST_STEP, num_states + 1
        lines.append(_line(source, target, cost, words[label]))
    header = [
        f"FSG_BEGIN {_BREAKS_A_WORD.sub('_', name)}\n",
        f"NUM_STATES {num_states}\n",
        "START_STATE 0\n",
        f"FINAL_STATE {final}\n",
    ]
    stream.write("".join([*header, *lines, "FSG_END\n"]).encode())


def _line(source: int, target: int, cost: float, word: str) -> str:
    probability = math.exp(-max(cost, 0))
    return f"TRANSITION {source} {target} {probability:.7g}{word and ' '}{word}\n"


def _check_kind(fst: Fst) -> None:
    if not isinstance(fst.input_type, SymbolTable):
        hint = "compile it from a JSGF, SRGS or context-free grammar"
        raise InvalidArgument("an FSG reads words, and this machine reads characters", hint=hint)
    if not fst.is_acceptor:
        hint = "`project` keeps one side of a transducer"
        raise InvalidArgument("an FSG has no outputs, and this machine does", hint=hint)
    alphabet, used = fst._alphabet, fst.labels("input")
    for label in (alphabet.any, alphabet.rest, alphabet.unknown):
        if label is not None and label in used:
            message = f"an FSG cannot hold {quote(spell(label, fst.input_type))}"
            hint = "it stands for words that are not listed, as in $GARBAGE"
            raise InvalidArgument(message, hint=hint)


def _words(fst: Fst) -> dict[int, str]:
    table = fst.input_type
    assert isinstance(table, SymbolTable)
    words = {label: table.symbol(label) or "" for label in fst.labels("input")}
    unfit = [label for label, word in words.items() if not word or _BREAKS_A_WORD.search(word)]
    if unfit:
        named = ", ".join(quote(spell(label, table)) for label in unfit[:_MOST_NAMED])
        more = f" and {len(unfit) - _MOST_NAMED} more" if len(unfit) > _MOST_NAMED else ""
        hint = "a word is in the symbol table, and has no white space"
        raise InvalidArgument(f"an FSG cannot hold {named}{more}", hint=hint)
    return {EPSILON: "", **words}


def _without_negative_costs(fst: Fst) -> list[_Transition]:
    transitions = list(_transitions(fst))
    if not _has_negative_costs(transitions):
        return transitions
    try:
        transitions = list(_transitions(push(fst)))
    except Divergent as error:
        error.hint = "an FSG cannot hold a probability above 1"
        raise
    if not _has_negative_costs(transitions):
        return transitions
    warn("an FSG cannot hold a probability above 1, so all are scaled to give the best sentence 1")
    return list(_transitions(push(fst, remove_total=True)))


def _has_negative_costs(transitions: list[_Transition]) -> bool:
    return any(each.cost < -_ROUNDING for each in transitions)


def _transitions(fst: Fst) -> Iterator[_Transition]:
    """The start is swapped with state 0, and final weights lead to a new last state."""
    numbers = {fst.start: 0, 0: fst.start or 0}
    for state in range(fst.num_states):
        source = numbers.get(state, state)
        for label, _, cost, target in fst.arcs(state):
            if cost != math.inf:
                yield _Transition(source, numbers.get(target, target), cost, label)
        if (cost := fst.final(state)) != math.inf:
            yield _Transition(source, fst.num_states, cost)
