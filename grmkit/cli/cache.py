"""`grmkit cache`."""

import click

from grmkit import cache
from grmkit.cli.command import COMMON_FLAGS, Group
from grmkit.errors import FileError, Place


@click.group("cache", cls=Group, examples=["grmkit cache info"])
def command() -> None:
    """Look at the cache of compiled grammars, or empty it.

    The environment variable GRMKIT_CACHE_DIR moves it, and --no-cache passes it by.
    """


@command.command(without=COMMON_FLAGS, examples=["grmkit cache info"])
def info() -> None:
    """Print where the cache is, and how full."""
    sizes = cache.sizes()
    print(f"folder   {cache.folder()}")
    print(f"entries  {len(sizes)} of at most {cache.MAX_ENTRIES}")
    print(f"size     {sum(sizes.values()) / 2**20:.1f} of at most {cache.MAX_BYTES >> 20} MiB")


@command.command(without=COMMON_FLAGS, examples=["grmkit cache clear"])
def clear() -> None:
    """Remove every entry."""
    before = cache.sizes()
    cache.clear()
    if kept := before.keys() & cache.sizes():
        raise FileError("cannot remove it", place=Place(str(min(kept))))
