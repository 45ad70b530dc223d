"""`grmkit info`."""

from __future__ import annotations

from collections.abc import Mapping

import click

from grmkit.cli.models import ModelCommand, Reader
from grmkit.cli.options import json_option
from grmkit.cli.results import json_line
from grmkit.compilers import ngram
from grmkit.compilers.model import Model
from grmkit.errors import (
    BudgetExceeded,
    Divergent,
    GrammarError,
    InvalidArgument,
    amending_warnings,
)
from grmkit.fst.summary import summary

_MOST_LISTED = 30  # names on a line; JSON has them all


@click.command("info", cls=ModelCommand, examples=["grmkit info weather.arpa"])
@click.argument("model")
@json_option("Print a JSON line for each machine.")
def command(model: str, reader: Reader, as_json: bool) -> None:
    """Print the size and properties of MODEL, or of each of its exports.

    For a context-free grammar, first its useless rules and the components that embed themselves.
    For an n-gram model, first its counts and whether each history sums to 1.
    """
    opened = reader.open(model)
    reports: dict[str, Mapping[str, object]]
    if opened.cfg:
        reports = {"": _of_grammar(opened.starting_at(reader.rules, reader.options), reader)}
    elif opened.ngrams is not None and not reader.rules:
        fst = opened.machine()
        reports = {"": ngram.facts(opened.ngrams) | ({} if fst._is_lazy else summary(fst))}
    else:
        machines = {rule: opened.machine(rule) for rule in reader.rules} or opened.exports()
        reports = {name: ngram.facts(fst) | summary(fst) for name, fst in machines.items()}
    for index, (name, report) in enumerate(reports.items()):
        facts = {**({"rule": name} if len(reports) > 1 else {}), **report}
        if as_json:
            print(json_line(facts))
            continue
        if index:
            print()
        for key, value in facts.items():
            print(f"{key.replace('_', ' '):<16}{_shown(value)}")


def _of_grammar(model: Model, reader: Reader) -> dict[str, object]:
    """Its machine is described too, if it has one. The facts say all that a warning would."""
    assert model.cfg is not None
    facts: dict[str, object] = dict(model.cfg.summary())
    try:
        with amending_warnings(lambda _: None):
            return facts | summary(model.machine())
    except (GrammarError, BudgetExceeded, Divergent, InvalidArgument) as error:
        if reader.options.asks_for_machine:
            raise
        return facts | {"no_machine": error.message}


def _shown(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        items = [f"({_shown(x)})" if isinstance(x, list) else str(x) for x in value[:_MOST_LISTED]]
        more = len(value) - len(items)
        return (", ".join(items) or "none") + (f" and {more:,} more" if more else "")
    return "none" if value is None else value
