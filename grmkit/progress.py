"""A progress bar on standard error, which shows only on a terminal and only for long work."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PATIENCE = 1.0  # seconds
_is_hidden = ContextVar("is_hidden", default=False)


@contextmanager
def hidden() -> Iterator[None]:
    """Show no progress in this block and thread."""
    token = _is_hidden.set(True)
    try:
        yield
    finally:
        _is_hidden.reset(token)


def is_hidden() -> bool:
    return _is_hidden.get()


@contextmanager
def progress(
    activity: str, *, unit: str, total: int | None = None
) -> Iterator[Callable[[int], None]]:
    """Give a function to call with each amount of work that is done. The bar is gone afterwards.

    `unit` is a plural, such as "lines", or "B" for bytes.
    """
    if is_hidden() or sys.stderr is None or not sys.stderr.isatty():
        yield lambda _: None
        return
    due, done, bar = time.monotonic() + _PATIENCE, 0, None

    def advance(amount: int) -> None:
        nonlocal done, bar
        done += amount
        if bar is not None:
            bar.update(amount)
        elif time.monotonic() >= due:
            from tqdm import tqdm  # whose import takes as long as most commands do

            bar = tqdm(
                desc=activity,
                total=total,
                initial=done,
                unit=unit if unit == "B" else f" {unit}",
                unit_scale=total is None or total >= 1000,
                leave=False,
                dynamic_ncols=True,
            )

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()
