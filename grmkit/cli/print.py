"""`grmkit print`."""

from __future__ import annotations

import click

from grmkit import files
from grmkit.cli.models import ModelCommand, Reader
from grmkit.fst import formats


@click.command("print", cls=ModelCommand, examples=['grmkit print -e \'"ab" : "x"\''])
@click.argument("model")
@click.option("--numeric", is_flag=True, help="Print labels as numbers, even those of a table.")
def command(model: str, reader: Reader, numeric: bool) -> None:
    """Print MODEL as AT&T text: a line for each arc and final state."""
    fst = reader.machine(model)
    with files.write_whole("-") as stream:
        formats.write_att(fst, stream, numeric=numeric, acceptor=reader.options.acceptor)
