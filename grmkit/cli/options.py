"""The kinds of argument, and the options that mean the same in several commands."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias

import click

from grmkit.errors import InvalidArgument, quote

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Decorator: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]

FORMS = ("nfc", "nfd", "nfkc", "nfkd")


def option(*names: str, help: str, **settings: Any) -> click.Option:
    return click.Option(names, help=help, **settings)


def as_typed(argument: str) -> str:
    """Text from the command line: UTF-8 in any locale, or else what the locale makes of it."""
    if not argument.isascii() and sys.platform != "win32":
        with suppress(UnicodeError):
            return os.fsencode(argument).decode()
    if escaped := re.search("[\udc80-\udcff]", argument):
        shown = quote(os.fsencode(argument).decode(errors="replace"))
        message = f"byte 0x{ord(escaped[0]) & 0xFF:02X} of the argument {shown} is not valid UTF-8"
        raise InvalidArgument(message, hint="set the locale that the terminal uses")
    return argument


TEXT = click.types.FuncParamType(as_typed)
"""For words and symbols. Any other string is taken for the name of a file."""


def complete_file(_: click.Context, __: click.Parameter, start: str) -> list[CompletionItem]:
    from click.shell_completion import CompletionItem

    return [CompletionItem(start, type="file")]


def parse_size(text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?)(?:([KMGT])I?)?B?", text.upper())
    if not found:
        raise ValueError("give a number of bytes, such as 500M or 2G")
    return int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " "))


def check_one_pipe(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise click.UsageError("Only one file can come from standard input.")


def nbest_option(help: str) -> Decorator:
    kind = click.IntRange(1)
    return click.option("-n", "--nbest", type=kind, default=1, metavar="N", help=help)


def json_option(help: str) -> Decorator:
    return click.option("--json", "as_json", is_flag=True, help=help)


def read_as_option(other: str, help: str) -> Decorator:
    return click.option("--read-as", type=click.Choice(["text", other]), help=help)


normalize_option = click.option(
    "--normalize",
    type=click.Choice(["auto", *FORMS], case_sensitive=False),
    metavar="[FORM]",
    shell_complete=lambda _, __, start: [form for form in FORMS if form.startswith(start)],
    callback=lambda _, __, form: form.upper() if form in FORMS else form,
    help="Bring text to one Unicode form: the model's, or nfc, nfd, nfkc or nfkd.",
)
"""Gives a `Wanted` of `unicode_forms`. `Command` lets it stand without its value."""

output_option = click.option(
    "-o", "--output", metavar="OUT", default="-", help="Write here, and not to standard output."
)
probabilities_option = click.option(
    "--probabilities", is_flag=True, help="The lexicon has a probability after each word."
)
strip_stress_option = click.option(
    "--strip-stress", is_flag=True, help="Take the lexicon's AH0, AH1 and AH2 for AH."
)
g2p_option = click.option(
    "--g2p", metavar="DIR", help="Guess missing pronunciations with this model."
)
