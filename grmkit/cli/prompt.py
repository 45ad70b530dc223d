"""The prompt that `grmkit apply` is on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

from grmkit import cache
from grmkit.cli.console import report, tell
from grmkit.errors import Error
from grmkit.watching import Watched

Responder: TypeAlias = Callable[[str], object]

_HISTORY = 1000  # lines


def run_prompt(load: Callable[[Watched], Responder]) -> None:
    """Answer each line, with a model that `load` makes anew once one of its files has changed."""
    respond = load(watched := Watched())
    tell("Type an input. Ctrl-D leaves.")
    with _history():
        while True:
            try:
                text = input("> ")
                if changed := watched.changed():
                    respond, watched = _reloaded(load, respond, changed[0])
                respond(text)
            except Error as error:
                report("error", error)
            except UnicodeDecodeError:
                report("error", f"that line is not valid {sys.stdin.encoding}")
            except KeyboardInterrupt:
                print()
            except EOFError:
                print()
                return


def _reloaded(
    load: Callable[[Watched], Responder], previous: Responder, changed: object
) -> tuple[Responder, Watched]:
    tell(f"{changed} has changed: reloading")
    watched = Watched()
    try:
        return load(watched), watched
    except Error as error:
        report("error", error)
        report("warning", "answers come from the last version that compiled")
        return previous, watched


@contextmanager
def _history() -> Iterator[None]:
    """Line editing, and the lines of earlier runs, where the platform has `readline`."""
    try:
        import readline
    except ImportError:
        yield
        return
    path = cache.folder() / "history"
    with suppress(OSError):
        readline.read_history_file(path)
    readline.set_history_length(_HISTORY)
    try:
        yield
    finally:
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            readline.write_history_file(path)
