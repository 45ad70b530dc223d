"""Learns what edits cost from pairs of strings, as Ristad and Yianilos (1998) do.

The pairs are taken to come from a machine with one state and an arc for each edit. `train` finds
its probabilities, and an edit's cost is that of its arc.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import chain

from grmkit.errors import InvalidArgument, warn
from grmkit.files import PathName
from grmkit.fst import Fst, FstBuilder, SymbolTable, tokens, train
from grmkit.fst.symbols import EPSILON
from grmkit.fst.training import Iteration
from grmkit.fst.training.examples import Example, Examples, as_examples
from grmkit.fst.training.settings import ITERATIONS, Distribution
from grmkit.fst.unicode_forms import Wanted, in_form
from grmkit.pipelines.align.costs import EditCosts, split
from grmkit.pipelines.lookalikes import warn_of_forms

_HEAD_START = 2.0  # of matches, so that a few pairs are not explained by chance substitutions


def learn_costs(
    pairs: Iterable[Example] | PathName,
    *,
    words: bool = False,
    distribution: Distribution = "inverse",
    iterations: int = ITERATIONS,
    jobs: int | None = None,
    report: Callable[[Iteration], object] | None = None,
) -> EditCosts:
    """Return the costs, −ln p, of the edits of single tokens under which `pairs` are likeliest.

    A pair is a source, a target and optionally a count; a path names a file of them, with tabs.
    Matches have costs too. By default a cost is that of the source given the target, which is the
    noisy channel that `nearest` needs to find what was meant from what was seen. The other
    arguments are those of `grmkit.fst.train`.

    No edit is forbidden. One that is expected less than half a time is not listed, and costs as if
    it were half an edit among all. A match that is not listed costs as much as the dearest that is.
    """
    examples = as_examples(pairs, None)
    editor = _editor(_partners(examples, words), words)
    _warn_of_mistakes(examples)
    training = train(
        editor,
        examples,
        distribution=distribution,
        iterations=iterations,
        jobs=jobs,
        report=report,
    )
    fst, counts = training.fst, training.arc_counts
    rarest, total = min(filter(None, examples.counts)), counts.sum() + training.final_counts.sum()
    unseen = math.log(2 * total) - math.log(rarest)  # their ratio could overflow
    edits = {
        (_token(read, fst), _token(written, fst)): round(min(cost, unseen), 4)
        for read, written, cost, _ in fst.arrays().arcs[2 * counts >= rarest].tolist()
    }
    unseen = round(unseen, 4)
    match = max((cost for (a, b), cost in edits.items() if a == b), default=unseen)
    return EditCosts(edits, substitution=unseen, insertion=unseen, deletion=unseen, match=match)


def read_pairs(path: PathName, wanted: Wanted) -> Examples:
    """Those of a file, for `learn_costs`, in the `wanted` Unicode form."""
    examples = as_examples(path, None)
    for side in (examples.inputs, examples.outputs):
        side[:] = [text and in_form(text, wanted) for text in side]
    return examples


def _partners(examples: Examples, words: bool) -> dict[str, set[str]]:
    """The tokens that each source token shares a pair with. No others could be its substitutes."""
    partners: dict[str, set[str]] = defaultdict(set)
    for index, (source, target) in enumerate(zip(examples.inputs, examples.outputs, strict=True)):
        if source is None or target is None:
            raise InvalidArgument(
                f"{examples.spelt(index)} is not a pair",
                place=examples.place_of(index),
                hint="costs are learnt from a source and a target, which a tab divides in a file",
            )
        written = {"", *split(target, words)}
        for token in ("", *split(source, words)):
            partners[token] |= written
    return partners


def _warn_of_mistakes(examples: Examples) -> None:
    if examples.untabbed:
        message = (
            f"a text without a tab is paired with itself: {examples.listed(examples.untabbed)}"
        )
        warn(message, place=examples.place, hint="remove titles and comments")
    sources, targets = ("\n".join(filter(None, x)) for x in (examples.inputs, examples.outputs))
    warn_of_forms(sources, targets, ("the sources", "the targets"))


def _editor(partners: dict[str, set[str]], words: bool) -> Fst:
    """The machine with an arc for each edit."""
    known = sorted({*partners, *chain.from_iterable(partners.values())} - {""})
    labels = {token: label if words else ord(token) for label, token in enumerate(known, 1)}
    # The table has no name for epsilon, so "<eps>" is a word like any other.
    builder = FstBuilder(token_type=SymbolTable(labels) if words else "utf8")
    state = builder.add_state()
    builder.set_final(state)
    labels[""] = EPSILON
    for source in sorted(partners):
        if targets := sorted(partners[source] - {""} if source == "" else partners[source]):
            costs = [_HEAD_START * (target != source) for target in targets]
            builder.add_arcs(
                state, state, labels[source], [labels[each] for each in targets], costs
            )
    return builder.build()


def _token(label: int, fst: Fst) -> str:
    if label == EPSILON:
        return ""
    return chr(label) if fst.input_type == "utf8" else tokens.spell(label, fst.input_type)
