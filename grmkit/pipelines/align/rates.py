"""Word and character error rates."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from grmkit import _core
from grmkit.arguments import as_strings, check_lines
from grmkit.errors import InvalidArgument, NoMatch
from grmkit.fst.tokens import check_text
from grmkit.pipelines.align import native
from grmkit.pipelines.align.costs import Costs, as_costs
from grmkit.pipelines.align.mismatches import warn_of_lookalikes

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class ErrorRate:
    """The edits that turn references into hypotheses."""

    substitutions: int
    insertions: int
    deletions: int
    length: int
    """The number of tokens in the references."""
    lines: int
    wrong_lines: int

    @property
    def errors(self) -> int:
        """Edits of all three kinds."""
        return self.substitutions + self.insertions + self.deletions

    @property
    def rate(self) -> float:
        """Errors for each token of the references. If those have none, it is 0 or infinite."""
        if not self.length:
            return math.inf if self.errors else 0.0
        return self.errors / self.length


def error_rate(
    references: Iterable[str],
    hypotheses: Iterable[str],
    *,
    words: bool = True,
    costs: Costs | None = None,
) -> ErrorRate:
    """Return the errors of each hypothesis against its reference, summed.

    Among characters, spaces count, except at the ends of a line. `costs` only choose the
    alignments. An edit of several tokens counts as substitutions as far as its sides are equally
    long, and as insertions or deletions beyond.

    Raises:
        InvalidArgument: there are not equally many of each, or either is one text and no list.
    """
    check_lines(references, "references")
    check_lines(hypotheses, "hypotheses")
    sides = as_strings(references, "references"), as_strings(hypotheses, "hypotheses")
    if len(sides[0]) != len(sides[1]):
        message = f"there are {len(sides[0]):,} references, but {len(sides[1]):,} hypotheses"
        raise InvalidArgument(message, hint="each has a line, even if that is empty")
    costs = as_costs(costs)
    table, numbering = native.prepared(costs, words)
    sources, targets = (_labels(lines, numbering if words else None) for lines in sides)
    texts = "\n".join(sides[0]), "\n".join(sides[1])
    warn_of_lookalikes(*texts, ("the references", "the hypotheses"), costs, words)
    counts = _core.count_edits(table, sources.data, targets.data).reshape(-1, 3)
    if counts.size and counts.min() < 0:
        line = counts[:, 0].argmin() + 1
        raise NoMatch(f"no edits that are allowed turn reference {line} into its hypothesis")
    substitutions, insertions, deletions = counts.sum(axis=0).tolist()
    length, wrong = len(sources) - len(counts), int(counts.any(axis=1).sum())
    return ErrorRate(substitutions, insertions, deletions, length, len(counts), wrong)


def _labels(lines: list[str], numbering: native.Numbering | None) -> NDArray[np.int32]:
    """Those of the words, or else of the characters, with a 0 after each line."""
    import numpy as np

    with_ends = "\0" if numbering is None else " \0 "
    try:
        text = with_ends.join([*(line.strip(" \t\r\n") for line in lines), ""])
        data = text.encode()
        if data.count(0) != len(lines):
            raise ValueError
    except ValueError:
        for line in lines:
            check_text(line)
        raise
    if numbering is None:
        return np.frombuffer(native.code_points(text), np.int32)
    begins, ends, _ = _core.split_spans(data, False)
    distinct, places = _core.distinct_spans(data, begins.data, ends.data)
    return np.array([word != "\0" and numbering[word] for word in distinct], np.int32)[places]
