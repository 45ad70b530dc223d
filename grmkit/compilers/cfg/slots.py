"""Machines that are bound to non-terminals, and the lists that they are often made from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from grmkit import fst
from grmkit.compilers.cfg.parses import Filling
from grmkit.compilers.cfg.vocabulary import with_plain_arcs
from grmkit.compilers.table import look_like_costs, numbers_for_outputs, read_entries
from grmkit.errors import BudgetExceeded, Error, InvalidArgument, Place, warn
from grmkit.fst import Fst, Semiring, SymbolTable, tokens
from grmkit.fst.lazy.defined import in_semiring
from grmkit.fst.operands import explained
from grmkit.fst.string_maps import Entry

_MOST_PHRASES = 1_000_000


def read_list(text: str, name: str, semiring: Semiring | str = "tropical") -> Fst:
    """The machine of a list: on each line a phrase, then optionally an output and a weight."""
    if look_like_costs(numbers_for_outputs(text)):
        hint = "a cost is the third field: `PHRASE⇥PHRASE⇥COST`; if outputs are meant, add `⇥0`"
        warn("the numbers after the phrases are outputs, not costs", place=Place(name), hint=hint)
    lines = (entry for _, entry in read_entries(text, name))
    return list_machine((entry for entry in lines if (entry[0] + entry[1]).strip()), semiring)


def list_machine(phrases: Iterable[Entry], semiring: Semiring | str = "tropical") -> Fst:
    return fst.string_map(phrases, token_type=SymbolTable(), semiring=semiring)


class Slot:
    """A non-terminal that derives what a machine reads, or the phrases of a list.

    A machine of characters reads the words with one space between them.
    """

    def __init__(self, name: str, phrases: Fst | Iterable[Entry] | Mapping[str, str]):
        if isinstance(phrases, str | bytes) or not isinstance(phrases, Fst | Iterable):
            message = f"`{name}` can be bound to a machine or several phrases"
            raise InvalidArgument(f"{message}, not {type(phrases).__name__}", hint="give a list")
        machine = phrases if isinstance(phrases, Fst) else list_machine(phrases)
        self.name = name
        self.machine = in_semiring(machine, "tropical" if machine.semiring.idempotent else "log")

    @cached_property
    def may_rewrite(self) -> bool:
        return self.machine._is_lazy or not self.machine.is_acceptor

    @cached_property
    def _may_accept(self) -> bool:
        """An acceptor passes on the very words, also those that it reads as `<unk>`."""
        machine = self.machine
        if machine._is_lazy:  # to ask would expand it
            return machine.input_type == machine.output_type
        return machine.is_acceptor

    def fillings(self, words: Sequence[str], begin: int, n: int) -> tuple[list[Filling], int]:
        """The `n` best outputs for each stretch from `begin`, and how far the machine could read.

        The longest stretch comes first.
        """
        searcher = self.machine._forward
        found: list[Filling] = []
        reach, shorter = begin, 0
        for end in range(begin, len(words) + 1):
            labels = searcher.encode(phrase := " ".join(words[begin:end]))
            readable = searcher.readable_prefix(labels) or 0
            # Among characters, a word has been read only if the space after it can be too.
            is_whole = readable > shorter or isinstance(self.machine.input_type, SymbolTable)
            reach = max(reach, end - 1) if is_whole else reach
            if readable < len(labels):
                break
            shorter = len(labels)
            for output, cost in reversed(self._outputs(phrase, labels, n)):
                found.append(self.filling(begin, end, output, cost))
                reach = end
        else:
            reach = len(words)
        return found[::-1], reach

    def filling(self, begin: int, end: int, output: str, cost: float) -> Filling:
        return Filling(self.name, begin, end, tokens.WORD.findall(output), cost)

    def _outputs(self, phrase: str, labels: list[int], n: int) -> list[tuple[str, float]]:
        """`nbest` without its spans or its explanation of a failure, which cost far more."""
        machine = self.machine
        with explained(machine, f"`{self.name}` has no best output"):
            found = machine._forward._core.nbest(labels, n)

        def spelt(output: list[int]) -> str:
            is_copy = self._may_accept and output == labels
            return phrase if is_copy else machine._forward.decode(output, phrase)

        return [(spelt(each.output), machine._codec.decode(each.weight)) for each in found]

    def over_words(self, semiring: Semiring) -> Fst:
        """The machine with a word on each arc and no special arcs, to be part of a larger one."""
        try:
            return in_semiring(self._over_words, semiring)
        except Error as error:
            error.message = f"cannot compile in the machine of `{self.name}`: {error.message}"
            raise

    @cached_property
    def _over_words(self) -> Fst:
        machine = self.machine
        if all(isinstance(each, SymbolTable) for each in (machine.input_type, machine.output_type)):
            return with_plain_arcs(machine)
        hint = "bind a list or a machine of words; `apply` can use this one as it is"
        if fst.connect(machine).is_cyclic:
            raise InvalidArgument("its characters spell endlessly many words", hint=hint)
        if fst.total_weight(fst.convert(fst.rmweight(machine), "log")) < -math.log(_MOST_PHRASES):
            raise BudgetExceeded(f"its characters spell over {_MOST_PHRASES:,} phrases", hint=hint)
        return list_machine(self._phrases(), machine.semiring)

    def _phrases(self) -> Iterator[Entry]:
        for path in fst.paths(self.machine):
            if path.input == " ".join(tokens.WORD.findall(path.input)):  # else it is never asked
                yield path.input, path.output, path.weight
