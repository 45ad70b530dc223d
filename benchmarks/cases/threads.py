"""Heavy single jobs on all cores, beside the same on one. The results must have the same bytes."""

from __future__ import annotations

import zlib
from functools import partial
from pathlib import Path

from benchmarks import machines
from benchmarks.case import Case, Trial
from benchmarks.core_case import DELTA
from benchmarks.toolkits import Work, contender

_ORDER = 4


def _checksum(result: str, _: Path) -> list[int]:
    return [zlib.crc32(Path(result).read_bytes())]


def _algorithm(title: str, operand: str, work: Work) -> Case:
    contenders = {"grmkit": contender("grmkit", [machines.file_of(operand)], work)}
    return Case(title, partial(machines.made, operand), contenders, _checksum, uses_threads=True)


def _train(data: Path) -> Trial:
    from grmkit import NgramModel
    from grmkit.lm import training  # noqa: F401  (before the clock starts)
    from grmkit.threads import usable_cores

    def evidence(model: NgramModel, path: Path) -> str:
        model.save(saved := path.with_suffix(".arpa"))
        return str(saved)

    text = data / "gcide.train.txt"
    return Trial(lambda: NgramModel.train(text, order=_ORDER, jobs=usable_cores()), evidence)


CASES = {
    "arcsort-threads": _algorithm(
        "sorting a trigram's shuffled outputs",
        "shuffled",
        lambda fst, a: fst.arcsort(a, "output"),
    ),
    "minimize-threads": _algorithm(
        "minimizing det(L ∘ G), with labels and weights in place",
        "detLG",
        lambda fst, a: fst.minimize(a, push=False, delta=DELTA),
    ),
    "count-threads": Case(
        f"counting, merging and smoothing the {_ORDER}-grams of gcide.train.txt (3.5M words)",
        lambda _: None,
        {"grmkit": _train},
        _checksum,
        uses_threads=True,
    ),
}
