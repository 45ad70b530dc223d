"""The standard streams, and what commands say on standard error."""

from __future__ import annotations

import errno
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

import click

from grmkit.errors import BudgetExceeded, Error, FileError, GrmkitWarning

# What a shell reports for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def tell(text: str) -> None:
    """Write to standard error. If nobody is listening there, the work goes on."""
    try:
        click.echo(text, err=True)
    except OSError:
        _discard(sys.stderr)


def report(kind: str, message: object) -> None:
    """Write an error, a warning or a note."""
    colour = {"error": "red", "warning": "yellow"}.get(kind)
    tell(f"{click.style(f'{kind}:', fg=colour, bold=True)} {message}")


def show_progress(line: str) -> None:
    from grmkit import progress

    if not progress.is_hidden():
        tell(line)


@contextmanager
def reporting() -> Iterator[None]:
    """Show the block's warnings, and end the process with the status of its error."""
    _prepare_streams()
    try:
        with warnings.catch_warnings(action="always", category=GrmkitWarning):
            warnings.showwarning = lambda message, *_, **__: report("warning", message)
            try:
                yield
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except Error as error:
        report("error", error)
        sys.exit(error.exit_status)
    except click.ClickException as error:
        try:
            error.show()
        except OSError:
            _discard(sys.stderr)
        sys.exit(error.exit_code)
    except (MemoryError, ImportError, OSError) as error:
        if _is_out_of_memory(error):
            report("error", "out of memory")
            sys.exit(BudgetExceeded.exit_status)
        if not isinstance(error, OSError):
            raise
        if _is_closed_pipe(error) or not error.filename:
            _discard(sys.stdout)
        if _is_closed_pipe(error):
            sys.exit(_PIPE_CLOSED)
        report("error", f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
        sys.exit(FileError.exit_status)


def _is_out_of_memory(error: Exception) -> bool:
    if isinstance(error, ImportError):
        return "failed to map segment" in str(error)  # as glibc says it of a library
    return not isinstance(error, OSError) or error.errno == errno.ENOMEM


def _is_closed_pipe(error: OSError) -> bool:
    is_windows_way = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_windows_way


def _prepare_streams() -> None:
    """The output is the same bytes in every locale and on every system."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            # This also takes the closed descriptor, which an output file would get otherwise.
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: PTH123, SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def _discard(stream: IO[str]) -> None:
    """Python would try what is left in the buffer once more as it exits."""
    with suppress(io.UnsupportedOperation):  # a stream in memory
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
