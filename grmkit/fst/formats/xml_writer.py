"""Writes the XML of the RWTH FSA toolkit, which RASR uses.

Its indexes start at 0 and epsilon has none, so an index is a label less one. What it has no field
for goes in attributes that it does not look at.
"""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import IO
from xml.sax.saxutils import escape, quoteattr

from grmkit.errors import InvalidArgument, quote
from grmkit.fst.formats.descriptions import describe_semiring
from grmkit.fst.formats.labels import SIDES
from grmkit.fst.formats.trailer import VERSION, Trailer
from grmkit.fst.formats.weight_text import spell_weight
from grmkit.fst.formats.xml_terms import (
    BLANKS,
    LARGEST_WEIGHT,
    SEMIRING_NAMES,
    SEMIRINGS_NAMED,
    special_labels,
)
from grmkit.fst.machine import Fst
from grmkit.fst.numeric_semirings import EXPECTATION
from grmkit.fst.semiring import Weight
from grmkit.fst.symbols import EPSILON, EPSILON_SYMBOL, SymbolTable
from grmkit.fst.tokens import Side, spell

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LINES_A_WRITE = 4096


def write_xml(fst: Fst, stream: IO[bytes]) -> None:
    """Write `fst`, so that it reads back as the same machine."""
    lines = _lines(fst)
    while block := "".join(islice(lines, _LINES_A_WRITE)):
        stream.write(block.encode())


def _lines(fst: Fst) -> Iterator[str]:
    described, name = describe_semiring(fst.semiring), fst.semiring.name
    theirs = SEMIRING_NAMES.get(name, name)
    trailer = Trailer.of_labels(fst, SIDES)
    if name not in SEMIRINGS_NAMED:
        trailer = trailer._replace(semiring=described)
    kind = "acceptor" if fst.is_acceptor else "transducer"
    initial = "" if fst.start is None else f' initial="{fst.start}"'
    ours = f'grmkit-version="{VERSION}" grmkit={quoteattr(trailer.to_json())}'
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<fsa type="{kind}" semiring="{theirs}"{initial} {ours}>\n'
    for side in SIDES[:1] if fst.is_acceptor else SIDES:
        yield from _alphabet(fst, side)
    yield from _states(fst)
    yield "</fsa>\n"


def _alphabet(fst: Fst, side: Side) -> Iterator[str]:
    held, epsilon = fst._alphabet.side(side), ""
    if isinstance(held, SymbolTable):
        symbols = {label: _checked(symbol) for symbol, label in held.items()}
        if (name := symbols.pop(EPSILON, "")) != EPSILON_SYMBOL:
            epsilon = f" epsilon={quoteattr(name)}"
    else:  # only for other readers, which match machines by symbol
        spelt = {label: spell(label, held) for label in fst.labels(side)}
        symbols = {
            label: text if text.isprintable() and text != " " else f"[{label}]"
            for label, text in spelt.items()
        }
    yield f"<{side}-alphabet{epsilon}>\n"
    for label, symbol in symbols.items():
        space = "" if symbol and symbol == symbol.strip(BLANKS) else ' xml:space="preserve"'
        text = escape(symbol, {"\r": "&#13;"})
        yield f'<symbol index="{label - 1}"{space}>{text}</symbol>\n'
    yield f"</{side}-alphabet>\n"


def _checked(symbol: str) -> str:
    if found := _NOT_XML.search(symbol):
        raise InvalidArgument(
            f"cannot write the symbol {quote(symbol)}: XML has no U+{ord(found[0]):04X}",
            hint="a `.fst` file keeps it",
        )
    return symbol


def _states(fst: Fst) -> Iterator[str]:
    core, is_acceptor, weight_element = fst._core, fst.is_acceptor, _weight_writer(fst)
    specials = {label: name for name, label in special_labels(fst._alphabet).items() if label}
    zero = fst._codec.encode(fst.semiring.zero)
    for state in range(core.num_states):
        final = core.final(state)
        yield f'<state id="{state}">{"" if final == zero else "<final/>" + weight_element(final)}\n'
        for input, output, weight, target in core.arcs(state):
            read = specials.get(input, input - 1)
            labels = f"<in>{read}</in>" if input else ""
            if output and not is_acceptor:
                labels += f"<out>{read if output == input else output - 1}</out>"
            yield f'<arc target="{target}">{labels}{weight_element(weight)}</arc>\n'
        yield "</state>\n"


def _weight_writer(fst: Fst) -> Callable[[Weight], str]:
    codec, semiring = fst._codec, fst.semiring

    @lru_cache(1 << 16)
    def element(code: Weight) -> str:
        if (weight := codec.decode(code)) == semiring.one:
            return ""
        if semiring == EXPECTATION:
            weight = tuple(map(_shortest, weight))
        elif codec.stored_as == "f4":
            weight = _shortest(weight)
        return f"<weight>{escape(spell_weight(weight, semiring))}</weight>"

    return element


def _shortest(single: float) -> float:
    """A number of few digits that rounds to the same float32."""
    if LARGEST_WEIGHT <= abs(single) < math.inf:
        message = f"cannot write the weight {single:.8g}: in XML, {LARGEST_WEIGHT:g} is infinity"
        raise InvalidArgument(message, hint="a `.fst` file keeps it")
    rounded = (float(f"{single:.{digits}g}") for digits in (7, 8))
    return next(
        (
            each
            for each in rounded
            if array("f", [each])[0] == single and abs(each) != LARGEST_WEIGHT
        ),
        float(f"{single:.9g}"),
    )
