"""Refuses an argument of the wrong type by its name, before the core would with its signatures."""

from __future__ import annotations

from collections.abc import Mapping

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


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, float | None) else type(value).__name__
