"""Context dependency: C, which reads one unit for each phone among its neighbours."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import TypeAlias

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import BudgetExceeded, InvalidArgument
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.lazy.machine import CACHE
from grmkit.pipelines.asr.layers import NO_LABEL, by_label, wrapped

WIDEST = 15
_WORK = 10**9  # a whole graph may have this many windows, divided by the cube of their width

Window: TypeAlias = tuple[str | None, ...]
"""Phones in a row. `None` is beyond an end of the utterance."""


@dataclass(frozen=True)
class Context:
    """Windows of `width` phones, of which the one at `centre` is being spoken."""

    width: int = 1
    centre: int = 0
    independent: frozenset[str] = frozenset()
    """Phones that have one unit wherever they are. They are still context to others."""

    def __post_init__(self) -> None:
        check_integer(self.centre, "centre")
        if not 1 <= self.width <= WIDEST:
            raise InvalidArgument(f"a context is 1 to {WIDEST} phones wide, not {self.width}")
        if not 0 <= self.centre < self.width:
            message = (
                f"the centre of {self.width} phones is 0 to {self.width - 1}, not {self.centre}"
            )
            raise InvalidArgument(message)

    def apply(self, graph: Fst, unit: Callable[[Window], int], *, in_step: bool = False) -> Fst:
        """Return C ∘ `graph`, which is lazy if that is. `unit` labels each window that it has.

        Units come as late as their right context is long. With `in_step`, so do the outputs.
        """
        phones = graph.input_type
        assert isinstance(phones, SymbolTable)
        names = {label: phone if label else None for phone, label in phones.items()}
        most, met = math.inf if graph._is_lazy else _WORK // self.width**3, count(1)

        def labelled(labels: Sequence[int]) -> int:
            if next(met) > most:
                message = f"the graph has over {most:,} contexts of {self.width} phones"
                raise BudgetExceeded(message, hint="use a narrower context, or `--lazy`")
            return unit(tuple(map(names.get, labels)))

        core = _core.add_context(
            lazy_core(graph),
            by_label(phones, lambda phone: phones[phone]),
            self.width,
            self.centre,
            [phones.get(phone, NO_LABEL) for phone in self.independent],
            in_step,
            labelled,
            CACHE,
        )
        return wrapped(core, "utf8", graph.output_type)

    def names(self, window: Window, most: int = WIDEST) -> Iterator[str]:
        """What a token for `window` may be called, with ever less context: `K-AE+T` to `AE`.

        Each names at `most` so many neighbours.
        """
        left = [phone for phone in window[: self.centre] if phone]
        right = [phone for phone in window[self.centre + 1 :] if phone]
        for a, b in _sizes(len(left), len(right), most):
            yield _name(left[len(left) - a :], str(window[self.centre]), right[:b])


@cache
def _sizes(left: int, right: int, most: int) -> list[tuple[int, int]]:
    sizes = [(a, b) for a in range(left + 1) for b in range(right + 1) if a + b <= most]
    return sorted(sizes, key=lambda size: (-sum(size), max(size), size[1]))


def most_neighbours(tokens: Iterable[str]) -> int:
    """No token names more."""
    return max((sum(map(token.count, ",-+")) for token in tokens), default=0)


def _name(left: Sequence[str], phone: str, right: Sequence[str]) -> str:
    return f"{','.join(left)}{'-' * bool(left)}{phone}{'+' * bool(right)}{','.join(right)}"
