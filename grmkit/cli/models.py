"""The MODEL arguments that most commands take, and the options for reading and writing them."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from grmkit.cli.command import Command, write_options
from grmkit.cli.options import TEXT, as_typed, option
from grmkit.compilers.loading import expression_model, open_binding, open_model, rule_names
from grmkit.compilers.model import Model, Options, check_bindings
from grmkit.errors import Error, amending_warnings
from grmkit.fst import Fst, formats
from grmkit.fst.numeric_semirings import SEMIRINGS

# `-e EXPR` becomes an argument with this prefix, which no real one can have, to keep its place.
_EXPRESSION = "\0"


def _complete_rule(ctx: click.Context, _: click.Parameter, start: str) -> list[str]:
    names: list[str] = []
    for argument in ctx.meta["arguments"]:
        with suppress(Error), amending_warnings(lambda _: None):
            names += rule_names(argument)
    return [name for name in dict.fromkeys(names) if name.startswith(start)]


_USUAL_OPTIONS = [
    option(
        "-e",
        metavar="EXPR",
        type=TEXT,
        expose_value=False,
        help="An expression in a MODEL's place.",
    ),
    option(
        "--rule",
        metavar="NAME",
        type=TEXT,
        multiple=True,
        shell_complete=_complete_rule,
        help="The export or start symbol to use.",
    ),
    option("--indir", metavar="DIR", multiple=True, help="Also look here for a grammar's files."),
]
_RARER_OPTIONS = [
    option("--approximate", is_flag=True, help="Allow a CFG's regular approximation."),
    option("--depth", type=click.IntRange(0), metavar="N", help="Cut a CFG's nesting at depth N."),
    option("--bind", metavar="NAME=FILE", multiple=True, help="Let NAME derive a list or a MODEL."),
    option("--semiring", type=click.Choice(list(SEMIRINGS)), help="Sum the weights in this one."),
    option(
        "--token-type",
        type=click.Choice(["byte", "utf8"]),
        help="What labels are, if the file does not say.",
    ),
    option("--isymbols", metavar="FILE", help="The input symbols of AT&T text."),
    option("--osymbols", metavar="FILE", help="The output symbols of AT&T text."),
    option("--acceptor", is_flag=True, help="AT&T text has one label to an arc."),
    option("--mmap", is_flag=True, help="Search a const or compressed file without loading it."),
    option("--no-cache", is_flag=True, help="Compile a grammar afresh, and keep nothing."),
]


@dataclass(eq=False, repr=False, frozen=True)
class Reader:
    """Opens MODEL arguments as the command line says."""

    rules: Sequence[str]
    options: Options
    binds: Sequence[str] = ()

    def bound(self) -> Reader:
        """With the files of `--bind` as they are now."""
        return self.having(bindings=_bindings(self.binds, replace(self.options, bindings={})))

    def having(self, **options: Any) -> Reader:
        return replace(self, options=replace(self.options, **options))

    def following_backoff(self) -> Reader:
        """For a command that reads sentences, in which the `#0` of a bound G.fst is no word."""
        from grmkit.lm.machines import following_backoff

        bindings = self.options.bindings
        return self.having(bindings={name: following_backoff(x) for name, x in bindings.items()})

    def open(self, argument: str) -> Model:
        model = self._open(argument)
        check_bindings([model], self.options)
        return model

    def _open(self, argument: str) -> Model:
        if is_expression(argument):
            return expression_model(as_typed(argument.removeprefix(_EXPRESSION)), self.options)
        return open_model(argument, self.options)

    def machine(self, argument: str) -> Fst:
        return self.machines([argument])[0]

    def named(self, name: str) -> Fst:
        """The machine of `FILE`, or of `FILE:RULE`."""
        path, rule = _file_and_rule(name)
        model = open_model(path, self.options)
        if model.slots:  # the other models of an expression are yet to be seen
            check_bindings([model], self.options)
        return model.machine(rule)

    def machines(self, arguments: Sequence[str]) -> list[Fst]:
        return [model.machine(rule) for model, rule in self.picked(arguments)]

    def pairs(self, old: str, new: str) -> dict[str | None, tuple[Fst | None, Fst | None]]:
        """The machines of two versions of a model: all exports by name, if there is a choice."""
        (first, first_rule), (second, second_rule) = self.picked([old, new])
        if self.rules or not (first.needs_rule or second.needs_rule):
            return {None: (first.machine(first_rule), second.machine(second_rule))}
        before, after = first.exports(), second.exports()
        return {name: (before.get(name), after.get(name)) for name in before | after}

    def picked(self, arguments: Sequence[str]) -> list[tuple[Model, str | None]]:
        """One `--rule` goes to the models that have it; several go to the models in order.

        A context-free grammar on its own takes them all, as its active rules.
        """
        if arguments.count("-") > 1:
            raise click.UsageError("Only one MODEL can come from standard input.")
        models = [self._open(argument) for argument in arguments]
        check_bindings(models, self.options)
        if len(self.rules) > 1 and len(models) == 1 and models[0].cfg:
            return [(models[0].starting_at(self.rules, self.options), None)]
        if len(self.rules) not in (0, 1, len(arguments)):
            raise click.UsageError("Give --rule once, or once for each MODEL.")
        rules: Sequence[str | None] = self.rules
        if len(rules) < len(models):
            rule = rules[0] if rules else None
            takers = [model for model in models if rule in model.rules]
            takers = takers or [max(models, key=lambda model: len(model.rules))]
            rules = [rule if any(model is each for each in takers) else None for model in models]
        return list(zip(models, rules, strict=True))


def _file_and_rule(name: str) -> tuple[str, str | None]:
    path, _, rule = name.rpartition(":")
    return (path, rule) if path and not Path(name).exists() else (name, None)


def _bindings(arguments: Sequence[str], options: Options) -> dict[str, Fst]:
    bindings: dict[str, Fst] = {}
    for argument in arguments:
        name, _, file = argument.partition("=")
        if not name or file in ("", "-") or as_typed(name) in bindings:
            raise click.UsageError(f"--bind takes NAME=FILE, once for each NAME, not {argument!r}.")
        bindings[as_typed(name)] = open_binding(*_file_and_rule(file), options)
    return bindings


class ModelCommand(Command):
    """A command that reads models. Its callback gets a `reader` in place of the reading options.

    `semiring` is the default of `--semiring`.
    """

    def __init__(self, *args: Any, semiring: str | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self._semiring = semiring
        self._usual, self._rarer = self.taken(_USUAL_OPTIONS), self.taken(_RARER_OPTIONS)
        self.params += self._usual + self._rarer

    def take(self, remaining: deque[str], options: dict[str, click.Option]) -> list[str]:
        is_flag = "-e" in options and remaining[0].startswith("-e")
        if is_flag and (len(remaining) > 1 or remaining[0] != "-e"):
            return [_EXPRESSION + (remaining.popleft().removeprefix("-e") or remaining.popleft())]
        return super().take(remaining, options)

    def format_shared_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The rarer ones would bury a command's own, so only `compile` describes them."""
        described = self._usual + self._rarer * (self.name == "compile")
        write_options("Reading a MODEL", described, ctx, formatter)
        if names := ", ".join(each.opts[0] for each in self._rarer if each not in described):
            import textwrap

            text = f"Also {names}: see `grmkit compile --help`."
            for line in textwrap.wrap(text, formatter.width - 2, break_on_hyphens=False):
                formatter.write(f"  {line}\n")
        super().format_shared_options(ctx, formatter)

    def prepare(self, ctx: click.Context) -> None:
        take = ctx.params.pop
        tables = [
            path and formats.read_symbols(path) for path in (take("isymbols"), take("osymbols"))
        ]
        options = Options(
            approximate=take("approximate"),
            depth=take("depth"),
            indir=take("indir"),
            token_type=take("token_type"),
            semiring=take("semiring", None) or self._semiring,
            input_symbols=tables[0],
            output_symbols=tables[1],
            acceptor=take("acceptor"),
            mmap=take("mmap"),
            cache=not take("no_cache"),
        )
        ctx.params["reader"] = Reader(take("rule", ()), options, take("bind")).bound()


def is_expression(argument: str) -> bool:
    return argument.startswith(_EXPRESSION)


def refuse_expressions(arguments: Sequence[str]) -> None:
    """For arguments that are not models."""
    if any(map(is_expression, arguments)):
        raise click.UsageError("Give a MODEL or -e EXPR, once and before any other argument.")


def writing_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add `-o` and `--format`, for `write`."""
    known = [*formats.FORMATS, "fsg"]
    help = f"Write this format, whatever OUT's ending: {', '.join(known)}."
    command = click.option(
        "--format", "--fst-type", "format", type=click.Choice(known), metavar="NAME", help=help
    )(command)
    help = "Write here, in the format that the ending names, and not to standard output."
    return click.option("-o", "--output", metavar="OUT", default="-", help=help)(command)


def write(fst: Fst, output: str, format: Any) -> None:
    """A terminal gets text, and a pipe the binary form."""
    if output == "-" and format is None and sys.stdout.isatty():
        format = "att"
    formats.save(fst, output, format=format)
