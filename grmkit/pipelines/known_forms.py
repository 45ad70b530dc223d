"""What `--normalize` does in each job: it brings text into the Unicode form that a model has."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from grmkit.errors import NoMatch, amending_warnings, warn
from grmkit.fst import Fst, SymbolTable, relabel, tokens
from grmkit.fst.retyping import retyped
from grmkit.fst.tokens import Side
from grmkit.fst.unicode_forms import CANONICAL, Wanted, fit_input, in_form, words_hint

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice
    from grmkit.fst.training.examples import Examples
    from grmkit.pipelines.align import Alignment, Neighbour

OTHER_FORM = "the model has this text in another Unicode form"

_Found = TypeVar("_Found", "Alignment", "Neighbour")


def in_cheapest_form(
    search: Callable[..., list[_Found]], wanted: Wanted, *texts: str
) -> list[_Found]:
    """`search(*texts)`. With `auto`, the form of a model or of costs is where it does best."""

    def cost(attempt: tuple[str, ...]) -> float:
        with suppress(NoMatch), amending_warnings(lambda _: None):
            return search(*attempt)[0].cost
        return math.inf

    forms: Iterable[Wanted] = CANONICAL if wanted == "auto" else [wanted]
    attempts = [*dict.fromkeys(tuple(in_form(text, form) for text in texts) for form in forms)]
    return search(*(attempts[0] if len(attempts) == 1 else min(attempts, key=cost)))


def known_to(machine: Fst, side: Side = "input") -> Callable[[str], bool]:
    """Tells whether a side has a word; or, if it has characters, all those of one."""
    held = machine.input_type if side == "input" else machine.output_type
    if isinstance(held, SymbolTable):
        return held.__contains__
    labels = cache(lambda: set(machine.labels(side)))
    return lambda word: labels().issuperset(tokens.encode(word, held))


def counterparts(words: Iterable[str], known: Collection[str], wanted: Wanted) -> dict[str, str]:
    """Each of `words` that is `known` only in another form, with its spelling there."""
    missing = [word for word in words if word not in known] if wanted else []
    spellings = {in_form(word, wanted): word for word in known} if missing else {}
    return {word: found for word in missing if (found := spellings.get(in_form(word, wanted)))}


def respelt(lattice: Lattice, spelling: Callable[[str], str]) -> Lattice:
    """`lattice` with the `spelling` of each word. Its table only grows."""
    labels = lattice.labels.tolist()
    table, changes = _label_changes(lattice.words, labels, spelling)
    if not changes:
        return lattice
    return lattice.replace(words=table, labels=[changes.get(label, label) for label in labels])


def with_respelt_outputs(machine: Fst, spelling: Callable[[str], str]) -> Fst:
    """The same for a machine that writes words. Any other stays as it is."""
    if not isinstance(words := machine.output_type, SymbolTable):
        return machine
    table, changes = _label_changes(words, machine.labels("output"), spelling)
    return relabel(retyped(machine, machine.input_type, table), output=changes)


def _label_changes(
    table: SymbolTable, labels: Iterable[int], spelling: Callable[[str], str]
) -> tuple[SymbolTable, dict[int, int]]:
    words = {label: word for label in sorted(set(labels)) if (word := table.symbol(label))}
    changed = {label: new for label, word in words.items() if (new := spelling(word)) != word}
    table = table.extended(changed.values()) if changed else table
    return table, {label: table[word] for label, word in changed.items()}


def fitted_examples(examples: Examples, reader: Fst, writer: Fst, wanted: Wanted) -> Examples:
    """With inputs as `reader` has them and outputs as `writer` does; or else with a warning."""

    def fitted(texts: list[str | None], machine: Fst, side: Side) -> list[str | None]:
        if wanted:
            inverse = side == "output"
            return [text and fit_input(text, wanted, machine, inverse=inverse) for text in texts]
        is_known = known_to(machine, side)
        unusual = " ".join(text for text in texts if text and not text.isascii())
        if hint := words_hint(dict.fromkeys(tokens.WORD.findall(unusual)), is_known):
            warn(OTHER_FORM, place=examples.place, hint=hint)
        return texts

    return replace(
        examples,
        inputs=fitted(examples.inputs, reader, "input"),
        outputs=fitted(examples.outputs, writer, "output"),
    )
