"""`grmkit draw`."""

from __future__ import annotations

import click

from grmkit.cli.models import ModelCommand, Reader
from grmkit.cli.options import TEXT, normalize_option
from grmkit.fst.drawing import SIZE, draw
from grmkit.fst.unicode_forms import Wanted, fit_input


@click.command(
    "draw", cls=ModelCommand, examples=["grmkit draw -e '/colou?r/' --input color -o colour.dot"]
)
@click.argument("model")
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    default="-",
    help="Write a .dot, .svg, .png or .pdf file, and not DOT to standard output.",
)
@click.option("--input", metavar="TEXT", type=TEXT, help="Mark the best path for this text.")
@click.option(
    "--size",
    metavar="N",
    type=click.IntRange(min=1),
    default=SIZE,
    show_default=True,
    help="Cut a machine that has more states.",
)
@normalize_option
def command(
    model: str, reader: Reader, output: str, input: str | None, size: int, normalize: Wanted
) -> None:
    """Draw MODEL. Every format but DOT needs Graphviz."""
    if normalize and input is None:
        raise click.UsageError("--normalize is for the text of --input.")
    fst = reader.machine(model)
    draw(fst, output, input=input and fit_input(input, normalize, fst), size=size)
