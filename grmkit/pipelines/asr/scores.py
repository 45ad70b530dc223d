"""What an array of scores has to be, and the mistakes that are usually made with one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grmkit.errors import InvalidArgument, Place, warn

_BLOCK_SIZE = 1 << 18  # numbers
_LARGEST = 1e30  # so that no sum overflows
_SUM_TOLERANCE = 0.01  # of probabilities, which float16 meets


def checked(scores: ArrayLike, columns: int | None, first_frame: int) -> NDArray[Any]:
    """`scores` as an array of frames × tokens, without a copy.

    Raises:
        InvalidArgument: it has another shape, or something that is no log-probability.
    """
    try:
        array = np.asarray(scores)
    except (ValueError, TypeError, RuntimeError) as error:
        raise InvalidArgument(f"the scores are not an array of frames × tokens: {error}") from None
    if array.dtype.kind not in "fi":
        kind = array.dtype.name if array.ndim else type(scores).__name__
        hint = "`load_scores` reads a file" if isinstance(scores, str) else None
        raise InvalidArgument(f"scores are floating-point numbers, not {kind}", hint=hint)
    _check_shape(array.shape, columns)
    if array.size and not float(array.max()) <= _LARGEST:
        frame, column = _first_wrong(array)
        value = float(array[frame, column])
        shown = "NaN" if np.isnan(value) else f"{value:+g}"
        message = f"frame {first_frame + frame} has {shown} in column {column}"
        raise InvalidArgument(message, hint="a score is a log-probability: a number, or -inf")
    return array


def _check_shape(shape: tuple[int, ...], columns: int | None) -> None:
    hint = None
    if len(shape) != 2:
        if len(shape) > 2:
            hint = "give each utterance of a batch by itself, as `scores[0]`, or as a key of .npz"
        raise InvalidArgument(f"the scores have shape {shape}, not frames × tokens", hint=hint)
    frames, width = shape
    if width == 0:
        raise InvalidArgument("the scores have no columns")
    if columns is None or width == columns:
        return
    if frames == columns:
        hint = f"they have {frames} rows: are they transposed? A row is a frame"
    elif abs(width - columns) == 1:
        hint = "the graph's token list needs a line for each column, the blank's too, and no other"
    else:
        hint = "build the graph with the token list of the model that gave these scores"
    message = f"the scores have {width} columns, but the graph has {columns} tokens"
    raise InvalidArgument(message, hint=hint)


@np.errstate(invalid="ignore", over="ignore")  # of the casts
def _first_wrong(array: NDArray[Any]) -> tuple[int, int]:
    frame = int(np.argmin(array.max(axis=1).astype(np.float64) <= _LARGEST))
    return frame, int(np.argmin(array[frame].astype(np.float64) <= _LARGEST))


def blocks(scores: NDArray[Any]) -> Iterator[NDArray[np.floating[Any]]]:
    """The frames as the core reads them, a few at a time."""
    step = max(1, _BLOCK_SIZE // scores.shape[1])
    kind = np.float32 if np.can_cast(scores.dtype, np.float32) else np.float64
    for first in range(0, len(scores), step):
        yield np.require(scores[first : first + step], kind, ["C", "A"])


def warn_of_mistakes(scores: NDArray[Any], place: Place | None) -> None:
    """Warn if the first frames are numbers of another kind. Logits are as good as logarithms."""
    head = next(blocks(scores))
    if head.min() >= 0 and 0 < head.max() <= 1:
        problem, hint = "look like probabilities, not their logarithms", "give `numpy.log(scores)`"
    elif head.min() >= 0 and head.max() > 0 and _sum_to_one(-head):
        problem, hint = "look like costs, not log-probabilities", "give `-scores`"
    elif len(scores) > 1 and not _sum_to_one(head[:1]) and _sum_to_one(scores.T[:16]):
        problem, hint = "sum to 1 in each column, not in each row", "are they transposed?"
    else:
        return
    warn(f"the scores {problem}", place=place, hint=hint)


def _sum_to_one(rows: NDArray[Any]) -> bool:
    sums = np.exp(np.minimum(rows, 1, dtype=np.float64)).sum(axis=1)
    return bool(np.all(np.abs(sums - 1) < _SUM_TOLERANCE))
