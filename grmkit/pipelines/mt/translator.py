"""The `Translator` class."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, Self
from unicodedata import is_normalized

from grmkit import _core, files
from grmkit.arguments import check_path
from grmkit.errors import InvalidArgument, NoMatch, quote, warn
from grmkit.fst import Fst, SymbolTable, nbest_strings, tokens
from grmkit.fst.shortest import check_count
from grmkit.fst.unicode_forms import form_hint, words_hint
from grmkit.pipelines.lookalikes import warn_of_spaces
from grmkit.pipelines.mt import folder
from grmkit.pipelines.mt.transducer import UNKNOWN_LABEL

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice


_BLANKS = " \t\r\n"


class Translation(NamedTuple):
    """One result of a `Translator`."""

    input: str
    """Of a lattice, the sentence that was chosen."""
    output: str
    weight: float
    """A cost: about −ln of the probability of both together, plus any cost in the lattice."""


class Translator:
    """Runs a transducer from `train`, `train_g2p` or `load`. Threads may share it."""

    def __init__(self, fst: Fst):
        if not isinstance(fst, Fst):
            hint = "`Translator.load` reads a folder"
            raise InvalidArgument(f"expected an Fst, not {type(fst).__name__}", hint=hint)
        if problem := folder.flaw_of(fst):
            raise InvalidArgument(f"this machine is no translator: {problem}")
        self._fst = fst

    @classmethod
    def load(cls, path: files.PathName) -> Self:
        """Read the folder that `save` wrote."""
        check_path(path, "path")
        return cls(folder.read(path))

    def save(self, path: files.PathName) -> None:
        """Write a folder, whole or not at all. OpenFst's tools open its `translator.fst`."""
        check_path(path, "path")
        folder.write(self.fst, path)

    @property
    def fst(self) -> Fst:
        """The transducer from source to target."""
        return self._fst

    @cached_property
    def reads(self) -> Literal["words", "letters"]:
        """Whether an input is a sentence, or one word to be pronounced."""
        return "words" if isinstance(self.fst.input_type, SymbolTable) else "letters"

    def translate(self, source: str | Lattice | Fst) -> str:
        """The best translation of a text, or of any sentence of a lattice or an acceptor of words.

        An unknown word passes through. An unknown letter is tried in its other case.

        Raises:
            NoMatch: a word has no pronunciation, or a lattice has no sentence.
        """
        if isinstance(source, str):
            tokens.check_text(source)
            if self.reads == "words":
                self._warn_of_lookalikes(source)
                if (found := self._search.translate_words(source)) is not None:
                    return found
            else:
                letters = self._in_known_letters(source)
                if found := self._search.translate_labels([*map(ord, letters)]):
                    return found
        return self.nbest(source, 1)[0].output

    def nbest(self, source: str | Lattice | Fst, n: int) -> list[Translation]:
        """As `translate`, the `n` best distinct translations; fewer if there are no more."""
        check_count(n)
        if not isinstance(source, str):
            return self._nbest_of_lattice(source, n)
        tokens.check_text(source)
        if self.reads == "letters":
            return self._pronunciations(source, n)
        self._warn_of_lookalikes(source)
        return self._translations(source, n)

    def _warn_of_lookalikes(self, text: str) -> None:
        """An unknown word passes through in silence, unless it only looks like known ones."""
        if text.isascii() or (text.isprintable() and self._is_nfc and is_normalized("NFC", text)):
            return
        is_known = self._words.__contains__
        if hint := words_hint(tokens.WORD.findall(text), is_known):
            warn("a word passes through as unknown", hint=hint)
        warn_of_spaces(text, is_known)

    @cached_property
    def _words(self) -> SymbolTable:
        table = self.fst.input_type
        assert isinstance(table, SymbolTable)
        return table

    @cached_property
    def _is_nfc(self) -> bool:
        return is_normalized("NFC", " ".join(self._words))

    @cached_property
    def _search(self) -> _core.TextSearch:
        """It finds what `Fst.apply` does, faster."""
        source, target = (
            sorted(side, key=side.__getitem__) if isinstance(side, SymbolTable) else []
            for side in (self.fst.input_type, self.fst.output_type)
        )
        return _core.TextSearch(self.fst._core, source, target)

    def _translations(self, text: str, n: int) -> list[Translation]:
        # Two outputs can become one, where a word that passes through is a target word too.
        wanted = n
        while True:
            paths = self.fst.nbest(text, wanted)
            distinct: dict[str, float] = {}
            for path in paths:
                distinct.setdefault(self._restored(path.output, text), path.weight)
            if len(distinct) == n or len(paths) < wanted:
                return [Translation(text, *each) for each in distinct.items()]
            wanted += n - len(distinct)

    def _restored(self, output: str, text: str) -> str:
        """`output` with the unknown words of `text` in their places, which are in their order."""
        if self._placeholder not in output:
            return output
        read, written = tokens.WORD.findall(text), output.split(" ")
        unknown = (word for word in read if self._words.get(word, UNKNOWN_LABEL) <= UNKNOWN_LABEL)
        return " ".join(next(unknown, w) if w == self._placeholder else w for w in written)

    @cached_property
    def _placeholder(self) -> str:
        return tokens.spell(UNKNOWN_LABEL, self.fst.output_type)

    def _pronunciations(self, word: str, n: int) -> list[Translation]:
        letters = self._in_known_letters(word)
        # Every letter may be silent somewhere, but no word is.
        paths = self.fst.nbest(letters, n)
        if letters and not all(path.output for path in paths):
            paths = [path for path in self.fst.nbest(letters, n + 1) if path.output]
        if not paths:
            raise NoMatch(f"no pronunciation for {quote(word)}: all its letters are silent")
        return [Translation(word, path.output, path.weight) for path in paths]

    def _in_known_letters(self, word: str) -> str:
        start = len(word) - len(word.lstrip(_BLANKS))
        stripped = word.strip(_BLANKS)
        if self._letters.issuperset(stripped):
            return stripped
        return "".join(self._known_form(word, at) for at in range(start, start + len(stripped)))

    def _known_form(self, word: str, at: int) -> str:
        letter = word[at]
        for form in (letter, letter.lower(), letter.upper()):
            if self._letters.issuperset(form):
                return form
        problem = f"unknown letter {quote(letter)} at offset {at}"
        hint = form_hint(word.strip(_BLANKS), self._letters.issuperset)
        hint = "give one word a line" if letter in _BLANKS else hint
        raise NoMatch(f"no pronunciation for {quote(word)}: {problem}", offset=at, hint=hint)

    @cached_property
    def _letters(self) -> frozenset[str]:
        return frozenset(map(chr, self.fst.labels("input")))

    def _nbest_of_lattice(self, lattice: Lattice | Fst, n: int) -> list[Translation]:
        from grmkit.pipelines.mt.lattices import translations_of

        if self.reads == "letters":
            raise InvalidArgument("a model of letters reads one word as text, and no lattice")
        paths = nbest_strings(translations_of(lattice, self.fst), n)
        if not paths:
            raise NoMatch("the lattice has no sentence")
        return [Translation(path.input, path.output, path.weight) for path in paths]

    def __reduce__(self) -> tuple[type[Self], tuple[Fst]]:
        return type(self), (self.fst,)

    def __repr__(self) -> str:
        return (
            f"<Translator of {self.reads}: {self.fst.num_states} states, {self.fst.num_arcs} arcs>"
        )
