"""`grmkit lm mix`."""

from __future__ import annotations

from collections.abc import Sequence

import click

from grmkit.cli.command import Command
from grmkit.cli.console import tell
from grmkit.cli.lm.options import characters_option, numbers, output_option
from grmkit.cli.options import check_one_pipe, normalize_option
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import NgramModel, mix, tuned_weights
from grmkit.pipelines.lm.forms import spelt_alike, tuning_text, warn_of_twins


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
@normalize_option
def command(
    paths: Sequence[str],
    output: str,
    weights: list[float] | None,
    tune: str | None,
    characters: bool,
    normalize: Wanted,
) -> None:
    """Interpolate n-gram models, of any vocabularies and orders, into one."""
    if weights is not None and tune is not None:
        raise click.UsageError("Give --weights or --tune, not both.")
    if characters and tune is None:
        raise click.UsageError("--characters is for the text of --tune, and there is none.")
    check_one_pipe(*paths, tune)
    models = spelt_alike([NgramModel.load(path) for path in paths], normalize)
    if tune is not None:
        text = tuning_text(tune, models, characters, normalize)
        weights = tuned_weights(models, text, characters=characters)
        tell(f"weights: {','.join(f'{weight:.4g}' for weight in weights)}")
    mixture = mix(models, weights)
    warn_of_twins(mixture, normalize)
    mixture.save(output)
