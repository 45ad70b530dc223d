"""The machine in training between its fixed neighbours, in the form that the core takes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst import tokens
from grmkit.fst.arrays import arc_sources
from grmkit.fst.builder import FstBuilder
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_fst, as_plain_fst, sharing_a_side
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON, SymbolTable
from grmkit.fst.tokens import Side, TokenType
from grmkit.fst.training.examples import Text
from grmkit.fst.weights import convert
from grmkit.fst.wildcards import feeding, widened

_TRAINABLE = ("tropical", "log", "log64", "probability")


class Cascade:
    """`before @ middle @ after`, in the log semiring and agreeing on the sides between them."""

    def __init__(self, before: Fst | None, fst: Operand, after: Fst | None):
        self._given = _with_costs(fst)
        if (name := self._given.semiring.name) not in _TRAINABLE:
            raise InvalidArgument(
                f"cannot train: a weight of the {name} semiring is not a probability",
                hint="`convert` gives the machine another semiring, such as log",
            )
        if self._given.is_empty:
            raise InvalidArgument("cannot train: the machine accepts nothing")
        # Arcs that lead nowhere would take probability that no string gets.
        middle = Fst(_core.zero_useless(convert(self._given, "log")._core), self._given._alphabet)
        self.before = self.after = None
        if before is not None:
            before = _with_costs(feeding(as_fst(before), middle))
            self.before, middle = sharing_a_side(convert(before, "log"), middle)
        if after is not None:
            after = _with_costs(widened(as_fst(after), [(middle, "output")]))
            middle, self.after = sharing_a_side(middle, convert(after, "log"))
        self.middle = middle

    def token_type(self, side: Side) -> TokenType:
        """That of the examples."""
        return self.outermost(side)._alphabet.side(side)

    def unknown(self, side: Side) -> int | None:
        """The label that stands for a word of an example that the table lacks."""
        fst = self.outermost(side)
        return fst._alphabet.unknown if side == "input" or fst.is_acceptor else None

    def outermost(self, side: Side) -> Fst:
        return (self.before if side == "input" else self.after) or self.middle

    def follow_backoff(self, inputs: Sequence[Text]) -> None:
        """Makes epsilons of the `#0` arcs of Kaldi's G, unless what it reads has that symbol."""

        def following(fst: Fst, feeder: Fst | None) -> Fst:
            label = _backoff_label(fst)
            if label is None:
                return fst
            if feeder is not None:
                is_read = label in feeder.labels("output")
            else:  # where every input is hidden, any label can be read
                texts = [text for text in inputs if text is not None]
                is_read = not texts or BACKOFF_SYMBOL in tokens.WORD.findall(" ".join(texts))
            return fst if is_read else fst._relabeled([(label, EPSILON)], [], fst._alphabet)

        self.before = self.before and following(self.before, None)
        self.middle = following(self.middle, self.before)
        self.after = self.after and following(self.after, self.middle)

    def trained(self, costs: NDArray[np.float64]) -> Fst:
        """The machine that was given, with a cost for each arc and then for each state."""
        given = self._given
        offsets, _, arcs = given.arrays()
        builder = FstBuilder(semiring="log64")
        builder.add_states(given.num_states)
        builder.start = given.start or 0
        sides = arcs["input"], arcs["output"]
        builder.add_arcs(arc_sources(offsets), arcs["target"], *sides, costs[: len(arcs)])
        finals = costs[len(arcs) :]
        for state in np.flatnonzero(finals < np.inf).tolist():
            builder.set_final(state, float(finals[state]))
        return convert(Fst(builder.build()._core, given._alphabet), given.semiring)


def _backoff_label(fst: Fst) -> int | None:
    """That of `#0`, if arcs read it and they all write nothing."""
    table = fst.input_type
    if not (isinstance(table, SymbolTable) and (label := table.get(BACKOFF_SYMBOL))):
        return None
    arcs = fst.arrays().arcs
    written = arcs["output"][arcs["input"] == label]
    return label if written.size and not written.any() else None


def _with_costs(operand: Operand) -> Fst:
    fst = as_plain_fst(operand)
    fst.semiring._require("train", "has_costs")
    return Fst(fst._core, fst._alphabet)  # whole, if it was lazy
