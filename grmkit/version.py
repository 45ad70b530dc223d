"""Which release this is."""

from __future__ import annotations

import tomllib
from importlib import metadata
from pathlib import Path


def version() -> str:
    """That of the source tree, if this is one: another version may be installed beside it."""
    description = Path(__file__).parents[1] / "pyproject.toml"
    if description.is_file():
        project = tomllib.loads(description.read_text("utf-8")).get("project", {})
        if project.get("name") == "grmkit":
            return str(project["version"])
    return metadata.version("grmkit")
