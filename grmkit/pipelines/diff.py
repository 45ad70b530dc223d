"""The shortest inputs whose best output or weight differs between two versions of a machine."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, repeat
from typing import NamedTuple, TypeAlias

from grmkit import _core, fst
from grmkit.arguments import check_integer, check_number
from grmkit.compilers.grm.witnesses import language, shortest_output
from grmkit.compilers.regex import regex
from grmkit.errors import BudgetExceeded, Divergent, InvalidArgument, NoMatch, NotDeterminizable
from grmkit.fst import Fst, SymbolTable, tokens
from grmkit.fst.equivalence import comparable, differing_input
from grmkit.fst.generated import generated_name
from grmkit.fst.operands import Operand
from grmkit.fst.search import TIE, are_tied
from grmkit.fst.semiring import Weight
from grmkit.fst.tokens import TokenType

Labels: TypeAlias = Sequence[int]
Two: TypeAlias = Sequence[Fst]

EFFORT = 10
"""Millions of steps. Each million takes about a third of a second, and up to 100 MB."""

MOST_EFFORT = 10**9

_GLANCE = 20  # times fewer steps, for a first search
_STEPS_FOR_AN_ARC = 16
_STEPS_FOR_A_STATE = 20  # of the test for equivalence
_STEPS_FOR_AN_INPUT = 2000  # that is tried on its own
_MANY_LABELS = 2000
_MOST_TIED = 8
_MOST_SET_ASIDE = 20  # inputs that differ only in outputs that are not the best


@dataclass(frozen=True, slots=True)
class BestOutputs:
    """What a machine makes of one input."""

    outputs: tuple[str, ...]
    """The best one and those that tie with it, in order; none if there is no match. Of very many
    there is a sample, with one that the other machine lacks if there is any."""
    weight: Weight
    """That of each; the semiring's zero if there is no match."""


@dataclass(frozen=True, slots=True)
class ChangedInput:
    """An input whose best outputs or best weight differ."""

    input: str
    old: BestOutputs
    new: BestOutputs


@dataclass(frozen=True, slots=True)
class Diff:
    """What `diff` found. The machines are alike if `changes` is empty and `searched` is None."""

    changes: list[ChangedInput]
    """Shortest first."""
    searched: int | None = None
    """If the search was cut short: `changes` has every changed input with fewer labels than this.
    Longer ones may be missing."""


def diff(old: Operand, new: Operand, n: int = 10, *, effort: float = EFFORT) -> Diff:
    """Return the `n` shortest inputs whose best outputs or best weight differ, or all of them.

    The answer is exact for machines that can be determinized, given the `effort`, and for
    unweighted functional transducers. For others it may only say how far it searched.

    Inputs with generated labels or broken UTF-8, which nobody can type, are given only if no text
    is found that has changed. Words are read as `apply` reads them, and `<other>` stands for any
    that neither table has.

    Args:
        effort: how many millions of steps a search may take.
    """
    check_integer(n, "n")
    check_number(effort, "effort")
    if not 1 <= n < 2**31:
        raise InvalidArgument(f"the number of inputs must be from 1 to 2^31 - 1, not {n}")
    if not 0 <= effort <= MOST_EFFORT:
        raise InvalidArgument(f"the effort must be from 0 to {MOST_EFFORT:,}, not {effort}")
    machines: Two = comparable(old, new)
    with suppress(BudgetExceeded):
        if fst.isomorphic(*machines, delta=0):
            return Diff([])
    machines = _on_fewer_labels(machines, n)
    found = _search(machines, n, effort)
    token_type, semiring = machines[0].input_type, machines[0].semiring
    if isinstance(token_type, SymbolTable) or all(map(_is_text, found.inputs, repeat(token_type))):
        return _described(machines, found, n)
    if token_type == "byte":
        text = regex("(?s).*", semiring=semiring)
    else:
        characters = (label for label in _labels(machines) if generated_name(label) is None)
        text = fst.convert(_strings_over(characters, token_type), semiring)
    typed = _search([text @ each for each in machines], n, effort)
    return _described(machines, typed if typed.inputs else found, n)


class _Found(NamedTuple):
    inputs: list[Labels]
    searched: int | None


def _labels(machines: Two) -> list[int]:
    return sorted({label for each in machines for label in each.labels("input")})


def _illegibility(label: int) -> int:
    """Printable characters, then the space, then controls."""
    return 1 if label == ord(" ") else 2 if label < ord(" ") or label == 0x7F else 0


def _on_fewer_labels(machines: Two, count: int) -> Two:
    """Of labels that both machines treat alike, such as "any other code point", only some stay.

    An input with another one behaves as `count` inputs of its length with those do.
    """
    if sum(len(each.labels("input")) for each in machines) < 2 * _MANY_LABELS:
        return machines
    classes = _core.LabelClasses([each._core for each in machines])
    kinds = _labels([Fst(classes.reduce(each._core), each._alphabet) for each in machines])
    if len(kinds) > _MANY_LABELS:
        return machines
    token_type, kept = machines[0].input_type, []
    for kind in kinds:
        one = fst.from_labels([kind], token_type=token_type)
        members = Fst(classes.expand(one._core), one._alphabet).labels("input")
        kept += sorted(members[: count + 0x80], key=_illegibility)[: count + 1]
    strings = fst.convert(_strings_over(sorted(kept), token_type), machines[0].semiring)
    return [strings @ each for each in machines]


def _is_text(labels: Labels, token_type: TokenType) -> bool:
    return tokens.encode(tokens.decode(labels, token_type), token_type) == list(labels)


def _described(machines: Two, found: _Found, count: int) -> Diff:
    inputs, searched = sorted(found.inputs, key=len), found.searched
    changes = [change for input in inputs if (change := _change(machines, input))]
    if searched is None and len(changes) < len(inputs) == count:
        searched = len(inputs[-1])  # rounding errors have taken the places of real changes
    return Diff(changes, searched)


def _search(machines: Two, count: int, effort: float) -> _Found:
    steps = int(effort * 1e6) + _STEPS_FOR_AN_ARC * sum(each.num_arcs for each in machines)
    search = _by_situations if machines[0].semiring.name == "tropical" else _one_by_one
    # Most changes show on short inputs, and a proof is cheaper than a long search in vain.
    inputs, searched = search(machines, count, steps // _GLANCE)
    if searched is None:
        return _Found(inputs, None)
    inputs, is_complete = _by_equivalence(machines, inputs, count, steps)
    if is_complete:
        return _Found(inputs, None)
    shortest, searched = search(machines, count, steps)
    longer = [each for each in inputs if list(each) not in map(list, shortest)]
    return _Found([*shortest, *longer][:count], searched)


def _by_situations(machines: Two, count: int, steps: int) -> _Found:
    old, new = machines
    inputs, searched = _core.changed_inputs(old._core, new._core, count, TIE, steps)
    return _Found(list(inputs), searched)


def _one_by_one(machines: Two, count: int, steps: int) -> _Found:
    """Where the paths of an output add up, no path can be dropped on the way."""
    inputs: list[Labels] = []
    prefixes = _prefixes(fst.union(*(language(each, "input") for each in machines)))
    for prefix, is_input in islice(prefixes, steps // _STEPS_FOR_AN_INPUT):
        if is_input and _change(machines, prefix):
            inputs.append(prefix)
        if len(inputs) == count:
            return _Found(inputs, None)
    untried = next(prefixes, None)
    return _Found(inputs, None if untried is None else len(untried[0]))


def _prefixes(acceptor: Fst) -> Iterator[tuple[Labels, bool]]:
    """Each beginning of a string, shortest first, and whether it is a string too."""
    acceptor = fst.lazy.determinize(acceptor)
    queue: deque[Iterator[tuple[Labels, int]]] = deque()
    if acceptor.start is not None:
        queue.append(iter([((), acceptor.start)]))

    def longer(prefix: Labels, state: int) -> Iterator[tuple[Labels, int]]:
        for arc in sorted(acceptor.arcs(state), key=lambda arc: _illegibility(arc.input)):
            yield (*prefix, arc.input), arc.target

    while queue:
        for prefix, state in queue.popleft():
            yield prefix, acceptor.final(state) == 0
            queue.append(longer(prefix, state))


def _by_equivalence(
    machines: Two, known: list[Labels], count: int, steps: int
) -> tuple[list[Labels], bool]:
    """More inputs, found by comparing all outputs; and whether no shorter one can be missing."""
    inputs, set_aside = list(known), list[Labels]()
    with suppress(NotDeterminizable, BudgetExceeded, Divergent):
        is_functional = all(map(fst.is_functional, machines))
        # The test is sure to end on these.
        is_plain = is_functional and not any(each.is_weighted for each in machines)
        is_plain &= machines[0].semiring.has("idempotent")
        max_states = None if is_plain else steps // _STEPS_FOR_A_STATE
        while len(inputs) < count and len(set_aside) < _MOST_SET_ASIDE:
            input = differing_input(_without(machines, inputs + set_aside), max_states)
            if input is None:
                return inputs, True
            if _change(machines, input):
                inputs.append(_more_legible(machines, input, inputs))
            else:
                set_aside.append(input)
        return inputs, is_functional and len(inputs) == count
    return inputs, False


def _more_legible(machines: Two, input: Labels, known: list[Labels]) -> Labels:
    """A changed input of the same length that is not `known`, with fewer controls and spaces."""
    if isinstance(machines[0].input_type, SymbolTable):
        return input
    for at, label in enumerate(input):
        others = (each for each in range(0x7F) if _illegibility(each) < _illegibility(label))
        for other in sorted(others, key=_illegibility):
            candidate = [*input[:at], other, *input[at + 1 :]]
            if candidate not in map(list, known) and _change(machines, candidate):
                input = candidate
                break
    return input


def _without(machines: Two, inputs: list[Labels]) -> Two:
    if not inputs:
        return machines
    token_type = machines[0].input_type
    strings = fst.union(*(fst.from_labels(each, token_type=token_type) for each in inputs))
    others = (_strings_over(_labels(machines), token_type) - strings).optimize()
    return [fst.convert(others, each.semiring) @ each for each in machines]


def _strings_over(labels: Iterable[int], token_type: TokenType) -> Fst:
    builder = fst.FstBuilder(token_type=token_type)
    builder.set_final(state := builder.add_state())
    for label in labels:
        builder.add_arc(state, state, label)
    return builder.build()


def _change(machines: Two, input: Labels) -> ChangedInput | None:
    old, new = (_outcome(each, input) for each in machines)
    same_outputs = old.outputs == new.outputs
    if len(old.outputs) == len(new.outputs) == _MOST_TIED:  # these are only samples
        before, after = (_best_outputs(each, input) for each in machines)
        lost, gained = before - after, after - before
        same_outputs = lost.is_empty and gained.is_empty
        old, new = _with_one_of(lost, old), _with_one_of(gained, new)
    if same_outputs and are_tied(machines[0].semiring, old.weight, new.weight):
        return None
    return ChangedInput(tokens.decode(input, machines[0].input_type), old, new)


def _best_outputs(machine: Fst, input: Labels) -> Fst:
    string = fst.from_labels(input, token_type=machine.input_type, semiring=machine.semiring)
    outputs = fst.project(string @ machine, "output").optimize()
    if outputs.is_weighted:
        outputs = fst.prune(fst.convert(outputs, "tropical"), TIE)
    return language(outputs, "output")


def _with_one_of(outputs: Fst, outcome: BestOutputs) -> BestOutputs:
    if outputs.is_empty:
        return outcome
    example = tokens.decode(shortest_output(outputs), outputs.output_type)
    return replace(outcome, outputs=tuple(sorted({*outcome.outputs, example})))


def _outcome(machine: Fst, input: Labels) -> BestOutputs:
    try:
        paths = machine._forward.nbest_for_labels(input, _MOST_TIED)
    except NoMatch:
        return BestOutputs((), machine.semiring.zero)
    weight = paths[0].weight
    tied = (path.output for path in paths if are_tied(machine.semiring, weight, path.weight))
    return BestOutputs(tuple(sorted(tied)), weight)
