"""`grmkit align`."""

from __future__ import annotations

from functools import partial
from typing import Any, get_args

import click

from grmkit.cli.align.arguments import check_usage, looks_like_a_model, open_machines
from grmkit.cli.align.printing import print_corrections, print_rate, print_results
from grmkit.cli.models import (
    ModelCommand,
    Reader,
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
from grmkit.cli.results import show_iteration
from grmkit.fst.training.settings import Distribution
from grmkit.fst.unicode_forms import Wanted, in_form
from grmkit.pipelines.align import (
    EditCosts,
    alignments,
    edit_transducer,
    learn_costs,
    nearest,
)
from grmkit.pipelines.align.costs import UNIT_COSTS
from grmkit.pipelines.align.learning import read_pairs
from grmkit.pipelines.known_forms import in_cheapest_form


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
    given |= {"--show": show, "--distribution": distribution}
    check_usage([name for name, value in given.items() if value], a, b, output)
    words = are_files if words is None else words
    if learn is not None:
        pairs, distribution = read_pairs(learn, normalize), distribution or "inverse"
        learnt = learn_costs(pairs, words=words, distribution=distribution, report=show_iteration)
        learnt.save(output or "-")
        return
    assert a is not None
    assert b is not None
    table = UNIT_COSTS if costs is None else EditCosts.load(costs)
    is_plain = are_files or transducer or read_as == "text"
    refuse_expressions([a, b] if is_plain else [a])
    if are_files:
        check_one_pipe(a, b, costs)
        print_rate(a, b, words, table, show, as_json, normalize)
        return
    if transducer:
        a, b = (in_form(as_typed(text), normalize) for text in (a, b))
        edit = edit_transducer(a, b, words=words, costs=table)
        write(edit, output or "-", None)
        return

    has_model = read_as == "model" if read_as else looks_like_a_model(a, b)
    check_one_pipe(*((a, b) if has_model else ()), costs, rules)
    machines = open_machines(reader, b if has_model else None, rules)
    options: dict[str, Any] = {"words": words, "costs": table, "rewrite": machines.get("rules")}
    if not has_model:
        if normalize == "auto" and not (costs or rules):
            normalize = "NFC"
        texts = as_typed(a), as_typed(b)
        print_results(
            in_cheapest_form(partial(alignments, n=nbest, **options), normalize, *texts), as_json
        )
        return
    search = partial(nearest, model=machines["model"], n=nbest, **options)
    if a == "-":
        print_corrections(partial(in_cheapest_form, search, normalize), as_json)
    else:
        print_results(in_cheapest_form(search, normalize, as_typed(a)), as_json)
