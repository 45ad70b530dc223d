"""Writes Kaldi's archives of lattices in text form. See kaldi_reader.py."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from grmkit.errors import InvalidArgument, quote
from grmkit.fst import SymbolTable
from grmkit.fst.formats import kaldi_reader
from grmkit.fst.formats.columns import check_columns
from grmkit.fst.formats.fields import spelt
from grmkit.fst.formats.lattice_kinds import key_of
from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.machines import scaled_costs
from grmkit.fst.lattices.values import Floats

_NOT_IDS = re.compile("[^_0-9]|[0-9]{10}")
_ASK_FOR_WORDS = "give the table of words, so that numbers are written"


def entry_text(key: str, lattice: Lattice, words: SymbolTable | None, *, compact: bool) -> str:
    """The format has no scales, so they are multiplied in, and each path keeps its cost."""
    is_empty = lattice.start != lattice.end and lattice.start not in lattice.sources
    check_columns([key_of(key)], hint="give the lattice another name")
    lines = [] if is_empty else _lines(lattice, words, compact)
    return "".join([key_of(key), " \n", *lines, "\n"])


def _lines(lattice: Lattice, words: SymbolTable | None, compact: bool) -> Iterator[str]:
    texts, no_word = _words(lattice, words)
    acoustic, graph = map(_costs, scaled_costs(lattice))
    all_ids = lattice._extras.links.get(kaldi_reader.IDS, [""] * lattice.num_links)
    for ids in set(all_ids):
        if _NOT_IDS.search(ids):
            raise InvalidArgument(f"cannot write {quote(ids)} as transition-ids")
    sources, targets = lattice.sources.tolist(), lattice.targets.tolist()
    end = lattice.end if kaldi_reader.ends_in_final_weights(lattice) else None
    new_states = count(lattice.num_nodes)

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


def _words(lattice: Lattice, table: SymbolTable | None) -> tuple[list[str], str]:
    """The text of each link's word, and that of no word."""
    used, places = np.unique(np.append(lattice.labels, 0), return_inverse=True)
    words = [lattice.words.symbol(label) or "" for label in used[1:].tolist()]
    if table is not None:
        # Kaldi's graphs do not write the marks of a sentence's ends.
        for word in words:
            if not table.get(word) and word not in lattice.fillers:
                name = table.name or "the table of words"
                raise InvalidArgument(f"cannot write {quote(word)}, which is not in {name}")
        texts = ["0", *(str(table.get(word, 0)) for word in words)]
    else:
        check_columns(words, hint=_ASK_FOR_WORDS)
        are_numbers = all(word.isascii() and word.isdigit() for word in words)
        for word in words:
            if word == "<eps>" or (are_numbers and (word[0] == "0" or len(word) > 9)):
                message = f"the word {quote(word)} would be read back as something else"
                raise InvalidArgument(message, hint=_ASK_FOR_WORDS)
        texts = ["0" if are_numbers else "<eps>", *words]
    return np.array(texts, object)[places[:-1]].tolist(), texts[0]
