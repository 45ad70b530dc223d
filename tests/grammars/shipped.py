"""Compiles each shipped grammar once, for all the tests of this folder."""

import functools

from grmkit import files
from grmkit.compilers.grm import compile_grammar


@functools.cache
def grammar(name):
    path = files.shipped_folder() / name
    return compile_grammar(path.read_text("utf-8"), name, folders=[path.parent])


def machine(name):
    [only] = grammar(name).exports.values()
    return only


def best(fst, text):
    """The best output, which may not tie with another."""
    first, *others = fst.nbest(text, 2)
    assert all(other.weight > first.weight for other in others), (first, others)
    return first.output
