"""`grmkit sample`."""

from __future__ import annotations

import click

from grmkit.cli.models import ModelCommand, Reader
from grmkit.cli.options import json_option
from grmkit.cli.parses import json_parse
from grmkit.cli.results import json_line, json_path
from grmkit.compilers.ngram import machine_to_sample
from grmkit.fst import Fst, Path
from grmkit.fst.enumeration import paths_of, text_of
from grmkit.fst.numeric_semirings import as_semiring
from grmkit.fst.sampling import MAX_LENGTH, random_walks


@click.command("sample", cls=ModelCommand, examples=["grmkit sample commands.pcfg -n 5 --seed 1"])
@click.argument("model")
@click.option(
    "-n",
    "--count",
    "n",
    type=click.IntRange(0),
    default=1,
    metavar="N",
    help="The number of paths.",
)
@click.option("--seed", type=int, metavar="S", help="Give the same paths on every run.")
@click.option("--uniform", is_flag=True, help="Take a state's arcs equally often.")
@click.option(
    "--max-length",
    type=click.IntRange(0),
    default=MAX_LENGTH,
    metavar="N",
    help=f"The most arcs on a path, or words of a CFG: {MAX_LENGTH} by default.",
)
@json_option("Print JSON, with weights and spans.")
def command(
    model: str,
    reader: Reader,
    n: int,
    seed: int | None,
    uniform: bool,
    max_length: int,
    as_json: bool,
) -> None:
    """Print random paths of MODEL, each as likely as its weight says.

    A line has an input and, if the output differs from it, a tab and the output.
    """
    [(opened, rule)] = reader.picked([model])
    if opened.cfg and not reader.options.asks_for_machine:
        from grmkit.compilers.cfg.grammar import random_parses

        semiring = as_semiring(reader.options.semiring or "tropical")
        parses = random_parses(
            opened.cfg, n, rule, seed=seed, uniform=uniform, max_length=max_length
        )
        for parse in parses:
            read, written = parse.input, parse.output
            print(json_parse(semiring, parse, input=read) if as_json else _line(read, written))
        return
    if opened.ngrams is None or rule or reader.options.bindings:
        fst = opened.machine(rule)
    else:
        fst = machine_to_sample(opened.ngrams, reader.options.semiring)
    walks = random_walks(fst, n, seed=seed, uniform=uniform, max_length=max_length)
    if as_json:
        for path in paths_of(fst, walks):
            print(_json(fst, path))
        return
    for inputs, outputs, _ in walks:
        print(_line(text_of(inputs, fst.input_type), text_of(outputs, fst.output_type)))


def _line(read: str, written: str) -> str:
    return read if read == written else f"{read}\t{written}"


def _json(fst: Fst, path: Path) -> str:
    return json_line({"input": path.input, **json_path(fst.semiring, path)})
