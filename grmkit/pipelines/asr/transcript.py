"""What a decoder gives for an utterance."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple


class Word(NamedTuple):
    """A word and its time, without the silence, separators and blanks that follow it.

    It begins with the fields of a lattice's `TimedWord`, which has no frames.
    """

    word: str
    start: float | None
    """In seconds, if the decoder has a frame shift."""
    end: float | None
    frames: range
    """Counted from 0."""


@dataclass(frozen=True)
class Transcript:
    """A sentence, on its best path through the graph and the scores."""

    text: str
    cost: float
    """`acoustic + lm_scale * graph + word_penalty * len(words)`"""
    acoustic: float
    """The sum of the scores on the path, negated."""
    graph: float
    """The sum of the weights on the path, unscaled."""
    complete: bool
    """Whether the path reads all frames, and its final weight is counted."""
    _find_words: Callable[[], tuple[Word, ...]] = field(compare=False, repr=False)

    @cached_property
    def words(self) -> tuple[Word, ...]:
        """The words with their times, which are worked out on first use."""
        return self._find_words()

    def __reduce__(self) -> tuple[Any, ...]:
        costs = self.cost, self.acoustic, self.graph
        return type(self), (self.text, *costs, self.complete, partial(tuple, self.words))

    def __str__(self) -> str:
        return self.text
