import inspect
import re
from functools import cached_property, reduce
from pathlib import Path

import pytest

import grmkit as gk
from tests import promises

DOCS = Path(__file__).parents[1] / "docs"


@pytest.fixture(scope="module")
def current():
    return promises.current()


def test_every_public_name_parameter_and_flag_is_kept(current):
    assert promises.beyond(promises.recorded(), current) == []


def test_a_new_one_is_recorded(current):
    new = promises.beyond(current, promises.recorded())
    assert new == [], "if these are meant for ever, run `python -m tests.promises`"


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda fst, n=1, *, seed=None, jobs=None: 0, False),
        (lambda fst, n=1, length=5, *, seed=None: 0, False),
        (lambda machine, n=1, *, seed=None: 0, True),
        (lambda fst, n=2, *, seed=None: 0, True),
        (lambda fst, length=5, n=1, *, seed=None: 0, True),
        (lambda fst, *, n=1, seed=None: 0, True),
        (lambda fst, n=1, *, seed=None, jobs: 0, True),
        (lambda fst, n=1: 0, True),
    ],
)
def test_a_break_is_told_from_an_addition(changed, breaks):
    old = {"sample": promises.of_call(lambda fst, n=1, *, seed=None: 0)}
    assert bool(promises.beyond(old, {"sample": promises.of_call(changed)})) == breaks


def test_the_reference_lists_every_public_name(current):
    listed = set(re.findall(r"`(\w+)`", (DOCS / "python.md").read_text("utf-8")))
    names = {name.rpartition(".")[2] for name in current if re.fullmatch(r"gk[a-z.]*\.\w+", name)}
    assert names - listed == set()


def is_documented(value):
    """A named tuple or a dataclass without a docstring is given its signature."""
    doc = value.__doc__ if inspect.isclass(value) else inspect.getdoc(value)
    return bool(doc) and not doc.startswith(f"{getattr(value, '__name__', '')}(")


def test_every_public_function_class_method_and_property_has_a_docstring(current):
    values = {
        name: reduce(getattr, name.split(".")[1:], gk)
        for name, facts in current.items()
        if re.fullmatch(r"gk[\w.]+", name) and facts not in (["constant"], ["type"])
    }
    properties = {
        f"{name}.{key}": member
        for name, value in values.items()
        for key, member in inspect.getmembers(value)
        if isinstance(member, property | cached_property) and not key.startswith("_")
    }
    assert {"gk.Fst.arcs", "gk.Fst.start"} <= {*values, *properties}
    assert [name for name, value in (values | properties).items() if not is_documented(value)] == []


def test_the_docs_import_only_what_is_public(current):
    text = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    imported = {
        f"gk{module}.{name}"
        for module, names in re.findall(r"^>>> from grmkit([\w.]*) import (.*)", text, re.MULTILINE)
        for name in names.split(", ")
        if module != ".compat"
    }
    modules = {name.rpartition(".")[0] for name in current}
    assert imported - {*current, *modules} == set()


def test_the_reference_marks_the_constructors_that_may_change():
    marked = re.findall(r"`(\w+)`†", (DOCS / "python.md").read_text("utf-8"))
    assert set(marked) == promises.MADE_BY_GRMKIT
