"""Which options of `grmkit align` go together, and what A and B are."""

from __future__ import annotations

import os

import click

from grmkit import files
from grmkit.cli.models import (
    Reader,
    is_expression,
)
from grmkit.errors import quote, warn
from grmkit.fst import Fst
from grmkit.pipelines.align.lexicons import MODEL_ENDINGS, open_lexicon

# What each option that sets the task cannot be combined with.
_CLASHES = {
    "--learn": (
        *("--files", "--transducer", "--read-as model", "--rewrite"),
        *("--nbest", "--costs", "--json"),
    ),
    "--files": ("--transducer", "--read-as model", "--rewrite", "--nbest"),
    "--transducer": ("--read-as model", "--rewrite", "--nbest", "--json"),
}


def check_usage(given: list[str], a: str | None, b: str | None, output: str | None) -> None:
    for task in given:
        for other in filter(given.__contains__, _CLASHES.get(task, ())):
            raise click.UsageError(f"{task} does not go with {other}.")
    if "--learn" in given and a is not None:
        raise click.UsageError("--learn takes one file of pairs, and no A or B.")
    if "--learn" not in given and b is None:
        raise click.UsageError("Give A and B.")
    for option, task in {"--show": "--files", "--distribution": "--learn"}.items():
        if option in given and task not in given:
            raise click.UsageError(f"{option} is for {task}.")
    if output is not None and not {"--learn", "--transducer"}.intersection(given):
        raise click.UsageError("-o is for --learn and --transducer.")


def looks_like_a_model(a: str, b: str) -> bool:
    """Where B is taken as a text although it may name a file, that is a warning."""
    if is_expression(b) or b == "-":
        return True
    # A Path would raise on a text that is too long for a name.
    a_exists, b_exists = map(os.path.isfile, (a, b))
    is_named_so = files.ending(b) in (*MODEL_ENDINGS, ".txt")
    if a_exists and b_exists:
        warn("A and B are the names of files, and are aligned as texts", hint="use --files")
    elif b_exists or (is_named_so and os.path.isfile(files.shipped_folder() / b)):  # noqa: PTH113
        if is_named_so or a == "-":
            return True
        warn(f"the name {quote(b)} is aligned as a text", hint="`--read-as model` reads that file")
    elif is_named_so and " " not in b:
        hint = "`--read-as text` says that this is meant"
        warn(f"there is no file {quote(b)}, so its name is aligned as a text", hint=hint)
    return False


def open_machines(reader: Reader, model: str | None, rules: str | None) -> dict[str, Fst]:
    """They are opened together, so that `--rule` goes to the one that has it."""
    listed = None if model is None or is_expression(model) else open_lexicon(model)
    given = {"rules": rules, "model": model if listed is None else None}
    named = {name: argument for name, argument in given.items() if argument is not None}
    if not named and reader.rules:
        raise click.UsageError("--rule picks an export of a MODEL, or of the file of --rewrite.")
    reader = reader.following_backoff()
    found = dict(zip(named, reader.machines([*named.values()]), strict=True)) if named else {}
    return found if listed is None else found | {"model": listed}
