"""What may be an entry of a lexicon, and how entries are held."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

from grmkit.errors import InvalidArgument, quote
from grmkit.fst import tokens
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON_SYMBOL

Phones: TypeAlias = str | Sequence[str]
Entries: TypeAlias = Iterable[tuple[str, Phones] | tuple[str, Phones, float]] | Mapping[str, Phones]

RESERVED_WORDS = {
    EPSILON_SYMBOL: "it stands for no word at all",
    BACKOFF_SYMBOL: "it marks a grammar's back-off",
}
DISAMBIGUATION_SYMBOL = re.compile(r"#[0-9]+")
_LINES_AT_ONCE = 512
_STRESS = re.compile(r"(?<=[^0-9])[012]$|[ˈˌ]")


class Pronunciation(NamedTuple):
    """One way to say a word."""

    word: str
    phones: tuple[str, ...]
    probability: float = 1.0


class Table:
    """Distinct entries in order, each as one string: a word and its phones, with single spaces.

    A tuple for each would take longer to make than the file does to read.
    """

    def __init__(self, lines: Mapping[str, float] = {}):
        self.probabilities = dict(lines)
        self.phones: set[str] = set()
        """Of the entries that were added."""

    @classmethod
    def of_lines(cls, lines: list[str], probabilities: list[float] | None) -> Table:
        """As `add` for each line that is not empty, but far quicker."""
        table = cls()
        best = table.probabilities = dict.fromkeys(lines, 1.0 if probabilities is None else 0.0)
        for line, probability in zip(lines, probabilities or (), strict=False):
            best[line] = max(best[line], probability)
        best.pop("", None)
        for first in range(0, len(lines), _LINES_AT_ONCE):
            spellings = [line.partition(" ")[2] for line in lines[first : first + _LINES_AT_ONCE]]
            table.phones.update(" ".join(spellings).split(" "))
        table.phones.discard("")
        return table

    def add(self, word: str, phones: Sequence[str], probability: float) -> None:
        """An entry that is repeated keeps its highest probability."""
        line = f"{word} {' '.join(phones)}"
        if self.probabilities.setdefault(line, probability) < probability:
            self.probabilities[line] = probability
        self.phones.update(phones)

    def add_checked(self, entries: Entries, separator: str | None) -> None:
        if isinstance(entries, str) or not isinstance(entries, Iterable):
            hint = "`Lexicon.load` reads a file"
            raise InvalidArgument(f"expected entries, not {type(entries).__name__}", hint=hint)
        for entry in entries.items() if isinstance(entries, Mapping) else entries:
            self.add(*_checked(entry, separator, self.phones))

    def without_stress(self) -> Table:
        plain = {phone: unstressed(phone) for phone in self.phones}
        table = Table()
        for line, probability in self.probabilities.items():
            word, *phones = line.split(" ")
            table.add(word, [*filter(None, map(plain.get, phones))] or phones, probability)
        return table

    def without_outer(self, separator: str) -> Table:
        """Some lexicons end each word in the separator, which the spacing puts there already."""
        table = Table()
        for line, probability in self.probabilities.items():
            word, *phones = line.split(" ")
            table.add(word, _trimmed(word, phones, separator), probability)
        return table


def unstressed(phone: str) -> str:
    """It is empty if `phone` is only a mark of stress."""
    return _STRESS.sub("", phone)


def entry_of(line: str, probability: float) -> Pronunciation:
    word, *phones = line.split(" ")
    return Pronunciation(word, tuple(phones), probability)


def check_word(word: str) -> None:
    _check_symbol(word, "word")
    if word in RESERVED_WORDS:
        raise InvalidArgument(f"`{word}` cannot be a word of a lexicon: {RESERVED_WORDS[word]}")


def check_phone(phone: str) -> None:
    _check_symbol(phone, "phone")
    if phone == EPSILON_SYMBOL:
        raise InvalidArgument(f"`{phone}` cannot be a phone: it stands for no phone at all")
    if DISAMBIGUATION_SYMBOL.fullmatch(phone):
        hint = "leave such symbols out: they are added where they are needed"
        raise InvalidArgument(f"`{phone}` is a disambiguation symbol, and no phone", hint=hint)


def _check_symbol(symbol: str, kind: str) -> None:
    tokens.check_text(symbol)
    if not tokens.WORD.fullmatch(symbol):
        hint = f"a {kind} is not empty, and has no space, tab or line break"
        raise InvalidArgument(f"{quote(symbol)} cannot be a {kind}", hint=hint)


def _checked(entry: object, separator: str | None, known: set[str]) -> tuple[str, list[str], float]:
    if not isinstance(entry, tuple | list) or len(entry) not in (2, 3):
        hint = "give a word, its phones, and perhaps a probability"
        raise InvalidArgument(f"{entry!r} is not an entry", hint=hint)
    word, said, probability = entry[0], entry[1], entry[2] if len(entry) == 3 else 1.0
    check_word(word)
    if not isinstance(said, Iterable):
        raise InvalidArgument(f"the phones of {quote(word)} cannot be {said!r}")
    phones = tokens.WORD.findall(said) if isinstance(said, str) else list(said)
    phones = _trimmed(word, phones, separator)
    try:
        for phone in phones:
            if not (isinstance(phone, str) and phone in known):
                check_phone(phone)
    except InvalidArgument as error:
        raise InvalidArgument(f"in {quote(word)}, {error.message}", hint=error.hint) from None
    if not (isinstance(probability, float | Real) and 0 < float(probability) <= 1):
        message = f"the probability of {quote(word)} is {probability!r}, not above 0 and at most 1"
        raise InvalidArgument(message)
    return word, phones, float(probability)


def _trimmed(word: str, phones: list[str], separator: str | None) -> list[str]:
    if phones and separator is None:
        return phones
    said = [at for at, phone in enumerate(phones) if phone != separator]
    if not said:
        but = f" but the separator {quote(phones[0])}" if phones else ""
        raise InvalidArgument(f"{quote(word)} has no phones{but}")
    return phones[said[0] : said[-1] + 1]
