"""`grmkit align`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, get_args

import click

from grmkit import files
from grmkit.cli.columns import print_columns
from grmkit.cli.console import report
from grmkit.cli.models import (
    ModelCommand,
    Reader,
    is_expression,
    refuse_expressions,
    write,
)
from grmkit.cli.options import (
    as_typed,
    check_one_pipe,
    json_option,
    nbest_option,
    normalize_option,
    read_as_option,
)
from grmkit.cli.results import json_line, show_iteration, show_rate
from grmkit.errors import BudgetExceeded, Error, NoMatch, Place, quote, warn
from grmkit.fst import Fst
from grmkit.fst.training.settings import Distribution
from grmkit.fst.unicode_forms import Wanted, in_form
from grmkit.pipelines.align import (
    Alignment,
    EditCosts,
    Neighbour,
    align,
    alignments,
    edit_transducer,
    error_rate,
    learn_costs,
    nearest,
)
from grmkit.pipelines.align.costs import UNIT_COSTS
from grmkit.pipelines.align.lexicons import MODEL_ENDINGS, open_lexicon
from grmkit.pipelines.known_forms import in_cheapest_form
from grmkit.pipelines.parallel import without_blank_ends


@click.command(
    "align",
    cls=ModelCommand,
    examples=[
        "grmkit align kitten sitting",
        "grmkit align recieve words.txt --nbest 3",
        "grmkit align --files reference.txt hypothesis.txt",
        "grmkit align --learn pairs.tsv -o costs.tsv",
    ],
)
@click.argument("a", required=False)
@click.argument("b", required=False)
@click.option(
    "--words/--characters", default=None, help="What to align. By default --files aligns words."
)
@click.option("--costs", metavar="FILE", help="A table of edits and their costs.")
@click.option(
    "--rewrite", "rules", metavar="MODEL", help="Rules that may rewrite A first, as in a .grm file."
)
@nbest_option("Give the N best.")
@read_as_option(
    "model", "Whether B is a text, or a MODEL or word list. By default its name decides."
)
@click.option("--files", "are_files", is_flag=True, help="Give the error rate of file B against A.")
@click.option("--show", is_flag=True, help="With --files, also align each line that differs.")
@click.option("--learn", metavar="PAIRS", help="Write the table of costs that suits these pairs.")
@click.option(
    "--distribution",
    type=click.Choice(get_args(Distribution)),
    help="With --learn: P(A, B), P(B | A) or, by default, P(A | B).",
)
@click.option("--transducer", is_flag=True, help="Write the edit transducer for A and B.")
@click.option("-o", "--output", metavar="OUT", help="Where --learn and --transducer write.")
@normalize_option
@json_option("Give the results as JSON lines.")
def command(
    a: str | None,
    b: str | None,
    reader: Reader,
    words: bool | None,
    costs: str | None,
    rules: str | None,
    nbest: int,
    read_as: str | None,
    are_files: bool,
    show: bool,
    learn: str | None,
    distribution: Distribution | None,
    transducer: bool,
    output: str | None,
    normalize: Wanted,
    as_json: bool,
) -> None:
    """Print a cheapest way to edit text A into text B, and its cost.

    Under the two texts, S marks a substitution, I an insertion and D a deletion. Each costs 1,
    unless --costs says otherwise. With a MODEL for B, its nearest string is found; if A is - too,
    that is printed for each line of standard input.
    """
    given = {"--files": are_files, "--learn": learn, "--transducer": transducer}
    given |= {"--read-as model": read_as == "model"}
    given |= {"--rewrite": rules, "--nbest": nbest > 1, "--costs": costs, "--json": as_json}
    given |= {"--normalize": normalize, "--show": show, "--distribution": distribution}
    _check_usage([name for name, value in given.items() if value], a, b, output)
    words = are_files if words is None else words
    if learn is not None:
        _learn(learn, words, distribution or "inverse", output or "-")
        return
    assert a is not None
    assert b is not None
    table = UNIT_COSTS if costs is None else EditCosts.load(costs)
    is_plain = are_files or transducer or read_as == "text"
    refuse_expressions([a, b] if is_plain else [a])
    if are_files:
        check_one_pipe(a, b, costs)
        _rate(a, b, words, table, show, as_json, normalize)
        return
    if transducer:
        a, b = (in_form(as_typed(text), normalize) for text in (a, b))
        edit = edit_transducer(a, b, words=words, costs=table)
        write(edit, output or "-", None)
        return

    has_model = read_as == "model" if read_as else _looks_like_a_model(a, b)
    check_one_pipe(*((a, b) if has_model else ()), costs, rules)
    machines = _machines(reader, b if has_model else None, rules)
    options: dict[str, Any] = {"words": words, "costs": table, "rewrite": machines.get("rules")}
    if not has_model:
        if normalize == "auto" and not (costs or rules):
            normalize = "NFC"
        texts = as_typed(a), as_typed(b)
        _show(in_cheapest_form(partial(alignments, n=nbest, **options), normalize, *texts), as_json)
        return
    search = partial(nearest, model=machines["model"], n=nbest, **options)
    if a == "-":
        _correct_lines(partial(in_cheapest_form, search, normalize), as_json)
    else:
        _show(in_cheapest_form(search, normalize, as_typed(a)), as_json)


# What each option that sets the task cannot be combined with.
_CLASHES = {
    "--learn": (
        *("--files", "--transducer", "--read-as model", "--rewrite"),
        *("--nbest", "--costs", "--json", "--normalize"),
    ),
    "--files": ("--transducer", "--read-as model", "--rewrite", "--nbest"),
    "--transducer": ("--read-as model", "--rewrite", "--nbest", "--json"),
}


def _check_usage(given: list[str], a: str | None, b: str | None, output: str | None) -> None:
    for task in given:
        for other in filter(given.__contains__, _CLASHES.get(task, ())):
            raise click.UsageError(f"{task} does not go with {other}.")
    if "--learn" in given and a is not None:
        raise click.UsageError("--learn takes one file of pairs, and no A or B.")
    if "--learn" not in given and b is None:
        raise click.UsageError("Give A and B.")
    for option, task in {"--show": "--files", "--distribution": "--learn"}.items():
        if option in given and task not in given:
            raise click.UsageError(f"{option} is for {task}.")
    if output is not None and not {"--learn", "--transducer"}.intersection(given):
        raise click.UsageError("-o is for --learn and --transducer.")


def _looks_like_a_model(a: str, b: str) -> bool:
    """Where B is taken as a text although it may name a file, that is a warning."""
    if is_expression(b) or b == "-":
        return True
    # A Path would raise on a text that is too long for a name.
    a_exists, b_exists = map(os.path.isfile, (a, b))
    is_named_so = files.ending(b) in (*MODEL_ENDINGS, ".txt")
    if a_exists and b_exists:
        warn("A and B are the names of files, and are aligned as texts", hint="use --files")
    elif b_exists or (is_named_so and os.path.isfile(files.shipped_folder() / b)):  # noqa: PTH113
        if is_named_so or a == "-":
            return True
        warn(f"the name {quote(b)} is aligned as a text", hint="`--read-as model` reads that file")
    elif is_named_so and " " not in b:
        hint = "`--read-as text` says that this is meant"
        warn(f"there is no file {quote(b)}, so its name is aligned as a text", hint=hint)
    return False


def _machines(reader: Reader, model: str | None, rules: str | None) -> dict[str, Fst]:
    """They are opened together, so that `--rule` goes to the one that has it."""
    listed = None if model is None or is_expression(model) else open_lexicon(model)
    given = {"rules": rules, "model": model if listed is None else None}
    named = {name: argument for name, argument in given.items() if argument is not None}
    if not named and reader.rules:
        raise click.UsageError("--rule picks an export of a MODEL, or of the file of --rewrite.")
    found = dict(zip(named, reader.machines([*named.values()]), strict=True)) if named else {}
    return found if listed is None else found | {"model": listed}


def _show(results: Iterable[Alignment | Neighbour], as_json: bool) -> None:
    for number, result in enumerate(results):
        if as_json:
            print(json_line(result._asdict()))
            continue
        if number:
            print()
        print_columns(result.pairs)
        found = f": {result.text}" if isinstance(result, Neighbour) else ""
        print(f"cost {result.cost:.10g}{found}")


def _correct_lines(correct: Callable[[str], list[Neighbour]], as_json: bool) -> None:
    status = 0
    for number, line in enumerate(files.read_lines("-"), 1):
        found = []
        try:
            found = correct(line)
        except (NoMatch, BudgetExceeded) as error:
            report("error", error.at(Place("<stdin>", number)))
            status = max(status, error.exit_status)
        except Error as error:
            raise error.at(Place("<stdin>", number)) from None
        answer = {"input": line, "results": [each._asdict() for each in found]}
        texts = "\t".join(each.text for each in found)
        print(json_line(answer) if as_json else texts, flush=True)
    sys.exit(status)


def _rate(
    reference: str,
    hypothesis: str,
    words: bool,
    costs: EditCosts,
    show: bool,
    as_json: bool,
    normalize: Wanted,
) -> None:
    sides = map(files.read_lines, (reference, hypothesis))
    lines = without_blank_ends(*([in_form(line, normalize) for line in side] for side in sides))
    try:
        rate = error_rate(*lines, words=words, costs=costs)
    except Error as error:
        raise error.at(Place(files.display_name(hypothesis))) from None
    for number, pair in enumerate(zip(*lines, strict=True) if show else (), 1):
        a, b = (line.strip(" \t") for line in pair)
        _show_if_wrong(number, align(a, b, words=words, costs=costs), as_json)
    show_rate(rate, words=words, as_json=as_json)


def _show_if_wrong(line: int, alignment: Alignment, as_json: bool) -> None:
    if all(a == b for a, b in alignment.pairs):
        return
    if as_json:
        print(json_line({"line": line} | alignment._asdict()))
        return
    print(f"line {line}")
    print_columns(alignment.pairs)
    print()


def _learn(pairs: str, words: bool, distribution: Distribution, output: str) -> None:
    learn_costs(pairs, words=words, distribution=distribution, report=show_iteration).save(output)
