"""`grmkit lm mix`."""

from __future__ import annotations

from collections.abc import Sequence

import click

from grmkit import files
from grmkit.cli.command import Command
from grmkit.cli.console import tell
from grmkit.cli.lm.options import characters_option, numbers, output_option
from grmkit.cli.options import check_one_pipe
from grmkit.compilers.ngram import load_model
from grmkit.lm import NgramModel
from grmkit.lm.training import tuned_weights


@click.command(
    "mix",
    cls=Command,
    examples=["grmkit lm mix weather.arpa model.arpa --weights 0.8,0.2 -o mixed.arpa"],
)
@click.argument("paths", metavar="MODEL...", nargs=-1, required=True)
@output_option
@click.option(
    "--weights",
    metavar="A,B...",
    type=numbers,
    help="One for each MODEL. By default they are equal.",
)
@click.option("--tune", metavar="TEXT", help="Find the weights that suit this held-out text best.")
@characters_option
def command(
    paths: Sequence[str],
    output: str,
    weights: list[float] | None,
    tune: str | None,
    characters: bool,
) -> None:
    """Interpolate n-gram models, of any vocabularies and orders, into one."""
    if weights is not None and tune is not None:
        raise click.UsageError("Give --weights or --tune, not both.")
    if characters and tune is None:
        raise click.UsageError("--characters is for the text of --tune, and there is none.")
    check_one_pipe(*paths, tune)
    models = [load_model(files.or_shipped(path))[0] for path in paths]
    if tune is not None:
        weights = tuned_weights(models, tune, characters=characters)
        tell(f"weights: {','.join(f'{weight:.4g}' for weight in weights)}")
    NgramModel.mix(models, weights).save(output)
