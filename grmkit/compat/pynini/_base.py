"""What every machine can do, whether it can be changed or not."""

from __future__ import annotations

import io
from operator import index
from typing import Any, ClassVar, Self, cast

from grmkit import _core, files
from grmkit import fst as algorithms
from grmkit.compat._errors import FstArgError, FstIndexError, FstIOError, FstOpError, translated
from grmkit.compat._properties import FstProperties
from grmkit.compat._symbols import SymbolTable, SymbolTableView, write_file
from grmkit.compat._weights import WEIGHT_TYPES, Weight
from grmkit.compat.pynini import _inspection
from grmkit.compat.pynini._draft import Draft, Row
from grmkit.compat.pynini._iterators import _ArcIterator, _StateIterator
from grmkit.compat.pynini._machine import Machine
from grmkit.compat.pynini._options import NO_STATE_ID
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats.binary import Reader, Writer, reading
from grmkit.fst.formats.labels import SIDES, guessed_side_type
from grmkit.fst.formats.openfst import Stored, read_stored, write_stored
from grmkit.fst.operands import without_special_arcs

_ARC_TYPES = {weight_type: arc_type for arc_type, weight_type in WEIGHT_TYPES.items()}


class BaseFst:
    """A machine that can be read but not changed: `pywrapfst.Fst`."""

    _built: Machine | None
    """None while the draft has changes that are in no machine yet."""
    _draft: Draft | None = None
    _isymbols: SymbolTable | None = None
    _osymbols: SymbolTable | None = None
    _fst_type = "vector"
    _classes: ClassVar[dict[str, type[BaseFst]]] = {}
    """The subclass that a file of each type is read as, where that is not this class."""

    def __init_subclass__(cls, reads: str | None = None):
        if reads:
            cls._classes[reads] = cls

    def __init__(self) -> None:
        raise NotImplementedError(f"Cannot construct {type(self).__name__}: make a VectorFst")

    @classmethod
    def _of(
        cls,
        machine: algorithms.Fst,
        isymbols: SymbolTableView | None = None,
        osymbols: SymbolTableView | None = None,
    ) -> Self:
        """`machine` is taken label for label, and the tables are copied."""
        fst = cls.__new__(cls)
        fst._built = Machine.of(machine)
        if isymbols is not None:
            fst._isymbols = isymbols.copy()
        if osymbols is not None:
            fst._osymbols = osymbols.copy()
        return fst

    @classmethod
    def _copy_of(cls, other: BaseFst) -> Self:
        try:
            return cls._of(other._machine, other._isymbols, other._osymbols)
        except FstOpError:  # an arc may lead to a state that is yet to be added
            draft = cast("Draft", other._draft)
            fst = cls._of(draft._base, other._isymbols, other._osymbols)
            fst._built, fst._draft = None, draft.copy()
            return fst

    @property
    def _machine(self) -> Machine:
        if self._built is None:
            self._built = cast("Draft", self._draft).build()
        return self._built

    @property
    def _view(self) -> Draft | _core.Machine:
        """States and arcs as they are now, without building anything for a draft."""
        return self._draft or self._machine._core

    def _checked(self, state: int) -> int:
        count = self._view.num_states
        if not 0 <= (state := index(state)) < count:
            raise FstIndexError(f"State index out of range: {state}, of {count} states")
        return state

    def _rows(self, state: int) -> list[Row]:
        return cast("list[Row]", self._view.arcs(self._checked(state)))

    @classmethod
    def from_grmkit(cls, fst: algorithms.Fst) -> Self:
        """The same machine, with its symbol tables. Failure, rest and any arcs are spelt out."""
        if not isinstance(fst, algorithms.Fst):
            raise TypeError(f"expected a grmkit.Fst, not {type(fst).__name__}")
        if fst.semiring.name not in _ARC_TYPES:
            hint = "`grmkit.fst.convert` gives a tropical, log or log64 machine"
            raise FstArgError(f"Pynini has no {fst.semiring.name} semiring", hint=hint)
        tables = [
            SymbolTable.from_grmkit(side) if isinstance(side, algorithms.SymbolTable) else None
            for side in (fst.input_type, fst.output_type)
        ]
        with translated():
            return cls._of(without_special_arcs(fst), *tables)

    def to_grmkit(self) -> algorithms.Fst:
        """The machine as it is now. A side without a table holds bytes, if its labels allow it."""
        core = self._machine._core
        input, output = (
            guessed_side_type(core, side) if table is None else table.to_grmkit()
            for side, table in zip(SIDES, (self._isymbols, self._osymbols), strict=True)
        )
        return algorithms.Fst(core, Alphabet(input, output))

    @classmethod
    def read(cls, source: files.PathName) -> Self:
        """The machine in one of OpenFst's binary files."""
        with translated(FstIOError):
            return cls._read(files.read_bytes(source or "-"), files.display_name(source))

    @classmethod
    def read_from_string(cls, state: bytes) -> Self:
        return cls._read(state, "<bytes>")

    @classmethod
    def _read(cls, data: bytes, name: str) -> Self:
        with translated(FstIOError), reading(name):
            stored = read_stored(Reader(data))
        fst = cls._of_stored(stored, name)
        # What `pywrapfst.Fst` reads has the class that suits its file.
        return cast("Self", fst._as_type(stored.machine_type)) if cls is BaseFst else fst

    def _as_type(self, fst_type: str) -> BaseFst:
        """A copy, which can be changed if it is a `vector`."""
        if fst_type == "vector":
            return self._classes[fst_type]._copy_of(self)
        fst = BaseFst._of(self._machine, self._isymbols, self._osymbols)
        fst._fst_type = fst_type if fst_type.startswith("const") else "const"
        return fst

    @classmethod
    def _of_stored(cls, stored: Stored, name: str) -> Self:
        if stored.arc_type not in WEIGHT_TYPES:
            raise FstIOError(f"{name}: Pynini has no arc type {stored.arc_type!r}")
        tables = (stored.tables.get(side) for side in SIDES)
        symbols = (None if table is None else SymbolTable.from_grmkit(table) for table in tables)
        return cls._of(Machine(stored.core), *symbols)

    def write(self, source: files.PathName) -> None:
        write_file(source, self.write_to_string())

    def _stored(self) -> Stored:
        sides = zip(SIDES, (self._isymbols, self._osymbols), strict=True)
        tables = {side: table.to_grmkit() for side, table in sides if table is not None}
        return Stored(self._machine._core, self.arc_type(), tables)

    def write_to_string(self) -> bytes:
        stream = io.BytesIO()
        with translated(FstIOError):
            write_stored(self._stored(), Writer(stream), self._fst_type)
        return stream.getvalue()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).read_from_string, (self.write_to_string(),)

    def copy(self) -> Self:
        """This takes constant time: the arcs are shared until one of the two is changed."""
        return (
            cast("Self", self._as_type(self._fst_type))
            if self._fst_type != "vector"
            else self._copy_of(self)
        )

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def fst_type(self) -> str:
        return self._fst_type

    def arc_type(self) -> str:
        return _ARC_TYPES[self.weight_type()]

    def weight_type(self) -> str:
        return (self._draft or self._machine).weight_type

    def start(self) -> int:
        start = self._view.start
        return NO_STATE_ID if start is None else start

    def final(self, state: int) -> Weight:
        return Weight._of(self.weight_type(), cast("float", self._view.final(self._checked(state))))

    def states(self) -> _StateIterator:
        return _StateIterator(self)

    def arcs(self, state: int) -> _ArcIterator:
        return _ArcIterator(self, state)

    def num_states_if_known(self) -> int:
        return self._view.num_states

    def num_arcs(self, state: int) -> int:
        return len(self._rows(state))

    def num_input_epsilons(self, state: int) -> int:
        return sum(row[0] == 0 for row in self._rows(state))

    def num_output_epsilons(self, state: int) -> int:
        return sum(row[1] == 0 for row in self._rows(state))

    def input_symbols(self) -> SymbolTableView | None:
        return None if self._isymbols is None else self._isymbols._view()

    def output_symbols(self) -> SymbolTableView | None:
        return None if self._osymbols is None else self._osymbols._view()

    def properties(self, mask: FstProperties, test: bool) -> FstProperties:
        """Those of `mask` that hold. They are always tested, so none is ever unknown."""
        is_mutable = self._fst_type == "vector"
        return _inspection.properties(
            self._machine, mask if is_mutable else mask & ~FstProperties.MUTABLE
        )

    def verify(self) -> bool:
        """Whether it has a start, every arc leads to a state, and its tables name every label."""
        try:
            machine = self._machine
        except FstOpError:
            return False
        return (machine.start is not None or machine.num_states == 0) and all(
            table is None or all(map(table.member, machine.labels(side)))
            for side, table in zip(SIDES, (self._isymbols, self._osymbols), strict=True)
        )

    def print(
        self,
        isymbols: SymbolTableView | None = None,
        osymbols: SymbolTableView | None = None,
        ssymbols: SymbolTableView | None = None,
        acceptor: bool = False,
        show_weight_one: bool = False,
        missing_sym: str = "",
    ) -> str:
        """The machine as AT&T text."""
        tables = (isymbols or self._isymbols, osymbols or self._osymbols, ssymbols)
        return _inspection.printed(self._view, tables, acceptor, show_weight_one, missing_sym)

    def draw(
        self,
        source: files.PathName,
        isymbols: SymbolTableView | None = None,
        osymbols: SymbolTableView | None = None,
        *layout: object,
        **more_layout: object,
    ) -> None:
        """Write grmkit's picture in Graphviz's DOT language. Options for layout are ignored."""
        named = self._of(self._machine, isymbols or self._isymbols, osymbols or self._osymbols)
        states = max(1, self._view.num_states)
        write_file(source, algorithms.draw(named.to_grmkit(), size=states).encode())

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return self.to_grmkit()._repr_mimebundle_()

    def __str__(self) -> str:
        return self.print()

    def __repr__(self) -> str:
        return f"<{self.fst_type()} Fst at {id(self):#x}>"


def check_compatible(first: BaseFst, second: BaseFst, verb: str, *, facing: bool = False) -> None:
    """Refuse different semirings, and different tables on the sides that meet."""
    if first.weight_type() != second.weight_type():
        raise FstOpError(
            f"cannot {verb} a {first.arc_type()} machine and a {second.arc_type()} one",
            hint="`arcmap` gives a machine another arc type",
        )
    sides = [(first._isymbols, second._isymbols), (first._osymbols, second._osymbols)]
    for ours, theirs in [(first._osymbols, second._isymbols)] if facing else sides:
        if ours is None or theirs is None:
            continue
        labels, others = ours._contents.labels, theirs._contents.labels
        if labels is not others and labels != others:
            hint = "`relabel_tables` gives a machine the labels of another table"
            raise FstOpError(f"cannot {verb} machines whose symbol tables differ", hint=hint)
