"""What the layers of a graph share: each is whole over a whole graph, and lazy over a lazy one."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from grmkit import _core
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy import LazyFst
from grmkit.fst.tokens import TokenType

NO_LABEL = -1


@dataclass(frozen=True, slots=True)
class Stage:
    """One step of building a graph. A lazy result has no size."""

    name: str
    num_states: int | None
    num_arcs: int | None
    seconds: float


class Stopwatch:
    """Reports each stage with the time since the one before."""

    def __init__(self, report: Callable[[Stage], object] | None = None):
        self._report, self._since = report, time.perf_counter()

    def lap(self, name: str, result: Fst) -> Fst:
        if self._report:
            states, arcs = (None, None) if result._is_lazy else (result.num_states, result.num_arcs)
            self._report(Stage(name, states, arcs, time.perf_counter() - self._since))
            self._since = time.perf_counter()
        return result


def by_label(table: SymbolTable, meaning: Callable[[str], int]) -> list[int]:
    """The `meaning` of each symbol, at its label. Epsilon stays."""
    symbols = map(table.symbol, range(1, table.next_label))
    return [0, *(NO_LABEL if symbol is None else meaning(symbol) for symbol in symbols)]


def wrapped(core: _core.Machine | _core.LazyMachine, input: TokenType, output: TokenType) -> Fst:
    alphabet = Alphabet(input, output)
    return LazyFst(core, alphabet) if isinstance(core, _core.LazyMachine) else Fst(core, alphabet)
