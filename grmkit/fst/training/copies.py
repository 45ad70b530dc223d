"""Outputs in which an unknown word of the input stands where the machine writes `<unk>`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce

from grmkit.errors import Divergent
from grmkit.fst import tokens
from grmkit.fst.builder import FstBuilder
from grmkit.fst.composition import compose
from grmkit.fst.enumeration import nbest_strings
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import SymbolTable
from grmkit.fst.training.cascade import Cascade
from grmkit.fst.training.examples import Text
from grmkit.fst.weights import convert


def output_as_written(cascade: Cascade) -> Callable[[Text, Text], Text]:
    """A function from an example's input and output to the output that the cascade writes."""
    source, target = cascade.token_type("input"), cascade.token_type("output")
    unknown = cascade.unknown("input")
    if isinstance(source, SymbolTable) and isinstance(target, SymbolTable) and unknown:
        placeholder = tokens.spell(unknown, source)
        if placeholder in target and cascade.unknown("output") is None:
            return _Copies(cascade, source, target, placeholder).written
    return lambda _, output: output


class _Copies:
    def __init__(
        self, cascade: Cascade, source: SymbolTable, target: SymbolTable, placeholder: str
    ):
        self._machines = [each for each in (cascade.before, cascade.middle, cascade.after) if each]
        self._source, self._target, self._placeholder = source, target, placeholder

    def written(self, input: Text, output: Text) -> Text:
        if output is None:
            return None
        words, read = tokens.WORD.findall(output), tokens.WORD.findall(input or "")
        suspects = [word for word in words if word not in self._target] if input is None else read
        copied = {word for word in suspects if word not in self._source}
        words = [self._placeholder if x in copied and x not in self._target else x for x in words]
        # A word that only the output table has may be a copy or a translation: a path tells which.
        if not copied.isdisjoint(words) and all(word in self._target for word in words):
            known = [[word if word in self._source else self._placeholder] for word in read]
            either = [[word, self._placeholder] if word in copied else [word] for word in words]
            ends = _choices(known, self._source), _choices(either, self._target)
            paths = reduce(compose, [ends[0], *self._machines, ends[1]])
            with suppress(Divergent):
                if best := nbest_strings(convert(paths, "tropical"), 1):
                    return best[0].output
        return " ".join(words)


def _choices(places: Sequence[Sequence[str]], table: SymbolTable) -> Fst:
    """The acceptor of one word from each place."""
    builder = FstBuilder(token_type=table, semiring="log")
    builder.set_final(builder.add_states(len(places) + 1)[-1])
    for state, words in enumerate(places):
        for word in words:
            builder.add_arc(state, state + 1, table[word])
    return builder.build()
