"""Thrax's built-in functions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from grmkit import fst
from grmkit.compilers.grm import assertions, morphology, pushdown
from grmkit.compilers.grm.compilation import Compilation
from grmkit.compilers.grm.sigma import warn_of_symbols_outside
from grmkit.compilers.grm.string_file import read_string_file
from grmkit.compilers.grm.values import (
    Value,
    as_is,
    as_machine,
    as_raw_string,
    as_token_type,
    one_of,
)
from grmkit.compilers.grm.witnesses import best_output, language
from grmkit.compilers.rewrite import Direction, Rule, rewrite_within
from grmkit.errors import FormatError, GrammarError, InvalidArgument, Place, did_you_mean, quote
from grmkit.fst import Fst, SymbolTable, cross, tokens
from grmkit.fst.tokens import TokenType


class Builtin(NamedTuple):
    run: Callable[..., Value]
    parameters: Sequence[Callable[[Value], Any]]
    """For each argument, what checks and converts it."""
    optional: int = 0
    """How many of the last arguments may be left out."""
    origin: Literal["machines", "file", "names"] = "machines"
    """What the result is made of. For a file, `run` gets the compilation and a path in place of the
    first argument. For names, it first gets the semiring."""
    further: Callable[[Value], Any] | None = None
    """The check for any number of further arguments."""


def _cdrewrite(
    change: Fst,
    left: Fst,
    right: Fst,
    sigma_star: Fst,
    direction: Direction = "left-to-right",
    optional: bool = False,
) -> Fst:
    rule = Rule(change, left, right)
    result = rewrite_within(rule, sigma_star, direction=direction, optional=optional)
    warn_of_symbols_outside(rule, sigma_star)
    return result


def _leniently_compose(first: Fst, second: Fst, sigma_star: Fst) -> Fst:
    """Karttunen's (1998): an input that `second` would leave with no output keeps all it had."""
    strict = fst.compose(first, second)
    lost = fst.difference(sigma_star, fst.rmweight(fst.project(strict, "input")))
    # An ambiguous sigma must not count a path twice.
    lost = fst.convert(language(lost, "input").optimize(), first.semiring)
    return fst.union(strict, fst.compose(lost, first))


def _replace(names: Fst, *parts: Fst) -> Fst:
    """`names` is one string, which has a label for each of `parts`. The first is the root."""
    string = language(names, "output")
    labels = [] if string.is_empty else best_output(string)
    if not labels or not (string - fst.from_labels(labels, token_type=names.output_type)).is_empty:
        hint = 'it has a label for each machine that follows, like "[ROOT][NUMBER]"'
        raise GrammarError("the first argument has to be one string", hint=hint)
    if len(labels) != len(parts):
        raise GrammarError(f"the first argument names {len(labels)} machines, not {len(parts)}")
    keys = [tokens.spell(label, names.output_type) for label in labels]
    if repeated := [key for key, count in Counter(keys).items() if count > 1]:
        raise GrammarError(f"{quote(repeated[0])} names two machines")
    try:
        if isinstance(names.output_type, SymbolTable):  # the parts may number it differently
            return fst.replace(parts[0], dict(zip(keys, parts, strict=True)))
        return fst.replace(parts[0], dict(zip(labels, parts, strict=True)))
    except InvalidArgument as error:
        error.hint = None  # it would name what a grammar cannot call
        raise


def _compose(first: Fst, second: Fst, _sorting: None = None) -> Fst:
    return fst.compose(first, second)


def _string_file(
    compilation: Compilation, path: Path, input: TokenType = "byte", output: TokenType = "byte"
) -> Fst:
    return compilation.read(read_string_file, path, input, output, compilation.semiring)


def _symbol_table(compilation: Compilation, path: Path) -> SymbolTable:
    from grmkit.fst import formats

    return compilation.read(formats.read_symbols, path)


def _load_fst(compilation: Compilation, path: Path, key: str | None = None) -> Fst:
    machines = compilation.machines(path)
    if key is None and len(machines) != 1:
        hint: str | None = "`LoadFstFromFar` picks one by its key"
        raise FormatError(f"it has {len(machines)} machines", place=Place(str(path)), hint=hint)
    if key is not None and key not in machines:
        hint = did_you_mean(key, machines)
        raise FormatError(f"no machine `{key}`", place=Place(str(path)), hint=hint)
    return machines[next(iter(machines)) if key is None else key]


_ONE = [as_machine]
_TWO = [as_machine, as_machine]
_SIDE = one_of({"input": "input", "output": "output"})
_SORTING = one_of(dict.fromkeys(["left", "right", "both"]))  # composition here needs none
_DIRECTION = one_of({"ltr": "left-to-right", "rtl": "right-to-left", "sim": "simultaneous"})
_OPTIONAL = one_of({"obl": False, "opt": True})
_PDT_SIDE = one_of({"left_pdt": "left", "right_pdt": "right"})
_MPDT_SIDE = one_of({"left_mpdt": "left", "right_mpdt": "right"})

BUILTINS = {
    "Analyzer": Builtin(morphology.analyzer, _ONE * 4),
    "ArcSort": Builtin(fst.arcsort, [as_machine, _SIDE]),
    "AssertEmpty": Builtin(assertions.assert_empty, _ONE),
    "AssertEqual": Builtin(assertions.assert_equal, [*_TWO, as_token_type], optional=1),
    "AssertNull": Builtin(assertions.assert_null, _ONE),
    "Category": Builtin(morphology.category, _ONE, further=as_machine),
    "CDRewrite": Builtin(_cdrewrite, [*_TWO, *_TWO, _DIRECTION, _OPTIONAL], optional=2),
    "Compose": Builtin(_compose, [*_TWO, _SORTING], optional=1),
    "Concat": Builtin(fst.concat, _TWO),
    "ConcatDelayed": Builtin(fst.concat, _TWO),
    "Determinize": Builtin(fst.determinize, _ONE),
    "Difference": Builtin(fst.difference, _TWO),
    "Expand": Builtin(as_machine, _ONE),
    "Feature": Builtin(morphology.feature, [as_raw_string] * 2, origin="names", further=as_is),
    "FeatureVector": Builtin(morphology.feature_vector, _ONE, further=as_raw_string),
    "Invert": Builtin(fst.invert, _ONE),
    "LenientlyCompose": Builtin(_leniently_compose, _ONE * 3),
    "LoadFst": Builtin(_load_fst, [as_raw_string], origin="file"),
    "LoadFstFromFar": Builtin(_load_fst, [as_raw_string] * 2, origin="file"),
    "Minimize": Builtin(fst.minimize, _ONE),
    "MPdtCompose": Builtin(pushdown.mpdt_compose, [*_ONE * 4, _MPDT_SIDE, _SORTING], optional=2),
    "Optimize": Builtin(fst.optimize, _ONE),
    "ParadigmReplace": Builtin(morphology.paradigm_replace, _ONE * 3),
    "PdtCompose": Builtin(pushdown.pdt_compose, [*_ONE * 3, _PDT_SIDE, _SORTING], optional=2),
    "Project": Builtin(fst.project, [as_machine, _SIDE]),
    "Replace": Builtin(_replace, _TWO, further=as_machine),
    "Reverse": Builtin(fst.reverse, _ONE),
    "Rewrite": Builtin(cross, _TWO),
    "RmEpsilon": Builtin(fst.rmepsilon, _ONE),
    "RmWeight": Builtin(fst.rmweight, _ONE),
    "StringFile": Builtin(
        _string_file, [as_raw_string, as_token_type, as_token_type], optional=2, origin="file"
    ),
    "SymbolTable": Builtin(_symbol_table, [as_raw_string], origin="file"),
    "Tagger": Builtin(morphology.tagger, _ONE * 5),
    "Union": Builtin(fst.union, _TWO),
    "UnionDelayed": Builtin(fst.union, _TWO),
}
