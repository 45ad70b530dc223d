"""What the folders of graphs and of translators share: JSON with a version, and binary machines."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, TypeVar

from grmkit import files
from grmkit.errors import FormatError, InvalidArgument, Place
from grmkit.fst import Fst, formats

T = TypeVar("T")


def write_json(path: Path, version: int, fields: Mapping[str, object], indent: int | None) -> None:
    text = json.dumps({"version": version, **fields}, indent=indent, ensure_ascii=False)
    with files.write_whole(path) as stream:
        stream.write(f"{text}\n".encode())


@contextmanager
def reading_json(path: Path, version: int) -> Iterator[dict[str, Any]]:
    """Give the fields of a file up to that `version`, and read UTF-8 whatever a user has named.

    What the block cannot make sense of is damage.
    """
    place = Place(str(path))
    with files.file_encoding("utf-8"):
        text = files.read_text(path)
        try:
            found = typed(json.loads(text), dict)
            if (its := typed(found["version"], int)) > version:
                message = f"a newer grmkit wrote it: it has version {its}, and not {version}"
                raise FormatError(message, place=place, hint="upgrade grmkit")
            if its < 1:
                raise ValueError
            yield found
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            detail = f": {error.message}" if isinstance(error, InvalidArgument) else ""
            hint = "make the folder again"
            raise FormatError(f"it is damaged{detail}", place=place, hint=hint) from None


def typed(value: object, kind: type[T]) -> T:
    """A field of just that type, so that `true` is no number."""
    if type(value) is not kind:
        raise TypeError
    return value


def read_machine(path: Path, token_type: Literal["utf8"] | None = None) -> Fst:
    """Only a binary file will do. A source would be compiled, and could name other files."""
    found = formats.read_binary(files.read_bytes(path), str(path), token_type=token_type)
    if len(found) != 1:
        raise FormatError(f"it holds {len(found)} machines, and not one", place=Place(str(path)))
    return next(iter(found.values()))
