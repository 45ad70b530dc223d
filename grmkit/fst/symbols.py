"""Symbol tables: the names of a machine's labels, when they are words or phones."""

from __future__ import annotations

import operator
from collections.abc import Container, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count
from os import PathLike
from typing import Any

from grmkit import _core
from grmkit.errors import InvalidArgument, quote

EPSILON = 0
EPSILON_SYMBOL = "<eps>"
FAILURE_SYMBOL = "<phi>"
BACKOFF_SYMBOL = "#0"  # as Kaldi's G spells it
MAX_LABEL = 2**31 - 1


class SymbolTable(Mapping[str, int]):
    """An immutable one-to-one mapping from symbols to labels.

    Give a mapping to choose the labels. Symbols alone are numbered from 1 in their order, after
    `<eps>` at 0. Label 0 is epsilon under any name. Tables are equal if their entries are.
    """

    _listed: _core.SymbolList | None = None

    def __init__(self, symbols: Iterable[str] | Mapping[str, int] = (), *, name: str = ""):
        self.name = name
        if isinstance(symbols, Mapping):
            self._labels = dict(symbols)
            self._check_labels()
        else:
            distinct = dict.fromkeys([EPSILON_SYMBOL, *symbols])
            self._labels = dict(zip(distinct, range(len(distinct)), strict=True))

    @staticmethod
    def load(path: str | PathLike[str]) -> SymbolTable:
        """Read OpenFst's text or binary form. No symbol or label may be listed twice."""
        from grmkit.fst.formats.symbols import read_symbols

        return read_symbols(path)

    def save(self, path: str | PathLike[str], *, binary: bool = False) -> None:
        """Write the table as text, which cannot hold a symbol with a space, or in binary."""
        from grmkit.fst.formats.symbols import write_symbols

        write_symbols(self, path, binary=binary)

    @classmethod
    def _of_list(cls, listed: _core.SymbolList, name: str) -> SymbolTable:
        """The table of entries that are known to be one to one. Its dict is made when needed."""
        table = cls.__new__(cls)
        table.name, table._listed = name, listed
        table.next_label = listed.highest_label() + 1
        return table

    @cached_property
    def _labels(self) -> dict[str, int]:
        assert self._listed is not None
        return self._listed.to_dict()

    @cached_property
    def _entries(self) -> _core.SymbolList | dict[str, int]:
        """What can be looked up in, and written, without making a dict."""
        return self._labels if self._listed is None else self._listed

    def _check_labels(self) -> None:
        labels = self._labels.values()
        if labels and all(map(operator.eq, labels, count())):  # as in most tables
            self.next_label = len(labels)
            return
        if (
            len(set(labels)) == len(self)
            and 0 <= min(labels, default=0) <= max(labels, default=0) <= MAX_LABEL
        ):
            return
        for symbol, label in self._labels.items():
            if not 0 <= label <= MAX_LABEL:
                raise InvalidArgument(f"the label of {quote(symbol)} is {label}, not 0 to 2^31 - 1")
            if (other := self._symbols[label]) != symbol:
                raise InvalidArgument(f"{quote(symbol)} and {quote(other)} both have label {label}")

    @cached_property
    def _symbols(self) -> dict[int, str]:
        return dict(zip(self._labels.values(), self._labels, strict=True))

    @cached_property
    def next_label(self) -> int:
        """The label after the highest one in use."""
        return max(self._labels.values(), default=EPSILON) + 1

    def symbol(self, label: int) -> str | None:
        """The symbol that has this label, if one does."""
        return self._symbols.get(label)

    def extended(self, symbols: Iterable[str]) -> SymbolTable:
        """This table, with the `symbols` that it lacks added at its end."""
        new = dict.fromkeys(symbol for symbol in symbols if symbol not in self._labels)
        if not new:
            return self
        added = {symbol: label for label, symbol in enumerate(new, self.next_label)}
        return SymbolTable(self._labels | added, name=self.name)

    def __getitem__(self, symbol: str) -> int:
        return self._entries[symbol]

    def __contains__(self, symbol: object) -> bool:
        return symbol in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, SymbolTable) and self._labels == other._labels)

    def __hash__(self) -> int:
        return hash((len(self), self.next_label))

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "_labels": self._labels}

    def __repr__(self) -> str:
        return f"<SymbolTable of {len(self)} symbols>"


def unused_symbol(symbol: str, taken: Container[str]) -> str:
    """`symbol`, in as many more angle brackets as it takes to be none of `taken`."""
    while symbol in taken:
        symbol = f"<{symbol}>"
    return symbol
