"""`grmkit lm convert`."""

from __future__ import annotations

import click

from grmkit import files
from grmkit.cli.command import Command
from grmkit.cli.models import write
from grmkit.cli.options import check_one_pipe, normalize_option
from grmkit.fst import formats
from grmkit.fst.formats.endings import MACHINE_ENDINGS
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import NgramModel
from grmkit.lm.loading import load_model
from grmkit.lm.machines import BACKOFFS, Backoff
from grmkit.lm.storage import ENDINGS, WRITERS
from grmkit.pipelines.lm.forms import in_one_form, spelt_as_in, warn_of_other_form, warn_of_twins


@click.command(
    "convert", cls=Command, examples=["grmkit lm convert weather.arpa G.fst --backoff disambig"]
)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT", required=False)
@click.option("-o", "--output", metavar="OUT", help="Another way to give OUT.")
@click.option(
    "--backoff",
    type=click.Choice(BACKOFFS),
    help="How the machine backs off: by failure arcs, which is exact and the default; by epsilons,"
    " which is an approximation; by epsilons and more states, which is exact; or by #0, for Kaldi.",
)
@click.option("--words", metavar="FILE", help="The symbol table of the machine.")
@click.option(
    "--format",
    type=click.Choice([*WRITERS, *formats.FORMATS]),
    help="Write this format, whatever OUT's ending.",
)
@click.option("--strict", is_flag=True, help="Refuse an ARPA file that would get a warning.")
@click.option("--clamp", is_flag=True, help="Read a log-probability above 0 as 0.")
@normalize_option
def command(
    source: str,
    target: str | None,
    output: str | None,
    backoff: Backoff | None,
    words: str | None,
    format: str | None,
    strict: bool,
    clamp: bool,
    normalize: Wanted,
) -> None:
    """Convert the n-gram model IN to ARPA text (.arpa), a compact file (.gklm) or a machine (.fst).

    IN is any of those, or a machine from Kaldi or OpenGrm. If OUT's ending does not say which to
    write, a machine becomes ARPA text and anything else a machine.
    """
    if (target is None) == (output is None):
        raise click.UsageError("Give OUT once, after IN or with -o. For standard output it is -.")
    output = output or target or ""
    check_one_pipe(source, words)
    format = format or ENDINGS.get(files.ending(output))
    if backoff and format in WRITERS:
        raise click.UsageError("--backoff is for a machine: end OUT's name in .fst.")
    table = None if words is None else formats.read_symbols(words)
    path = files.or_shipped(source)
    model, was_machine = load_model(path, words=table, strict=strict, clamp=clamp)
    if was_machine and not (format or backoff or files.ending(output) in MACHINE_ENDINGS):
        format = "arpa"
    if table is None or format in WRITERS:
        model = in_one_form(model, normalize)
        if normalize:
            warn_of_twins(model, normalize)
    else:
        model = spelt_as_in(model, table, normalize)
        warn_of_other_form(model, table)
    if format not in WRITERS:
        fst = NgramModel(model._core).to_fst(backoff=backoff or "failure", words=table)
        del model  # which is as large
        write(fst, output, format)
    elif table is not None and not was_machine:
        raise click.UsageError("--words is for a machine, and neither IN nor OUT is one.")
    else:
        model.save(output, format=format)
