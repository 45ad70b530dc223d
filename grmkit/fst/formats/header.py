"""What comes before the states in OpenFst's files: the types, some counts, and symbol tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from grmkit import _core
from grmkit.errors import FormatError, quote
from grmkit.fst.formats.binary import Reader, Writer, damaged, newer
from grmkit.fst.formats.stand_ins import ARC_TYPES
from grmkit.fst.formats.symbols import read_table, write_table
from grmkit.fst.symbols import MAX_LABEL, SymbolTable
from grmkit.fst.tokens import Side

MAGIC = b"\xd6\xfd\xb2\x7e"


class BodyType(NamedTuple):
    kind: str
    counter_size: int = 4
    version: int = 2
    can_align: bool = False


_COUNTER_SIZES = {"": 4, "8": 1, "16": 2, "64": 8}
_COMPACT_KINDS = ("acceptor", "unweighted", "unweighted_acceptor", "string", "weighted_string")

BODY_TYPES = {
    "vector": BodyType("vector"),
    "grmkit_compressed": BodyType("compressed", version=1),
    **{f"const{bits}": BodyType("const", size, 2, True) for bits, size in _COUNTER_SIZES.items()},
    **{
        f"compact{bits}_{kind}": BodyType(kind, size, 2, True)
        for bits, size in _COUNTER_SIZES.items()
        for kind in _COMPACT_KINDS
    },
}
"""By the name of the machine type."""

_NUMBERS = "iIQqqq"  # version, flags, properties, start, states, arcs
_ALIGNED_VERSION = 1
_HAS_TABLE: dict[Side, int] = {"input": 1, "output": 2}
_ALIGNED = 4
_EXPANDED, _MUTABLE, _ERROR = 1, 2, 4
_INPUT_SORTED_BIT, _OUTPUT_SORTED_BIT = 28, 30


class Header(NamedTuple):
    machine_type: str
    arc_type: str
    aligned: bool
    properties: int
    start: int
    states: int
    arcs: int
    tables: Mapping[Side, SymbolTable]

    @property
    def body_type(self) -> BodyType:
        return BODY_TYPES[self.machine_type]

    @property
    def claims_sorted(self) -> tuple[bool, bool]:
        """By input, and by output."""
        bits = self.properties
        return bool(bits >> _INPUT_SORTED_BIT & 1), bool(bits >> _OUTPUT_SORTED_BIT & 1)

    def indexed_body(self, reader: Reader) -> _core.Body:
        """Pass over the body that comes next, which is of any type but `vector`."""
        body = _core.Body(
            reader.data,
            reader.position,
            ARC_TYPES[self.arc_type],
            self.start,
            self.states,
            self.arcs,
            self.body_type.kind,
            self.body_type.counter_size,
            self.aligned,
        )
        reader.position = body.end
        return body


def read_header(reader: Reader) -> Header:
    if not reader.skip(MAGIC):
        raise damaged(f"no machine at byte {reader.position}")
    machine_type, arc_type = reader.string(), reader.string()
    version, flags, properties, start, states, arcs = reader.numbers(_NUMBERS)
    _check_types(machine_type, arc_type)
    body = BODY_TYPES[machine_type]
    aligned = body.can_align and (version == _ALIGNED_VERSION or bool(flags & _ALIGNED))
    if version != body.version and not (aligned and version == _ALIGNED_VERSION):
        hint = "upgrade grmkit" if version > body.version else None
        raise FormatError(
            f"cannot read version {version} of the `{machine_type}` format", hint=hint
        )
    if properties & _ERROR:
        raise FormatError("OpenFst marked it as the result of an operation that failed")
    if not -1 <= start <= MAX_LABEL:
        raise damaged(f"the start state is {start}")
    tables = _read_tables(reader, flags)
    return Header(machine_type, arc_type, aligned, properties, start, states, arcs, tables)


def _check_types(machine_type: str, arc_type: str) -> None:
    for name, known in ((machine_type, BODY_TYPES), (arc_type, ARC_TYPES)):
        if name.startswith("grmkit_") and name not in known:
            raise newer(f"it has the type {quote(name)}")
    if machine_type not in BODY_TYPES:
        raise FormatError(
            f"cannot read a machine of type {quote(machine_type)}",
            hint="convert it with `fstconvert --fst_type=vector IN OUT`",
        )
    if arc_type not in ARC_TYPES:
        hint = "convert it to `standard`, `log` or `log64` arcs with the program that wrote it"
        if arc_type.startswith(("lattice", "compactlattice")):
            hint = "convert it with Kaldi's `lattice-to-fst`"
        raise FormatError(f"cannot read arcs of type {quote(arc_type)}", hint=hint)


def _read_tables(reader: Reader, flags: int) -> dict[Side, SymbolTable]:
    tables: dict[Side, SymbolTable] = {}
    first = reader.position
    if flags & _HAS_TABLE["input"]:
        tables["input"] = read_table(reader)
    if flags & _HAS_TABLE["output"]:
        # An acceptor has the same table twice.
        repeated = tables and reader.skip(bytes(reader.data[first : reader.position]))
        tables["output"] = tables["input"] if repeated else read_table(reader)
    return tables


def write_header(header: Header, writer: Writer) -> None:
    is_vector = header.machine_type == "vector"
    writer.write(MAGIC)
    writer.string(header.machine_type)
    writer.string(header.arc_type)
    writer.numbers(
        _NUMBERS,
        _ALIGNED_VERSION if header.aligned else header.body_type.version,
        sum(_HAS_TABLE[side] for side in header.tables) | (_ALIGNED if header.aligned else 0),
        header.properties | _EXPANDED | (_MUTABLE if is_vector else 0),
        header.start,
        header.states,
        0 if is_vector else header.arcs,
    )
    for table in header.tables.values():
        write_table(table, writer)


def property_bits(known: _core.Properties) -> int:
    """OpenFst trusts these. One bit asserts a statement, and the next one denies it."""
    statements = {
        16: known.acceptor,
        22: known.epsilons,
        24: known.input_epsilons,
        26: known.output_epsilons,
        _INPUT_SORTED_BIT: known.input_sorted,
        _OUTPUT_SORTED_BIT: known.output_sorted,
    }
    # "Weighted" is only ever denied: an arc of weight zero counts for us, but not for OpenFst.
    if not known.weighted:
        statements[32] = False
    return sum(1 << (bit if holds else bit + 1) for bit, holds in statements.items())
