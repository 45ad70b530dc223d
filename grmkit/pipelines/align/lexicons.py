"""A plain list of words or phrases, in the place of a model."""

from __future__ import annotations

import os

from grmkit import files
from grmkit.compilers.readers import SOURCE_ENDINGS
from grmkit.compilers.table import compile_table, look_like_costs, numbers_for_outputs
from grmkit.errors import FormatError, Place, warn
from grmkit.fst import Fst, formats, string_map

MODEL_ENDINGS = (*SOURCE_ENDINGS, ".fst", ".far", ".gklm", ".ark")

_HEAD = 64  # bytes, enough to know a compiled file by


def open_lexicon(path: str) -> Fst | None:
    """The acceptor of a file's lines, or None if its name or content is that of a model."""
    is_table = files.ending(path) == ".tsv" and files.is_on_disk(path)
    if is_table and look_like_costs(numbers_for_outputs(files.read_text(path))):
        _warn_of_numbers(path)
    if path == "-" or files.ending(path) in MODEL_ENDINGS:
        return None
    if os.path.isfile(path):  # noqa: PTH113 (a pipe can be read only once)
        with files.open_binary(path) as stream:
            if formats.is_binary(stream.read(_HEAD)):
                return None
    text, name = files.read_text(path), files.display_name(path)
    if numbers_for_outputs(text):
        _warn_of_numbers(name)
    if "\t" in text:
        return compile_table(text, name)
    if not (lines := [*filter(None, map(str.strip, text.split("\n")))]):
        raise FormatError("the list is empty", place=Place(name))
    return string_map(lines, token_type="utf8")


def _warn_of_numbers(name: str) -> None:
    message = "the numbers after the entries are outputs, which have no part in an alignment"
    warn(message, place=Place(name), hint="a cost is the third field: `ENTRY⇥⇥COST`")
