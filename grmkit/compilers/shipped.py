"""The grammars that ship with grmkit, which any grammar can import."""

from __future__ import annotations

from pathlib import Path

from grmkit import files


def folder() -> Path:
    """Where they are: inside an installed package, and beside the package in a checkout."""
    return files.shipped_folder()
