"""How the results that several commands have are printed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING

from grmkit.cli.console import show_progress
from grmkit.errors import Error
from grmkit.fst import Path, Semiring
from grmkit.fst.semiring import Weight

if TYPE_CHECKING:
    from grmkit.fst.training import Iteration
    from grmkit.pipelines.align import ErrorRate


def json_weight(semiring: Semiring, weight: Weight) -> object:
    """A number without float32's noise; a list for several numbers; and otherwise text."""
    text = semiring.format(weight)
    try:
        numbers = [float(number) for number in text.split(",")]
    except ValueError:
        return text
    if not all(map(math.isfinite, numbers)):
        return text
    return numbers[0] if len(numbers) == 1 else numbers


def json_path(semiring: Semiring, path: Path) -> dict[str, object]:
    spans = [span._asdict() for span in path.spans]
    return {"output": path.output, "weight": json_weight(semiring, path.weight), "spans": spans}


def json_failure(failure: Error | None) -> dict[str, str]:
    if failure is None:
        return {}
    return {"error": failure.message} | ({"hint": failure.hint} if failure.hint else {})


def json_line(fields: Mapping[str, object]) -> str:
    import json

    return json.dumps(fields, ensure_ascii=False)


def show_iteration(iteration: Iteration) -> None:
    log_likelihood, log_prior = iteration.log_likelihood, iteration.log_prior
    run = f"restart {iteration.restart}, " if iteration.restart else ""
    smoothed = f", with smoothing {log_likelihood + log_prior:.4f}" if log_prior else ""
    fit = f"log-likelihood {log_likelihood:.4f}{smoothed}"
    show_progress(f"{run}iteration {iteration.number}: {fit}")


def show_rate(rate: ErrorRate, *, words: bool, as_json: bool) -> None:
    if as_json:
        totals = {"rate": rate.rate if rate.rate < math.inf else None, "errors": rate.errors}
        print(json_line(totals | asdict(rate)))
        return
    name, unit = ("WER", "words") if words else ("CER", "characters")
    print(f"{name} {rate.rate:.2%} ({rate.errors} of {rate.length} {unit})")
    kinds = "substitutions", "insertions", "deletions"
    print(", ".join(f"{kind} {getattr(rate, kind)}" for kind in kinds))
    print(f"wrong lines {rate.wrong_lines} of {rate.lines}")
