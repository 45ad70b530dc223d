"""Refuses an argument of the wrong type by its name, before the core would with its signatures."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from grmkit.errors import InvalidArgument


def check_integer(value: object, name: str) -> None:
    if not hasattr(value, "__index__"):
        raise InvalidArgument(f"`{name}` must be an integer, not {_shown(value)}")


def check_number(value: object, name: str) -> None:
    if not hasattr(value, "__float__"):
        raise InvalidArgument(f"`{name}` must be a number, not {_shown(value)}")


def check_mapping(value: object, name: str) -> None:
    if not isinstance(value, Mapping):
        raise InvalidArgument(f"`{name}` must be a mapping, not {_shown(value)}")


def check_string(value: object, name: str) -> None:
    if not isinstance(value, str):
        raise InvalidArgument(f"`{name}` must be a str, not {_shown(value)}")


def check_iterable(value: object, name: str) -> None:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise InvalidArgument(f"`{name}` must be a list or another iterable, not {_shown(value)}")


def check_lines(value: object, name: str) -> None:
    """A lone text is most likely the name of a file, which would be scored in its lines' place."""
    if isinstance(value, str | os.PathLike):
        hint = "for a file, give its lines; for one sentence, a list of one"
        raise InvalidArgument(f"`{name}` must be a list of lines, not one text or path", hint=hint)
    check_iterable(value, name)


def check_callable(value: object, name: str) -> None:
    if not (value is None or callable(value)):
        raise InvalidArgument(f"`{name}` must be a function, not {_shown(value)}")


def as_strings(value: Any, name: str) -> list[str]:
    """One string, or several."""
    strings = [value] if isinstance(value, str) or not isinstance(value, Iterable) else [*value]
    if wrong := [each for each in strings if not isinstance(each, str)]:
        raise InvalidArgument(f"`{name}` must hold strings, not {_shown(wrong[0])}")
    return strings


def check_path(value: object, name: str) -> None:
    if not isinstance(value, str | os.PathLike):
        raise InvalidArgument(f"`{name}` must be a path, not {_shown(value)}")


def as_paths(value: Any, name: str) -> list[Path]:
    """One path, or several."""
    paths = [value] if isinstance(value, str) or not isinstance(value, Iterable) else [*value]
    for path in paths:
        check_path(path, name)
    return list(map(Path, paths))


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, float | None) else type(value).__name__
