"""The core algorithms that give the texts of a machine's paths: all of them, or at random."""

from __future__ import annotations

from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.core_case import any_shape, core_case

_SAMPLES = 20_000


def _as_pynini(fst: Any) -> Any:
    import pynini

    return pynini.Fst.from_pywrapfst(fst)


def texts_of(fst: Any) -> list[str]:
    return list(_as_pynini(fst).paths(output_token_type="utf8").ostrings())


def _sample_in_openfst(openfst: Any, fst: Any) -> list[str]:
    return texts_of(openfst.randgen(fst, npath=_SAMPLES, seed=1, select="uniform"))


def _statistics(texts: list[str], _: Path) -> list[Any]:
    """The toolkits draw different paths, but from one distribution."""
    return [len(texts), fmean(map(len, texts)), 10 * fmean(text[0].isupper() for text in texts)]


CASES = {
    "paths": core_case(
        "the texts of 116k words",
        "some-words",
        any_shape,
        grmkit=lambda fst, a: [path.output for path in fst.paths(a)],
        OpenFst=lambda _, a: texts_of(a),
    )._replace(answers=lambda texts, _: sorted(texts)),
    "sample": core_case(
        "the texts of 20,000 uniform walks through those words",
        "some-words",
        any_shape,
        grmkit=lambda fst, a: [p.output for p in fst.sample(a, _SAMPLES, seed=1, uniform=True)],
        OpenFst=_sample_in_openfst,
    )._replace(answers=_statistics, tolerance=0.2),
}
