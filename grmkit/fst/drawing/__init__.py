"""Pictures of machines, through Graphviz."""

from __future__ import annotations

import os

from grmkit import files
from grmkit.arguments import check_integer
from grmkit.errors import InvalidArgument, Place
from grmkit.fst.operands import Operand, as_fst

SIZE = 30
_FORMATS = {".dot": "dot", ".gv": "dot", ".svg": "svg", ".png": "png", ".pdf": "pdf"}


def draw(
    fst: Operand,
    path: files.PathName | None = None,
    *,
    input: str | None = None,
    size: int = SIZE,
) -> str:
    """Return a picture of `fst` in Graphviz's DOT language, and write it to `path` if there is one.

    The bytes of a character are one arc, and parallel arcs are a class. Only the states that are
    drawn are looked at, so the machine may be large, or lazy and infinite.

    Args:
        path: its ending chooses DOT, SVG, PNG or PDF, and `-` is DOT on standard output.
        input: mark the path that `apply` takes for this text. That path is never cut.
        size: a machine with more states is cut, as is one with many more arcs.

    Raises:
        NoMatch: there is no path for `input`.
        FileError: the format needs Graphviz, which is absent or has failed.
    """
    from grmkit.fst.drawing import dot, excerpt, graphviz, route

    fst = as_fst(fst)
    check_integer(size, "size")
    if size < 1:
        raise InvalidArgument(f"the number of states to draw must be at least 1, not {size}")
    format = "dot" if path is None else _format_of(path)
    marked = None if input is None else route.best_route(fst, input)
    source = dot.source(fst, excerpt.excerpt_of(fst, marked, size), marked)
    if path is not None:
        picture = source.encode() if format == "dot" else graphviz.render(source, format)
        with files.write_whole(path) as stream:
            stream.write(picture)
    return source


def notebook_forms(fst: Operand) -> dict[str, str]:
    """What a notebook can show for `fst`, by media type."""
    from grmkit.fst.drawing import graphviz

    forms = {"text/plain": repr(fst)}
    if graphviz.is_installed():
        forms["image/svg+xml"] = graphviz.render(draw(fst), "svg").decode()
    return forms


def _format_of(path: files.PathName) -> str:
    format = "dot" if os.fspath(path) == "-" else _FORMATS.get(files.ending(path))
    if format is None:
        raise InvalidArgument(
            "cannot tell which kind of picture to write",
            place=Place(os.fspath(path)),
            hint="end the name in .dot, .svg, .png or .pdf",
        )
    return format
