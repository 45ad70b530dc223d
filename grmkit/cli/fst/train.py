"""`grmkit fst train`."""

from __future__ import annotations

from typing import Any, get_args

import click

from grmkit.cli.models import ModelCommand, Reader, is_expression, write, writing_options
from grmkit.cli.options import normalize_option
from grmkit.cli.results import show_iteration
from grmkit.cli.workers import jobs_option
from grmkit.fst.tokens import Side
from grmkit.fst.training import train
from grmkit.fst.training.settings import ITERATIONS, TOLERANCE, Distribution
from grmkit.fst.unicode_forms import Wanted


@click.command(
    "train",
    cls=ModelCommand,
    examples=["grmkit fst train edits.grm pairs.tsv --distribution conditional -o edits.fst"],
)
@click.argument("arguments", nargs=-1, metavar="MODEL EXAMPLES")
@click.option("--before", metavar="FILE[:RULE]", help="A fixed model that feeds MODEL.")
@click.option("--after", metavar="FILE[:RULE]", help="A fixed model that MODEL feeds.")
@click.option(
    "--observed",
    type=click.Choice(get_args(Side)),
    help="A line holds only this side, then optionally a count.",
)
@click.option(
    "--distribution",
    type=click.Choice(get_args(Distribution)),
    default="joint",
    help="Learn P(input, output), which is the default, P(output | input) or P(input | output).",
)
@click.option(
    "--iterations",
    type=int,
    default=ITERATIONS,
    metavar="N",
    help=f"The most updates: {ITERATIONS} by default.",
)
@click.option(
    "--tolerance",
    default=TOLERANCE,
    metavar="T",
    help=f"Stop at a relative gain this small: {TOLERANCE:g} by default.",
)
@click.option("--pseudocount", default=0.0, metavar="K", help="Add K to every count.")
@click.option("--seed", type=int, metavar="S", help="Start from random weights.")
@click.option("--restarts", default=0, metavar="N", help="Keep the best of N more random starts.")
@normalize_option
@jobs_option
@writing_options
def command(
    arguments: tuple[str, ...],
    before: str | None,
    after: str | None,
    normalize: Wanted,
    reader: Reader,
    output: str,
    format: str | None,
    **settings: Any,
) -> None:
    """Give MODEL the weights under which EXAMPLES are likely, by expectation maximization.

    A line of EXAMPLES has an input, a tab and an output, then optionally a tab and a count. In a
    file without tabs each line is an output, whose input is hidden.
    """
    from grmkit.fst.training.examples import as_examples
    from grmkit.pipelines.known_forms import fitted_examples

    if len(arguments) not in (1, 2) or is_expression(arguments[-1]):
        raise click.UsageError("`train` takes MODEL EXAMPLES. Name the output with -o.")
    model, examples = ("-", *arguments)[-2:]
    if [model, examples, before, after].count("-") > 1:
        raise click.UsageError("`train` takes MODEL EXAMPLES, and only one can be a pipe.")
    fst = reader.machine(model)
    first, last = (None if name is None else reader.named(name) for name in (before, after))
    given = as_examples(examples, settings["observed"])
    given = fitted_examples(given, first or fst, last or fst, normalize)
    training = train(fst, given, before=first, after=last, report=show_iteration, **settings)
    write(training.fst, output, format)
