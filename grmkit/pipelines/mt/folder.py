"""A translator's folder: `translator.fst` as OpenFst has it, and a version in `translator.json`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import get_args

from grmkit import files
from grmkit.errors import FileError, FormatError, Place
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.tokens import Side
from grmkit.pipelines.mt.transducer import UNKNOWN_LABEL
from grmkit.pipelines.storage import read_machine, reading_json, write_json

_VERSION = 1
_DESCRIPTION = "translator.json"
_MACHINE = "translator.fst"


def write(fst: Fst, path: files.PathName) -> None:
    with files.write_folder(path) as fresh:
        fst.save(fresh / _MACHINE)
        write_json(fresh / _DESCRIPTION, _VERSION, {}, indent=None)


def read(path: files.PathName) -> Fst:
    folder = Path(path)
    try:
        with reading_json(folder / _DESCRIPTION, _VERSION):
            fst = read_machine(folder / _MACHINE)
    except FileError as error:
        error.hint = "a translator is a folder that `grmkit mt train` wrote"
        raise
    if problem := flaw_of(fst):
        raise FormatError(f"not a translator: {problem}", place=Place(str(folder / _MACHINE)))
    return fst


def flaw_of(fst: Fst) -> str | None:
    """Why a machine cannot be a translator's, if it cannot."""
    if fst.semiring.name != "tropical":
        return "its weights are not tropical"
    if fst._alphabet.has_special_arcs:
        return "it has failure, rest or any arcs"
    if not isinstance(fst.output_type, SymbolTable):
        return "it has no output symbols"
    for side in get_args(Side):
        table, highest = fst._alphabet.side(side), max(fst.labels(side), default=0)
        if isinstance(table, SymbolTable) and table.next_label != len(table):
            return "its symbols are not numbered 0, 1, 2 and so on"
        if highest >= (len(table) if isinstance(table, SymbolTable) else sys.maxunicode + 1):
            return f"its {side} label {highest} stands for nothing"
    if fst.input_type != "utf8" and fst._alphabet.unknown != UNKNOWN_LABEL:
        return "it reads neither letters, nor words of which some are unknown"
    return None
