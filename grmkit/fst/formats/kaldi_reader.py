"""Reads Kaldi's archives of lattices in text form.

An entry is a key on a line of its own, the lines of a machine, and a blank line. A compact lattice
has arcs `source target word graph,acoustic,id_id_…`, and a plain one `source target id word
graph,acoustic`. A final state has its number and costs. Costs of 0 may be left out.

Words are numbers, or else spelt out, as by Kaldi's `int2sym.pl`. A spelt word may be all digits, so
the first entry with a word that is no number settles it for the rest of the archive.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grmkit import fst
from grmkit.errors import Divergent, Place, warn
from grmkit.files.text import LONGEST_LINE, line_too_long
from grmkit.fst import SymbolTable
from grmkit.fst.formats.fields import Column, Source, scattered
from grmkit.fst.lattices.lattice import Extras, Lattice
from grmkit.fst.lattices.machines import numbered
from grmkit.fst.lattices.rewiring import rewired
from grmkit.fst.lattices.values import Floats, Integers

IDS = "ids"
"""The name among a lattice's extras of each link's transition-ids, with `_` between them."""

NO_WORD = "<eps>"
"""Among spelt words. Among numbers it is 0."""

_FRAMES_IN_A_SECOND = 100
_COSTS = re.compile(r"[-+]?(?:[\d.][-+.\de]*|inf|infinity),[^,]*,", re.IGNORECASE)


class _Weights(NamedTuple):
    """One of each for each line."""

    graph: Floats
    acoustic: Floats
    ids: NDArray[np.object_]


class _Words:
    """Reads the words of one archive's entries, in their order."""

    def __init__(self, table: SymbolTable | None):
        self.table = table
        self._first_numeric: Place | None = None
        self._first_spelt: SymbolTable | None = None

    def labels(self, column: Column) -> tuple[Integers, SymbolTable]:
        texts, places = column.distinct()
        are_digits = all(map(is_digits, texts))
        if are_digits and self._first_spelt is None:
            if texts and self._first_numeric is None:
                self._first_numeric = column.place(0)
            return _numbered(column, self.table)
        # A table of digits alone would pass for that of an archive of numbers.
        table = (self._first_spelt if are_digits else self.table) or SymbolTable()
        table = table.extended(text for text in texts if text != NO_WORD)
        if self._first_spelt is None:
            self._first_spelt = table
            self._warn_of_numbers(column)
        return np.array([table.get(text, 0) for text in texts], np.int64)[places], table

    def _warn_of_numbers(self, spelt: Column) -> None:
        if self._first_numeric is not None:
            warn(
                f"words were read as numbers from here, but line {spelt.place(0).line} begins a"
                " lattice that spells them out",
                place=self._first_numeric,
                hint="if these digits are spelt words too, move that lattice to the front",
            )


def is_digits(text: str) -> bool:
    return text.isascii() and text.isdigit()


def read_archive(stream: IO[bytes], name: str, table: SymbolTable | None) -> Iterator[Lattice]:
    words = _Words(table)
    lines: list[bytes] = []
    number = 0
    for number, line in enumerate(_lines(stream), 1):
        if len(line) > LONGEST_LINE:
            raise line_too_long(name, number)
        if not line.isspace():
            lines.append(line)
        elif lines:
            yield _entry(Source(b"".join(lines), name, number - len(lines)).split(), words)
            lines = []
    if lines:
        yield _entry(Source(b"".join(lines), name, number + 1 - len(lines)).split(), words)


def _lines(stream: IO[bytes]) -> Iterator[bytes]:
    """One that is too long comes cut off. A text with no LF has lone CRs, and is read as a line."""
    lines = iter(partial(stream.readline, LONGEST_LINE + 1), b"")
    first = next(lines, b"")
    has_no_line_feed = not first.endswith(b"\n") and len(first) <= LONGEST_LINE
    yield from first.replace(b"\r", b"\n").splitlines(True) if has_no_line_feed else [first]
    yield from lines


def _entry(fields: Column, words: _Words) -> Lattice:
    firsts = fields.line_starts()
    sizes = np.diff(firsts, append=len(fields))
    key, firsts, sizes = _key(fields[: sizes[0]], has_more=len(firsts) > 1), firsts[1:], sizes[1:]
    if not len(firsts):
        empty = Lattice([], [], [], words.table or SymbolTable(), end=1, name=key)
        return empty._with_extras(Extras("kaldi"))

    is_arc = sizes > 2
    is_compact = _is_compact(fields, firsts, sizes)
    width = 3 if is_compact else 4
    fits = ~is_arc | (sizes == width) | (sizes == width + 1)
    form = "word graph,acoustic,ids" if is_compact else "id word graph,acoustic"
    fields[firsts].require(fits, lambda _: f"expected an arc, `source target {form}`")
    hint = "a blank line must come before the next key"
    fields[firsts].require(fields[firsts].numbers() >= 0, lambda x: f"{x} is no state", hint)
    if is_arc.all():
        raise fields.error(0, "this lattice has no final state", "is the file cut short?")

    arcs = firsts[is_arc]
    weights = _weights(fields, firsts + sizes - 1, (sizes == 2) | (sizes == width + 1))
    if not is_compact:
        ids = fields[arcs + 2]
        weights.ids[is_arc] = np.where(ids.integers("a transition-id") == 0, "", ids.texts())
    labels, table = words.labels(fields[arcs + width - 1])
    sources, targets = _states(fields[firsts], fields[arcs + 1])

    # A final state gets a link to the end, unless it can be the end itself.
    end = max(sources.max(), targets.max(initial=0)) + 1
    lattice = Lattice(
        sources,
        scattered(targets, is_arc, len(sources), end),
        scattered(labels, is_arc, len(sources), 0),
        table,
        weights.acoustic,
        weights.graph,
        start=sources[0],
        name=key,
    )
    links = {IDS: weights.ids} if any(weights.ids) else {}
    extras = Extras("kaldi" if is_compact else "kaldi-plain", links=links)
    return _timed(_without_idle_end(lattice._with_extras(extras)))


def _key(line: Column, *, has_more: bool) -> str:
    """Kaldi's keys are one field. More are taken if they cannot be, or end in, a machine's line."""
    is_number = ~np.isnan(line.numbers())
    if len(line) > 1 and (is_number[0] or is_number[1:-1].any() or not has_more):
        hint = "a blank line ends a lattice, and the next line has only a name"
        raise line.error(0, "expected the key of a lattice, on a line of its own", hint)
    return " ".join(line.texts())


def _is_compact(fields: Column, firsts: Integers, sizes: Integers) -> bool:
    """Four columns are either a compact arc with its weight, or a plain arc without one."""
    if (shown := firsts[sizes == 4]).size and _COSTS.match(fields.text(shown[0] + 3)):
        return True
    if (telling := sizes[(sizes == 3) | (sizes > 4)]).size:
        return bool(telling[0] == 3)
    if shown.size:
        return any("," in text for text in fields[shown + 3].distinct()[0])
    return sizes[0] == 1 or fields.text(firsts[0] + 1).count(",") != 1


def _weights(fields: Column, lasts: Integers, has_weight: NDArray[np.bool_]) -> _Weights:
    column = fields[lasts[has_weight]]
    data = np.frombuffer(fields.source.data, np.uint8)
    commas = np.append(np.flatnonzero(data == ord(",")), [len(data)] * 2)
    at = commas.searchsorted(column.begins)
    first, second = (np.minimum(commas[each], column.ends) for each in (at, at + 1))

    def after(comma: NDArray[np.int64], end: NDArray[np.int64]) -> Column:
        return column.between(np.minimum(comma + 1, end), end)

    graph, acoustic = column.between(column.begins, first).numbers(), after(first, second).numbers()
    ids = after(second, column.ends).texts()
    fits = (graph > -math.inf) & (acoustic > -math.inf)
    if "".join(ids).encode().translate(None, b"_0123456789"):
        fits &= [not each.strip("_0123456789") for each in ids]
    column.require(fits, lambda text: f"expected the costs `graph,acoustic,ids`, not {text}")
    return _Weights(
        scattered(graph, has_weight, len(lasts), 0),
        scattered(acoustic, has_weight, len(lasts), 0),
        scattered(ids, has_weight, len(lasts), ""),
    )


def _numbered(column: Column, words: SymbolTable | None) -> tuple[Integers, SymbolTable]:
    labels = column.integers("a word")
    used = np.unique(labels[labels > 0]).tolist()
    if words is None:
        return labels, SymbolTable({"<eps>": 0} | {str(label): label for label in used})
    if missing := [label for label in used if words.symbol(label) is None]:
        table = words.name or "the table of words"
        column.require(~np.isin(labels, missing), lambda text: f"word {text} is not in {table}")
    return labels, words


def _states(*columns: Column) -> list[Integers]:
    """Their numbers, closed up if there are wide gaps."""
    numbers: list[Integers] = [column.integers("a state") for column in columns]
    everything = np.concatenate(numbers)
    if everything.max() < len(everything):
        return numbers
    used = np.unique(everything)
    return [used.searchsorted(each) for each in numbers]


def _without_idle_end(lattice: Lattice) -> Lattice:
    """The writer does the opposite, so that a round trip changes nothing."""
    last, *others = np.flatnonzero(lattice.targets == lattice.end)
    end, ids = lattice.sources[last], lattice._extras.links.get(IDS)
    is_idle = not (lattice.graph[last] or lattice.acoustic[last] or (ids is not None and ids[last]))
    if others or not is_idle or end == lattice.start or (lattice.sources == end).sum() > 1:
        return lattice
    links = np.delete(np.arange(lattice.num_links), last)
    nodes, sources, targets = np.arange(lattice.end), lattice.sources, lattice.targets
    shorter = rewired(lattice, nodes, links, sources[links], targets[links], lattice.start, end)
    return lattice if ends_in_final_weights(shorter) else shorter


def ends_in_final_weights(lattice: Lattice) -> bool:
    """Whether the end is the last node, and the links into it can be written as final states."""
    last = lattice.targets == lattice.end
    return bool(
        lattice.end == lattice.num_nodes - 1
        and lattice.end != lattice.start
        and lattice.end not in lattice.sources
        and 0 < last.sum() == len(np.unique(lattice.sources[last]))
        and not lattice.labels[last].any()
    )


def _timed(lattice: Lattice) -> Lattice:
    """With times, if it has transition-ids and all paths to a node have equally many."""
    if IDS not in lattice._extras.links:
        return lattice
    frames = np.array([ids.count("_") + 1 if ids else 0 for ids in lattice._extras.links[IDS]])
    try:
        # The longest way, so that an end which paths reach at several times gets the last.
        reached = -fst.shortestdistance(numbered(lattice, -frames)).astype(np.float64)
    except Divergent:
        return lattice
    inner = (lattice.targets != lattice.end) & (reached[lattice.sources] >= 0)
    if (reached[lattice.sources] + frames != reached[lattice.targets])[inner].any():
        return lattice
    return lattice.replace(times=np.maximum(reached, 0) / _FRAMES_IN_A_SECOND)
