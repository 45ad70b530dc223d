"""Lets machines be compared on words that their tables lack.

Such a word is read as the unknown one, or else by rest and any arcs. All that neither machine has
fare alike, so one stand-in speaks for them.
"""

from __future__ import annotations

from collections.abc import Sequence

from grmkit.fst import tokens
from grmkit.fst.builder import FstBuilder
from grmkit.fst.composition import compose
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import SymbolTable, unused_symbol
from grmkit.fst.wildcards import widened_to, words_of

_OTHER_WORD = "<other>"


def telling_words(machines: Sequence[Fst]) -> list[str]:
    """Those of all input tables, and the stand-in; or none, if each machine reads only its own."""
    alphabets = [each._alphabet for each in machines]
    tables = [each.input for each in alphabets if isinstance(each.input, SymbolTable)]
    has_wildcards = any(each.wildcards for each in alphabets)
    unknown = set(map(_unknown_word, machines))
    if len(tables) < len(machines) or (unknown == {None} and not has_wildcards):
        return []
    words = [*dict.fromkeys(word for each in machines for word in words_of(each, "input"))]
    if has_wildcards or len(unknown) > 1:  # or else the unknown word itself stands for all others
        words.append(unused_symbol(_OTHER_WORD, {word for table in tables for word in table}))
    return words


def read_as(machine: Fst, words: Sequence[str]) -> list[str]:
    """The word that `machine` takes each of `words` for."""
    own, unknown = set(words_of(machine, "input")), _unknown_word(machine)
    return [word if word in own or unknown is None else unknown for word in words]


def reading(machine: Fst, words: Sequence[str]) -> Fst:
    """`machine`, with arcs for what it does with those of `words` that its table lacks."""
    table, unknown = machine.input_type, machine._alphabet.unknown
    if not unknown or not isinstance(table, SymbolTable):
        return widened_to(machine, words)
    own = set(words_of(machine, "input"))
    if own.issuperset(words):
        return machine
    wider = table.extended(words)
    builder = FstBuilder(token_type=wider, output_type=table, semiring=machine.semiring)
    builder.set_final(state := builder.add_state())
    for word in filter(wider.get, words):
        builder.add_arc(state, state, wider[word], table[word] if word in own else unknown)
    return compose(builder.build(), machine)


def _unknown_word(machine: Fst) -> str | None:
    label = machine._alphabet.unknown
    return tokens.spell(label, machine.input_type) if label else None
