"""Keeps a signal from leaving a write half done. Only the main thread can arrange that."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Terminated(BaseException):
    """Passes every `except Exception` on its way out, as Ctrl-C does."""


@contextmanager
def unwinding() -> Iterator[None]:
    """A signal that would end the process on the spot first unwinds the block, and then ends it."""

    def unwind() -> None:
        raise _Terminated

    fatal = [each for each in _TERMINATIONS if signal.getsignal(each) == signal.SIG_DFL]
    with _intercepted(fatal, unwind):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C and the like wait for the end of the block, which had better be short."""
    with _intercepted([signal.SIGINT, *_TERMINATIONS], lambda: None):
        yield


@contextmanager
def _intercepted(numbers: Iterable[int], react: Callable[[], None]) -> Iterator[None]:
    """The first of these signals calls `react`, and takes its usual effect after the block."""
    caught: list[int] = []
    before: dict[int, Any] = {}

    def catch(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) == 1:
            react()

    try:
        with suppress(ValueError):  # this is not the main thread
            for number in numbers:
                if signal.getsignal(number) is not None:  # a handler in C could not be put back
                    before[number] = signal.signal(number, catch)
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
