"""The `Fst` class."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from grmkit import _core as native
from grmkit import fst as algorithms
from grmkit.errors import InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.arrays import Arrays, arrays_of
from grmkit.fst.deferred import Deferred
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.tokens import Side, TokenType
from grmkit.fst.weight_table import Codec, codec_named

if TYPE_CHECKING:
    from grmkit.fst.lazy import LazyFst
    from grmkit.fst.search import Path, Searcher
    from grmkit.workers import Cluster


Changes: TypeAlias = list[tuple[int, int]]


class Arc(NamedTuple):
    """A transition out of a state. Label 0 is epsilon."""

    input: int
    output: int
    weight: Weight
    target: int


class _Operators(Protocol):
    """What `grmkit.fst` and `grmkit.fst.lazy` both have."""

    def union(self, first: Fst | str, second: Fst | str, /) -> Fst: ...
    def concat(self, first: Fst | str, second: Fst | str, /) -> Fst: ...
    def compose(self, first: Fst | str, second: Fst | str, /) -> Fst: ...
    def intersect(self, first: Fst | str, second: Fst | str, /) -> Fst: ...
    def difference(self, first: Fst | str, second: Fst | str, /) -> Fst: ...
    def closure(self, fst: Fst, at_least: int = 0, at_most: int | None = None, /) -> Fst: ...


class Fst:
    """A weighted finite-state transducer.

    It is immutable, so it can be shared between threads, and every operation returns a new one.
    Make one with a compiler such as `regex`, with `load`, or with an `FstBuilder`. Where an operand
    is a `str`, it is that literal text.
    """

    _is_lazy = False
    _anchor: str | None = None
    """An anchor at the edge of a regex that this was put together from, for a rule to warn of."""

    def __init__(self, core: native.Machine | Deferred, alphabet: Alphabet):
        self._source = core
        self._alphabet = alphabet
        self._optimized = False

    @property
    def _core(self) -> native.Machine:
        source = self._source
        if isinstance(source, Deferred):
            source = self._source = source.run()
        return source

    @property
    def _codec(self) -> Codec:
        return codec_named(self._source.semiring)

    @property
    def semiring(self) -> Semiring:
        """The arithmetic of the weights."""
        return self._codec.semiring

    @property
    def input_type(self) -> TokenType:
        """What an input label is: `"byte"`, `"utf8"` (a code point) or a word of a table."""
        return self._alphabet.input

    @property
    def output_type(self) -> TokenType:
        """What an output label is. See `input_type`."""
        return self._alphabet.output

    @property
    def failure_label(self) -> int | None:
        """The input label that marks failure arcs, in a machine that has them."""
        return self._alphabet.failure

    @property
    def start(self) -> int | None:
        """The start state. The empty machine has none."""
        return self._core.start

    @property
    def num_states(self) -> int:
        """States are numbered from 0 to one below this."""
        return self._core.num_states

    @property
    def num_arcs(self) -> int:
        """Of all states together."""
        return self._core.num_arcs

    def final(self, state: int) -> Weight:
        """The final weight of `state`, which is the semiring's zero where it is not final."""
        return self._codec.decode(self._core.final(self._checked(state)))

    def arcs(self, state: int) -> list[Arc]:
        """The arcs that leave `state`, in their stored order."""
        decode, arcs = self._codec.decode, self._core.arcs(self._checked(state))
        return [Arc(read, written, decode(code), target) for read, written, code, target in arcs]

    def _checked(self, state: int) -> int:
        if not 0 <= state < self.num_states:
            raise InvalidArgument(f"no state {state} in a machine of {self.num_states} states")
        return state

    def labels(self, side: Side) -> list[int]:
        """The labels in use on one side, in order and without epsilon."""
        return self._core.labels(core_side(side))

    def arrays(self) -> Arrays:
        """The machine as numpy arrays, without a copy.

        A weight is a float32, but a float64 in log64 and two float32 in the expectation semiring.
        In a semiring that is written in Python it is a float64 that only stands for the weight.
        """
        return arrays_of(self._core, self._codec)

    @property
    def is_acceptor(self) -> bool:
        """Whether both sides have one token type, and every arc writes what it reads."""
        return self._core.properties().acceptor and self.input_type == self.output_type

    @property
    def is_weighted(self) -> bool:
        """Whether an arc or a final state has a weight other than one."""
        return self._core.properties().weighted

    @property
    def has_epsilons(self) -> bool:
        """Whether some arc neither reads nor writes."""
        return self._core.properties().epsilons

    @cached_property
    def is_deterministic(self) -> bool:
        """Whether no two arcs of a state read the same label. Epsilon counts as a label."""
        return self._core.is_deterministic(pairs=False)

    @cached_property
    def is_cyclic(self) -> bool:
        """Whether some state can be reached from itself."""
        return self._core.is_cyclic()

    @property
    def is_empty(self) -> bool:
        """Whether the machine accepts nothing at all."""
        if self._alphabet.has_special_arcs:
            from grmkit.fst.special_arcs import accepts_nothing

            return accepts_nothing(self)
        return algorithms.connect(self).start is None

    def _relabeled(self, inputs: Changes, outputs: Changes, alphabet: Alphabet) -> Fst:
        changed = native.relabel(self._core, inputs, outputs) if inputs or outputs else self._source
        return Fst(changed, alphabet)

    def _made_of(self, *parts: Fst) -> Fst:
        """This new machine, once it has taken over the `_anchor` of its parts."""
        for part in parts:
            if part._anchor:
                self._anchor = part._anchor
        return self

    def _without_special_arcs(self, labels: list[int]) -> Fst:
        core = native.remove_special_arcs(self._core, self._alphabet.specials, labels)
        return Fst(core, self._alphabet.plain())

    def _after(self, first: Fst | str) -> LazyFst | None:
        """`first @ self`, if this machine has a way of its own to work that out."""
        return None

    def _algorithms(self, other: Fst | str = "") -> _Operators:
        """An operator is lazy if an operand is."""
        is_lazy = self._is_lazy or (isinstance(other, Fst) and other._is_lazy)
        return algorithms.lazy if is_lazy else algorithms

    def __or__(self, other: Fst | str) -> Fst:
        return self._algorithms(other).union(self, other)

    def __ror__(self, other: str) -> Fst:
        return self._algorithms(other).union(other, self)

    def __add__(self, other: Fst | str) -> Fst:
        return self._algorithms(other).concat(self, other)

    def __radd__(self, other: str) -> Fst:
        return self._algorithms(other).concat(other, self)

    def __matmul__(self, other: Fst | str) -> Fst:
        return self._algorithms(other).compose(self, other)

    def __rmatmul__(self, other: str) -> Fst:
        return self._algorithms(other).compose(other, self)

    def __sub__(self, other: Fst | str) -> Fst:
        return self._algorithms(other).difference(self, other)

    def __rsub__(self, other: str) -> Fst:
        return self._algorithms(other).difference(other, self)

    def __and__(self, other: Fst | str) -> Fst:
        return self._algorithms(other).intersect(self, other)

    def __rand__(self, other: str) -> Fst:
        return self._algorithms(other).intersect(other, self)

    def star(self) -> Fst:
        """Any number of repeats, or none."""
        return self._algorithms().closure(self)

    def plus(self) -> Fst:
        """One repeat or more."""
        return self._algorithms().closure(self, 1)

    def optional(self) -> Fst:
        """This, or the empty string."""
        return self._algorithms().closure(self, 0, 1)

    def weighted(self, weight: Weight) -> Fst:
        """The same machine with `weight` multiplied into every path: for costs, added."""
        return self + algorithms.text(
            "", weight=weight, semiring=self.semiring, token_type=self.input_type
        )

    def optimize(self) -> Fst:
        """A small equivalent machine. See `grmkit.fst.optimize`."""
        return algorithms.optimize(self)

    def apply(self, text: str, *, inverse: bool = False, beam: Weight | None = None) -> str:
        """The best output for `text`, or with `inverse` the best input that gives it.

        With a `beam`, a path is dropped once it falls that far behind the best one at the same
        place in `text`. That bounds the work on a large or infinite machine, and may miss the best.

        Raises:
            NoMatch: saying how far into `text` a path could get.
        """
        return self._searcher(inverse).apply(text, beam)

    def nbest(self, text: str, n: int, *, inverse: bool = False) -> list[Path]:
        """The `n` best distinct outputs for `text`, best first; fewer if there are no more.

        Raises:
            NoMatch: if there is none.
        """
        return self._searcher(inverse).nbest(text, n)

    def apply_many(
        self,
        texts: Iterable[str],
        *,
        jobs: int | None = None,
        cluster: Cluster | None = None,
        inverse: bool = False,
    ) -> list[str | None]:
        """`apply` for each text in order, on `jobs` threads or a Dask `cluster`.

        No match gives `None`.
        """
        from grmkit.fst.search import apply_many

        self._searcher(inverse)  # which refuses a machine that cannot be searched
        return apply_many(partial(self._apply_batch, inverse), texts, jobs, cluster)

    def _apply_batch(self, inverse: bool, texts: Sequence[str]) -> list[str | None]:
        return self._searcher(inverse).apply_batch(texts)

    def _searcher(self, inverse: bool) -> Searcher:
        return self._backward if inverse else self._forward

    @cached_property
    def _forward(self) -> Searcher:
        from grmkit.fst.search import Searcher
        from grmkit.fst.wildcards import followable

        fst = followable(self)
        core = native.searcher(fst._core, fst._alphabet.specials)
        return Searcher(core, fst._alphabet, self._codec)

    @cached_property
    def _backward(self) -> Searcher:
        return algorithms.invert(self)._forward

    def save(
        self, path: str | PathLike[str], *, format: str | None = None, aligned: bool = False
    ) -> None:
        """Write the machine to a file, or to standard output for `-`.

        Args:
            format: `vector`, `const` (also `const8`, `const16`, `const64`), `compressed`, `att`,
                `xml`, `fsg` or `far`. By default the endings `.att`, `.xml`, `.fsg` and `.far` name
                theirs, those of sources and pictures are refused, and any other means `vector`.
            aligned: pad a `const` file, so that its arcs can be used in place when it is mapped.
        """
        from grmkit.fst import formats

        formats.save(self, path, format=format, aligned=aligned)

    def __reduce__(self) -> tuple[Any, ...]:
        from grmkit.fst.formats.pickling import reduced

        return reduced(self)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        """In a notebook a machine draws itself, if Graphviz is there."""
        from grmkit.fst.drawing import notebook_forms

        return notebook_forms(self)

    def __repr__(self) -> str:
        kind = "acceptor" if self.is_acceptor else "transducer"
        return f"<Fst: {self.semiring.name} {kind}, {self.num_states} states, {self.num_arcs} arcs>"


def core_side(side: Side) -> native.Side:
    if side not in ("input", "output"):
        raise InvalidArgument(f"unknown side {side!r}", hint='use "input" or "output"')
    return native.Side.INPUT if side == "input" else native.Side.OUTPUT
