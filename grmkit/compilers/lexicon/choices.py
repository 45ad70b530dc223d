"""Makes any grammar deterministic, by giving each of its choices a symbol to read.

That is for other toolkits, which compose and then determinize. Our own L ∘ G needs none of it.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from grmkit import fst
from grmkit.fst import Fst, FstBuilder, SymbolTable
from grmkit.fst.arrays import arc_sources
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON


def with_choice_symbols(grammar: Fst, words: SymbolTable) -> tuple[Fst, list[str]]:
    """An equivalent machine but for the symbols that it now reads, and those symbols.

    A state's first epsilon reads `#0`, and its others `#choice1`, `#choice2` …. Arcs with the same
    word become one, after which epsilons choose. `words` names the labels of both sides.
    """
    offsets, finals, arcs = fst.arcsort(grammar, "input").arrays()
    sources = arc_sources(offsets)
    inputs = arcs["input"].copy()
    ranks = _ranks(sources, inputs)
    is_twin = (inputs != EPSILON) & ((ranks > 0) | (np.roll(ranks, -1) > 0))
    is_first_twin = is_twin & (ranks == 0)
    forks = len(finals) - 1 + np.cumsum(is_first_twin)

    symbols = [BACKOFF_SYMBOL, *(f"#choice{rank}" for rank in range(1, ranks.max(initial=0) + 1))]
    words = words.extended(symbols)
    builder = FstBuilder(token_type=words)
    builder.add_states(len(finals) + int(is_first_twin.sum()))
    builder.start = grammar.start or 0
    for state in np.flatnonzero(finals != np.inf).tolist():
        builder.set_final(state, float(finals[state]))
    builder.add_arcs(sources[is_first_twin], forks[is_first_twin], inputs[is_first_twin], EPSILON)

    chooses = is_twin | (inputs == EPSILON)
    inputs[chooses] = np.array([words[symbol] for symbol in symbols])[ranks[chooses]]
    sources[is_twin] = forks[is_twin]
    builder.add_arcs(sources, arcs["target"], inputs, arcs["output"], arcs["weight"])
    return fst.arcsort(builder.build(), "input"), symbols


def _ranks(sources: NDArray[np.intp], inputs: NDArray[np.int32]) -> NDArray[np.intp]:
    """For each of the sorted arcs, how many before it have the same source and input."""
    places = np.arange(len(inputs))
    is_first = (np.diff(sources, prepend=-1) != 0) | (np.diff(inputs, prepend=-1) != 0)
    ranks: NDArray[np.intp] = places - np.maximum.accumulate(np.where(is_first, places, 0))
    return ranks
