"""`grmkit mt`."""

import click

from grmkit.cli.command import LazyGroup

_COMMANDS = ["train", "translate"]


@click.group(
    "mt",
    cls=LazyGroup,
    package=__name__,
    names=_COMMANDS,
    examples=["grmkit mt train corpus.es corpus.en -o es-en"],
)
def command() -> None:
    """Train a finite-state translator or a letter-to-sound model, and run it."""
