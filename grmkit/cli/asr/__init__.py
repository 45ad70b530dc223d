"""`grmkit asr`."""

import click

from grmkit.cli.command import LazyGroup

_COMMANDS = ["graph", "decode", "lattice"]


@click.group(
    "asr",
    cls=LazyGroup,
    package=__name__,
    names=_COMMANDS,
    examples=["grmkit asr graph --lexicon lexicon.txt --grammar model.arpa -o graph"],
)
def command() -> None:
    """Build speech recognition graphs, decode with them, and work on lattices."""
