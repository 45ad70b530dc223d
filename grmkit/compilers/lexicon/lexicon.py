"""The `Lexicon` class."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from grmkit import files
from grmkit.arguments import as_strings, check_path, check_string
from grmkit.compilers.lexicon import entries
from grmkit.compilers.lexicon.composition import Composition, compose
from grmkit.compilers.lexicon.contents import Contents
from grmkit.compilers.lexicon.entries import Entries, Pronunciation, Table
from grmkit.compilers.lexicon.loop import word_loop
from grmkit.compilers.lexicon.reading import read_table
from grmkit.compilers.lexicon.spacing import Spacing
from grmkit.errors import InvalidArgument, did_you_mean, quote
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.symbols import EPSILON_SYMBOL
from grmkit.lm import NgramModel

_SEPARATORS = ("|", " ", "<space>", "▁")


class Lexicon:
    """The ways to say each word, and what may stand between words. It is immutable.

    Args:
        entries: each has a word, its phones as a sequence or with spaces between them, and perhaps
            a probability. A mapping from words to phones will do too.
        strip_stress: take `AH0`, `AH1`, `AH2` for `AH`, and drop the IPA's stress marks.
        silence: a phone that may come before the first word and after each one, as in Kaldi.
        silence_probability: how likely it is in each of those places.
        separator: a token that has to come between words, and may come before and after them. It
            may be repeated.
    """

    def __init__(
        self,
        entries: Entries,
        *,
        strip_stress: bool = False,
        silence: str | None = None,
        silence_probability: float = 0.5,
        separator: str | None = None,
    ):
        table = Table()
        table.add_checked(entries, separator)
        table = table.without_stress() if strip_stress else table
        spacing = Spacing(silence, silence_probability, separator)
        self._contents = Contents(table, spacing, SymbolTable())

    @staticmethod
    def _of(contents: Contents) -> Lexicon:
        lexicon = Lexicon.__new__(Lexicon)
        lexicon._contents = contents
        return lexicon

    @staticmethod
    def load(
        path: files.PathName,
        *,
        probabilities: bool = False,
        strip_stress: bool = False,
        silence: str | None = None,
        silence_probability: float = 0.5,
        separator: str | None = None,
    ) -> Lexicon:
        """Read a file with a word and its phones on each line: CMUdict, Kaldi's or tab-separated.

        With `probabilities`, one follows each word, as in Kaldi's lexiconp.txt.

        Raises:
            FormatError: with the place and the cause.
        """
        check_path(path, "path")
        spacing = Spacing(silence, silence_probability, separator)
        table = read_table(path, probabilities)
        table = table.without_stress() if strip_stress else table
        return Lexicon._of(Contents(table, spacing, SymbolTable()))

    @staticmethod
    def spelled(tokens: Iterable[str], *, separator: str | None = "auto") -> Lexicon:
        """The lexicon of a CTC model of characters, which has every word that its `tokens` spell.

        By default the separator is the first of `|`, a space, `<space>` and `▁` that is a token.
        """
        tokens = list(tokens) if isinstance(tokens, str) else as_strings(tokens, "tokens")
        for token in tokens:
            if token != " ":
                entries.check_phone(token)
        if separator == "auto":
            separator = next((each for each in _SEPARATORS if each in tokens), None)
        if separator is not None and separator not in tokens:
            check_string(separator, "separator")
            hint = did_you_mean(separator, tokens)
            raise InvalidArgument(f"the separator {quote(separator)} is not a token", hint=hint)
        letters = {token for token in tokens if len(token) == 1} - {" ", separator}
        if not letters:
            hint = "phones and word pieces need a lexicon"
            raise InvalidArgument("no token is one character, so no word can be spelled", hint=hint)
        spacing = Spacing(separator=separator)
        return Lexicon._of(Contents(Table(), spacing, SymbolTable(tokens), letters))

    def extended(self, entries: Entries) -> Lexicon:
        """This lexicon with more entries. A word that has one is no longer spelled out."""
        table = Table(self._contents.probabilities)
        table.add_checked(entries, self.separator)
        return self._of(
            Contents(table, self._contents.spacing, self.phones, self._contents.letters)
        )

    def restricted(self, words: Iterable[str]) -> Lexicon:
        """The lexicon of just those of `words` that this one can say. It keeps every phone."""
        return self._of(self._contents.restricted(as_strings(words, "words")))

    def spaced(
        self,
        *,
        silence: str | None = None,
        silence_probability: float = 0.5,
        separator: str | None = None,
    ) -> Lexicon:
        """The same entries, with this between words in place of what was."""
        table = Table(self._contents.probabilities)
        table.phones.update(phone for phone in self.phones if phone != EPSILON_SYMBOL)
        spacing = Spacing(silence, silence_probability, separator)
        return self._of(Contents(table, spacing, self.phones, self._contents.letters))

    @property
    def phones(self) -> SymbolTable:
        """Silence or the separator is among them. They keep their labels in a derived lexicon."""
        return self._contents.phones

    @property
    def silence(self) -> str | None:
        """The phone that may stand between words and around them, if there is one."""
        return self._contents.spacing.silence

    @property
    def silence_probability(self) -> float:
        """How likely `silence` is at each such place."""
        return self._contents.spacing.silence_probability

    @property
    def separator(self) -> str | None:
        """The token that parts words, if there is one."""
        return self._contents.spacing.separator

    @property
    def is_spelled(self) -> bool:
        """Whether it spells out the words that have no entry."""
        return bool(self._contents.letters)

    def pronunciations(self, word: str) -> list[Pronunciation]:
        """The ways to say `word`; none if the lexicon cannot say it."""
        check_string(word, "word")
        return self._contents.pronunciations(word)

    def to_fst(self, *, words: SymbolTable | None = None, disambig: bool = False) -> Fst:
        """Kaldi's L, which reads the phones of any sentence and writes its words.

        Args:
            words: the table to take labels from. Other words are left out.
            disambig: give L_disambig, which can be determinized. `#1`, `#2` … end silence and each
                pronunciation that is shared or begins another, and `#0` passes through.
        """
        if words is None:
            return word_loop(
                self._contents, SymbolTable(self._contents.heads), self.phones, disambig
            )
        if not isinstance(words, SymbolTable):
            raise InvalidArgument(f"`words` is a SymbolTable, not {type(words).__name__}")
        return word_loop(self._contents.restricted(words), words, self.phones, disambig)

    def compose(
        self,
        grammar: Fst | NgramModel,
        *,
        lazy: bool = False,
        exact: bool = False,
        disambig: bool = False,
        phones: SymbolTable | None = None,
        jobs: int | None = None,
    ) -> Composition:
        """L ∘ G: a tropical machine that reads the phones of the grammar's sentences.

        It is deterministic and minimal but for its disambiguation symbols having become epsilons.
        A word is written as soon as it is certain, and each arc costs what the best word ahead has
        become dearer. This ends for any finite grammar, in time about linear in the result.

        Paths with a word that has no pronunciation are dropped, with one warning for them all.

        Args:
            lazy: work out each state when a search reaches it. Weights are the same.
            exact: follow back-off and failure arcs only where no other arc matches, which takes
                about ten times the arcs. Otherwise they are epsilons, as in Kaldi.
            disambig: keep the disambiguation symbols, which a lazy machine cannot.
            phones: the table to take input labels from.
            jobs: the number of threads, on which the result does not depend.
        """
        return compose(
            self._contents,
            grammar,
            lazy=lazy,
            exact=exact,
            disambig=disambig,
            phones=phones,
            jobs=jobs,
        )

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and word in self._contents

    def __iter__(self) -> Iterator[Pronunciation]:
        return iter(self._contents)

    def __len__(self) -> int:
        return len(self._contents.probabilities)

    def __bool__(self) -> bool:
        return len(self) > 0 or self.is_spelled

    def __repr__(self) -> str:
        spelled = ", and all that they spell" if self.is_spelled else ""
        return f"<Lexicon: {len(self)} entries, {len(self.phones) - 1} phones{spelled}>"


LexiconSource: TypeAlias = Lexicon | files.PathName | Entries


def contents_of(lexicon: Lexicon) -> Contents:
    return lexicon._contents


def as_lexicon(source: LexiconSource) -> Lexicon:
    if isinstance(source, str | os.PathLike):
        return Lexicon.load(source)
    return source if isinstance(source, Lexicon) else Lexicon(source)
