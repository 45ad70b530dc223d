"""The first half of each step of EM: how often the examples are expected to use each parameter."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grmkit import _core
from grmkit.errors import Divergent, Error, InvalidArgument, quote, warn
from grmkit.fst import tokens
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import Side
from grmkit.fst.training.cascade import Cascade
from grmkit.fst.training.copies import output_as_written
from grmkit.fst.training.examples import Examples, Text
from grmkit.fst.training.labels import encoded
from grmkit.fst.training.normalization import Vector
from grmkit.progress import progress
from grmkit.threads import ordered_map

# Batches depend on the examples alone, so that sums are taken in one order on any number of
# threads. Their size is in pairs of places in an input and an output.
_FEWEST_BATCHES = 32
_LARGEST_BATCH = 200_000

_SHARE_OF_MEMORY = 1 / 3  # of the limit, for the trellises that are kept


class Expectation:
    """Runs forward-backward on each distinct example. Its first run finds the `rejected` ones."""

    def __init__(self, cascade: Cascade, examples: Examples, jobs: int):
        self.rejected: list[int] = []
        self._cascade, self._examples, self._jobs = cascade, examples, jobs
        self._accepted: NDArray[np.bool_] | None = None
        self._written = output_as_written(cascade)
        self._check_texts("input")
        self._check_texts("output")

        numbers: dict[tuple[Text, Text], int] = {}
        pairs = zip(examples.inputs, examples.outputs, strict=True)
        self._distinct = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
        self._counts = np.bincount(self._distinct, examples.counts)
        inputs = self._encoded([input for input, _ in numbers], "input")
        outputs = self._encoded([self._written(*pair) for pair in numbers], "output")
        corpus = self._corpus = _core.TrainingCorpus(
            cascade.middle._core,
            inputs.data,
            cascade.before._core if cascade.before else None,
            outputs.data,
            _core.invert(cascade.after._core) if cascade.after else None,
            self._counts.data,
            int(_core.memory_limit() * _SHARE_OF_MEMORY),
        )
        bounds = _batch_bounds(_num_places(inputs) * _num_places(outputs))
        self._batches = [_core.TrainingBatch(corpus, *each) for each in pairwise(bounds)]

    def __call__(self, parameters: Vector) -> tuple[Vector, float]:
        """The expected count of each parameter at these costs, and the log-likelihood."""
        self._corpus.set_costs(parameters.data)
        counts, costs = np.zeros(len(parameters)), []
        with progress("counting", unit="examples", total=len(self._counts)) as advance:
            for used, their_counts, their_costs in ordered_map(
                self._expect, self._batches, self._jobs, batch_size=1
            ):
                counts[used] += their_counts
                costs.append(their_costs)
                advance(len(their_costs))
        by_example = np.concatenate(costs)
        if self._accepted is None:
            self._reject(by_example == np.inf)
            self._accepted = (by_example < np.inf) & (self._counts > 0)
        return counts, 0.0 - float(
            (self._counts[self._accepted] * by_example[self._accepted]).sum()
        )

    def _expect(self, batch: _core.TrainingBatch) -> tuple[Any, Any, Any]:
        try:
            return batch.expect()
        except Error as error:
            index = int(np.argmax(self._distinct == batch.current))
            example, place = self._examples.spelt(index), self._examples.place_of(index)
            if not isinstance(error, Divergent):
                raise type(error)(
                    f"cannot train on {example}: {error.message}", place=place
                ) from None
            raise Divergent(
                f"cannot train on {example}: the probabilities of its paths have no finite sum",
                place=place,
                hint="a cycle that leaves no trace in it has a probability of 1 or more: normalize"
                " the fixed machines, and give a conditional model a source for a hidden side",
            ) from None

    def _reject(self, has_no_path: NDArray[np.bool_]) -> None:
        examples = self._examples
        self.rejected = np.flatnonzero(has_no_path[self._distinct]).tolist()
        total, place = len(examples.counts), examples.place
        if len(self.rejected) == total:
            which = "the example" if total == 1 else f"any of the {total} examples"
            raise InvalidArgument(f"no path accepts {which}", place=place, hint=self._reason(0))
        if not self._counts[~has_no_path].any():
            raise InvalidArgument("every example that a path accepts has the count 0", place=place)
        if self.rejected:
            warn(
                f"left out {len(self.rejected)} of {total} examples, which no path accepts:"
                f" {examples.listed(self.rejected)}",
                place=place,
                hint=self._reason(self.rejected[0]),
            )

    def _reason(self, index: int) -> str:
        """Names a rejected example, and a word in it that the cascade lacks."""
        examples = self._examples
        sides: dict[Side, Text] = {
            "input": examples.inputs[index],
            "output": self._written(examples.inputs[index], examples.outputs[index]),
        }
        reason = f"the first is {examples.spelt(index)}"
        if self._may_lack_a_tab(index):
            reason += " (only a tab divides fields, and its line has none)"
        for side, text in sides.items():
            table = self._cascade.token_type(side)
            if text and isinstance(table, SymbolTable) and self._cascade.unknown(side) is None:
                for word in tokens.WORD.findall(text):
                    if word not in table:
                        return f"{reason}, and {quote(word)} is not an {side} symbol"
        known = [side for side, text in sides.items() if text is not None]
        if len(known) == 1 and not self._cascade.middle.is_acceptor:
            return f"{reason}, taken as an {known[0]}; `observed` names the side"
        if len(known) == 2 and (sides["output"] or "").isdecimal():
            return f"{reason}; if that is a count, `observed` must name the side of the text"
        return reason

    def _may_lack_a_tab(self, index: int) -> bool:
        """Whether a space may stand where a tab should: before an output, or before a count."""
        examples = self._examples
        pieces = (examples.inputs[index] or examples.outputs[index] or "").split()
        if len(pieces) < 2 or index not in examples.untabbed:
            return False
        return pieces[-1].isdecimal() or not self._cascade.middle.is_acceptor

    def _encoded(self, texts: Sequence[Text], side: Side) -> NDArray[np.int32]:
        return encoded(texts, self._cascade.outermost(side), side, self._cascade.unknown(side))

    def _check_texts(self, side: Side) -> None:
        examples = self._examples
        texts = examples.inputs if side == "input" else examples.outputs
        if tokens.is_text("".join(filter(None, texts))):
            return
        for index, text in enumerate(texts):
            try:
                tokens.check_text(text or "")
            except InvalidArgument as error:
                raise error.at(examples.place_of(index)) from None


def _num_places(labels: NDArray[np.int32]) -> NDArray[np.intp]:
    """One more than the length of each string."""
    return np.diff(np.flatnonzero(labels == EPSILON), prepend=-1)


def _batch_bounds(sizes: NDArray[np.intp]) -> list[int]:
    totals = np.cumsum(sizes, dtype=np.float64)
    numbers = (totals - sizes) // min(totals[-1] / _FEWEST_BATCHES, _LARGEST_BATCH)
    return [*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), len(sizes)]
