"""Writes AT&T text, as `fstprint` does."""

from __future__ import annotations

from functools import partial
from typing import IO

from grmkit import _core
from grmkit.errors import InvalidArgument, quote, warn
from grmkit.fst.formats import att_spelling, labels
from grmkit.fst.formats.att_spelling import EPSILON_SPELLINGS
from grmkit.fst.formats.columns import check_columns
from grmkit.fst.formats.stand_ins import numbered
from grmkit.fst.formats.weight_text import has_pairs, spell_weight
from grmkit.fst.generated import is_reserved
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON, EPSILON_SYMBOL, SymbolTable
from grmkit.fst.tokens import Side, spell
from grmkit.fst.weight_table import WeightTable

_KEEPS_ALL = "a `.fst` file keeps it"


def write_att(
    fst: Fst, stream: IO[bytes], *, numeric: bool = False, acceptor: bool = False
) -> None:
    """Write `fst` as AT&T text: words as they are, characters as numbers, markers as `[name]`.

    Args:
        numeric: write every label as its number.
        acceptor: write one label to an arc.
    """
    if acceptor and not fst.is_acceptor:
        raise InvalidArgument("cannot write a transducer with one label to an arc")
    sides = labels.SIDES[:1] if acceptor else labels.SIDES
    names = [{} if numeric else _names(fst, side) for side in sides]
    _warn_of_special_labels(fst)
    outputs = None if acceptor else list(names[1].items())
    core, weights = _with_weight_names(fst)
    _core.print_att(core, stream.write, list(names[0].items()), outputs, weights)
    if fst.start is not None and any(map(partial(_misleads, fst), sides, names)):
        epsilons = [_marker_epsilon(fst._alphabet.side(side)) for side in sides]
        stream.write(att_spelling.marker(fst.start, epsilons))


def _with_weight_names(fst: Fst) -> tuple[_core.Machine, list[str]]:
    """The core prints numbers itself, and is given the spelling of any other weight."""
    if not isinstance(fst._codec, WeightTable):
        return fst._core, []
    core, listed = numbered(fst)
    return core, [spell_weight(weight, fst.semiring) for weight in (*listed, fst.semiring.zero)]


def _in_use(fst: Fst, side: Side) -> list[int]:
    known = fst._core.properties()
    has_epsilon = known.input_epsilons if side == "input" else known.output_epsilons
    return [EPSILON] * has_epsilon + fst.labels(side)


def _names(fst: Fst, side: Side) -> dict[int, str]:
    """The spelling of each label in use that is not written as its number."""
    table = fst._alphabet.side(side)
    if isinstance(table, SymbolTable):
        names = {label: _symbol(table, label, side) for label in _in_use(fst, side)}
    else:
        names = {label: f"[{name}]" for label, name in labels.generated_names(fst).items()}
    check_columns(names.values(), hint=f"{_KEEPS_ALL}, and labels can be written as numbers")
    return names


def _symbol(table: SymbolTable, label: int, side: Side) -> str:
    if (symbol := table.symbol(label)) is not None:
        return symbol
    if label == EPSILON:
        return next((each for each in EPSILON_SPELLINGS if each not in table), EPSILON_SYMBOL)
    raise InvalidArgument(
        f"{side} label {label} is not in the machine's symbol table",
        hint="labels can be written as numbers",
    )


def _misleads(fst: Fst, side: Side, names: dict[int, str]) -> bool:
    """Whether the side's words look like numbers, or its labels like words."""
    if not names:
        return False
    if isinstance(fst._alphabet.side(side), SymbolTable):
        words = names.values()
        return att_spelling.are_labels(words) or (
            side == "output" and att_spelling.are_weights(words, pairs=has_pairs(fst.semiring))
        )
    used = _in_use(fst, side)
    return bool(used) and all(label in names for label in used)


def _marker_epsilon(token_type: object) -> str:
    if not isinstance(token_type, SymbolTable):
        return "0"
    symbol = token_type.symbol(EPSILON)
    return symbol if symbol in EPSILON_SPELLINGS else EPSILON_SYMBOL


def _warn_of_special_labels(fst: Fst) -> None:
    """Warn of what no option of a reader brings back."""
    meanings = "marks failure arcs", "reads unknown words", "marks rest arcs", "marks any arcs"
    lost = [
        f"{quote(spell(label, fst.input_type))} {meaning}"
        for label, meaning in zip(fst._alphabet.marked_labels, meanings, strict=True)
        if label is not None
    ]
    if lost:
        warn(f"AT&T text cannot say that {' and that '.join(lost)}", hint=_KEEPS_ALL)


def warn_of_options_needed(fst: Fst) -> None:
    """Warn of what a reader of the machine's text has to be told."""
    needs = [f"the {fst.semiring.name} semiring"] if fst.semiring.name != "tropical" else []
    for side in labels.SIDES:
        held = fst._alphabet.side(side)
        if isinstance(held, SymbolTable):
            if (symbol := _misread_epsilon(held, _in_use(fst, side))) is not None:
                needs.append(f"the {side} symbols, to know whether {quote(symbol)} is epsilon")
        elif labels.guessed_side_type(fst._core, side) != held and not _is_ascii(fst, side):
            needs.append(f"the token type `{held}` of the {side}")
    if needs:
        warn(
            f"AT&T text does not keep {' or '.join(needs)}",
            hint=f"give it when reading; {_KEEPS_ALL}",
        )


def _misread_epsilon(table: SymbolTable, used: list[int]) -> str | None:
    """A symbol that is epsilon and does not look it, or the other way round."""
    for symbol in (table.symbol(EPSILON), *EPSILON_SPELLINGS):
        label = table.get(symbol) if symbol else None
        if label in used and (label == EPSILON) != (symbol in EPSILON_SPELLINGS):
            return symbol
    return None


def _is_ascii(fst: Fst, side: Side) -> bool:
    return all(label < 0x80 or is_reserved(label) for label in fst.labels(side))
