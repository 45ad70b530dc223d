"""What all commands have in common."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import click

from grmkit import files


def option(*names: str, help: str, **settings: Any) -> click.Option:
    return click.Option(names, help=help, **settings)


_COMMON_OPTIONS = [
    option(
        "--encoding",
        metavar="NAME[=FILE]",
        multiple=True,
        help="That of the text files which are not UTF-8; or that of FILE.",
    ),
]


class Command(click.Command):
    """A command that takes the common options. Its callback does not see them."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.params = [*self.params, *_COMMON_OPTIONS]

    def invoke(self, ctx: click.Context) -> Any:
        with ExitStack() as stack:
            for encoding, file in _encodings(ctx.params.pop("encoding")):
                stack.enter_context(files.file_encoding(encoding, file))
            self.prepare(ctx)
            return super().invoke(ctx)

    def prepare(self, ctx: click.Context) -> None:
        """Make the callback's arguments of `ctx.params`, which may read files."""


def _encodings(arguments: Sequence[str]) -> list[tuple[str, str | None]]:
    choices = [(name, file or None) for name, _, file in (x.partition("=") for x in arguments)]
    if len({file for _, file in choices}) < len(choices):
        raise click.UsageError("Give --encoding NAME once, and NAME=FILE once for each other FILE.")
    return choices


class Group(click.Group):
    command_class = Command
