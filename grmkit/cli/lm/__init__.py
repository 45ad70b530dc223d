"""`grmkit lm`."""

import click

from grmkit.cli.command import LazyGroup

_COMMANDS = ["convert", "score", "train", "prune", "mix"]


@click.group(
    "lm",
    cls=LazyGroup,
    package=__name__,
    names=_COMMANDS,
    examples=["grmkit sample commands.pcfg -n 100 | grmkit lm train - -o commands.arpa"],
)
def command() -> None:
    """Make, change and convert n-gram language models, and score text with them."""
