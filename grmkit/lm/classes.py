"""Class-based models: a word such as `$CITY` stands for all the phrases of another machine."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter

from grmkit import _core
from grmkit.arguments import check_mapping
from grmkit.errors import InvalidArgument, did_you_mean
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.lazy.defined import in_semiring
from grmkit.fst.lazy.machine import CACHE, LazyFst
from grmkit.fst.operands import without_special_arcs
from grmkit.fst.retyping import common_type, retyped
from grmkit.lm.machines import following_backoff
from grmkit.lm.words import MARKERS


def classes_by_word(bindings: Mapping[str, Fst], words: list[str]) -> dict[str, Fst]:
    """The same machines by the model's own words, whose `$` a name may leave out."""
    check_mapping(bindings, "bindings")
    classes: dict[str, Fst] = {}
    known = set(words).difference(MARKERS)
    for name, fst in bindings.items():
        word = next((each for each in (name, f"${name}") if each in known), None)
        if word is None:
            hint = did_you_mean(name, [each for each in words if each in known])
            raise InvalidArgument(f"cannot bind `{name}`: the model has no such word", hint=hint)
        if word in classes:
            raise InvalidArgument(f"`{word}` is bound twice")
        sides = (fst.input_type, fst.output_type) if isinstance(fst, Fst) else (None,)
        if not all(isinstance(side, SymbolTable) for side in sides):
            hint = "give it a symbol table as its `token_type`"
            raise InvalidArgument(f"cannot bind `{name}` to what is no machine of words", hint=hint)
        classes[word] = fst
    return classes


def bind(model: Fst, classes: Mapping[str, Fst], *, marks_backoff: bool) -> LazyFst:
    """Return the machine that runs through a class in the place of its word. Failure arcs stay.

    A class is entered at the cost of its word, and what follows sees that word as its history.
    A class may back off by `#0`, which stays only if the model `marks_backoff` in that way too.
    """
    given = classes.values() if marks_backoff else map(following_backoff, classes.values())
    parts = [without_special_arcs(in_semiring(fst, model.semiring)) for fst in given]
    # The model's table comes first, so its labels stay as they are.
    table = common_type(
        [(model, "input"), *((part, side) for part in parts for side in ("input", "output"))]
    )
    assert isinstance(table, SymbolTable)
    machines = [model, *(retyped(part, table, table) for part in parts)]
    failure, labels = model.failure_label, [table[word] for word in classes]
    _refuse_left_recursion(dict(zip(labels, machines[1:], strict=True)), table)
    bound = _core.lazy_classes([*map(lazy_core, machines)], failure, labels, CACHE)
    return LazyFst(bound, Alphabet(table, table, failure, model._alphabet.unknown))


def _refuse_left_recursion(parts: Mapping[int, Fst], table: SymbolTable) -> None:
    """A search would enter such a class for ever."""
    starts = {label: _first_classes(part, parts.keys()) for label, part in parts.items()}
    try:
        TopologicalSorter(starts).prepare()
    except CycleError as error:
        names = [f"`{table.symbol(label)}`" for label in reversed(error.args[1])]
        raise InvalidArgument(
            f"cannot bind a class that starts with itself: {' starts with '.join(names)}",
            hint="a class may hold itself only after another word",
        ) from None


def _first_classes(part: Fst, classes: Collection[int]) -> set[int]:
    """Those that `part` can enter before it reads."""
    if part._is_lazy or part.start is None or set(classes).isdisjoint(part.labels("output")):
        return set()
    found, seen, waiting = set(), {part.start}, [part.start]
    while waiting:
        for arc in part.arcs(waiting.pop()):
            if arc.output in classes:
                found.add(arc.output)
            elif not arc.input and arc.target not in seen:
                seen.add(arc.target)
                waiting.append(arc.target)
    return found
