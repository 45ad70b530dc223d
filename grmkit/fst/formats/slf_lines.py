"""Divides an SLF file into its lattices, and each of those into its header, nodes and links."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grmkit.errors import BudgetExceeded
from grmkit.fst.formats.fields import Column, Source
from grmkit.fst.formats.slf_terms import HEADER_NAMES, LINK_NAMES, NODE_NAMES

_HEADER, _NODE, _LINK, _STOP = range(4)
_MOST_NAMES = 100  # each takes a column, with a place for every line


class Field(NamedTuple):
    """The values that one name has on the lines of one kind."""

    values: Column
    rows: NDArray[np.int64]
    """Which of those lines each is on."""


class Block(NamedTuple):
    """The fields of one lattice, by their short names."""

    first: Column
    """Its first field, for messages."""
    header: dict[str, Field]
    nodes: dict[str, Field]
    links: dict[str, Field]


def blocks(source: Source) -> Iterator[Block]:
    """A lattice ends at a line with one period, or where the header of another begins."""
    spans = source.split(assignments=True)
    names, values = spans[0::2], spans[1::2]
    spellings, name_of = names.distinct()
    if len(spellings) > _MOST_NAMES:
        first = int((name_of == _MOST_NAMES).argmax())
        message = f"the fields have more than {_MOST_NAMES} different names"
        raise BudgetExceeded(message, place=names.place(first))
    firsts = names.line_starts()
    sizes = np.diff(firsts, append=len(names))

    kind_of = [{"I": _NODE, "J": _LINK, "": _STOP}.get(name, _HEADER) for name in spellings]
    kinds = np.array(kind_of, np.int8)[name_of[firsts]]
    is_named = names.ends > names.begins
    alone = firsts[(kinds == _STOP) & (sizes == 1)]
    is_named[alone] = values[alone].texts() == "."
    hint = "a value with a space goes in quotes, and `=` has no space around it"
    values.require(is_named, lambda text: f"expected NAME=VALUE, not {text}", hint)

    def fields(lines: range, kind: int, short: Mapping[str, str]) -> dict[str, Field]:
        is_wanted, counts = kinds[lines.start : lines.stop] == kind, sizes[lines.start : lines.stop]
        taken = np.flatnonzero(is_wanted.repeat(counts)) + firsts[lines.start]
        rows = np.arange(is_wanted.sum()).repeat(counts[is_wanted])
        own, found = name_of[taken], {}
        # Long and short names may be mixed.
        present = {each: short.get(spellings[each], spellings[each]) for each in _distinct(own)}
        for name in dict.fromkeys(present.values()):
            is_it = np.isin(own, [each for each in present if present[each] == name])
            found[name] = Field(values[taken[is_it]], rows[is_it])
            is_new = np.diff(found[name].rows, prepend=-1) > 0
            if not is_new.all():
                raise names.error(taken[is_it][is_new.argmin()], f"this line has `{name}` twice")
        return found

    after = np.concatenate([[_STOP], kinds[:-1]])
    begins = (kinds != _STOP) & ((after == _STOP) | ((kinds == _HEADER) & (after != _HEADER)))
    for first, last in pairwise([*np.flatnonzero(begins[: len(kinds)]).tolist(), len(kinds)]):
        lines = range(first, last)
        yield Block(
            names[firsts[first : first + 1]],
            fields(lines, _HEADER, HEADER_NAMES),
            fields(lines, _NODE, NODE_NAMES),
            fields(lines, _LINK, LINK_NAMES),
        )


def _distinct(numbers: NDArray[np.int32]) -> list[int]:
    """As `np.unique`, which would sort them all."""
    present: list[int] = np.flatnonzero(np.bincount(numbers)).tolist()
    return present
