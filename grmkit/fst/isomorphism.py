"""Whether two machines have the same shape."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator

from grmkit import _core
from grmkit.errors import quote
from grmkit.fst import tokens
from grmkit.fst.machine import Fst
from grmkit.fst.open_vocabulary import read_as, telling_words
from grmkit.fst.operands import Operand, as_machines, explained, on_one_alphabet
from grmkit.fst.optimization import check_delta
from grmkit.fst.semiring import Weight
from grmkit.fst.verdict import Verdict
from grmkit.fst.weights import convert, map_weights
from grmkit.fst.wildcards import widened_to

TOLERANCE = 1 / 1024
"""The difference in weight that a comparison overlooks by default, as in OpenFst."""

_FREE_STEPS = 20_000_000


def isomorphic(first: Operand, second: Operand, *, delta: float = TOLERANCE) -> Verdict:
    """Return whether two machines differ only in the numbers of states and the order of arcs.

    Symbols are compared, not their labels. Weights match within `delta`, and probabilities if their
    costs do. All states count, reachable or not. The machines need not be deterministic: time is
    close to linear unless they are highly symmetric, when it takes a search. Both must also take
    the same arcs for a word that a table lacks.

    Raises:
        BudgetExceeded: the search has gone back on too many choices.
    """
    check_delta(delta)
    given = as_machines([first, second], "input")
    words = telling_words(given)
    (left, right), alphabet = on_one_alphabet([widened_to(each, words) for each in given])
    if left.num_states != right.num_states:
        return Verdict(f"they have {left.num_states} and {right.num_states} states")
    if left.num_arcs != right.num_arcs:
        return Verdict(f"they have {left.num_arcs} and {right.num_arcs} arcs")
    if left._codec.stored_as == "f4":
        left, right = convert(left, "tropical"), convert(right, "tropical")
    else:
        (left, right), delta = _with_weights_numbered([left, right], delta), 0
    with explained(alphabet, "cannot decide isomorphism"):
        alike = _core.isomorphic(left._core, right._core, delta, _FREE_STEPS + 16 * left.num_arcs)
    if not alike:
        return Verdict("no numbering of the states makes them the same")
    return _on_unknown_words(given, words, left) if words else Verdict()


def _on_unknown_words(machines: list[Fst], words: list[str], shape: Fst) -> Verdict:
    """Whether two machines of one `shape` take the same arcs for each of `words`."""
    on_arcs = {tokens.spell(label, shape.input_type) for label in shape.labels("input")}
    for word, a, b in zip(words, *(read_as(each, words) for each in machines), strict=True):
        if a != b and (a in on_arcs or b in on_arcs):
            return Verdict(f"they read {quote(word)} as {quote(a)} and as {quote(b)}")
    return Verdict()


def _with_weights_numbered(machines: list[Fst], delta: float) -> list[Fst]:
    """Weights get one number if they differ only in floats with no gap over `delta` between."""
    weights = [w for m in machines for w in m._codec.decode_all(_core.distinct_weights(m._core))]
    lowest: dict[float, float] = {}
    before = -math.inf
    for number in sorted({number for weight in weights for number in _floats_in(weight)}):
        lowest[number] = lowest[before] if number - before <= delta else number
        before = number

    def rounded(weight: Weight) -> Hashable:
        if isinstance(weight, tuple):
            return tuple(map(rounded, weight))
        return lowest[weight] if isinstance(weight, float) else weight

    numbers: dict[Hashable, int] = {}
    return [
        map_weights(each, lambda w: numbers.setdefault(rounded(w), len(numbers)), "tropical")
        for each in machines
    ]


def _floats_in(weight: Weight) -> Iterator[float]:
    if isinstance(weight, float):
        yield weight
    elif isinstance(weight, tuple):
        for part in weight:
            yield from _floats_in(part)
