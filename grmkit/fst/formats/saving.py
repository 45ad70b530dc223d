"""Writes machines in the format that a file's name or the caller asks for."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from grmkit import files
from grmkit.arguments import check_mapping
from grmkit.errors import InvalidArgument, Place, listed
from grmkit.fst.formats.archive import ARCHIVE_TYPES, key_for, write_archive
from grmkit.fst.formats.att_writer import warn_of_options_needed, write_att
from grmkit.fst.formats.binary import Writer
from grmkit.fst.formats.endings import MACHINE_ENDINGS, OTHER_ENDINGS
from grmkit.fst.formats.openfst import MACHINE_TYPES, write_machine
from grmkit.fst.machine import Fst

FORMATS = (*MACHINE_TYPES, "far", "att", "xml")
"""Those that hold any machine, and can be read back."""


def save(
    fst: Fst, path: files.PathName, *, format: str | None = None, aligned: bool = False
) -> None:
    """See `Fst.save`."""
    format = format or _format_named_by(path)
    check_format(format, [*FORMATS, "fsg"])
    if aligned and not format.startswith("const"):
        raise InvalidArgument(f"only a `const` file can be aligned, not `{format}`")
    if format == "far":
        save_archive({key_for(os.fspath(path)): fst}, path)
        return
    with files.write_whole(path) as stream:
        if format == "att":
            write_att(fst, stream)
            warn_of_options_needed(fst)
        elif format == "xml":
            from grmkit.fst.formats.xml_writer import write_xml

            write_xml(fst, stream)
        elif format == "fsg":
            from grmkit.fst.formats.fsg import write_fsg

            write_fsg(fst, stream, key_for(os.fspath(path)))
        else:
            write_machine(fst, Writer(stream), format, aligned=aligned)


def _format_named_by(path: files.PathName) -> str:
    if (ending := files.ending(path)) in OTHER_ENDINGS:
        raise InvalidArgument(
            f"a machine cannot be written as {ending}",
            place=Place(files.display_name(path)),
            hint=f"end the name in one of {listed(MACHINE_ENDINGS)}, or name a format",
        )
    return MACHINE_ENDINGS.get(ending, "vector")


def save_archive(
    machines: Mapping[str, Fst], path: files.PathName, *, format: str | None = None
) -> None:
    """Write machines of one semiring to a FAR, in the order of their keys.

    `format` is `sttable` or `stlist`. As in OpenFst, the first is the default for a file and the
    second for standard output.
    """
    check_mapping(machines, "machines")
    for key, fst in machines.items():
        if not (isinstance(key, str) and isinstance(fst, Fst)):
            found = f"{type(key).__name__} to {type(fst).__name__}"
            raise InvalidArgument(f"`machines` must map str to Fst, not {found}")
    format = format or ("stlist" if os.fspath(path) == "-" else "sttable")
    check_format(format, ARCHIVE_TYPES)
    with files.write_whole(path) as stream:
        write_archive(machines, Writer(stream), format)


def check_format(format: str, known: Sequence[str]) -> None:
    if format not in known:
        raise InvalidArgument(f"unknown format {format!r}", hint=f"use one of {', '.join(known)}")
