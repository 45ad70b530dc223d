"""Reads AT&T text, as `fstcompile` does."""

from __future__ import annotations

import io
import re
from typing import NamedTuple, NoReturn, TypeAlias

from grmkit import _core, files
from grmkit.errors import FormatError, InvalidArgument, Place, did_you_mean, quote, warn
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats.att_spelling import EPSILON_SPELLINGS, are_labels, are_weights
from grmkit.fst.formats.labels import CharacterType, guessed_type
from grmkit.fst.formats.stand_ins import unnumbered
from grmkit.fst.formats.weight_text import has_pairs, parse_weight
from grmkit.fst.generated import generated_label
from grmkit.fst.machine import Fst
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.symbols import EPSILON, EPSILON_SYMBOL, MAX_LABEL, SymbolTable
from grmkit.fst.tokens import WORD, TokenType
from grmkit.fst.weight_table import Codec, WeightTable, codec_for

_Range: TypeAlias = tuple[int, int]
_Column: TypeAlias = dict[str, _Range]
"""The distinct spellings of one side's labels, and where each first occurs."""

_FIRST_COLUMN = re.compile(rb"[ \t\n]*+([0-9]++)")
_WILDCARDS = ("@_IDENTITY_SYMBOL_@", "@_UNKNOWN_SYMBOL_@")


class _Side(NamedTuple):
    token_type: TokenType
    labels: list[int]
    """The label of each spelling."""


def read_att(
    data: bytes,
    name: str,
    *,
    input_symbols: SymbolTable | None = None,
    output_symbols: SymbolTable | None = None,
    acceptor: bool = False,
    semiring: Semiring | str = "tropical",
    token_type: CharacterType | None = None,
) -> Fst:
    """Return the machine of the AT&T text in the file `name`.

    A side with no table holds labels if it is all numbers, and `token_type` says what they are.
    Otherwise it holds words, and gets a table of them. `acceptor` is needed only where the columns
    leave a doubt: when each arc has four, and the last ones are all integers.
    """
    codec = codec_for(semiring)
    text = _Text(data, name, codec)
    columns = 3 if acceptor else _core.telling_columns(text.data)
    acceptor = columns == 3
    core, inputs, outputs = text.parse(acceptor)
    if (
        columns == 4
        and output_symbols is None
        and are_weights(outputs, pairs=has_pairs(codec.semiring))
    ):
        acceptor = True
        core, inputs, outputs = text.parse(acceptor)
    if core.start is None:
        warn("it is empty, so the machine accepts nothing", place=Place(name))
    if acceptor:
        table = output_symbols if input_symbols is None else input_symbols
        input = output = text.side(inputs, table, token_type)
    else:
        input = text.side(inputs, input_symbols, token_type)
        output = text.side(outputs, output_symbols, token_type)
        if input_symbols is None and output_symbols is None and token_type is None:
            _warn_of_digits(input, output, name)
    core = _core.relabel(core, list(enumerate(input.labels)), list(enumerate(output.labels)))
    return Fst(core, Alphabet(input.token_type, output.token_type))


def _warn_of_digits(input: _Side, output: _Side, name: str) -> None:
    """In `0 1 7 seven`, the 7 is more likely a word than a control character."""
    for side, this, other in (("input", input, output), ("output", output, input)):
        mixed = isinstance(this.token_type, str) and isinstance(other.token_type, SymbolTable)
        if mixed and 0 < max(this.labels) <= 9:
            hint = f"if they are words, give a table of {side} symbols"
            warn(f"the {side} digits are read as label numbers", place=Place(name), hint=hint)


class _Text:
    def __init__(self, data: bytes, name: str, codec: Codec):
        data = files.as_utf8(io.BytesIO(data), name).read()
        self.data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
        self._name = name
        self._codec = codec
        self._marked: list[str] = []

    def parse(self, acceptor: bool) -> tuple[_core.Machine, _Column, _Column]:
        """The machine whose labels are indexes into the two columns."""
        spelt = isinstance(self._codec, WeightTable)
        semiring = "log64" if spelt else self._codec.key
        parsed = _core.parse_att(self._before_marker(acceptor), semiring, acceptor, spelt)
        if len(parsed) == 2:
            self._refuse(*parsed)
        core, inputs, outputs, weights = parsed
        if spelt:
            listed = [self._weight(*each) for each in self._column(weights).items()]
            core = unnumbered(core, self._codec, [self._codec.semiring.one, *listed])
        columns = self._column(inputs), self._column(outputs)
        for column, epsilon in zip(columns, self._marked, strict=False):
            column.setdefault(epsilon, (len(self.data) - 1, len(self.data)))
        return core, *columns

    def _weight(self, spelling: str, where: _Range) -> Weight:
        try:
            return parse_weight(spelling, self._codec.semiring)
        except InvalidArgument as error:
            self._refuse(error.message, where)

    def _before_marker(self, acceptor: bool) -> memoryview:
        """The text without the marker that may end it, whose spellings are noted."""
        tail = self.data[-1000:]
        start = len(self.data) - len(tail) + tail.rstrip(b" \t\n").rfind(b"\n") + 1
        first = _FIRST_COLUMN.match(self.data)
        self._marked = []
        match WORD.findall(self.data[start:].decode(errors="replace")):
            case [source, target, *epsilons, "Infinity"] if (
                first
                and first.end() < start
                and source == target == first[1].decode()
                and len(epsilons) == 2 - acceptor
                and all(each in ("0", *EPSILON_SPELLINGS) for each in epsilons)
            ):
                self._marked = epsilons
                return memoryview(self.data)[:start]
        return memoryview(self.data)

    def _column(self, ranges: list[_Range]) -> _Column:
        if not ranges:
            return {}
        joined = b"\n".join([self.data[start:end] for start, end in ranges])
        try:
            return dict(zip(files.decode_utf8(joined, "", 1).split("\n"), ranges, strict=True))
        except FormatError:
            files.decode_utf8(self.data, self._name, 1)  # fails too, and knows the line
            raise

    def side(
        self, column: _Column, table: SymbolTable | None, token_type: CharacterType | None
    ) -> _Side:
        if table is None and are_labels(column):
            labels = [self._number(spelling, where) for spelling, where in column.items()]
            return _Side(token_type or guessed_type(labels), labels)
        if table is None:
            table = self._table_of(column)
        known = dict.fromkeys(EPSILON_SPELLINGS, EPSILON) | table._labels
        try:
            return _Side(table, [known[spelling] for spelling in column])
        except KeyError as missing:
            symbol = missing.args[0]
            message = f"{quote(symbol)} is not in the symbol table {table.name}".rstrip()
            self._refuse(message, column[symbol], did_you_mean(symbol, table))

    def _number(self, spelling: str, where: _Range) -> int:
        if spelling.startswith("["):
            return generated_label(spelling[1:-1])
        if len(spelling) > 20 or not 0 <= int(spelling) <= MAX_LABEL:
            self._refuse("expected a label: a number from 0 to 2^31 - 1", where)
        return int(spelling)

    def _table_of(self, column: _Column) -> SymbolTable:
        for wildcard in _WILDCARDS:
            if wildcard in column:
                message = f"`{wildcard}` is read as a plain symbol, which matches only itself"
                warn(message, place=self._place(column[wildcard]))
        epsilon = next((each for each in EPSILON_SPELLINGS if each in column), EPSILON_SYMBOL)
        words = [epsilon, *(word for word in column if word not in EPSILON_SPELLINGS)]
        return SymbolTable(dict(zip(words, range(len(words)), strict=True)))

    def _place(self, where: _Range) -> Place:
        text = files.decode_utf8(self.data, self._name, 1)
        start, end = (len(self.data[:offset].decode(errors="ignore")) for offset in where)
        return Place.in_text(self._name, text, start, end)

    def _refuse(self, message: str, where: _Range, hint: str | None = None) -> NoReturn:
        raise FormatError(message, place=self._place(where), hint=hint) from None
