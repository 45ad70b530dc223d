"""Tries a pair of strings on two machines, and says in their symbols how they differ on it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from grmkit import _core
from grmkit.errors import quote
from grmkit.fst import tokens
from grmkit.fst.builder import FstBuilder, from_labels
from grmkit.fst.composition import compose
from grmkit.fst.lazy.machine import CACHE
from grmkit.fst.machine import Fst
from grmkit.fst.optimization import unweighted
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.shortest import total_weight
from grmkit.fst.transforms import invert
from grmkit.fst.verdict import Verdict

Labels: TypeAlias = Sequence[int]
Two: TypeAlias = Sequence[Fst]


def verdict_on(machines: Two, input: Labels, outputs: Two, output: Labels, delta: float) -> Verdict:
    """Whether the machines, which have these `outputs` for `input`, weigh `output` alike."""
    semiring = machines[0].semiring
    weights = [total_weight(paths_reading(output, each)) for each in outputs]
    if not _are_apart(semiring, weights[0], weights[1], delta):
        return Verdict()
    # A machine that lacks this output shows one that it has.
    shown = [
        _shortest_string(each) if weight == semiring.zero else output
        for each, weight in zip(outputs, weights, strict=True)
    ]
    return _difference(machines, input, output, weights, shown)


def _are_apart(semiring: Semiring, a: Weight, b: Weight, delta: float) -> bool:
    if a == b or semiring.zero in (a, b) or not delta:
        return bool(a != b)
    ratio, width = semiring.divide(a, b), 2 * delta
    return bool(semiring.quantize(ratio, width) != semiring.quantize(semiring.one, width))


def _difference(
    machines: Two,
    input: Labels,
    output: Labels,
    weights: list[Weight],
    shown: list[Labels | None],
) -> Verdict:
    """The machines have `weights` for `input` with `output`."""
    like = machines[0]
    text = tokens.decode(input, like.input_type)
    outputs = [None if each is None else tokens.decode(each, like.output_type) for each in shown]
    own = [
        weight if each is None else _weight_of(input, each, machine)
        for machine, each, weight in zip(machines, shown, weights, strict=True)
    ]
    is_text = all(each.is_acceptor for each in machines)
    has_weights = outputs[0] == outputs[1]
    accounts = []
    for each, weight, differing in zip(outputs, own, weights, strict=True):
        if each is None:
            accounts.append("has no path")
        elif has_weights:
            gives = "has" if is_text else f"gives {quote(each)}"
            accounts.append(f"{gives} the weight {like.semiring.format(weight)}")
        elif differing == like.semiring.zero:
            lacked = quote(tokens.decode(output, like.output_type))
            accounts.append(f"gives {quote(each)} but not {lacked}")
        else:
            accounts.append("accepts" if is_text else f"gives {quote(each)}")
    reason = f"on {quote(text)}, the first {accounts[0]} and the second {accounts[1]}"
    return Verdict(reason, text, outputs=(outputs[0], outputs[1]), weights=(own[0], own[1]))


def _weight_of(input: Labels, output: Labels, fst: Fst) -> Weight:
    return total_weight(paths_reading(output, invert(paths_reading(input, fst))))


def paths_reading(input: Labels, fst: Fst) -> Fst:
    """The paths of `fst` that read `input`."""
    return compose(from_labels(input, token_type=fst.input_type, semiring=fst.semiring), fst)


def _shortest_string(acceptor: Fst) -> Labels | None:
    strings = _core.lazy_determinize(_core.lazy_view(unweighted(acceptor._core)), 0, CACHE)
    nothing = _core.lazy_view(FstBuilder().build()._core)
    return _core.first_difference(strings, nothing, 0, None, None)
