from pathlib import Path

import numpy as np
import pytest

import grmkit as gk
from grmkit.fst import lazy

A = gk.regex("a|bc")


@pytest.mark.parametrize(
    ("function", "name", "value", "complaint"),
    [
        (gk.fst.determinize, "max_states", 1e6, "an integer, not 1000000.0"),
        (gk.fst.determinize, "delta", None, "a number, not None"),
        (gk.fst.push_special, "delta", "0.1", "a number, not str"),
        (gk.fst.prune, "size", "5", "an integer, not str"),
        (gk.fst.shortestpath, "n", 2.0, "an integer, not 2.0"),
        (gk.fst.closure, "at_least", None, "an integer, not None"),
        (gk.fst.closure, "at_most", 2.5, "an integer, not 2.5"),
        (gk.fst.sample, "seed", "x", "an integer, not str"),
        (gk.fst.sample, "max_length", 1e3, "an integer, not 1000.0"),
        (gk.fst.to_regex, "max_length", None, "an integer, not None"),
        (gk.fst.relabel, "output", [(97, 98)], "a mapping, not list"),
        (gk.fst.replace, "parts", [A], "a mapping, not list"),
        (lazy.invert, "cache_size", 1e9, "an integer, not 1000000000.0"),
    ],
)
def test_a_wrong_type_is_refused_by_name(function, name, value, complaint):
    with pytest.raises(gk.InvalidArgument, match=f"`{name}` must be {complaint}"):
        function(A, **{name: value})


def test_numpy_numbers_will_do():
    fst = gk.fst.determinize(A, max_states=np.int64(100), delta=np.float32(0.01))
    assert len(list(gk.fst.paths(gk.fst.shortestpath(fst, np.int32(2))))) == 2


def test_a_codebook_is_a_machine():
    with pytest.raises(gk.InvalidArgument, match="no codebook"):
        gk.fst.decode(A, "codes.fst")


@pytest.mark.parametrize("kind", [str, Path])
def test_a_string_map_of_a_file_points_to_load(kind):
    with pytest.raises(gk.InvalidArgument, match=r"`gk\.load` reads"):
        gk.string_map(kind("months.tsv"))
