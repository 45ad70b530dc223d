"""The methods that change a machine in place. Each returns the machine, so that calls chain."""

from __future__ import annotations

import logging
import math
from array import array
from collections.abc import Iterable
from operator import index
from typing import TYPE_CHECKING, Literal, Self

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat._errors import FstArgError, FstOpError, translated
from grmkit.compat._properties import FstProperties
from grmkit.compat._symbols import SymbolTable, SymbolTableView
from grmkit.compat._weights import Arc, WeightLike, weight_type_of, weight_value
from grmkit.compat.pynini import _optimizing, _options, _splicing
from grmkit.compat.pynini._base import BaseFst, check_compatible
from grmkit.compat.pynini._draft import Draft
from grmkit.compat.pynini._iterators import _MutableArcIterator, row_of
from grmkit.compat.pynini._machine import Machine, nothing
from grmkit.compat.pynini._options import DELTA, NO_STATE_ID, SHORTEST_DELTA, check
from grmkit.errors import quote
from grmkit.fst.machine import core_side
from grmkit.fst.tokens import Side

if TYPE_CHECKING:
    from grmkit.compat._encoding import EncodeMapper

_Pairs = Iterable[tuple[int, int]]


class MutableFst(BaseFst, reads="vector"):
    """`pywrapfst.MutableFst`. Options that only tune OpenFst's algorithms change nothing here."""

    def _set(self, machine: algorithms.Fst) -> Self:
        self._built, self._draft = Machine.of(machine), None
        return self

    def _edit(self) -> Draft:
        if self._draft is None:
            self._draft = Draft(self._machine)
        self._built = None
        return self._draft

    def num_states(self) -> int:
        return self._view.num_states

    def add_state(self) -> int:
        self.add_states(1)
        return self.num_states() - 1

    def add_states(self, n: int) -> None:
        if not 0 <= index(n) < 2**31 - self.num_states():
            raise OverflowError(f"cannot add {n} states: a machine has 0 to 2^31 - 1")
        self._edit().num_states += n

    def add_arc(self, state: int, arc: Arc) -> Self:
        """The arc may lead to a state that is yet to be added."""
        state, row = self._checked(state), row_of(arc, self.weight_type())
        self._edit().own_arcs(state).append(row)
        return self

    def mutable_arcs(self, state: int) -> _MutableArcIterator:
        return _MutableArcIterator(self, state)

    def set_start(self, state: int) -> Self:
        self._edit().start = self._checked(state)
        return self

    def set_final(self, state: int, weight: WeightLike | None = None) -> Self:
        self._edit().finals[self._checked(state)] = weight_value(weight, self.weight_type())
        return self

    def delete_arcs(self, state: int, n: int = 0) -> Self:
        """Delete the state's last `n` arcs, or all."""
        del self._edit().own_arcs(self._checked(state))[-n:]
        return self

    def delete_states(self, states: Iterable[int] | None = None) -> Self:
        """Delete these states and the arcs that enter them, or all states."""
        if not states:
            return self._set(nothing(self.weight_type()))
        self._draft = self._edit().without(set(map(self._checked, states)))
        return self

    def reserve_arcs(self, state: int, n: int) -> Self:
        self._checked(state)
        return self

    def reserve_states(self, n: int) -> Self:
        return self

    def set_properties(self, props: FstProperties, mask: FstProperties) -> Self:
        """Properties are found by looking, so this does nothing."""
        return self

    def mutable_input_symbols(self) -> SymbolTable | None:
        return self._isymbols

    def mutable_output_symbols(self) -> SymbolTable | None:
        return self._osymbols

    def set_input_symbols(self, symbols: SymbolTableView | None) -> Self:
        self._isymbols = None if symbols is None else symbols.copy()
        return self

    def set_output_symbols(self, symbols: SymbolTableView | None) -> Self:
        self._osymbols = None if symbols is None else symbols.copy()
        return self

    def union(self, *fsts2: BaseFst) -> Self:
        for other in fsts2:
            check_compatible(self, other, "unite")
        with translated():
            return self._set(_splicing.union([self._machine, *(each._machine for each in fsts2)]))

    def concat(self, fst2: BaseFst) -> Self:
        check_compatible(self, fst2, "concatenate")
        with translated():
            return self._set(_splicing.concat(self._machine, fst2._machine))

    def closure(self, closure_type: _options.ClosureType = "star") -> Self:
        check(closure_type, _options.ClosureType, "closure type")
        return self._repeat(int(closure_type == "plus"), 0)

    def _repeat(self, lower: int, upper: int) -> Self:
        with translated():
            return self._set(_splicing.closure(self._machine, index(lower), index(upper)))

    def arcsort(self, sort_type: _options.SortType = "ilabel") -> Self:
        check(sort_type, _options.SortType, "sort type")
        old, side = self._machine, core_side("input" if sort_type == "ilabel" else "output")
        new = old.reshaped(_core.sort_by_pairs(old._core, side))
        new._optimized = old._optimized and sort_type == "ilabel"
        return self._set(new)

    def connect(self) -> Self:
        return self._set(algorithms.connect(self._machine))

    def topsort(self) -> Self:
        """A cyclic machine stays as it is, with a warning."""
        if self._machine.is_cyclic:
            logging.getLogger().warning("Cannot topsort cyclic FST")
            return self
        return self._set(algorithms.topsort(self._machine))

    def invert(self) -> Self:
        self._isymbols, self._osymbols = self._osymbols, self._isymbols
        old = self._machine
        return self._set(old if old.is_acceptor else old.reshaped(_core.invert(old._core)))

    def project(self, project_type: _options.ProjectType) -> Self:
        check(project_type, _options.ProjectType, "projection type")
        table, old = self._isymbols if project_type == "input" else self._osymbols, self._machine
        self.set_input_symbols(table).set_output_symbols(table)
        if old._optimized and old.is_acceptor:
            return self
        return self._set(old.reshaped(_core.project(old._core, core_side(project_type))))

    def encode(self, mapper: EncodeMapper) -> Self:
        mapper._encode(self)
        return self

    def decode(self, mapper: EncodeMapper) -> Self:
        mapper._decode(self)
        return self

    def relabel_pairs(self, ipairs: _Pairs | None = None, opairs: _Pairs | None = None) -> Self:
        """Of several pairs for one label, the first counts."""
        inputs, outputs = (dict(reversed(list(pairs or ()))) for pairs in (ipairs, opairs))
        if not inputs and not outputs:
            raise FstArgError("No relabeling pairs specified")
        with translated():
            return self._set(algorithms.relabel(self._machine, input=inputs, output=outputs))

    def relabel_tables(
        self,
        old_isymbols: SymbolTableView | None = None,
        new_isymbols: SymbolTableView | None = None,
        unknown_isymbol: str = "",
        attach_new_isymbols: bool = True,
        old_osymbols: SymbolTableView | None = None,
        new_osymbols: SymbolTableView | None = None,
        unknown_osymbol: str = "",
        attach_new_osymbols: bool = True,
    ) -> Self:
        """Give each symbol its label in the new table. The old ones default to the machine's."""
        if new_isymbols is None and new_osymbols is None:
            raise FstArgError("No new SymbolTables specified")
        old_isymbols, old_osymbols = old_isymbols or self._isymbols, old_osymbols or self._osymbols
        inputs = self._changes("input", old_isymbols, new_isymbols, unknown_isymbol)
        outputs = self._changes("output", old_osymbols, new_osymbols, unknown_osymbol)
        if attach_new_isymbols and old_isymbols and new_isymbols:
            self.set_input_symbols(new_isymbols)
        if attach_new_osymbols and old_osymbols and new_osymbols:
            self.set_output_symbols(new_osymbols)
        return self.relabel_pairs(inputs, outputs) if inputs or outputs else self

    def _changes(
        self, side: Side, old: SymbolTableView | None, new: SymbolTableView | None, unknown: str
    ) -> list[tuple[int, int]]:
        if old is None or new is None:
            return []
        changes, used = [], set(self._machine.labels(side))
        for label, symbol in old:
            if new.member(symbol) or (unknown and new.member(unknown)):
                changes.append((label, new.find(symbol if new.member(symbol) else unknown)))
            elif label in used:
                raise FstOpError(f"the new {side} table lacks {quote(symbol)}")
        return changes

    def rmepsilon(
        self,
        queue_type: _options.QueueType = "auto",
        connect: bool = True,
        weight: WeightLike | None = None,
        nstate: int = NO_STATE_ID,
        delta: float = SHORTEST_DELTA,
    ) -> Self:
        """A log machine comes out trim, whatever `connect` says."""
        check(queue_type, _options.QueueType, "queue type")
        with translated():
            return self._set(pruned(_optimizing.rmepsilon(self._machine, connect), weight, nstate))

    def minimize(self, delta: float = SHORTEST_DELTA, allow_nondet: bool = False) -> Self:
        machine = self._machine
        if not allow_nondet and not machine.is_deterministic:
            hint = "`determinize` it first, or use `optimize`"
            raise FstOpError("cannot minimize a machine that is not deterministic", hint=hint)
        with translated():
            pushed = algorithms.push(machine) if machine.is_weighted else machine
            if machine.is_acceptor or not machine.is_deterministic:
                # Here epsilon is a label like any other.
                return self._set(Machine(_core.merge_states(pushed._core, True, delta)))
            return self._set(algorithms.minimize(pushed, delta=delta))

    def prune(
        self, delta: float = DELTA, nstate: int = NO_STATE_ID, weight: WeightLike | None = None
    ) -> Self:
        """Keep the arcs of the paths within `weight` of the best, and at most `nstate` states."""
        with translated():
            return self._set(algorithms.connect(pruned(self._machine, weight, nstate)))

    def push(
        self,
        delta: float = SHORTEST_DELTA,
        remove_total_weight: bool = False,
        reweight_type: _options.ReweightType = "to_initial",
    ) -> Self:
        toward = direction_of(reweight_type)
        with translated():
            pushed = algorithms.push(self._machine, toward=toward, remove_total=remove_total_weight)
        return self._set(pushed)

    def reweight(
        self, potentials: Iterable[WeightLike], reweight_type: _options.ReweightType = "to_initial"
    ) -> Self:
        """Move weight along the paths, by a potential for each state. Each keeps its total."""
        toward_end, machine = direction_of(reweight_type) == "end", self._machine
        costs = [weight_value(each, self.weight_type()) for each in potentials]
        costs = [0.0 if cost == math.inf else cost for cost in costs] + [0.0] * machine.num_states
        if machine.start is None:
            return self
        initial = -costs[machine.start] if toward_end else costs[machine.start]
        numbers = array("d", costs[: machine.num_states])
        with translated():
            return self._set(
                Machine(_core.reweight(machine._core, numbers, toward_end, initial, 0.0))
            )


class VectorFst(MutableFst):
    """An empty machine, to be built state by state."""

    def __init__(self, arc_type: str = "standard"):
        self._built = nothing(weight_type_of(arc_type))


def direction_of(reweight_type: _options.ReweightType) -> Literal["start", "end"]:
    check(reweight_type, _options.ReweightType, "reweight type")
    return "start" if reweight_type == "to_initial" else "end"


def pruned(fst: algorithms.Fst, weight: WeightLike | None, nstate: int) -> algorithms.Fst:
    """`fst` within the two thresholds that many operations take, if either is given."""
    threshold = weight_value(weight, fst._source.semiring, math.inf)
    if threshold == math.inf and nstate == NO_STATE_ID:
        return fst
    return algorithms.prune(fst, threshold, size=None if nstate == NO_STATE_ID else nstate)
