"""The mutable form of a machine, and the machines of plain strings."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, cast

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import BudgetExceeded, InvalidArgument
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.machine import Fst
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.symbols import EPSILON, MAX_LABEL
from grmkit.fst.tokens import TokenType
from grmkit.fst.weight_table import WeightTable, codec_for

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def alphabet_of(token_type: TokenType, output_type: TokenType | None) -> Alphabet:
    output_type = token_type if output_type is None else output_type
    tokens.check_token_type(token_type)
    tokens.check_token_type(output_type)
    return Alphabet(token_type, output_type)


class FstBuilder:
    """Collects states and arcs in any order. The first state is the start, unless `start` is set.

    `token_type` holds for both sides, unless `output_type` is given.
    """

    def __init__(
        self,
        *,
        semiring: Semiring | str = "tropical",
        token_type: TokenType = "byte",
        output_type: TokenType | None = None,
    ):
        self.start = 0
        self._codec = codec_for(semiring)
        self._zero = array("d", self._codec.numbers(self._codec.semiring.zero))
        self._alphabet = alphabet_of(token_type, output_type)
        self._finals = array("d")
        self._weights = array("d")
        self._arcs = array("i")  # source, target, input and output of each arc in turn

    @property
    def num_states(self) -> int:
        """How many there are so far, with those that `add_arc` made for a text."""
        return len(self._finals) // self._codec.size

    def add_state(self) -> int:
        """Add a state that is not final, and return its number."""
        self._finals.extend(self._zero)
        return self.num_states - 1

    def add_states(self, count: int) -> range:
        """Add `count` states that are not final, and return their numbers."""
        check_integer(count, "count")
        first = self.num_states
        if not 0 <= count < 2**31 - first:
            raise InvalidArgument(f"cannot add {count} states: a machine has 0 to 2^31 - 1")
        if count > 1 and count * self._zero.itemsize * len(self._zero) > _core.memory_limit():
            raise BudgetExceeded(f"{count:,} states would pass the memory limit")
        self._finals.extend(self._zero * count)
        return range(first, self.num_states)

    def set_final(self, state: int, weight: Weight | None = None) -> None:
        """Make `state` final, by default with the weight one. The semiring's zero undoes that."""
        first = self._checked(state) * self._codec.size
        for at, number in enumerate(self._codec.numbers(weight), first):
            self._finals[at] = number

    def add_arc(
        self,
        source: int,
        target: int,
        input: int | str,
        output: int | str | None = None,
        weight: Weight | None = None,
    ) -> None:
        """Add an arc. With no `output` it writes what it reads.

        A side is a label or a text, and both 0 and "" are epsilon. A text of several labels, such
        as "é" in bytes, makes a chain of arcs through new states.
        """
        source, target = self._checked(source), self._checked(target)
        numbers = self._codec.numbers(weight)
        inputs = labels_of(input, self._alphabet.input)
        outputs = labels_of(input if output is None else output, self._alphabet.output)
        for remaining in reversed(range(max(len(inputs), len(outputs), 1))):
            following = self.add_state() if remaining else target
            pair = (side.pop(0) if side else EPSILON for side in (inputs, outputs))
            self._arcs.extend((source, following, *pair))
            self._weights.extend(numbers)
            source, numbers = following, self._codec.numbers(None)

    def add_arcs(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        inputs: ArrayLike,
        outputs: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        """Add many arcs from numbers or arrays, which are broadcast. `build` checks them."""
        import numpy as np

        columns = [sources, targets, inputs, inputs if outputs is None else outputs]
        codec = self._codec
        if weights is not None and (
            isinstance(codec, WeightTable) or codec.semiring.name == "boolean"
        ):
            weights = codec.encode_all(cast("Iterable[Weight]", weights))
        try:
            codes = np.asarray(
                codec.numbers(None) if weights is None else weights, dtype=np.float64
            )
            codes = codes[..., None] if codec.size == 1 else codes
            *numbers, _ = np.broadcast_arrays(*columns, codes[..., 0])
            codes = np.broadcast_to(codes, (*numbers[0].shape, codec.size))
        except (ValueError, IndexError) as error:
            raise InvalidArgument(f"the columns of arcs do not fit together: {error}") from None
        rows = np.empty((*numbers[0].shape, len(numbers)), np.int32)
        for at, column in enumerate(numbers if rows.size else ()):
            if column.dtype.kind not in "iu" or column.min() < 0 or column.max() > MAX_LABEL:
                raise InvalidArgument("states and labels must be integers from 0 to 2^31 - 1")
            rows[..., at] = column
        self._arcs.frombytes(rows.tobytes())
        self._weights.frombytes(codes.tobytes())

    def build(self) -> Fst:
        """The machine so far. The builder can go on being used."""
        start = self._checked(self.start) if self._finals else None
        core = _core.assemble(self._codec.key, start, self._finals, self._arcs, self._weights)
        return Fst(core, self._alphabet)

    def _checked(self, state: int) -> int:
        if not 0 <= state < self.num_states:
            raise InvalidArgument(f"state {state} has not been added")
        return state


def labels_of(side: int | str, token_type: TokenType) -> list[int]:
    if isinstance(side, str):
        return tokens.encode(side, token_type)
    if not 0 <= side <= MAX_LABEL:
        raise InvalidArgument(f"label {side} is not between 0 and 2^31 - 1")
    return [side]


def text(
    string: str,
    *,
    weight: Weight | None = None,
    token_type: TokenType = "byte",
    semiring: Semiring | str = "tropical",
) -> Fst:
    """The acceptor of `string`, taken literally. A symbol table gains the words that it lacks."""
    tokens.check_text(string)
    token_type = tokens.extended_for(token_type, [string])
    labels = tokens.encode(string, token_type)
    return from_labels(labels, weight=weight, token_type=token_type, semiring=semiring)


def from_labels(
    labels: Sequence[int],
    *,
    weight: Weight | None = None,
    token_type: TokenType = "byte",
    semiring: Semiring | str = "tropical",
) -> Fst:
    """The acceptor of one string of labels."""
    codec = codec_for(semiring)
    code = codec.encode(weight)
    try:
        chain = _core.chain(codec.key, labels, labels, code)
    except TypeError:
        raise InvalidArgument("`labels` must be a list of integers from 0 to 2^31 - 1") from None
    return Fst(chain, alphabet_of(token_type, None))
