"""Finds the files that a speech grammar names, and tells what is wrong with a rule's name."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from grmkit import files
from grmkit.compilers.cfg.notations.expansions import Document
from grmkit.compilers.cfg.notations.text import Mistake, Notation, Span, Text, notation_of
from grmkit.compilers.file_names import spellings
from grmkit.errors import FileError, did_you_mean, quote
from grmkit.watching import Watched


def find(
    names: Sequence[str], folders: Iterable[Path | None], watched: Watched, span: Span
) -> Path:
    """The first file that has one of the `names`. A device or a pipe is never opened."""
    searched = list(dict.fromkeys(folder for folder in folders if folder is not None))
    spelt = [each for name in names for each in spellings(name)]
    for path in (folder / name for folder in searched for name in spelt):
        # `Path.is_file` raises on a very long name.
        if watched.add(path) and os.path.isfile(path):  # noqa: PTH113
            return path if path != Path("-") else path.absolute()
    hint = None
    if searched and not Path(names[0]).is_absolute():
        listed = ", ".join(quote(str(folder)) for folder in searched)
        hint = f"it is not in {listed}; `--indir` adds a folder"
    raise Mistake(span, f"cannot find {quote(names[0])}", hint, FileError)


def read_text(path: Path, notations: Collection[Notation], meaning: str, span: Span) -> Text:
    """The text of a file that has to be in one of the `notations`. No other is ever quoted."""
    with files.open_binary(path) as stream:
        data = files.read_source(stream, str(path))
    if notation_of(data) not in notations:
        raise Mistake(span, f"{quote(str(path))} does not have the header of {meaning}")
    return Text.of(data, str(path))


def check_public(document: Document, name: str, span: Span) -> None:
    """Refuse the use, from another file, of a rule that is private or absent."""
    if name not in document.definitions:
        message = f"{document.text.name} has no rule `{name}`"
        raise Mistake(span, message, did_you_mean(name, document.public))
    if not (definition := document.definitions[name]).is_public:
        hint = f"make it public at {document.text.place(definition.span)}"
        raise Mistake(span, f"`{name}` is private", hint)


def undefined(name: str, known: Iterable[str], span: Span) -> Mistake:
    slot = "if it is to be bound to a list, define it as the special rule VOID"
    return Mistake(span, f"unknown rule `{name}`", did_you_mean(name, known) or slot)
