"""Feeds damaged files to each reader, which may accept them or raise a `gk.Error`, and no more.

A module of `targets/` declares its readers with `@target`. `test_readers.py` gives each a short
seeded run, and `python -m tests.fuzz NAME SECONDS` a long one that is guided by coverage.
"""

import contextlib
import pkgutil
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import grmkit as gk

MEMORY_LIMIT = 256 << 20


class Target(NamedTuple):
    read: Callable[[bytes, Path], object]
    samples: Callable[[Path], Sequence[bytes]]
    keywords: Sequence[bytes]
    tries: int

    def accepts(self, data, folder):
        with warnings.catch_warnings(action="ignore", category=gk.GrmkitWarning):
            try:
                self.read(data, folder)
            except gk.Error as error:
                str(error).encode(errors="backslashreplace")  # showing it must work too
                return False
        return True


_targets = {}


def target(samples, *, keywords=(), tries=100):
    """Declares `read(data, folder)`, which reads `data` and uses the result, under its own name.

    `samples(folder)` gives valid files, and may leave others in that scratch folder for `read`.
    `keywords` are worth inserting. `tries` sets the short run, which should take half a second.
    """

    def declare(read):
        encoded = [each.encode() if isinstance(each, str) else each for each in keywords]
        _targets[read.__name__] = Target(read, samples, encoded, tries)
        return read

    return declare


def all_targets():
    for module in pkgutil.iter_modules([str(Path(__file__).with_name("targets"))]):
        import_module(f"{__name__}.targets.{module.name}")
    return dict(sorted(_targets.items()))


@contextlib.contextmanager
def little_memory():
    before = gk.fst.set_memory_limit(MEMORY_LIMIT)
    try:
        yield
    finally:
        gk.fst.set_memory_limit(before)
