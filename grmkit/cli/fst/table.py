"""Every `grmkit fst` operation. After an option's own name come those that OpenFst has for it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import click

from grmkit import fst
from grmkit.cli.fst import adapters
from grmkit.cli.options import TEXT, option
from grmkit.fst.named_maps import MAP_NAMES
from grmkit.fst.numeric_semirings import SEMIRINGS


class Operation(NamedTuple):
    function: Callable[..., Any]
    """The first sentence of its docstring is the command's help."""
    operands: int | None = 1
    """The number of models that it takes, or None for one or more."""
    options: Sequence[click.Option] = ()
    """Each is passed as the keyword argument of its name, if it is given."""
    file_option: str | None = None
    """An option that is required, unless its value follows the models, as it does in OpenFst."""

    @property
    def gives_machine(self) -> bool:
        return str(self.function.__annotations__["return"]) == "Fst"


class _ResultSemiring(click.Choice):  # type: ignore[type-arg]
    def get_missing_message(self, *args: Any, **kwargs: Any) -> str:
        choices = super().get_missing_message(*args, **kwargs)
        return f"It names the semiring of the result; --semiring is for reading MODEL. {choices}"


def _natural(text: str) -> int:
    """Unlike `click.IntRange`, this keeps its bounds out of the help."""
    if not 0 <= (number := int(click.INT(text))) < 2**63:
        raise ValueError(f"{number} is not a count from 0 to 2^63 - 1")
    return number


def _count(names: str, help: str, **settings: Any) -> click.Option:
    return option(*names.split(), help=help, type=_natural, metavar="N", **settings)


def _flag(names: str, help: str, **settings: Any) -> click.Option:
    return option(*names.split(), help=help, is_flag=True, **settings)


def _choice(names: str, choices: str, help: str, **settings: Any) -> click.Option:
    return option(*names.split(), help=help, type=click.Choice(choices.split()), **settings)


def _value(names: str, help: str, metavar: str, **settings: Any) -> click.Option:
    if metavar == "LABEL":
        settings["type"] = TEXT
    return option(*names.split(), help=help, metavar=metavar, **settings)


def _needless(name: str, **settings: Any) -> click.Option:
    """A flag of OpenFst that says how to work, and does not change what the result means."""
    return option(name, help="", hidden=True, expose_value=False, **settings)


_CONNECT = _needless("--connect", is_flag=True)
_CONVERGENCE = _needless("--delta", type=float)
_QUEUE = [_needless("--queue-type"), _CONVERGENCE]
# The other filters change which paths there are.
_FILTERS = click.Choice(["auto", "sequence", "alt_sequence", "match"])
_FILTER = [_needless("--compose-filter", type=_FILTERS), _CONNECT]

_MAX_STATES = _count("--max-states", "Stop, with exit status 3, past N states.")
_DELTA = _value("--delta", "Take weights this near as equal.", "D", type=float)
_THRESHOLD = _value(
    "--threshold --weight threshold", "Keep what is within W of the best.", "W", type=float
)
_SPECIALS = [
    _value("--failure --phi-label failure", "The input label of failure arcs.", "LABEL"),
    _value("--rest --rho-label rest", "The input label of arcs that match all others.", "LABEL"),
    _value("--any --sigma-label any", "The input label of arcs that match all.", "LABEL"),
]

_REPEATS = [
    _count("--at-least", "The fewest repeats: 0 by default."),
    _count("--at-most", "The most repeats: by default, any number."),
    _flag("--plus --closure-plus plus", "At least one repeat."),
]
_REPLACE = [
    _value(
        "--label labels",
        "A symbol, number, character or [name] to replace.",
        "LABEL",
        multiple=True,
    )
]
_LOOKAHEAD = _flag(
    "--lookahead/--no-lookahead", "Always stay out of dead ends, or never try.", default=None
)
_KEPT_SIDE = [
    _choice("--side --project-type side", "input output", "The side to keep.", default="input"),
    _flag("--project-output", "The output side, as OpenFst said it before 1.8.", hidden=True),
]
_SORTED_SIDE = _choice(
    "--side --sort-type side", "input output ilabel olabel", "The side to sort by."
)
_RELABEL = [
    _value("--input-pairs --relabel-ipairs input_pairs", "The changes of input labels.", "FILE"),
    _value("--output-pairs --relabel-opairs output_pairs", "The changes of output labels.", "FILE"),
]
_MAP = [
    _choice("--type --map-type map_type", " ".join(MAP_NAMES), "The change.", required=True),
    _value("--weight", "The other operand of plus and times.", "W", type=float),
    _value("--power", "The exponent of power.", "P", type=float),
    _value("--delta", "The step of quantize.", "D", type=float),
]
_CONVERT = [
    option(
        "--to",
        help="The semiring of the result.",
        type=_ResultSemiring(list(SEMIRINGS)),
        required=True,
    )
]
_ENCODE = [
    _value("--codebook", "Write the meaning of each code here. It may also follow MODEL.", "FILE"),
    _flag("--labels --encode-labels labels", "Encode pairs of labels: the default."),
    _flag("--weights --encode-weights weights", "Encode weights."),
    _flag("--reuse --encode-reuse reuse", "Add to the codebook that is there."),
    _flag("--decode", "Read the codebook and decode, as OpenFst says it."),
]
_PUSH = [
    _flag("--weights --push-weights weights", "Push weights: the default."),
    _flag("--labels --push-labels labels", "Push outputs."),
    _choice("--toward", "start end", "Where to push: to the start by default."),
    _flag("--to-final", "Toward the end, as OpenFst says it.", hidden=True),
    _flag("--remove-total --remove-total-weight remove_total", "Make the paths sum to one."),
]
_DETERMINIZE = [
    _choice("--outputs", "one all best", "The outputs that an input may have and keep."),
    _choice("--det-type", "functional nonfunctional disambiguate", "The same, as OpenFst says it."),
    _THRESHOLD,
]
_NORMALIZED_SIDE = [
    _choice("--side", "input output", "The side whose epsilons go last.", default="input"),
    _flag("--eps-norm-output", "The output side, as OpenFst says it.", hidden=True),
]
_MOVE = _flag("--push/--no-push", "Let weights and outputs move, or not.", default=True)
_BEST_STATES = _count("--size --nstate size", "Keep the best paths that fit in N states.")
_NBEST = _count("-n --nbest --nshortest n", "The number of paths.", default=1)
_UNIQUE = _flag("--unique", "No two paths with the same output.")

OPERATIONS = {
    "union": Operation(fst.union, None),
    "concat": Operation(fst.concat, None),
    "closure": Operation(adapters.closure, 1, _REPEATS),
    "cross": Operation(fst.cross, 2),
    "replace": Operation(adapters.replace, None, [*_REPLACE, _MAX_STATES]),
    "compose": Operation(adapters.compose, 2, [*_SPECIALS, _LOOKAHEAD, _MAX_STATES, *_FILTER]),
    "intersect": Operation(fst.intersect, 2, [_MAX_STATES, *_FILTER]),
    "difference": Operation(fst.difference, 2, [_MAX_STATES, *_FILTER]),
    "complement": Operation(fst.complement, 1, [_MAX_STATES]),
    "invert": Operation(fst.invert),
    "project": Operation(adapters.project, 1, _KEPT_SIDE),
    "reverse": Operation(fst.reverse, 1, [_needless("--require-superinitial", is_flag=True)]),
    "connect": Operation(fst.connect),
    "arcsort": Operation(adapters.arcsort, 1, [_SORTED_SIDE]),
    "topsort": Operation(fst.topsort),
    "components": Operation(fst.components),
    "relabel": Operation(adapters.relabel, 1, _RELABEL),
    "map": Operation(adapters.map_weights, 1, _MAP),
    "rmweight": Operation(fst.rmweight),
    "convert": Operation(adapters.convert, 1, _CONVERT),
    "encode": Operation(adapters.encode, 1, _ENCODE, "codebook"),
    "decode": Operation(fst.decode, 2),
    "with-special-arcs": Operation(adapters.with_special_arcs, 1, _SPECIALS),
    "expand-special-arcs": Operation(fst.expand_special_arcs),
    "backoff-to-failure": Operation(
        adapters.backoff_to_failure, 1, [_value("--label", "That of back-off arcs.", "LABEL")]
    ),
    "rmepsilon": Operation(fst.rmepsilon, 1, [_CONNECT, *_QUEUE]),
    "epsnormalize": Operation(adapters.epsnormalize, 1, [*_NORMALIZED_SIDE, _MAX_STATES]),
    "synchronize": Operation(fst.synchronize, 1, [_MAX_STATES]),
    "determinize": Operation(adapters.determinize, 1, [*_DETERMINIZE, _MAX_STATES, _DELTA]),
    "disambiguate": Operation(fst.disambiguate, 1, [_MAX_STATES, _DELTA]),
    "minimize": Operation(
        fst.minimize, 1, [_MOVE, _DELTA, _needless("--allow-nondet", is_flag=True)]
    ),
    "optimize": Operation(fst.optimize),
    "push": Operation(adapters.push, 1, [*_PUSH, _CONVERGENCE]),
    "push-special": Operation(fst.push_special, 1, [_DELTA]),
    "prune": Operation(fst.prune, 1, [_THRESHOLD, _BEST_STATES, _CONVERGENCE]),
    "shortestpath": Operation(adapters.shortestpath, 1, [_NBEST, _UNIQUE, _THRESHOLD, *_QUEUE]),
    "nbest-strings": Operation(fst.nbest_strings, 1, [_NBEST]),
    "paths": Operation(adapters.paths, 1, [_count("-n --count n", "Stop after N paths.")]),
    "shortestdistance": Operation(
        fst.shortestdistance, 1, [_flag("--reverse", "From each state to acceptance."), *_QUEUE]
    ),
    "total-weight": Operation(fst.total_weight),
    "distances": Operation(fst.distances),
    "posteriors": Operation(fst.posteriors),
    "equivalent": Operation(fst.equivalent, 2, [_DELTA, _MAX_STATES]),
    "isomorphic": Operation(fst.isomorphic, 2, [_DELTA]),
    "is-functional": Operation(fst.is_functional),
    "has-twins": Operation(fst.has_twins, 1, [_DELTA]),
    "to-regex": Operation(
        fst.to_regex, 1, [_count("--max-length", "The longest pattern to give.")]
    ),
}
