"""Weights as one column of text, which reads back exactly in every built-in semiring.

The halves of a pair have a comma between them and the items of a string `_`, as in OpenFst. An item
of digits is a label. Any other is a text, in which `%2C` and the like stand for what would mislead.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from numbers import Integral

from grmkit.errors import InvalidArgument, quote
from grmkit.fst.formats.att_spelling import INTEGER, REAL
from grmkit.fst.formats.descriptions import halves_of, holds_strings
from grmkit.fst.numeric_semirings import EXPECTATION, NumericSemiring
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.semirings import NO_STRING

_ZERO_STRING, _EMPTY_STRING, _EMPTY_ITEM = "Infinity", "Epsilon", "%"
_ESCAPED = re.compile(r"%([0-9A-F]{2})|%u([0-9A-F]{6})")


def has_pairs(semiring: Semiring) -> bool:
    """Whether every weight is spelt with a comma."""
    return semiring == EXPECTATION or bool(halves_of(semiring))


def spell_weight(weight: Weight, semiring: Semiring) -> str:
    """A semiring of the user's spells its own weights, with `format`."""
    if halves := halves_of(semiring):
        return ",".join(map(spell_weight, weight, halves))
    if holds_strings(semiring):
        if weight == NO_STRING:
            return _ZERO_STRING
        return "_".join(map(_spell_item, weight)) or _EMPTY_STRING
    if isinstance(semiring, NumericSemiring):
        return ",".join(map(_spell_real, weight if semiring == EXPECTATION else [weight]))
    return "_".join(semiring.format(weight).replace(", ", ",").split()) or '""'


def _spell_real(number: float) -> str:
    return "Infinity" if number == math.inf else repr(float(number)).removesuffix(".0")


def _spell_item(item: object) -> str:
    if isinstance(item, Integral):
        return str(int(item))
    if not isinstance(item, str):
        message = f"cannot write {item!r} in a string weight: text holds only integers and texts"
        raise InvalidArgument(message)
    chars = [_escape(char) if char in "_,% " or not char.isprintable() else char for char in item]
    if INTEGER.fullmatch(item) or item in (_ZERO_STRING, _EMPTY_STRING):
        chars[0] = _escape(item[0])
    return "".join(chars) or _EMPTY_ITEM


def _escape(char: str) -> str:
    return f"%{ord(char):02X}" if ord(char) < 0x80 else f"%u{ord(char):06X}"


def parse_weight(text: str, semiring: Semiring) -> Weight:
    """The inverse of `spell_weight`. Raises `InvalidArgument` if `text` spells no weight."""
    try:
        if not _is_built_in(semiring):
            return _literal(text, semiring)
        fields = iter(text.split(","))
        weight = _take(fields, semiring)
        if next(fields, None) is None:
            return semiring.check(weight)
    except InvalidArgument:
        raise
    except (ValueError, StopIteration):
        pass
    example = spell_weight(semiring.one, semiring)
    raise InvalidArgument(f"expected a {semiring.name} weight, such as {quote(example)}")


def _is_built_in(semiring: Semiring) -> bool:
    return (
        bool(halves_of(semiring))
        or holds_strings(semiring)
        or isinstance(semiring, NumericSemiring)
    )


def _take(fields: Iterator[str], semiring: Semiring) -> Weight:
    if halves := halves_of(semiring):
        return _take(fields, halves[0]), _take(fields, halves[1])
    field = next(fields)
    if holds_strings(semiring):
        if field in (_ZERO_STRING, _EMPTY_STRING):
            return NO_STRING if field == _ZERO_STRING else ()
        return tuple(map(_item, field.split("_")))
    if semiring == EXPECTATION:
        return _real(field), _real(next(fields))
    return _real(field) if isinstance(semiring, NumericSemiring) else _literal(field, semiring)


def _real(text: str) -> float:
    if text.lower() != "inf" and not REAL.fullmatch(text):
        raise ValueError(text)
    return float(text)


def _item(text: str) -> int | str:
    if not text:
        raise ValueError(text)
    if INTEGER.fullmatch(text):
        return int(text)
    if text == _EMPTY_ITEM:
        return ""
    return _ESCAPED.sub(lambda found: chr(int(found[1] or found[2], 16)), text)


def _literal(text: str, semiring: Semiring) -> Weight:
    """A number or a tuple of them, unless the semiring's `format` would spell that otherwise."""
    import ast

    for weight in (semiring.zero, semiring.one):
        if text == spell_weight(weight, semiring):
            return weight
    with suppress(SyntaxError, TypeError, MemoryError, RecursionError):
        value = math.inf if text == "Infinity" else ast.literal_eval(text)
        if isinstance(value, tuple) == isinstance(semiring.one, tuple):
            hash(weight := semiring.check(value))
            if not semiring._defines("format") or text == spell_weight(weight, semiring):
                return weight
    raise ValueError(text)
