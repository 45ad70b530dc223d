"""Compiles rules over the classes of labels that they tell apart, and expands once at the end."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias, get_args

from grmkit import _core
from grmkit.arguments import check_iterable
from grmkit.compilers.rewrite.boundaries import boundary_labels
from grmkit.compilers.rewrite.mistakes import warn_of_mistakes
from grmkit.compilers.rewrite.rule import (
    Parts,
    Rule,
    any_text,
    parts_of,
    token_type_of,
    unweighted_acceptor,
)
from grmkit.errors import InvalidArgument, did_you_mean, quote, warn
from grmkit.fst import (
    Fst,
    arcsort,
    connect,
    convert,
    determinize,
    from_labels,
    project,
    reverse,
    rmweight,
)
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.limits import check_max_states
from grmkit.fst.operands import Operand, common_semiring, explained
from grmkit.fst.weight_table import codec_for

Direction: TypeAlias = Literal["left-to-right", "right-to-left", "simultaneous"]

# By default a rule may have this many states, plus a multiple of those of its parts.
_FREE_STATES = 200_000
_GROWTH = 64

_SIMPLIFY = "a long repeat in a pattern or context can multiply the states: shorten or split it"


def rewrite(
    change: Operand,
    left: Operand = "",
    right: Operand = "",
    *,
    direction: Direction = "left-to-right",
    optional: bool = False,
    longest: bool = False,
    markers: Iterable[int] = (),
    max_states: int | None = None,
) -> Fst:
    """Return the machine that applies `change` between `left` and `right`, and copies all else.

    The meaning is that of Mohri and Sproat (1996), and each way of rewriting a string counts once.
    The contexts are unweighted acceptors, in which `BOS` and `EOS` stand for the string's ends.

    Args:
        direction: left to right, `left` is read on the output; right to left, `right` is; in a
            simultaneous rule both are read on the input.
        optional: a match may also be left as it is.
        longest: of the matches that start at one place, only the longest applies.
        markers: labels to copy besides characters and the labels that the rule mentions.

    Raises:
        BudgetExceeded: the rule needs more than `max_states`, by default 200,000 and 64 for each
            state of its parts.
    """
    if isinstance(change, str):
        hint = "to replace a with b, the change is `cross(a, b)`"
        warn(f"the change is the text {quote(change)}, so the rule changes nothing", hint=hint)
    return rewrite_parallel(
        [Rule(change, left, right)],
        direction=direction,
        optional=optional,
        longest=longest,
        markers=markers,
        max_states=max_states,
    )


def rewrite_parallel(
    rules: Iterable[Rule],
    *,
    direction: Direction = "left-to-right",
    optional: bool = False,
    longest: bool = False,
    markers: Iterable[int] = (),
    max_states: int | None = None,
) -> Fst:
    """As `rewrite`, for several rules that apply in one pass, each in its own context."""
    _check_direction(direction)
    check_iterable(rules, "rules")
    check_iterable(markers, "markers")
    check_max_states(max_states)
    rules = list(rules)
    for rule in rules:
        if not isinstance(rule, Rule):
            raise InvalidArgument(f"expected a Rule, not {type(rule).__name__}")
    result = compiled(rules, direction, optional, longest, max_states, markers=markers)
    for rule in rules:
        warn_of_mistakes(rule)
    return result


def rewrite_within(
    rule: Rule,
    sigma_star: Operand,
    *,
    direction: Direction = "left-to-right",
    optional: bool = False,
    max_states: int | None = None,
) -> Fst:
    """As `rewrite`, but it reads only `sigma_star`, as the rules of Thrax and Pynini do.

    That is the closure of an alphabet. A match starts and ends only between two of its members.
    """
    return compiled([rule], direction, optional, False, max_states, sigma_star=sigma_star)


def compiled(
    rules: Sequence[Rule],
    direction: Direction,
    optional: bool,
    longest: bool,
    max_states: int | None = None,
    *,
    markers: Iterable[int] = (),
    sigma_star: Operand | None = None,
) -> Fst:
    """What the functions above do, with no check of the options and no warning of mistakes."""
    operands = [operand for rule in rules for operand in rule]
    token_type = token_type_of(operands if sigma_star is None else [*operands, sigma_star])
    changes = [rule.change for rule in rules if isinstance(rule.change, Fst)]
    semiring = common_semiring(changes)
    parts = [parts_of(rule, token_type) for rule in rules]
    if sigma_star is None:
        sigma = any_text(token_type, parts, markers)
    else:
        sigma = unweighted_acceptor(sigma_star, token_type, "sigma")
    if max_states is None:
        size = sigma.num_states + sum(each.num_states for rule in parts for each in rule)
        max_states = _FREE_STATES + _GROWTH * size

    alphabet = Alphabet(token_type, token_type)
    backwards = direction == "right-to-left"
    before, after = boundary_labels(token_type)
    with explained(alphabet, "cannot compile the rule", _SIMPLIFY):
        # Labels show as alike only once their arcs lead to the same state.
        parts = [
            Parts(convert(change, semiring).optimize(), left.optimize(), right.optimize())
            for change, left, right in parts
        ]
        sigma = sigma.optimize()
        # The core knows each boundary by its label, so that must be a class of its own.
        ends = from_labels([label for label in (before, after) if label > 0])
        reducer = _Reducer(
            [sigma, ends, *(each for rule in parts for each in rule)], backwards, max_states
        )
        core = _core.rewrite(
            codec_for(semiring).key,
            [reducer.rule(rule) for rule in parts],
            reducer.acceptor(sigma),
            bool(optional),
            bool(longest),
            _core.Side.INPUT if direction == "simultaneous" else _core.Side.OUTPUT,
            (after, before) if backwards else (before, after),
            max_states,
        )
        return reducer.restore(Fst(core, alphabet))


class _Reducer:
    """Takes machines to the form that the core works on, and its result back.

    That form has one label for each class. The core only goes from left to right, so a rule that
    goes `backwards` is mirrored too.
    """

    def __init__(self, machines: Sequence[Fst], backwards: bool, max_states: int):
        self._classes = _core.LabelClasses([machine._core for machine in machines])
        self._backwards = backwards
        self._max_states = max_states

    def rule(
        self, rule: Parts
    ) -> tuple[_core.Machine, _core.Machine, _core.Machine, _core.Machine]:
        """The change, its inputs, the context behind it and the context ahead."""
        change = self._reduced(rule.change).optimize()
        pattern = self._deterministic(convert(rmweight(project(change, "input")), "tropical"))
        behind, ahead = (rule.right, rule.left) if self._backwards else (rule.left, rule.right)
        return change._core, pattern, self.acceptor(behind), self.acceptor(ahead)

    def acceptor(self, fst: Fst) -> _core.Machine:
        return self._deterministic(self._reduced(fst))

    def restore(self, fst: Fst) -> Fst:
        small = (reverse(connect(fst)) if self._backwards else fst).optimize()
        result = Fst(self._classes.expand(small._core), fst._alphabet)
        # To optimize again would only give each state its own copy of the arcs that they share.
        result._optimized = True
        return result

    def _reduced(self, fst: Fst) -> Fst:
        reduced = Fst(self._classes.reduce(fst._core), fst._alphabet)
        return reverse(reduced) if self._backwards else reduced

    def _deterministic(self, fst: Fst) -> _core.Machine:
        if fst.has_epsilons or not fst.is_deterministic:
            fst = determinize(fst, max_states=self._max_states)
        return arcsort(fst.optimize())._core


def _check_direction(direction: str) -> None:
    known = get_args(Direction)
    if direction not in known:
        hint = did_you_mean(str(direction), known) or f"use one of {', '.join(known)}"
        raise InvalidArgument(f"unknown direction {direction!r}", hint=hint)
