"""`grmkit lm prune`."""

from __future__ import annotations

import click

from grmkit.cli.command import Command
from grmkit.cli.lm.options import output_option
from grmkit.lm import NgramModel


@click.command(
    "prune", cls=Command, examples=["grmkit lm prune weather.arpa --threshold 1e-4 -o small.arpa"]
)
@click.argument("model")
@output_option
@click.option(
    "--threshold",
    metavar="X",
    type=float,
    help="Drop an n-gram whose loss raises perplexity by less than this share, such as 1e-7.",
)
@click.option("--size", metavar="N", type=int, help="Keep at most N n-grams in all.")
def command(model: str, output: str, threshold: float | None, size: int | None) -> None:
    """Make the n-gram model MODEL smaller, by dropping the n-grams that matter least."""
    if threshold is None and size is None:
        raise click.UsageError("Give --threshold or --size.")
    NgramModel.load(model).prune(threshold=threshold, size=size).save(output)
