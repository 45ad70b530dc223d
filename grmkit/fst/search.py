"""Runs a machine on text: what `Fst.apply`, `Fst.nbest` and `Fst.apply_many` do."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from operator import length_hint
from typing import NamedTuple

from grmkit import _core
from grmkit.arguments import check_iterable
from grmkit.errors import Error, InvalidArgument, NoMatch, quote
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.generated import generated_name
from grmkit.fst.numeric_semirings import NumericSemiring
from grmkit.fst.operands import explained
from grmkit.fst.refusal import MOST_EXPECTED, about_generated, expectation
from grmkit.fst.semiring import DISTRIBUTIVE, Semiring, Weight
from grmkit.fst.shortest import check_count
from grmkit.fst.spans import Layout, Span, spans_of
from grmkit.fst.symbols import EPSILON, MAX_LABEL, SymbolTable
from grmkit.fst.weight_table import Code, Codec
from grmkit.threads import batched
from grmkit.workers import Cluster, Workers

TIE = 2e-5
"""Costs that are closer than this count as equal: optimizing a machine may move them so far."""

# Texts searched for each release of the interpreter's lock. Many have larger batches, which keep
# threads out of each other's way.
_BATCH, _LARGE_BATCH, _MANY = 64, 256, 4096
_FLOAT32 = 2e-7  # its relative error
_NO_SUCH_WORD = MAX_LABEL


class Path(NamedTuple):
    """One output for an input. `spans` divide both into stretches that are copied or changed."""

    input: str
    output: str
    weight: Weight
    spans: tuple[Span, ...]


def are_tied(semiring: Semiring, a: Weight, b: Weight) -> bool:
    if not isinstance(semiring, NumericSemiring):
        return bool(a == b)
    return math.isclose(semiring.cost(a), semiring.cost(b), rel_tol=_FLOAT32, abs_tol=TIE)


def tie(semiring: Semiring, ranked: Sequence[Path]) -> list[str]:
    """The first two outputs, in alphabetical order, if they are equally good. Otherwise none."""
    is_tie = len(ranked) > 1 and are_tied(semiring, ranked[0].weight, ranked[1].weight)
    return sorted(path.output for path in ranked[:2]) if is_tie else []


def apply_many(
    apply_batch: Callable[[Sequence[str]], list[str | None]],
    texts: Iterable[str],
    jobs: int | None,
    cluster: Cluster | None,
) -> list[str | None]:
    if isinstance(texts, str):
        raise InvalidArgument("`apply_many` takes several texts", hint="use `apply` for one")
    check_iterable(texts, "texts")
    batches = batched(texts, _LARGE_BATCH if length_hint(texts) >= _MANY else _BATCH)
    outputs = Workers(jobs, cluster).map(apply_batch, batches, batch_size=1)
    return [output for batch in outputs for output in batch]


def _checked_bytes(text: str) -> bytes:
    tokens.check_text(text)
    return text.encode()


class Searcher:
    """Searches one machine in one direction, and keeps the index that makes it fast."""

    def __init__(self, core: _core.Searcher, alphabet: Alphabet, codec: Codec):
        semiring = codec.semiring
        semiring._require("rank outputs", "ordered", *DISTRIBUTIVE, hint="`compose` gives them all")
        if not semiring.selective:
            semiring._require("sum the paths of each output", "divisible")
        self._core, self._alphabet, self._codec = core, alphabet, codec
        self._not_words = {EPSILON, *alphabet.special_labels}
        has_tables = not isinstance(alphabet.input, str) and not isinstance(alphabet.output, str)
        self._copies_new_words = has_tables and bool(alphabet.wildcards) and not alphabet.unknown

    def apply(self, text: str, beam: Weight | None) -> str:
        width = None if beam is None else self._codec.encode(beam)
        [output] = self.apply_batch([text], width)
        if output is None:
            raise self.refusal(self.encode(text), text, width)
        return output

    def nbest(self, text: str, n: int) -> list[Path]:
        return self.nbest_for_labels(self.encode(text), n, text)

    def nbest_for_labels(
        self, labels: Sequence[int], n: int, text: str | None = None
    ) -> list[Path]:
        """`labels` need not be text. If they are, `text` is how it was spelt."""
        found = self._found(labels, n, text)
        layout = self._layout(labels, text)
        return [self._path(layout, each, text) for each in found]

    def best_labels(self, labels: Sequence[int]) -> list[int]:
        return self._found(labels, 1, None)[0].output

    def readable_prefix(self, labels: Sequence[int], beam: Code | None = None) -> int | None:
        """How many of `labels` begin some input. None if the machine accepts nothing."""
        return self._core.readable_prefix(labels, beam)

    def _found(self, labels: Sequence[int], n: int, text: str | None) -> list[_core.Path]:
        check_count(n)
        with explained(self._alphabet, "no best output"):
            found = self._core.nbest(labels, n)
        if not found:
            raise self.refusal(labels, text)
        return found

    def apply_batch(self, texts: Sequence[str], beam: Code | None = None) -> list[str | None]:
        encode = _checked_bytes if self._alphabet.input == "byte" else self.encode
        inputs = [encode(text) for text in texts]
        with explained(self._alphabet, "no best output"):
            outputs = self._core.best_outputs(inputs, beam)
        if self._copies_new_words:
            pairs = zip(outputs, texts, strict=True)
            return [None if each is None else self.decode(each, text) for each, text in pairs]
        output_type = self._alphabet.output
        return [None if each is None else tokens.decode(each, output_type) for each in outputs]

    def decode(self, output: Sequence[int], text: str) -> str:
        """The text of an `output` that the core found for `text`."""
        if self._copies_new_words:
            return " ".join(self._words(output, text))
        return tokens.decode(output, self._alphabet.output)

    def encode(self, text: str) -> list[int]:
        table = self._alphabet.input
        if not isinstance(table, SymbolTable):
            return tokens.encode(text, table)
        tokens.check_text(text)
        if self._copies_new_words:
            new = self._new_words(text)
            return [new.get(word) or table[word] for word in tokens.WORD.findall(text)]
        # Input is only text: the names of epsilon and of special arcs are words like any other.
        unknown = self._alphabet.unknown or _NO_SUCH_WORD
        labels = map(table.get, tokens.WORD.findall(text))
        return [unknown if label is None or label in self._not_words else label for label in labels]

    def _new_words(self, text: str) -> dict[str, int]:
        """A label of its own for each word that the input table lacks, for an arc to copy."""
        input, output = self._alphabet.input, self._alphabet.output
        assert isinstance(input, SymbolTable)
        assert isinstance(output, SymbolTable)
        spare = (label for label in count(_NO_SUCH_WORD, -1) if label not in self._not_words)
        new = {}
        for word in dict.fromkeys(tokens.WORD.findall(text)):
            if input.get(word, EPSILON) in self._not_words:
                # The same output must have the same labels, whether it is copied or written.
                label = output.get(word, EPSILON)
                is_free = label not in self._not_words and input.symbol(label) is None
                new[word] = label if is_free else next(spare)
        return new

    def _words(self, output: Sequence[int], text: str) -> list[str]:
        """Those of an `output` for `text`, from which some may be copied."""
        copied = {label: word for word, label in self._new_words(text).items()}
        return [copied.get(label) or tokens.spell(label, self._alphabet.output) for label in output]

    def _layout(self, labels: Sequence[int], text: str | None) -> Layout:
        token_type = self._alphabet.input
        if text is None:
            return Layout.of_labels(labels, token_type)
        return Layout.of_text(text, token_type)

    def _path(self, input: Layout, found: _core.Path, text: str | None) -> Path:
        if self._copies_new_words and text is not None:
            output = Layout.of_words(self._words(found.output, text))
        else:
            output = Layout.of_labels(found.output, self._alphabet.output)
        return Path(
            input.text,
            output.text,
            self._codec.decode(found.weight),
            spans_of(found.labels, input, output),
        )

    def refusal(self, labels: Sequence[int], text: str | None, beam: Code | None = None) -> NoMatch:
        """The error for an input that has no path."""
        layout, read = self._layout(labels, text), self.readable_prefix(labels, beam)
        failed = f"no match for {quote(layout.text)}" + ("" if beam is None else " within the beam")
        if read is None:
            return NoMatch(f"{failed}: the machine accepts nothing")
        if read == len(labels):
            first, piece, offset = read, "", len(layout.text)
            problem = "it ends too soon,"
        else:
            first, last = layout.around(read)
            piece, offset = layout.text_of(first, last), layout.starts[first]
            is_new = self._copies_new_words and piece in self._new_words(piece)
            problem = "unknown word" if is_new or labels[read] == _NO_SUCH_WORD else "unexpected"
            problem += f" {quote(piece)}"
        hint = None if text is None else self._form_hint(text, beam)
        if hint is None and beam is None:
            hint = self._expectation(labels[:first], piece)
        return NoMatch(f"{failed}: {problem} at offset {offset}", offset=offset, hint=hint)

    def _form_hint(self, text: str, beam: Code | None) -> str | None:
        if text.isascii():
            return None
        from grmkit.fst.unicode_forms import form_hint

        def matches(other: str) -> bool:
            try:
                return self.apply_batch([other], beam) != [None]
            except Error:
                return False

        return form_hint(text, matches)

    def _expectation(self, prefix: Sequence[int], piece: str) -> str | None:
        token_type = self._alphabet.input
        found = self._core.continuations(prefix, token_type == "byte", MOST_EXPECTED)
        expected = expectation(
            [tokens.decode(labels, token_type) for labels in found.tokens],
            can_end=found.can_end,
            has_more=found.has_more,
            word=piece if isinstance(token_type, SymbolTable) else None,
        )
        if token_type != "byte" and (isinstance(token_type, SymbolTable) or found.has_more):
            return expected  # the same labels are words, or characters of a large class
        names = [name for labels in found.tokens if (name := generated_name(labels[0]))]
        more = about_generated(names, are_all=len(names) == len(found.tokens) and not found.can_end)
        return f"{expected}; {more}" if more else expected
