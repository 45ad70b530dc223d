"""`grmkit diff`."""

from __future__ import annotations

import sys

import click

from grmkit.cli.console import report
from grmkit.cli.models import ModelCommand, Reader
from grmkit.cli.options import json_option
from grmkit.cli.results import json_line, json_weight
from grmkit.errors import BudgetExceeded, NoMatch, quote
from grmkit.fst import Fst, Semiring, SymbolTable
from grmkit.pipelines.diff import EFFORT, MOST_EFFORT, BestOutputs, ChangedInput, diff

_SHOWN = 400  # characters of a text


@click.command(
    "diff", cls=ModelCommand, examples=["grmkit diff -e '/colou?r/' -e '/colou*r/' -n 2"]
)
@click.argument("old")
@click.argument("new")
@click.option(
    "-n", "--count", type=click.IntRange(1, 10**6), default=10, metavar="N", help="Give N inputs."
)
@click.option(
    "--effort",
    type=click.IntRange(0, MOST_EFFORT),
    default=EFFORT,
    metavar="N",
    help=f"Search for N million steps, and not {EFFORT}.",
)
@json_option("Print a JSON line for each input.")
def command(old: str, new: str, reader: Reader, count: int, effort: int, as_json: bool) -> None:
    """Print the shortest inputs whose best output or weight differs between OLD and NEW.

    Two grammars are compared export by export, unless --rule picks one. The exit status is 1 if
    they differ, and 3 if no difference was found but the search was cut short.
    """
    differs = is_unsure = False
    for name, (before, after) in reader.pairs(old, new).items():
        prefix = f"{name}: " if name else ""
        if before is None or after is None:
            side = "old" if after is None else "new"
            line = {"rule": name, "only": side}
            print(json_line(line) if as_json else f"{prefix}only in the {side} version")
            differs = True
            continue
        found = diff(before, after, count, effort=effort)
        for change in found.changes:
            semiring = before.semiring
            print(_json(name, change, semiring) if as_json else prefix + _text(change, semiring))
        sys.stdout.flush()
        if found.searched is not None:
            report("warning", prefix + _how_far(before, found.searched))
        differs |= bool(found.changes)
        is_unsure |= found.searched is not None
    sys.exit(NoMatch.exit_status if differs else BudgetExceeded.exit_status if is_unsure else 0)


def _how_far(machine: Fst, searched: int) -> str:
    kind = machine.input_type
    unit = "word" if isinstance(kind, SymbolTable) else "byte" if kind == "byte" else "character"
    covered = f"all inputs of up to {searched - 1} {unit}{'s' * (searched != 2)}"
    return (
        f"searched {covered if searched else 'no length in full'}, and longer ones may differ too\n"
        "  `--effort` searches further"
    )


def _text(change: ChangedInput, semiring: Semiring) -> str:
    def spelt(outcome: BestOutputs) -> str:
        if not outcome.outputs:
            return "no match"
        outputs = " or ".join(quote(each, limit=_SHOWN) for each in outcome.outputs)
        is_free = outcome.weight == semiring.one
        return outputs if is_free else f"{outputs} <{semiring.format(outcome.weight)}>"

    input = quote(change.input, limit=_SHOWN)
    return f"{input}\n  old {spelt(change.old)}\n  new {spelt(change.new)}"


def _json(name: str | None, change: ChangedInput, semiring: Semiring) -> str:
    def fields(outcome: BestOutputs) -> object:
        if not outcome.outputs:
            return None
        return {"outputs": outcome.outputs, "weight": json_weight(semiring, outcome.weight)}

    line = {"input": change.input, "old": fields(change.old), "new": fields(change.new)}
    return json_line({"rule": name, **line} if name else line)
