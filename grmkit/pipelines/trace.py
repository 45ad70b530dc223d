"""Follows one input through a cascade, stage by stage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from grmkit import fst
from grmkit.compilers.grm.cascades import Stage
from grmkit.compilers.grm.witnesses import best_output
from grmkit.errors import NoMatch, Place, amending_warnings
from grmkit.fst import Fst, tokens
from grmkit.fst.operands import facing_each_other
from grmkit.fst.wildcards import followable, widened


class Step(NamedTuple):
    stage: str
    place: Place
    output: str | None
    """None at the stage where the input is lost, which is the last step."""
    has_others: bool = False
    """Whether other strings too got through this stage."""
    failure: NoMatch | None = None


def trace(whole: Fst, stages: Sequence[Stage], text: str, *, inverse: bool = False) -> list[Step]:
    """Return the string after each of the `stages` that make up `whole`.

    The strings lie on one path: that of the output of `apply`, or else the best path that gets as
    far as any does.
    """
    if inverse:
        whole = fst.invert(whole)
        stages = [each._replace(machine=fst.invert(each.machine)) for each in reversed(stages)]
    if whole._alphabet.wildcards:  # they may copy words that no table has
        whole = followable(widened(whole, [(fst.text(text, token_type=whole.input_type), "input")]))
    searcher = whole._forward
    input = searcher.encode(text)
    strings = fst.from_labels(input, token_type=whole.input_type)
    # Each pairs the strings that reach a stage with those that leave it.
    lattices: list[Fst] = []
    with amending_warnings(lambda _: None):  # compiling has warned of mixed token types
        for stage in stages:
            lattice = strings @ fst.convert(stage.machine, "tropical")
            if lattice.start is None:
                break
            lattices.append(lattice)
            strings = fst.project(lattice, "output").optimize()
        if len(lattices) == len(stages):
            output = searcher.best_labels(input)
            return _steps(stages, lattices, fst.from_labels(output, token_type=whole.output_type))
        last, lost = _best_string(strings), stages[len(lattices)]
        written, machine, _ = facing_each_other(last, fst.convert(lost.machine, "tropical"))
        failure = machine._forward.refusal(best_output(written), None if lattices else text)
        steps = _steps(stages, lattices, last)
    return [*steps, Step(lost.name, lost.spot.place(), None, failure=failure)]


def _steps(stages: Sequence[Stage], lattices: Sequence[Fst], last: Fst) -> list[Step]:
    """Walks back from the `last` string, each time to the best one that leads to it."""
    steps = []
    for stage, lattice in reversed(list(zip(stages, lattices, strict=False))):
        output = tokens.decode(best_output(last), last.output_type)
        has_others = not (fst.project(lattice, "output") - last).is_empty
        steps.append(Step(stage.name, stage.spot.place(), output, has_others))
        last = _best_string(fst.project(lattice @ last, "input"))
    return steps[::-1]


def _best_string(acceptor: Fst) -> Fst:
    return fst.from_labels(best_output(acceptor), token_type=acceptor.output_type)
