"""What all commands have in common: some options, the ways to spell one, and the form of help."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Collection, Sequence
from importlib import import_module
from typing import Any

import click

from grmkit import files
from grmkit.cli.options import FORMS, complete_file, option, parse_size
from grmkit.errors import did_you_mean

_ENCODINGS = ("cp1250", "cp1251", "cp1252", "gb18030", "latin-1", "shift_jis", "utf-16-le")

MEMORY_OPTION = option(
    "--memory",
    metavar="SIZE",
    type=parse_size,
    help="Stop at this much memory, such as 500M or 2G.",
)
_COMMON_OPTIONS = [
    option(
        "--encoding",
        metavar="NAME[=FILE]",
        multiple=True,
        shell_complete=lambda _, __, start: [each for each in _ENCODINGS if each.startswith(start)],
        help="Read text that is not UTF-8, or just FILE, in this encoding.",
    ),
    MEMORY_OPTION,
    option("--quiet", is_flag=True, help="Show no progress, but only warnings and errors."),
]
COMMON_FLAGS = [each.opts[0] for each in _COMMON_OPTIONS]


def limit_memory(ctx: click.Context, size: int | None) -> None:
    if size is not None:
        from grmkit.fst import set_memory_limit

        before = set_memory_limit(size)
        ctx.call_on_close(lambda: set_memory_limit(before))


class _WithExamples(click.Command):
    def __init__(self, *args: Any, examples: Sequence[str], **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.examples = examples

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
            for example in self.examples:
                formatter.write(f"{' ' * formatter.current_indent}{example}\n")


class Command(_WithExamples):
    """A command that takes the common options. Its callback does not see them.

    `without` has the flags of those shared options that would mean nothing to it.
    """

    def __init__(self, *args: Any, without: Collection[str] = (), **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.own, self._without = self.params, without
        self.common = self.taken(_COMMON_OPTIONS)
        self.params = [*self.own, *self.common]

    def taken(self, shared: Sequence[click.Option]) -> list[click.Option]:
        return [each for each in shared if each.opts[0] not in self._without]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = {
            name: each
            for each in self.params
            if isinstance(each, click.Option)
            for name in each.opts + each.secondary_opts
        }
        if ctx.resilient_parsing:
            self._prepare_completion(ctx, args)
        plain: list[str] = []
        remaining = deque(args)
        while remaining and remaining[0] != "--":
            plain += self.take(remaining, options)
        flags = {each.partition("=")[0] for each in plain}
        try:
            return super().parse_args(ctx, [*plain, *remaining])
        except click.NoSuchOption as error:
            if error.option_name in ("-o", "--output") and error.option_name in flags:
                hint = "This command writes to standard output: use > FILE."
            elif error.option_name.startswith("--"):
                raise
            else:
                hint = "An argument that starts with - goes after --."
            raise click.UsageError(f"{error.message} {hint}", ctx) from None

    def take(self, remaining: deque[str], options: dict[str, click.Option]) -> list[str]:
        """Remove the first argument, with any value of its own, and spell it as click wants it."""
        written, equals, value = (argument := remaining.popleft()).partition("=")
        known = options.get(name := written.replace("_", "-"))  # OpenFst's flags have underscores
        if known is None:
            return [argument]
        if known.is_flag and value in ("true", "false"):  # and these values
            return [name] if value == "true" else known.secondary_opts
        if known.is_flag or equals:
            return [name + equals + value]
        if name == "--normalize" and not (remaining and remaining[0].lower() in ("auto", *FORMS)):
            return [name, "auto"]
        return [name, remaining.popleft()] if remaining else [name]

    def _prepare_completion(self, ctx: click.Context, args: list[str]) -> None:
        ctx.meta["arguments"] = args[:]
        for each in self.params:
            if each.type is click.STRING and each._custom_shell_complete is None:
                each._custom_shell_complete = complete_file

    def invoke(self, ctx: click.Context) -> Any:
        given = {each.name: ctx.params.pop(str(each.name)) for each in self.common}
        limit_memory(ctx, given.get("memory"))
        for encoding, file in _encodings(given.get("encoding", ())):
            ctx.with_resource(files.file_encoding(encoding, file))
        if given.get("quiet"):
            from grmkit import progress

            ctx.with_resource(progress.hidden())
        self.prepare(ctx)
        return super().invoke(ctx)

    def prepare(self, ctx: click.Context) -> None:
        """Make the callback's arguments of `ctx.params`, which may read files."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options("Options", self.own, ctx, formatter)
        self.format_shared_options(ctx, formatter)

    def format_shared_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        common = [*self.common, *filter(None, [self.get_help_option(ctx)])]
        write_options("General", common, ctx, formatter)


def write_options(
    title: str,
    params: Sequence[click.Parameter],
    ctx: click.Context,
    formatter: click.HelpFormatter,
) -> None:
    options = (each for each in params if isinstance(each, click.Option))
    if rows := [row for each in options if (row := each.get_help_record(ctx))]:
        with formatter.section(title):
            formatter.write_dl(rows)


def _encodings(arguments: Sequence[str]) -> list[tuple[str, str | None]]:
    choices = [(name, file or None) for name, _, file in (x.partition("=") for x in arguments)]
    if len({file for _, file in choices}) < len(choices):
        raise click.UsageError("Give --encoding NAME once, and NAME=FILE once for each other FILE.")
    for _, file in choices:
        if file not in (None, "-") and not os.path.lexists(str(file)):
            raise click.UsageError(f"--encoding names the file {file!r}, which does not exist.")
    return choices


class Group(_WithExamples, click.Group):
    command_class = Command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """With the first sentence of each in full, which click would cut to fit one line."""
        commands = {name: self.get_command(ctx, name) for name in self.list_commands(ctx)}
        rows = [(name, each.get_short_help_str(200)) for name, each in commands.items() if each]
        with formatter.section("Commands"):
            formatter.write_dl(rows)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0].replace("_", "-")
        is_unknown = not (ctx.resilient_parsing or self.get_command(ctx, name))
        if is_unknown and (hint := self.hint_for(ctx, name)):
            ctx.fail(f"No such command {args[0]!r}. {hint}")
        return super().resolve_command(ctx, [name, *args[1:]])

    def hint_for(self, ctx: click.Context, unknown: str) -> str | None:
        hint = did_you_mean(unknown, self.list_commands(ctx))
        return hint and hint.capitalize()


class LazyGroup(Group):
    """Each subcommand is the `command` of a module in `package`, imported when it is needed."""

    def __init__(self, *args: Any, package: str, names: list[str], **kwargs: Any):
        super().__init__(*args, **kwargs)
        self._package = package
        self._names = names

    def list_commands(self, ctx: click.Context) -> list[str]:
        return self._names

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._names:
            return None
        command: click.Command = import_module(f"{self._package}.{cmd_name}").command
        return command
