"""The `grmkit` command: finds a subcommand, and turns its errors into a message and a status."""

from __future__ import annotations

from typing import Any

import click

from grmkit.cli.command import MEMORY_OPTION, LazyGroup, limit_memory
from grmkit.cli.console import reporting

_COMMANDS = [
    *("compile", "apply", "test", "diff"),
    *("info", "print", "sample", "draw"),
    *("align", "fst", "lm", "asr", "mt", "grammars", "cache", "completion"),
]


class _Main(LazyGroup):
    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        with reporting():  # `--help` prints from here
            return super().make_context(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> None:
        with reporting():
            super().invoke(ctx)


def _show_version(ctx: click.Context, _: click.Parameter, is_wanted: bool) -> None:
    if is_wanted and not ctx.resilient_parsing:
        from grmkit.version import version

        click.echo(f"grmkit {version()}")
        ctx.exit()


@click.group(
    "grmkit",
    cls=_Main,
    package=__name__,
    names=_COMMANDS,
    params=[MEMORY_OPTION],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    examples=["grmkit apply normalize.grm 'It costs $4.50.'", "grmkit apply --help"],
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
@click.pass_context
def main(ctx: click.Context, memory: int | None) -> None:
    """Compile grammars and language models into weighted transducers, and run them.

    A MODEL is a source (.grm, .cfg, .pcfg, .jsgf, .gram, .grxml, .arpa, .tsv, .att), a compiled
    file (.fst, .far, .gklm), or - for a pipe. In its place, -e EXPR is an expression of the
    grammar language.

    Exit status: 0 done; 1 the answer is no; 2 bad input or usage; 3 a limit was reached.
    """
    limit_memory(ctx, memory)
