"""The `LazyFst` class."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from grmkit import _core as native
from grmkit import fst as algorithms
from grmkit.errors import InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.limits import check_max_states
from grmkit.fst.machine import Arc, Changes, Fst
from grmkit.fst.operands import explained
from grmkit.fst.semiring import Weight
from grmkit.fst.weight_table import Codec, codec_named
from grmkit.fst.wildcards import followable

if TYPE_CHECKING:
    from grmkit.fst.search import Searcher

CACHE = 64 << 20


class LazyFst(Fst):
    """An `Fst` whose states are worked out on demand.

    `start`, `final`, `arcs`, `apply`, `nbest`, the operators and `grmkit.fst.lazy` visit only what
    they need. All else, such as `num_states` or an algorithm of `grmkit.fst`, first expands the
    whole machine, and keeps it.
    """

    _is_lazy = True

    def __init__(self, lazy: native.LazyMachine, alphabet: Alphabet):
        self._lazy = lazy
        self._alphabet = alphabet
        self._optimized = False

    @cached_property
    def _source(self) -> native.Machine:  # type: ignore[override]
        return self.expand()._core

    @property
    def _codec(self) -> Codec:
        return codec_named(self._lazy.semiring)

    @property
    def start(self) -> int | None:
        return self._lazy.start

    @property
    def num_expanded(self) -> int:
        """How many times a state has been worked out so far."""
        return self._lazy.num_expansions

    def final(self, state: int) -> Weight:
        """The final weight of the start, or of a state that `arcs` has given as a target."""
        with explained(self, f"cannot expand state {state}"):
            return self._codec.decode(self._lazy.final(self._checked(state)))

    def arcs(self, state: int) -> list[Arc]:
        with explained(self, f"cannot expand state {state}"):
            decode, arcs = self._codec.decode, self._lazy.arcs(self._checked(state))
        return [Arc(read, written, decode(code), target) for read, written, code, target in arcs]

    def _checked(self, state: int) -> int:
        if not 0 <= state < 2**31:
            raise InvalidArgument("there is no such state")
        return state

    def expand(self, *, max_states: int | None = None) -> Fst:
        """The whole machine, with the same state numbers.

        Raises:
            BudgetExceeded: it passed `max_states`, or the memory limit.
        """
        check_max_states(max_states)
        with explained(self, "cannot expand the lazy machine"):
            return Fst(self._lazy.expand(max_states), self._alphabet)

    def _relabeled(self, inputs: Changes, outputs: Changes, alphabet: Alphabet) -> LazyFst:
        lazy = self._lazy
        return LazyFst(
            native.lazy_relabel(lazy, inputs, outputs, CACHE) if inputs or outputs else lazy,
            alphabet,
        )

    def _without_special_arcs(self, labels: list[int]) -> LazyFst:
        lazy = native.lazy_remove_special_arcs(self._lazy, self._alphabet.specials, labels, CACHE)
        return LazyFst(lazy, self._alphabet.plain())

    @cached_property
    def _forward(self) -> Searcher:
        from grmkit.fst.search import Searcher

        fst = followable(self)
        assert isinstance(fst, LazyFst)
        core = native.lazy_searcher(fst._lazy, fst._alphabet.specials, CACHE)
        return Searcher(core, fst._alphabet, self._codec)

    @cached_property
    def _backward(self) -> Searcher:
        return algorithms.lazy.invert(self)._forward

    def __repr__(self) -> str:
        return f"<LazyFst: {self.semiring.name}, {self.num_expanded} states expanded>"
