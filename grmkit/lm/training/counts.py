"""The `NgramCounts` class."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import SupportsIndex, TypeAlias

from grmkit import _core, files
from grmkit.arguments import check_number
from grmkit.errors import InvalidArgument, Place, warn
from grmkit.fst import Fst
from grmkit.lm.model import SENTENCES
from grmkit.lm.text import Text, blocks
from grmkit.lm.training.machines import word_acceptor
from grmkit.lm.training.runs import Runs
from grmkit.lm.words import MARKERS, UNKNOWN, UPPER_UNKNOWN, check_word
from grmkit.progress import progress
from grmkit.workers import Workers

Source: TypeAlias = Text | Fst
_Shard: TypeAlias = list[tuple[int, bytes]]
"""Blocks of lines, each with the number of its text."""

_HIGHEST_ORDER = 100
_USUAL_MEMORY = 1 << 30
_MOST_MEMORY = 1 << 35  # so that a run has fewer than 2^32 tokens
_MERGED_AT_ONCE = 1 << 18
_SHARD = 1 << 22  # bytes of text
_GROWTH = 32  # the memory that a thread's shards take, for each byte of one


class NgramCounts:
    """The counts of all n-grams up to `order`, in the sentences that are added. See `train`.

    They are kept as sorted runs, each with its own vocabulary. So shards of a text can be counted
    apart, and brought together with `runs` and `add_run`. One thread at a time may use an object.
    """

    def __init__(
        self,
        order: int,
        *,
        vocabulary: Iterable[str] | None = None,
        characters: bool = False,
        memory: int | None = None,
    ):
        if not (isinstance(order, SupportsIndex) and 1 <= order <= _HIGHEST_ORDER):
            raise InvalidArgument(f"the order must be from 1 to {_HIGHEST_ORDER}, not {order!r}")
        if memory is None:
            memory = min(_USUAL_MEMORY, _core.memory_limit() // 4)
        check_number(memory, "memory")
        if memory <= 0:
            raise InvalidArgument(f"the memory for counting cannot be {memory} bytes")
        self.order = int(order)
        self.vocabulary = None if vocabulary is None else _checked_vocabulary(vocabulary)
        self._characters = characters
        self._memory = min(memory, _MOST_MEMORY)
        self._counter = _core.TextCounter(self.order, characters)
        self._runs = Runs()

    def add(
        self, *sources: Source, sentences: float = SENTENCES, workers: Workers | None = None
    ) -> None:
        """Count texts, and expect the counts of so many `sentences` drawn from each machine."""
        texts = [source for source in sources if not isinstance(source, Fst)]
        if workers is None or workers.is_alone:
            misplaced = [sum(map(self._add_block, blocks(text, "counting"))) for text in texts]
        else:
            misplaced = self._add_in_shards(texts, workers)
        for text, count in zip(texts, misplaced, strict=True):
            _warn_of_misplaced_markers(text, count)
        for source in sources:
            if isinstance(source, Fst):
                self._add_machine(source, sentences)

    def _add_block(self, block: bytes) -> int:
        misplaced = self._counter.add(block)
        self._stay_within_memory()
        return misplaced

    def _add_in_shards(self, texts: Sequence[Text], workers: Workers) -> list[int]:
        misplaced = [0] * len(texts)
        count = partial(_count_shard, self.order, self._characters, self.vocabulary)
        size = _SHARD if workers.cluster else self._memory // (_GROWTH * workers.count)
        shards = _shards(texts, min(size, _SHARD))
        for run, places in workers.map(count, shards, batch_size=1) if texts else ():
            self.add_run(run)
            for number, found in places:
                misplaced[number] += found
        return misplaced

    def runs(self) -> list[memoryview]:
        """All counts so far, as bytes for the `add_run` of an object with the same settings."""
        self._end_run()
        return self._runs.all()

    def add_run(self, run: bytes | memoryview) -> None:
        self._runs.add(memoryview(run))
        self._stay_within_memory()

    def _add_machine(self, fst: Fst, sentences: float) -> None:
        if not 0 < sentences < math.inf:
            raise InvalidArgument(f"a machine cannot stand for {sentences} sentences")
        acceptor = word_acceptor(fst, characters=self._characters)
        self.add_run(acceptor.run(_spelt(acceptor.words, self.vocabulary), self.order, sentences))

    def _stay_within_memory(self) -> None:
        if self._counter.peak_bytes + self._runs.bytes_in_memory > self._memory:
            self._end_run()
            self._runs.spill()

    def _end_run(self) -> None:
        if not self._counter.empty:
            counter, self._counter = self._counter, _core.TextCounter(self.order, self._characters)
            self._runs.add(counter.finish(_spelt(counter.words(), self.vocabulary)))

    def _merged(self) -> _core.Counts:
        merger = _core.Merger(self.order, self.runs(), list(self.vocabulary or ()))
        if not merger.num_rows:
            raise InvalidArgument("there is no sentence to train on")
        with progress("merging", unit="n-grams", total=merger.num_rows) as advance:
            while done := merger.advance(_MERGED_AT_ONCE):
                advance(done)
        return merger.finish()


def _shards(texts: Sequence[Text], size: int) -> Iterator[_Shard]:
    shard: _Shard = []
    held = 0
    for number, text in enumerate(texts):
        for block in blocks(text, "counting"):
            shard.append((number, block))
            if (held := held + len(block)) >= size:
                yield shard
                shard, held = [], 0
    if shard:
        yield shard


def _count_shard(
    order: int, characters: bool, vocabulary: frozenset[str] | None, shard: _Shard
) -> tuple[bytes, list[tuple[int, int]]]:
    """The run, and for each block the number of its text and of its misplaced markers."""
    counter = _core.TextCounter(order, characters)
    misplaced = [(number, counter.add(block)) for number, block in shard]
    return bytes(counter.finish(_spelt(counter.words(), vocabulary))), misplaced


def _spelt(words: list[str], vocabulary: frozenset[str] | None) -> list[str]:
    """As the model will have them. To KenLM `<UNK>` and `<unk>` are one word."""
    if vocabulary is None:
        return [UNKNOWN if word == UPPER_UNKNOWN else word for word in words]
    return [word if word in vocabulary else UNKNOWN for word in words]


def _warn_of_misplaced_markers(text: Text, count: int) -> None:
    if count:
        name = files.display_name(text) if isinstance(text, str | os.PathLike) else None
        warn(
            f"`<s>` or `</s>` stands inside a sentence ({count} in all)",
            place=Place(name) if name else None,
            hint="there it is counted as `<unk>`; give each sentence a line of its own",
        )


def _checked_vocabulary(words: Iterable[str]) -> frozenset[str]:
    if isinstance(words, str | os.PathLike):
        raise InvalidArgument("a vocabulary is a list of words", hint="read and split the file")
    words = list(words)
    for word in words:
        check_word(word)
    if not words:
        raise InvalidArgument("the vocabulary has no words")
    return frozenset({*words, *MARKERS} - {UPPER_UNKNOWN})
