"""`grmkit grammars`."""

import click

from grmkit import files
from grmkit.cli.command import COMMON_FLAGS, Command


@click.command("grammars", cls=Command, without=COMMON_FLAGS, examples=["grmkit grammars"])
def command() -> None:
    """Print the folder of the shipped grammars, to read or copy them.

    As a MODEL or an import, each is found by its name alone, such as en/date.grm.
    """
    print(files.shipped_folder())
