"""Machines whose states are worked out only when something visits them.

Each function here means what its namesake in `grmkit.fst` does, takes whole or lazy operands, and
returns at once. A result keeps recent states in a cache of at most `cache_size` bytes, and works
out the others again. It may have dead ends, and it may be infinite.
"""

from grmkit.fst.lazy.algorithms import (
    arcsort,
    closure,
    compose,
    concat,
    determinize,
    difference,
    intersect,
    invert,
    project,
    relabel,
    replace,
    rmepsilon,
    shortestpath,
    synchronize,
    union,
)
from grmkit.fst.lazy.defined import convert, define, map_weights, rmweight
from grmkit.fst.lazy.machine import LazyFst

__all__ = [
    "LazyFst",
    "arcsort",
    "closure",
    "compose",
    "concat",
    "convert",
    "define",
    "determinize",
    "difference",
    "intersect",
    "invert",
    "map_weights",
    "project",
    "relabel",
    "replace",
    "rmepsilon",
    "rmweight",
    "shortestpath",
    "synchronize",
    "union",
]
