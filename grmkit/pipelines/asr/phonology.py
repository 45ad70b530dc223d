"""Phonological rules: P, made from a machine of the grammar language.

There a phone is a generated label such as `[AE]`, or one character. A rule passes through only the
labels that its own grammar has, so every other phone goes through it as a private-use character.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from grmkit import files, fst
from grmkit.compilers.loading import load
from grmkit.errors import InvalidArgument, quote, warn
from grmkit.fst import Fst, FstBuilder, SymbolTable, tokens
from grmkit.fst.generated import generated_name
from grmkit.fst.operands import as_plain_fst
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import Side, TokenType

END_OF_WORD = "EOW"
"""Each pronunciation ends in this for rules that mention it. It is never spoken."""

_PRIVATE_USE = range(0xE000, 0xF8FE)
_UNMENTIONED = 1  # a control character

_Labels = tuple[int, ...]
_Spellings = dict[_Labels, str]


def as_rules(source: Fst | files.PathName) -> Fst:
    machine = load(source) if isinstance(source, str | os.PathLike) else source
    return fst.convert(as_plain_fst(machine), "tropical")


def sees_words(rules: Fst) -> bool:
    return END_OF_WORD in _names(rules, "input").values()


def over_phones(rules: Fst, phones: SymbolTable) -> Fst:
    """Return the machine from spoken phones to those of the lexicon, which are `phones`.

    Its input table is `phones` with those that only the rules bring in.
    """
    reading = _spellings(rules, phones)
    applied = fst.compose(fst.invert(_reader(reading, rules.input_type, phones)), rules)
    meanings: _Spellings = {(label,): name for label, name in _names(applied, "output").items()}
    if not isinstance(rules.output_type, SymbolTable):
        unnamed = {x: name for x, name in reading.items() if generated_name(x[0]) is None}
        for char in _characters(applied):
            labels = tuple(tokens.encode(char, rules.output_type))
            meanings[labels] = unnamed.get(labels, char)
    spoken = phones.extended(sorted(meanings.values()))
    result = fst.compose(applied, _reader(meanings, applied.output_type, spoken))
    if sees_words(rules) and END_OF_WORD in spoken:
        result = fst.relabel(result, output={spoken[END_OF_WORD]: EPSILON})
    return fst.arcsort(fst.invert(result).optimize(), "output")


def _names(machine: Fst, side: Side) -> dict[int, str]:
    """The labels in use that have a name of their own."""
    held = machine._alphabet.side(side)
    name_of = held.symbol if isinstance(held, SymbolTable) else generated_name
    return {label: name for label in machine.labels(side) if (name := name_of(label))}


def _spellings(rules: Fst, phones: SymbolTable) -> _Spellings:
    """The labels that the rules read for each phone."""
    labels: dict[str, _Labels] = {name: (label,) for label, name in _names(rules, "input").items()}
    listed = [phone for phone, label in phones.items() if label]
    if isinstance(rules.input_type, SymbolTable):
        return {labels[phone]: phone for phone in listed if phone in labels}
    spare = (chr(code) for code in _PRIVATE_USE if chr(code) not in phones)
    spellings: _Spellings = {}
    for phone in listed:
        if phone not in labels:
            char = phone if len(phone) == 1 else next(spare, None)
            if char is None:
                raise InvalidArgument(f"rules can pass through {len(_PRIVATE_USE)} phones at most")
            labels[phone] = tuple(tokens.encode(char, rules.input_type))
        spellings[labels[phone]] = phone
    return spellings


def _reader(spellings: _Spellings, held: TokenType, phones: SymbolTable) -> Fst:
    """Writes each phone on its last label, so that a copy is read and written on one arc."""
    builder = FstBuilder(token_type=held, output_type=phones)
    states: dict[_Labels, int] = defaultdict(builder.add_state)
    builder.set_final(hub := states[()])
    for prefix in sorted({labels[:end] for labels in spellings for end in range(1, len(labels))}):
        builder.add_arc(states[prefix[:-1]], states[prefix], prefix[-1], EPSILON)
    for labels, phone in spellings.items():
        builder.add_arc(states[labels[:-1]], hub, labels[-1], phones[phone])
    return builder.build()


def _characters(machine: Fst) -> Iterator[str]:
    """Those that a machine of characters writes, generated labels aside."""
    if machine.output_type == "utf8":
        yield from (chr(x) for x in machine.labels("output") if generated_name(x) is None)
        return
    waiting = [(machine.start, b"")] if machine.start is not None else []
    seen = set(waiting)
    while waiting:
        state, begun = waiting.pop()
        for arc in machine.arcs(state):
            data = begun + bytes([arc.output]) if 0 < arc.output < 256 else begun
            if char := data.decode(errors="ignore"):
                yield char
            step = (arc.target, b"" if char else data)
            if len(step[1]) < 4 and step not in seen:
                seen.add(step)
                waiting.append(step)


def check(rules: Fst, table: SymbolTable, needed: Iterable[str]) -> None:
    """Explain the likely mistakes in `rules` over these phones, of which some are `needed`."""
    lowered = over_phones(rules, table)
    passed = set(_names(lowered, "output").values())
    if blocked := sorted(set(needed) - passed):
        warn(
            f"the rules accept nothing with the phone {quote(blocked[0])}"
            + (f", or with {len(blocked) - 1} others" if blocked[1:] else ""),
            hint="the words that have it are lost",
        )
    letters = _mentioned_letters(rules)
    spelt = (x for x in table if len(x) > 1 and set(x) <= letters and not set(x) <= set(table))
    if phone := next(spelt, None):
        warn(
            f"to the rules, {quote(phone)} is {len(phone)} phones of one character each",
            hint=f'for one phone, write "[{phone}]"',
        )
    elif _only_copies(lowered, table.get(END_OF_WORD)):
        others = sorted(name for name in _names(rules, "input").values() if name not in table)
        hint = f"the lexicon has none of {', '.join(map(quote, others[:8]))}" if others else None
        warn("the rules change no string of the lexicon's phones", hint=hint)


def _only_copies(machine: Fst, skipped: int | None) -> bool:
    arcs = (arc for state in range(machine.num_states) for arc in machine.arcs(state))
    return not machine.is_weighted and all(x.input == x.output or x.output == skipped for x in arcs)


def _mentioned_letters(rules: Fst) -> set[str]:
    """The ASCII characters that the rules treat unlike any other, or that they bring in."""
    if isinstance(rules.input_type, SymbolTable):
        return set()
    moves: Mapping[int, set[tuple[object, ...]]] = defaultdict(set)
    written = set()
    for state in range(rules.num_states):
        for read, output, weight, target in rules.arcs(state):
            if read < 0x80:
                moves[read].add((state, None if output == read else output, weight, target))
            if output != read:
                written.add(output)
    return {chr(x) for x in range(0x21, 0x7F) if x in written or moves[x] != moves[_UNMENTIONED]}
