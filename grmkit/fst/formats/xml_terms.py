"""The words of the RWTH FSA toolkit's XML, for its reader and its writer."""

from __future__ import annotations

from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats.trailer import Trailer

BLANKS = " \t\r\n"
LARGEST_WEIGHT = 3.4e38  # the toolkit has the largest float for zero, not an infinity

SEMIRING_NAMES = {
    "tropical": "tropical",
    "log": "log",
    "log64": "log",
    "probability": "probability",
    "boolean": "probability",
}
"""The nearest that the toolkit has to each of ours."""

SEMIRINGS_NAMED = {
    "tropical": "tropical",
    "tropical-integer": "tropical",
    "log": "log",
    "probability": "probability",
    "count": "probability",
}
"""The nearest that we have to each of the toolkit's."""

EPSILON_NAME = "*EPS*"
SPECIAL_KINDS = {"*FAIL*": "failure", "*ELSE*": "rest", "*ANY*": "any"}


def special_labels(holder: Alphabet | Trailer) -> dict[str, int | None]:
    return {name: getattr(holder, kind) for name, kind in SPECIAL_KINDS.items()}
