"""Reads the XML of the RWTH FSA toolkit, which RASR uses. A label is its index plus one."""

from __future__ import annotations

import math
from array import array
from functools import lru_cache
from typing import IO

from grmkit import _core
from grmkit.errors import FormatError, InvalidArgument, quote, warn
from grmkit.fst.formats import labels
from grmkit.fst.formats.att_spelling import REAL
from grmkit.fst.formats.binary import reading
from grmkit.fst.formats.descriptions import semiring_described
from grmkit.fst.formats.labels import CharacterType
from grmkit.fst.formats.trailer import NO_TRAILER, Trailer, refuse_newer
from grmkit.fst.formats.weight_text import parse_weight
from grmkit.fst.formats.xml_events import Document, Element
from grmkit.fst.formats.xml_terms import (
    BLANKS,
    EPSILON_NAME,
    LARGEST_WEIGHT,
    SEMIRINGS_NAMED,
    SPECIAL_KINDS,
    special_labels,
)
from grmkit.fst.generated import generated_label
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON, EPSILON_SYMBOL, MAX_LABEL, SymbolTable, unused_symbol
from grmkit.fst.tokens import Side, TokenType
from grmkit.fst.weight_table import codec_for

_CHILDREN = {
    "": ("fsa",),
    "fsa": ("input-alphabet", "output-alphabet", "state"),
    "input-alphabet": ("symbol",),
    "output-alphabet": ("symbol",),
    "symbol": ("disambiguator",),
    "state": ("arc", "final", "weight", "user"),
    "arc": ("in", "out", "weight"),
}
_TEXTS = frozenset({"symbol", "in", "out", "weight"})
_ALPHABET_SIDES: dict[str, Side] = {"input-alphabet": "input", "output-alphabet": "output"}


def read_xml(stream: IO[bytes], name: str, *, token_type: CharacterType | None = None) -> Fst:
    """Return the machine of the file `name`. `token_type` is for sides with no alphabet."""
    with reading(name):
        return _Reader(name).read(stream, token_type)


class _Reader:
    def __init__(self, name: str):
        self._document = Document(name, _CHILDREN, _TEXTS)
        self._refuse = self._document.refuse
        self._code_of = lru_cache(1 << 16)(self._encode)
        self._symbols: dict[Side, dict[int, str]] = {}
        self._spelt: dict[Side, set[str]] = {}
        self._epsilons: dict[Side, str | None] = {}
        self._finals: dict[int, tuple[float, ...]] = {}
        self._awaited: dict[int, Element] = {}  # states that were named, and have yet to come
        self._numbers, self._weights = array("i"), array("d")
        self._special_places: dict[str, list[int]] = {}  # in `_numbers`
        self._known_labels: dict[Side, dict[str, int | str]] = {"input": {}, "output": {}}
        self._first_uses: dict[tuple[Side, int], Element] = {}
        self._of_state: dict[str, Element] = {}
        self._of_arc: dict[str, Element] = {}

    def read(self, stream: IO[bytes], token_type: CharacterType | None) -> Fst:
        starts = {"fsa": self._start_fsa, "state": self._start_state}
        starts |= dict.fromkeys(_ALPHABET_SIDES, self._start_alphabet)
        ends = {"symbol": self._end_symbol, "state": self._end_state, "arc": self._end_arc}
        ends |= dict.fromkeys(("in", "out", "weight", "final"), self._end_field)
        self._document.parse(stream, starts, ends)
        for state, element in self._awaited.items():
            self._refuse(element, f"there is no state {state}")

        self._warn_of_missing_symbols()
        tables = {
            side: self._table(side)
            for side, held in self._symbols.items()
            if held or self._trailer != NO_TRAILER
        }
        if self._is_acceptor and "input" in tables:
            tables["output"] = tables["input"]
        trailer = self._with_special_labels(tables)
        core = self._assemble()

        def guess(side: Side) -> TokenType:
            if side in tables:
                return tables[side]
            return token_type or labels.guessed_side_type(core, side)

        return labels.renumbered(Fst(core, trailer.alphabet(tables, guess)), trailer.generated)

    def _start_fsa(self, element: Element) -> None:
        attributes, self._root = element.attributes, self._document.place(element)
        if (kind := attributes.get("type", "transducer")) not in ("acceptor", "transducer"):
            self._refuse(element, f"the type is {quote(kind)}, not `acceptor` or `transducer`")
        self._is_acceptor = kind == "acceptor"
        if "grmkit-version" in attributes:
            refuse_newer(self._attribute(element, "grmkit-version"))
        trailer = Trailer.from_json(attributes.get("grmkit", "{}"))
        if trailer is None:
            self._refuse(element, "the `grmkit` attribute cannot be read")
        self._trailer = trailer
        named = attributes.get("semiring", "tropical")
        if trailer.semiring is None and named not in SEMIRINGS_NAMED:
            hint = f"there are {', '.join(SEMIRINGS_NAMED)}"
            self._refuse(element, f"unknown semiring {quote(named)}", hint)
        try:
            self._codec = codec_for(
                semiring_described(trailer.semiring or SEMIRINGS_NAMED.get(named))
            )
        except FormatError as error:
            self._refuse(element, error.message)
        self._zero = self._codec.numbers(self._codec.semiring.zero)
        self._one = self._codec.numbers(None)
        self._start = None
        if "initial" in attributes:
            self._start = self._attribute(element, "initial")
            self._awaited[self._start] = element

    def _start_alphabet(self, element: Element) -> None:
        side = self._side = _ALPHABET_SIDES[element.tag]
        if side in self._symbols:
            self._refuse(element, f"a second <{element.tag}>")
        self._symbols[side], self._spelt[side] = {}, set()
        self._epsilons[side] = element.attributes.get("epsilon")

    def _end_symbol(self, element: Element) -> None:
        label, symbol = self._attribute(element, "index") + 1, element.text
        if getattr(self._trailer, self._side) in ("byte", "utf8"):
            return
        if element.attributes.get("xml:space") != "preserve":
            symbol = symbol.strip(BLANKS) or self._refuse(element, "the symbol is empty")
        symbols, spelt = self._symbols[self._side], self._spelt[self._side]
        if label in symbols:
            self._refuse(element, f"index {label - 1} is {quote(symbols[label])} already")
        if symbol in spelt or symbol == (self._epsilons[self._side] or None):
            self._refuse(element, f"{quote(symbol)} has an index already")
        symbols[label] = symbol
        spelt.add(symbol)

    def _start_state(self, element: Element) -> None:
        self._state = self._attribute(element, "id")
        if self._state in self._finals:
            self._refuse(element, f"state {self._state} is given twice")
        self._finals[self._state] = self._zero
        self._awaited.pop(self._state, None)
        self._of_state.clear()

    def _end_field(self, element: Element) -> None:
        parent = self._document.open[-1].tag
        fields = self._of_arc if parent == "arc" else self._of_state
        if fields.setdefault(element.tag, element) is not element:
            self._refuse(element, f"a second <{element.tag}> in one <{parent}>")

    def _end_state(self, _: Element) -> None:
        weight = self._of_state.get("weight")
        if "final" in self._of_state:
            self._finals[self._state] = self._weight(weight)
        elif weight:
            self._refuse(weight, "a state with a weight needs <final/>")

    def _end_arc(self, element: Element) -> None:
        fields, self._of_arc = self._of_arc, {}
        target = self._attribute(element, "target")
        if target not in self._finals:
            self._awaited.setdefault(target, element)
        input = output = self._label(fields.get("in"), "input")
        if not self._is_acceptor:
            output = self._label(fields.get("out"), "output")
        elif "out" in fields:
            self._refuse(fields["out"], "an acceptor's arc has no <out>", 'use type="transducer"')
        if isinstance(output, str) and output != input:
            self._refuse(fields["out"], f"only an arc that reads {output} can write it")
        self._numbers.extend((self._state, target))
        for label in (input, output):
            if isinstance(label, str):  # which gets its number once all symbols are known
                self._special_places.setdefault(label, []).append(len(self._numbers))
                self._numbers.append(EPSILON)
            else:
                self._numbers.append(label)
        self._weights.extend(self._weight(fields.get("weight")))

    def _label(self, element: Element | None, side: Side) -> int | str:
        if element is None:
            return EPSILON
        known = self._known_labels[side]
        if element.text not in known:
            known[element.text] = self._new_spelling(element, side)
        return known[element.text]

    def _new_spelling(self, element: Element, side: Side) -> int | str:
        if (text := element.text.strip(BLANKS)) == EPSILON_NAME:
            return EPSILON
        if text in SPECIAL_KINDS:
            return text
        label = self._number(element, text, f"<{element.tag}>") + 1
        self._first_uses.setdefault((side, label), element)
        return label

    def _attribute(self, element: Element, name: str) -> int:
        if (text := element.attributes.get(name)) is None:
            self._refuse(element, f"<{element.tag}> needs `{name}`")
        if len(text) < 10 and text.isdigit() and text.isascii():  # as nearly all are
            return int(text)
        return self._number(element, text.strip(BLANKS), f"`{name}`")

    def _number(self, element: Element, text: str, what: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 20 and int(text) < MAX_LABEL):
            self._refuse(element, f"{what} is {quote(text)}, not a number from 0 to 2^31 - 2")
        return int(text)

    def _weight(self, element: Element | None) -> tuple[float, ...]:
        if element is None:
            return self._one
        try:
            return self._code_of(element.text.strip(BLANKS))
        except InvalidArgument as error:
            self._refuse(element, error.message)

    def _encode(self, text: str) -> tuple[float, ...]:
        is_cost = self._codec.key in ("tropical", "log")
        if is_cost and REAL.fullmatch(text) and float(text) >= LARGEST_WEIGHT:
            return (math.inf,)
        return self._codec.numbers(parse_weight(text, self._codec.semiring))

    def _warn_of_missing_symbols(self) -> None:
        for (side, label), element in self._first_uses.items():
            symbols = self._symbols.get(side)
            if symbols and label not in symbols and self._trailer == NO_TRAILER:
                message = f"index {label - 1} is not in the {side} alphabet"
                warn(message, place=self._document.place(element))
                return

    def _table(self, side: Side) -> SymbolTable:
        epsilon, spelt = self._epsilons[side], self._spelt[side]
        if epsilon is None:
            epsilon = unused_symbol(EPSILON_SYMBOL, spelt)
        entries = {symbol: label for label, symbol in self._symbols[side].items()}
        return SymbolTable({epsilon: EPSILON} | entries if epsilon else entries)

    def _with_special_labels(self, tables: dict[Side, SymbolTable]) -> Trailer:
        """Number the special arcs. A label that the trailer does not give joins the `tables`."""
        trailer = self._trailer
        for name, places in self._special_places.items():
            if (label := special_labels(trailer)[name]) is None:
                label = self._new_label(name, tables)
                trailer = trailer._replace(**{SPECIAL_KINDS[name]: label})  # type: ignore[arg-type]
            for place in places:
                self._numbers[place] = label
        return trailer

    def _new_label(self, name: str, tables: dict[Side, SymbolTable]) -> int:
        if "input" not in tables:
            return generated_label(name.strip("*").lower())
        used = (label + 1 for _, label in self._first_uses)
        label = max([*used, *(table.next_label for table in tables.values())])
        if label > MAX_LABEL:
            raise FormatError(f"no label is left for {name}")
        for side, table in tables.items():
            tables[side] = SymbolTable({**table, unused_symbol(name, table): label})
        return label

    def _assemble(self) -> _core.Machine:
        """States keep their order, and their numbers unless some are skipped."""
        ids, numbers, start = sorted(self._finals), self._numbers, self._start
        if ids and ids[-1] >= len(ids):
            states = {state: number for number, state in enumerate(ids)}
            for column in (0, 1):
                numbers[column::4] = array("i", map(states.__getitem__, numbers[column::4]))
            start = None if start is None else states[start]
        if ids and start is None and self._trailer == NO_TRAILER:
            warn("<fsa> has no `initial`, so it accepts nothing", place=self._root)
        finals = array("d", (number for state in ids for number in self._finals[state]))
        return _core.assemble(self._codec.key, start, finals, numbers, self._weights)
