"""What `grmkit align` prints."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable

from grmkit import files
from grmkit.cli.align.columns import print_columns
from grmkit.cli.console import report
from grmkit.cli.results import json_line, show_rate
from grmkit.errors import BudgetExceeded, Error, NoMatch, Place
from grmkit.fst.unicode_forms import Wanted
from grmkit.pipelines.align import (
    Alignment,
    EditCosts,
    Neighbour,
    align,
    error_rate,
)
from grmkit.pipelines.parallel import read_parallel


def print_results(results: Iterable[Alignment | Neighbour], as_json: bool) -> None:
    for number, result in enumerate(results):
        if as_json:
            print(json_line(result._asdict()))
            continue
        if number:
            print()
        print_columns(result.pairs)
        found = f": {result.text}" if isinstance(result, Neighbour) else ""
        print(f"cost {result.cost:.10g}{found}")


def print_corrections(correct: Callable[[str], list[Neighbour]], as_json: bool) -> None:
    status = 0
    for number, line in enumerate(files.read_lines("-"), 1):
        found = []
        try:
            found = correct(line)
        except (NoMatch, BudgetExceeded) as error:
            report("error", error.at(Place("<stdin>", number)))
            status = max(status, error.exit_status)
        except Error as error:
            raise error.at(Place("<stdin>", number)) from None
        answer = {"input": line, "results": [each._asdict() for each in found]}
        texts = "\t".join(each.text for each in found)
        print(json_line(answer) if as_json else texts, flush=True)
    sys.exit(status)


def print_rate(
    reference: str,
    hypothesis: str,
    words: bool,
    costs: EditCosts,
    show: bool,
    as_json: bool,
    normalize: Wanted,
) -> None:
    lines = read_parallel(reference, hypothesis, wanted=normalize)
    try:
        rate = error_rate(*lines, words=words, costs=costs)
    except Error as error:
        raise error.at(Place(files.display_name(hypothesis))) from None
    for number, pair in enumerate(zip(*lines, strict=True) if show else (), 1):
        a, b = (line.strip(" \t") for line in pair)
        _show_if_wrong(number, align(a, b, words=words, costs=costs), as_json)
    show_rate(rate, words=words, as_json=as_json)


def _show_if_wrong(line: int, alignment: Alignment, as_json: bool) -> None:
    if all(a == b for a, b in alignment.pairs):
        return
    if as_json:
        print(json_line({"line": line} | alignment._asdict()))
        return
    print(f"line {line}")
    print_columns(alignment.pairs)
    print()
