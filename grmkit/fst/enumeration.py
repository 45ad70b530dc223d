"""The strings of a whole machine, as `Path`s: all of them in turn, or the best."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from functools import lru_cache, partial
from itertools import chain, repeat
from typing import TypeAlias, TypeVar

from grmkit import _core
from grmkit.fst import tokens
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_plain_fst, explained
from grmkit.fst.search import Path
from grmkit.fst.semiring import DISTRIBUTIVE, Weight
from grmkit.fst.shortest import check_count, shortestdistance, shortestpath
from grmkit.fst.spans import Layout, Span, spans_of
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import TokenType
from grmkit.fst.transforms import connect
from grmkit.fst.weight_table import Code
from grmkit.fst.weights import convert, map_weights, rmweight

Walk: TypeAlias = tuple[Sequence[int], Sequence[int], Code]
"""An accepting path: the inputs and outputs of its arcs, epsilons included, and its weight."""

_MOST_ARCS_AT_ONCE = 1 << 12
_Taken = TypeVar("_Taken", bound=Sized)
_new_path = partial(tuple.__new__, Path)  # twice as fast as a named tuple's own


def paths(fst: Operand) -> Iterator[Path]:
    """Return an iterator over the accepting paths, each with its own weight.

    Without cycles they come depth first, in the order of the arcs. With cycles they go on for ever,
    those with fewer arcs first; no time is spent on any that is longer than the next. This needs no
    law.
    """
    fst = connect(as_plain_fst(fst))
    fewest = arcs_to_acceptance(fst) if fst.is_cyclic else array("d")
    lister = _core.list_paths(fst._core, fewest)
    if can_be_spelt(fst):
        return spelt_paths(fst, _batches(lister.take_spelt))
    return paths_of(fst, chain.from_iterable(_batches(lister.take)))


def _batches(take: Callable[[int], _Taken]) -> Iterator[_Taken]:
    arcs = 0
    while batch := take(arcs):
        yield batch
        arcs = min(2 * arcs + 1, _MOST_ARCS_AT_ONCE)


def can_be_spelt(fst: Fst) -> bool:
    """Whether the core can give each path as one string, which is several times as fast."""
    if fst._is_lazy or not isinstance(fst.input_type, str):
        return False
    return fst.is_acceptor and fst._core.properties().max_input < 0xD800


def spelt_paths(fst: Fst, batches: Iterable[_core.Spelt]) -> Iterator[Path]:
    """`paths_of` for a machine that `can_be_spelt`, with no loop in Python over the paths."""
    decode = lru_cache(1024)(fst._codec.decode)
    has_wide_characters = fst.input_type == "byte" and fst._core.properties().max_input >= 0x80

    def paths_in(batch: _core.Spelt) -> Iterator[Path]:
        *texts, _ = batch.texts.split("\0")
        if has_wide_characters:
            texts = [t if t.isascii() else tokens.decode([*map(ord, t)], "byte") for t in texts]
        weights = map(decode, batch.weights)
        spans = map(spans_of_a_copy, map(len, texts))
        return map(tuple.__new__, repeat(Path), zip(texts, texts, weights, spans, strict=True))

    return chain.from_iterable(map(paths_in, batches))


def arcs_to_acceptance(fst: Fst) -> array[float]:
    """For each state, the fewest arcs on a path from it to acceptance, plus one."""
    counting = map_weights(convert(rmweight(fst), "tropical"), lambda _: 1.0)
    return array("d", shortestdistance(counting, reverse=True).tobytes())


def paths_of(fst: Fst, walks: Iterable[Walk]) -> Iterator[Path]:
    """The texts and spans of walks through `fst`."""
    input_type, output_type, decode = fst.input_type, fst.output_type, fst._codec.decode
    can_copy = input_type == output_type
    for inputs, outputs, code in walks:
        if can_copy and inputs == outputs:
            text = text_of(inputs, input_type)
            yield _new_path((text, text, decode(code), spans_of_a_copy(len(text))))
        else:
            input = Layout.of_labels(inputs, input_type)
            output = Layout.of_labels(outputs, output_type)
            spans = spans_of(list(zip(inputs, outputs, strict=True)), input, output)
            yield Path(input.text, output.text, decode(code), spans)


@lru_cache(1024)
def spans_of_a_copy(length: int) -> tuple[Span, ...]:
    return (Span((0, length), (0, length)),) if length else ()


def text_of(labels: Sequence[int], token_type: TokenType) -> str:
    """The text of labels among which there may be epsilons."""
    return tokens.decode(list(filter(None, labels)), token_type)


def nbest_strings(fst: Operand, n: int) -> list[Path]:
    """Return the `n` best distinct outputs of the whole machine, best first; or all it has.

    An output weighs the sum of all paths that write it, and comes with the input of the best of
    them. The semiring must be ordered and distributive. If it is not selective it must be divisible
    too, and time can be exponential, as in `determinize`.

    Raises:
        Divergent: with a cycle whose cost is negative, or whose probabilities have no sum.
    """
    check_count(n)
    fst = as_plain_fst(fst)
    fst.semiring._require("rank outputs", "ordered", *DISTRIBUTIVE)
    if fst.semiring.selective:
        return list(paths(shortestpath(fst, n, unique=True)))
    fst.semiring._require("sum the paths of each output", "divisible")
    # The best outputs of all are those for the empty text, once the machine reads nothing.
    deaf = _core.relabel(fst._core, [(label, EPSILON) for label in fst.labels("input")], [])
    with explained(fst, "no best strings"):
        _core.total_weight(fst._core, True)  # a cycle that diverges is shown with its inputs
        found = _core.searcher(deaf, _core.Specials()).nbest([], n)
    return [_best_path_to(fst, each.output, fst._codec.decode(each.weight)) for each in found]


def _best_path_to(fst: Fst, output: Sequence[int], weight: Weight) -> Path:
    string = _core.chain(fst._codec.key, output, output, fst._codec.encode(None))
    lattice = Fst(_core.compose(fst._core, string, _core.Specials()), fst._alphabet)
    return next(paths(shortestpath(lattice)))._replace(weight=weight)
