"""Writes Kaldi's archives of lattices in text form. See kaldi_reader.py."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from itertools import count, pairwise

import numpy as np

from grmkit.errors import InvalidArgument, quote
from grmkit.fst import SymbolTable
from grmkit.fst.formats.columns import check_columns
from grmkit.fst.formats.fields import spelt
from grmkit.fst.formats.kaldi_reader import IDS, NO_WORD, ends_in_final_weights, is_digits
from grmkit.fst.formats.lattice_kinds import key_of
from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.machines import scaled_costs
from grmkit.fst.lattices.values import Floats

_NOT_IDS = re.compile("[^_0-9]|[0-9]{10}")
_ASK_FOR_WORDS = "give the table of words, so that numbers are written"


class ArchiveWriter:
    """Gives the text of one archive's entries, in their order. Without `words`, it spells them."""

    def __init__(self, words: SymbolTable | None, *, compact: bool):
        self._table, self._compact = words, compact
        self._is_spelt = False  # as a reader of the entries so far knows

    def entry_text(self, key: str, lattice: Lattice) -> str:
        """The format has no scales, so they are multiplied in, and each path keeps its cost."""
        is_empty = lattice.start != lattice.end and lattice.start not in lattice.sources
        check_columns([key_of(key)], hint="give the lattice another name")
        lines = [] if is_empty else self._lines(lattice)
        return "".join([key_of(key), " \n", *lines, "\n"])

    def _lines(self, lattice: Lattice) -> Iterator[str]:
        used, places = np.unique(np.append(lattice.labels, 0), return_inverse=True)
        words = [lattice.words.symbol(label) or "" for label in used[1:].tolist()]
        was_spelt = self._is_spelt
        if self._table is not None:
            names = ["0", *_numbers(words, self._table, lattice.fillers)]
        else:
            self._is_spelt = was_spelt or not _has_only_numbers(lattice.words)
            _check_spelling(words, are_numbers=not self._is_spelt)
            names = [NO_WORD if self._is_spelt else "0", *words]
        texts = np.array(names, object)[places[:-1]].tolist()
        return _lines(lattice, texts, names[0], self._compact, self._is_spelt and not was_spelt)


def _lines(
    lattice: Lattice, texts: list[str], no_word: str, compact: bool, is_first_spelt: bool
) -> Iterator[str]:
    """`texts` has the word of each link."""
    acoustic, graph = map(_costs, scaled_costs(lattice))
    all_ids = lattice._extras.links.get(IDS, [""] * lattice.num_links)
    for ids in set(all_ids):
        if _NOT_IDS.search(ids):
            raise InvalidArgument(f"cannot write {quote(ids)} as transition-ids")
    sources, targets = lattice.sources.tolist(), lattice.targets.tolist()
    end = lattice.end if ends_in_final_weights(lattice) else None
    new_states = count(lattice.num_nodes)

    arcs = (text for text, target in zip(texts, targets, strict=True) if target != end)
    if is_first_spelt and all(map(is_digits, arcs)):  # an empty arc shows that they are words
        start = next(new_states) if end is None else end
        yield f"{start}\t{lattice.start}\t" + (f"{NO_WORD}\n" if compact else f"0\t{NO_WORD}\n")

    # A reader takes the first line's state for the start.
    owners = np.append(lattice.sources, lattice.end)
    for link in np.argsort(np.where(owners == lattice.start, -1, owners), kind="stable").tolist():
        if link == lattice.num_links:
            yield f"{lattice.end}\n" if end is None else ""
            continue
        source, target, word, ids = sources[link], targets[link], texts[link], all_ids[link]
        costs = f"{graph[link]},{acoustic[link]}"
        # A last column with a comma would be taken for costs.
        weight = "" if costs == "0,0" and "," not in word else f"\t{costs}"
        if compact:
            weight = f"\t{costs},{ids}" if weight or ids else ""
            yield (
                f"{source}{weight}\n" if target == end else f"{source}\t{target}\t{word}{weight}\n"
            )
        elif target == end and not ids:
            yield f"{source}{weight}\n"
        else:  # a plain arc has one id at most
            each = ids.split("_")
            states = [source, *(next(new_states) for _ in each[1:])]
            states.append(next(new_states) if target == end else target)
            for (before, after), one in zip(pairwise(states), each, strict=True):
                yield f"{before}\t{after}\t{one or 0}\t{word}{weight}\n"
                word, weight = no_word, ""
            if target == end:
                yield f"{states[-1]}\n"


def _costs(costs: Floats) -> list[str]:
    return ["Infinity" if text == "inf" else text for text in spelt(costs)]


def _numbers(words: list[str], table: SymbolTable, fillers: Container[str]) -> list[str]:
    # Kaldi's graphs do not write the marks of a sentence's ends.
    for word in words:
        if not table.get(word) and word not in fillers:
            name = table.name or "the table of words"
            raise InvalidArgument(f"cannot write {quote(word)}, which is not in {name}")
    return [str(table.get(word, 0)) for word in words]


def _has_only_numbers(table: SymbolTable) -> bool:
    """As that of a lattice from an archive of numbers has, also by way of another format."""
    return all(is_digits(word) for word, label in table.items() if label)


def _check_spelling(words: list[str], *, are_numbers: bool) -> None:
    check_columns(words, hint=_ASK_FOR_WORDS)
    for word in words:
        if word == NO_WORD or (are_numbers and (word[0] == "0" or len(word) > 9)):
            message = f"the word {quote(word)} would be read back as something else"
            raise InvalidArgument(message, hint=_ASK_FOR_WORDS)
