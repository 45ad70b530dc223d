"""The `NgramModel` class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import IO, TYPE_CHECKING, Any, Self

from grmkit import _core as native
from grmkit import files
from grmkit.arguments import check_path
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, Semiring, SymbolTable, formats, sample
from grmkit.fst.formats.endings import MACHINE_ENDINGS
from grmkit.lm import storage
from grmkit.lm.arpa import read_arpa
from grmkit.lm.classes import bind, classes_by_word
from grmkit.lm.machines import Backoff, lazy_machine, whole_machine
from grmkit.lm.recovery import recover
from grmkit.lm.scores import Score, WordScore
from grmkit.lm.scoring import score_batch
from grmkit.lm.words import END, spelt_out, words_of

if TYPE_CHECKING:
    from grmkit.lm.training.counts import Source
    from grmkit.workers import Cluster

SENTENCES = 10_000
"""How many sentences a machine stands for in training, unless that is given."""


@dataclass(frozen=True, slots=True)
class Normalization:
    """Whether the probabilities of all words and `</s>` sum to 1 after each history."""

    histories: int
    wrong: int
    """How many of them are off by more than the tolerance."""
    worst_history: tuple[str, ...]
    worst_sum: float


class NgramModel:
    """A back-off n-gram model of any order. It is immutable; make one with `load` or `train`."""

    def __init__(self, core: native.Ngrams | native.CompactNgrams):
        self._stored = core

    @cached_property
    def _core(self) -> native.Ngrams:
        """The whole model in memory."""
        stored = self._stored
        return stored.unpack() if isinstance(stored, native.CompactNgrams) else stored

    @property
    def _is_compact(self) -> bool:
        return isinstance(self._stored, native.CompactNgrams)

    @staticmethod
    def load(
        path: files.PathName,
        *,
        words: SymbolTable | None = None,
        strict: bool = False,
        clamp: bool = False,
    ) -> NgramModel:
        """Read an ARPA file, a compact file, or a machine that `from_fst` takes; compressed or not.

        A compact file that is not compressed is mapped into memory, and its parts are checked as
        they are reached. So any use of its model may raise `FormatError`, and the file must not be
        changed in place while the model lives.

        Args:
            words: names the labels of a machine that has no table of its own.
            strict: refuse an ARPA file that would get a warning, such as for a wrong count.
            clamp: read a log-probability above 0 in an ARPA file as 0.

        Raises:
            FormatError: with the place and the cause.
            InvalidArgument: the file has a machine that is no such model, or several machines.
        """
        from grmkit.lm.loading import load_model

        check_path(path, "path")
        if words is not None:
            _check_table(words)
        model, _ = load_model(files.or_shipped(path), words=words, strict=strict, clamp=clamp)
        return model

    @classmethod
    def from_fst(cls, fst: Fst, *, words: SymbolTable | None = None) -> Self:
        """The model of a machine from `to_fst`, Kaldi's `arpa2fst` or OpenGrm NGram.

        Its back-off arcs are taken as back-off weights, whatever they read.

        Args:
            words: names the labels, in place of the machine's own table.

        Raises:
            InvalidArgument: with the words after which the machine is no such model.
        """
        if not isinstance(fst, Fst):
            raise InvalidArgument(f"expected an Fst, not {type(fst).__name__}")
        if words is not None:
            _check_table(words)
        return cls(recover(fst, words))

    @staticmethod
    def train(
        *sources: Source,
        order: int = 3,
        smoothing: str | None = None,
        cutoffs: Sequence[float] = (),
        vocabulary: Iterable[str] | None = None,
        characters: bool = False,
        sentences: float = SENTENCES,
        memory: int | None = None,
        jobs: int | None = None,
        cluster: Cluster | None = None,
    ) -> NgramModel:
        """Return a model of all `sources` together, in which each history sums to 1.

        A source is the name of a file with a sentence on each line; or sentences, each a string or
        a list of words; or a machine, whose input side gives expected counts. Time is linear in the
        text.

        Args:
            smoothing: "kneser-ney", "witten-bell", "katz" or "absolute". The default is the first,
                or the second if a source is a machine.
            cutoffs: for the orders 1, 2..., the highest count at which an n-gram is left out. The
                last is for all higher orders too.
            vocabulary: the words of the model. Any other is counted as `<unk>`.
            characters: each character is a token, and `<space>` stands between words.
            sentences: how many sentences each machine stands for.
            memory: the bytes that counting may take before it spills to disk.
            jobs, cluster: count texts on so many threads, or on Dask. The model is the same.
        """
        from grmkit.lm.training.estimation import train

        return train(
            sources,
            order=order,
            smoothing=smoothing,
            cutoffs=cutoffs,
            vocabulary=vocabulary,
            characters=characters,
            sentences=sentences,
            memory=memory,
            jobs=jobs,
            cluster=cluster,
        )

    def prune(self, *, threshold: float | None = None, size: int | None = None) -> NgramModel:
        """Return the model without the n-grams that matter least by relative entropy.

        All words stay, and so do the shorter n-grams inside one that stays. Each history of the
        result sums to 1. Time is about linear in the model (Stolcke 1998).

        Args:
            threshold: drop an n-gram whose loss alone raises perplexity by less than this share.
            size: keep at most this many n-grams, of all orders together.
        """
        from grmkit.lm.training.pruning import prune

        return prune(self, threshold=threshold, size=size)

    def save(self, path: files.PathName, *, format: str | None = None) -> None:
        """Write a compact file if `path` ends in `.gklm`, and otherwise ARPA text.

        The ending of a machine, such as `.fst`, gets `to_fst()`. After any of them, `.gz`, `.bz2`
        or `.xz` compresses the file.

        Args:
            format: "arpa", "gklm" or a machine's format, such as "const", whatever the ending.
        """
        check_path(path, "path")
        if format is None:
            format = (MACHINE_ENDINGS | storage.ENDINGS).get(files.ending(path), "arpa")
        else:
            formats.check_format(format, [*storage.WRITERS, *formats.FORMATS])
        if format not in storage.WRITERS:
            whole_machine(self._core, "failure", None, "tropical").save(path, format=format)
            return
        with files.write_whole(path) as stream:
            storage.WRITERS[format](self._core, stream)

    @property
    def order(self) -> int:
        """The number of words in the longest n-grams."""
        return len(self.counts)

    @property
    def counts(self) -> tuple[int, ...]:
        """How many 1-grams, 2-grams and so on the model holds, with any that it had to add."""
        return tuple(end - start for start, end in pairwise(self._stored.order_ends))

    def score(self, sentence: str, *, characters: bool = False) -> Score:
        """The probability of the words of `sentence`, after `<s>` and followed by `</s>`.

        Args:
            characters: spell the sentence out, for a model that was trained so.
        """
        return score_batch(self._stored, [spelt_out(sentence) if characters else sentence])[0]

    def score_words(self, sentence: str, *, characters: bool = False) -> list[WordScore]:
        """The probability of each word of `sentence`, and of `</s>`. See `score`."""
        sentence = spelt_out(sentence) if characters else sentence
        words = [*words_of(sentence), END]
        found = self._stored.score_words(sentence)
        return [WordScore(word, *score) for word, score in zip(words, found, strict=True)]

    def sample(self, n: int = 1, *, seed: int | None = None) -> list[str]:
        """Random sentences, in which each word is as likely as the model makes it.

        A `seed` gives the same ones on every run and platform.
        """
        return [path.input for path in sample(self._lazy_machine, n, seed=seed)]

    @cached_property
    def _lazy_machine(self) -> Fst:
        return lazy_machine(self._stored, "tropical")

    def normalization(self, *, tolerance: float = 1e-3) -> Normalization:
        """Check that each history sums to 1, in time that is linear in the model."""
        if not tolerance >= 0:
            raise InvalidArgument(f"the tolerance cannot be {tolerance}")
        histories, wrong, worst, worst_sum = self._core.sums(tolerance)
        return Normalization(histories, wrong, tuple(worst), worst_sum)

    def to_fst(
        self,
        *,
        backoff: Backoff = "failure",
        words: SymbolTable | None = None,
        bindings: Mapping[str, Fst] | None = None,
        semiring: Semiring | str = "tropical",
    ) -> Fst:
        """The machine that gives each sentence the cost −ln p.

        Its arcs are sorted, and it reads any word that its table lacks as the unknown word. Time
        and size are about linear in the number of n-grams. With failure arcs and no `words`, that
        of a compact model is lazy, and takes only as much as is visited.

        Args:
            backoff: "failure" arcs are exact. "epsilon" is an approximation: a path may back off
                where it should not, and be cheaper. "exact" has epsilons too, and more states that
                keep such paths from counting. "disambig" is Kaldi's G: as "epsilon", reading `#0`.
            words: the table to take labels from. The n-grams of words that it lacks are left out,
                with a warning.
            bindings: machines of words, to run through in the place of words such as `$CITY`.
                They may use each other's words. The result is lazy.
        """
        classes = classes_by_word(bindings, self._stored.words()) if bindings else {}
        if words is not None:
            _check_table(words)
            words = words.extended(classes)
        if backoff == "failure" and words is None and (self._is_compact or classes):
            fst: Fst = lazy_machine(self._stored, semiring)
        else:
            fst = whole_machine(self._core, backoff, words, semiring)
        return bind(fst, classes, marks_backoff=backoff == "disambig") if classes else fst

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._core,)

    def __repr__(self) -> str:
        return f"<NgramModel: order {self.order}, {sum(self.counts)} n-grams>"


def read_model(
    stream: IO[bytes], name: str, *, strict: bool = False, clamp: bool = False
) -> NgramModel:
    """The model of an ARPA or compact file, from a binary stream that messages call `name`."""
    head, stream = files.peek(stream, len(storage.COMPACT_MAGIC), name)
    if head == storage.COMPACT_MAGIC:
        return NgramModel(storage.read_compact(stream.read(), name))
    return NgramModel(read_arpa(stream, name, strict=strict, clamp=clamp))


def _check_table(words: object) -> None:
    if not isinstance(words, SymbolTable):
        hint = "`SymbolTable.load` reads one from a file"
        raise InvalidArgument(f"`words` is a SymbolTable, not {type(words).__name__}", hint=hint)
