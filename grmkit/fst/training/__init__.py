"""Learns a machine's weights from examples by expectation maximization."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING, get_args

from grmkit.arguments import check_callable
from grmkit.errors import InvalidArgument
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand
from grmkit.fst.tokens import Side
from grmkit.fst.training.results import Iteration, Training
from grmkit.fst.training.settings import ITERATIONS, LARGEST_COUNT, TOLERANCE, Distribution
from grmkit.workers import Workers

if TYPE_CHECKING:
    from grmkit.files import PathName
    from grmkit.fst.training.examples import Example

__all__ = ["Iteration", "Training", "train"]


def train(
    fst: Operand,
    examples: Iterable[Example] | PathName,
    *,
    before: Fst | None = None,
    after: Fst | None = None,
    observed: Side | None = None,
    distribution: Distribution = "joint",
    iterations: int = ITERATIONS,
    tolerance: float = TOLERANCE,
    pseudocount: float = 0.0,
    seed: int | None = None,
    restarts: int = 0,
    jobs: int | None = None,
    report: Callable[[Iteration], object] | None = None,
) -> Training:
    """Return `fst` with weights under which the examples are likely, as locally optimal as EM gets.

    Weights are costs, and paths are summed as probabilities whatever the semiring. Training starts
    from the weights of `fst`, normalized. An iteration is linear in the part of the cascade that
    fits each example, but for epsilon cycles (the Baum-Welch algorithm).

    Args:
        examples: each is `text`, `(text, count)`, `(input, output)` or `(input, output, count)`,
            where a side that is None is hidden. A path names a file of them, with tabs.
        before, after: fixed machines. The examples are those of `before @ fst @ after`.
        observed: the side that a lone text is, while the other is hidden. By default it is the
            output; but among pairs it is both sides, as in `string_map`.
        distribution: what sums to one in each state. For `"joint"`, its arcs and its final weight.
            For `"conditional"`, its arcs that read nothing together with those that read any one
            label, or with its final weight. `"inverse"` is the same for labels that are written.
        iterations: the most updates.
        tolerance: stop when an update gains at most this fraction of the log-likelihood.
        pseudocount: smooths, by adding this to the count of each weight that is not zero.
        seed: start from the weights times random factors.
        restarts: run this many more times from random starts, and keep the best.
        jobs: the number of threads, which does not change the result.
        report: is called after each iteration.

    Raises:
        InvalidArgument: no path accepts any example. If only some lack one, that is a warning.
        Divergent: the paths of an example have an endless sum.
    """
    # These bring in numpy, whose import takes longer than most commands.
    from grmkit.fst.training.cascade import Cascade
    from grmkit.fst.training.climbing import Climber
    from grmkit.fst.training.examples import as_examples
    from grmkit.fst.training.expectation import Expectation
    from grmkit.fst.training.normalization import Choices

    _check_choice("distribution", distribution, get_args(Distribution))
    _check_choice("observed", observed, (*get_args(Side), None))
    _check_count("iterations", iterations, 0)
    _check_count("restarts", restarts, 0)
    jobs = Workers(jobs).count
    _check_count("seed", 0 if seed is None else seed, 0)
    check_callable(report, "report")
    _check_amount("tolerance", tolerance)
    _check_amount("pseudocount", pseudocount)

    cascade = Cascade(before, fst, after)
    given = as_examples(examples, observed)
    cascade.follow_backoff(given.inputs)
    expectation = Expectation(cascade, given, jobs)
    choices = Choices(cascade.middle, distribution, pseudocount)
    best = Climber(expectation, choices, iterations, tolerance, report).best_of(restarts, seed)
    arcs = cascade.middle.num_arcs
    return Training(
        cascade.trained(best.costs),
        best.log_likelihoods,
        best.converged,
        best.counts[:arcs],
        best.counts[arcs:],
        expectation.rejected,
    )


def _check_choice(name: str, value: object, known: tuple[str | None, ...]) -> None:
    if value not in known:
        listed = " or ".join(f'"{each}"' for each in known if each)
        raise InvalidArgument(f"{name} cannot be {value!r}", hint=f"use {listed}")


def _check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InvalidArgument(f"{name} must be a whole number from {least}, not {value!r}")


def _check_amount(name: str, value: object) -> None:
    if not isinstance(value, Real) or value < 0 or not value <= LARGEST_COUNT:
        raise InvalidArgument(f"{name} must be a number from 0 to {LARGEST_COUNT:g}, not {value!r}")
