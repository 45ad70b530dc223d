"""`grmkit fst OP`: a command for each row of the table of operations, and `eval`."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Sequence
from typing import Any

import click

from grmkit.cli.command import Group
from grmkit.cli.fst import train
from grmkit.cli.fst.examples import EXAMPLES
from grmkit.cli.fst.results import show
from grmkit.cli.fst.table import OPERATIONS, Operation
from grmkit.cli.models import (
    ModelCommand,
    Reader,
    is_expression,
    write,
    writing_options,
)
from grmkit.cli.options import output_option
from grmkit.errors import NoMatch
from grmkit.fst import Fst


def _deliver(result: Any, like: Fst | None, output: str, format: str | None) -> None:
    if isinstance(result, Fst):
        write(result, output, format)
    elif not show(result, like, output):
        sys.exit(NoMatch.exit_status)


def _command(name: str, operation: Operation) -> click.Command:
    count = operation.operands
    usage = " ".join(["MODEL"] * count) if count else "MODEL..."

    def run(
        models: Sequence[str],
        reader: Reader,
        output: str,
        format: str | None = None,
        **options: Any,
    ) -> None:
        if (key := operation.file_option) and options[key] is None:
            # A lone argument is not taken for the file, which would overwrite a model.
            if len(models) - 1 != count or is_expression(models[-1]):
                raise click.UsageError(f"`{name}` takes {usage} --{key} FILE.")
            *models, options[key] = models
        # As with OpenFst's commands, a first operand that is left out comes from the pipe.
        if len(models) == (count or 1) - 1:
            models = ["-", *models]
        if count and len(models) != count:
            raise click.UsageError(f"`{name}` takes {usage}. Name the output with -o.")
        machines = reader.machines(models)
        given = {key: value for key, value in options.items() if value is not None}
        _deliver(operation.function(*machines, **given), machines[0], output, format)

    summary = (
        (inspect.getdoc(operation.function) or "").partition("\n\n")[0].replace("Return", "Give", 1)
    )
    params = [click.Argument(["models"], nargs=-1, metavar=usage), *operation.options]
    examples = [EXAMPLES[name]]
    make = click.command(name, cls=ModelCommand, help=summary, params=params, examples=examples)
    return make(writing_options(run) if operation.gives_machine else output_option(run))


@click.command(
    "eval",
    cls=ModelCommand,
    without=["-e", "--rule"],
    examples=[
        """grmkit fst eval 'minimize(determinize("L.fst" @ "G.fst"))' -o LG.fst""",
        """grmkit fst eval 'shortestpath(text("12") @ "en/cardinal.grm:cardinal", 3)'""",
    ],
)
@click.argument("expression", metavar="EXPR")
@writing_options
def _eval(expression: str, reader: Reader, output: str, format: str | None) -> None:
    """Run several algorithms in one process, lazily where that saves work.

    EXPR has the functions and operators of grmkit.fst in Python, and names a model as "FILE"
    or "FILE:RULE".
    """
    from grmkit.pipelines.evaluation import evaluate

    result, operand = evaluate(expression, reader.named)
    _deliver(result, operand, output, format)


_ELSEWHERE = {name: name for name in ("compile", "print", "info", "draw", "sample")} | {
    "randgen": "sample",
    "map-weights": "fst map",
    "special": "fst with-special-arcs",
}


class _Operations(Group):
    def hint_for(self, ctx: click.Context, unknown: str) -> str | None:
        other = _ELSEWHERE.get(unknown)
        return f"Use `grmkit {other}`." if other else super().hint_for(ctx, unknown)


command = _Operations(
    "fst",
    commands=[_eval, train.command, *(_command(*row) for row in OPERATIONS.items())],
    help="Run one algorithm. The result goes to standard output, for the next command to read.",
    examples=[EXAMPLES["minimize"]],
    context_settings={"token_normalize_func": lambda name: name.replace("_", "-")},
)
