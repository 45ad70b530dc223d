"""Algorithms whose arguments on a command line differ from those in Python."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import click

from grmkit import fst
from grmkit.compilers.loading import load
from grmkit.errors import InvalidArgument, quote, warn
from grmkit.fst import Fst
from grmkit.fst.formats.label_pairs import LABEL, read_label_pairs
from grmkit.fst.named_maps import named_map
from grmkit.fst.operands import on_one_alphabet
from grmkit.fst.symbols import EPSILON, MAX_LABEL, SymbolTable
from grmkit.fst.tokens import Side, label_named

_OUTPUTS = {"functional": "one", "nonfunctional": "all", "disambiguate": "best"}


def _label(flag: str, name: str, side: Side, *machines: Fst) -> int:
    """What a flag names: a symbol of the table, or else a number, a character or a `[name]`."""
    token_type = machines[0].input_type if side == "input" else machines[0].output_type
    is_symbol = isinstance(token_type, SymbolTable) and name in token_type
    is_number = not is_symbol and LABEL.fullmatch(name)
    label = int(name) if is_number else label_named(name, token_type)
    if EPSILON < label <= MAX_LABEL and not any(label in each.labels(side) for each in machines):
        hint = None
        if is_symbol and LABEL.fullmatch(name):
            hint = f"{name} is a symbol of the table; for the number, write [{name}]"
        elif is_number and len(name) == 1 and not isinstance(token_type, SymbolTable):
            hint = f"for the character {quote(name)}, write {ord(name)}"
        warn(f"--{flag} {name}: no arc has the {side} label {label}", hint=hint)
    return label


def closure(machine: Fst, plus: bool, at_least: int = 0, at_most: int | None = None) -> Fst:
    """Return the repeats of the machine: by default any number, which is the Kleene star."""
    return fst.closure(machine, max(at_least, plus), at_most)


def convert(machine: Fst, to: str) -> Fst:
    """Return the machine in another semiring. A cost c is the same as the probability e^-c."""
    return fst.convert(machine, to)


def project(machine: Fst, side: Side, project_output: bool) -> Fst:
    """Return the acceptor of the input or the output side, with the same weights."""
    return fst.project(machine, "output" if project_output else side)


def epsnormalize(machine: Fst, side: Side, eps_norm_output: bool, **budget: int) -> Fst:
    """Return an equivalent machine in which, on each path, the epsilons of one side come last."""
    return fst.epsnormalize(machine, "output" if eps_norm_output else side, **budget)


def replace(root: Fst, *parts: Fst, labels: Sequence[str] = (), **budget: int) -> Fst:
    """Return the first MODEL with each further one in place of the arcs that write its --label."""
    if len(labels) != len(parts):
        raise click.UsageError("Give one --label for each MODEL after the first.")
    machines, _ = on_one_alphabet([root, *parts])  # since parts may use other parts
    keys = [_label("label", name, "output", *machines) for name in labels]
    if len(set(keys)) < len(keys):
        raise click.UsageError("Give each MODEL after the first a --label of its own.")
    return fst.replace(machines[0], dict(zip(keys, machines[1:], strict=True)), **budget)


def with_special_arcs(machine: Fst, **names: str) -> Fst:
    """Return the machine with its failure, rest or any arcs marked, by symbol or by number."""
    return fst.with_special_arcs(
        machine, **{kind: _label(kind, name, "input", machine) for kind, name in names.items()}
    )


def backoff_to_failure(machine: Fst, label: str | None = None) -> Fst:
    """Return a back-off model whose epsilon arcs, or those that read --label, are failure arcs."""
    backoff = EPSILON if label is None else _label("label", label, "input", machine)
    return fst.backoff_to_failure(machine, backoff)


def compose(first: Fst, second: Fst, **options: Any) -> Fst:
    """Return the machine that feeds the output of the first MODEL to the second."""
    names = {kind: options.pop(kind) for kind in ("failure", "rest", "any") if kind in options}
    return fst.compose(first, with_special_arcs(second, **names) if names else second, **options)


def relabel(machine: Fst, input_pairs: str = "", output_pairs: str = "") -> Fst:
    """Return the machine with labels changed as files say, which have two numbers on a line."""
    input, output = (read_label_pairs(x) if x else {} for x in (input_pairs, output_pairs))
    return fst.relabel(machine, input=input, output=output)


def encode(
    machine: Fst, codebook: str, labels: bool, weights: bool, reuse: bool, decode: bool
) -> Fst:
    """Return the machine with its labels or weights as codes, and write what they stand for."""
    if decode:
        return fst.decode(machine, load(codebook))
    known = load(codebook) if reuse and Path(codebook).exists() else None
    encoded, meanings = fst.encode(
        machine, labels=labels or not weights, weights=weights, codebook=known
    )
    meanings.save(codebook)
    return encoded


def push(machine: Fst, weights: bool, labels: bool, to_final: bool, **options: Any) -> Fst:
    """Return an equivalent machine whose weights, or outputs, come as early as they can."""
    if to_final:
        options["toward"] = "end"
    return fst.push(machine, weights=weights or not labels, labels=labels, **options)


def determinize(machine: Fst, **options: Any) -> Fst:
    """Return an equivalent machine with at most one arc per state and input label."""
    if det_type := options.pop("det_type", None):
        options["outputs"] = _OUTPUTS[det_type]
    return fst.determinize(machine, **options)


def arcsort(machine: Fst, side: str = "input") -> Fst:
    """Return the machine with each state's arcs in order. Other toolkits ask for this."""
    return fst.arcsort(machine, "input" if side in ("input", "ilabel") else "output")


def map_weights(machine: Fst, map_type: str, **operands: float) -> Fst:
    """Return the machine with each weight changed on its own."""
    return named_map(machine, map_type, **operands)


def shortestpath(machine: Fst, n: int, unique: bool, threshold: float | None = None) -> Fst:
    """Return the machine of the N accepting paths that cost least, best first."""
    best = fst.shortestpath(machine, n, unique=unique)
    return best if threshold is None else fst.prune(best, threshold)


def paths(machine: Fst, n: int | None = None) -> Iterator[fst.Path]:
    """Return each accepting path on a line: its input, its output and its weight."""
    if n is None and fst.connect(machine).is_cyclic:
        raise InvalidArgument(
            "the machine has endlessly many paths", hint="give their number with -n"
        )
    return islice(fst.paths(machine), n)
