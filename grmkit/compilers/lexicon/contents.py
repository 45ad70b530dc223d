"""What a lexicon holds, for the modules that work on one. `Lexicon` is its public face."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import compress, starmap

from grmkit.compilers.lexicon.entries import RESERVED_WORDS, Pronunciation, Table, entry_of
from grmkit.compilers.lexicon.spacing import Spacing
from grmkit.fst import SymbolTable


class Contents:
    """Entries, the `letters` that spell any other word, and what stands between words."""

    def __init__(
        self, table: Table, spacing: Spacing, phones: SymbolTable, letters: Collection[str] = ()
    ):
        if spacing.separator is not None and spacing.separator in table.phones:
            table = table.without_outer(spacing.separator)
        self.probabilities, self.spacing = table.probabilities, spacing
        self.phones = phones.extended([*sorted(table.phones), *filter(None, [spacing.gap])])
        self.letters = frozenset(letters) - {spacing.separator}

    @cached_property
    def heads(self) -> list[str]:
        """The word of each entry."""
        return [line.partition(" ")[0] for line in self.probabilities]

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(self.heads)

    def restricted(self, words: Iterable[str]) -> Contents:
        wanted = dict.fromkeys(words)
        table = Table()
        kept = compress(self.probabilities.items(), map(wanted.__contains__, self.heads))
        table.probabilities.update(kept)
        if self.letters:
            for word in wanted:
                if word not in self.words and self.can_spell(word):
                    table.add(word, word, 1.0)
        return Contents(table, self.spacing, self.phones)

    def pronunciations(self, word: str) -> list[Pronunciation]:
        if lines := self._lines_by_word.get(word):
            return [entry_of(line, self.probabilities[line]) for line in lines]
        return [Pronunciation(word, tuple(word))] if self.can_spell(word) else []

    @cached_property
    def _lines_by_word(self) -> dict[str, list[str]]:
        lines = defaultdict(list)
        for word, line in zip(self.heads, self.probabilities, strict=True):
            lines[word].append(line)
        return lines

    def can_spell(self, word: str) -> bool:
        return bool(word) and self.letters.issuperset(word) and word not in RESERVED_WORDS

    def __contains__(self, word: str) -> bool:
        return word in self.words or self.can_spell(word)

    def __iter__(self) -> Iterator[Pronunciation]:
        return starmap(entry_of, self.probabilities.items())
