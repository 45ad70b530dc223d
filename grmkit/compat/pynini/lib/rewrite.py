"""Applies a rule to a string, and gives one, some or all of the outputs.

Each function first makes a *lattice*, the acceptor of the outputs, and raises `Error` if it would
be empty. The lattice of a string comes from the same guided search as `string @ rule`.
"""

from __future__ import annotations

import logging
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

from grmkit import errors
from grmkit.compat import pynini

_TokenType: TypeAlias = pynini.TokenType | None

_SPARE_STATES = 256
_CLEAR_LEAD = 1 / 1024  # an output that wins by more than this cannot tie by rounding


class Error(errors.Error):
    """A string has no output, or has several best ones where one was asked for."""


def _reading_as(token_type: _TokenType) -> AbstractContextManager[object]:
    return nullcontext() if token_type is None else pynini.default_token_type(token_type)


def rewrite_lattice(
    string: pynini.FstLike, rule: pynini.Fst, token_type: _TokenType = None
) -> pynini.Fst:
    """The acceptor, without epsilons, of all that `rule` writes for `string`."""
    with _reading_as(token_type):
        lattice = pynini.compose(string, rule, compose_filter="alt_sequence")
    if lattice.start() == pynini.NO_STATE_ID:
        raise Error("Composition failure")
    return lattice.project("output").rmepsilon()


def lattice_to_dfa(
    lattice: pynini.Fst, optimal_only: bool, state_multiplier: int = 4
) -> pynini.Fst:
    """The deterministic form of `lattice`, or of just its best paths.

    It is cut off, with a warning in the log, at 256 states more than `state_multiplier` times as
    many as `lattice` has.
    """
    limit = _SPARE_STATES + state_multiplier * lattice.num_states()
    beam = pynini.Weight.one(lattice.weight_type()) if optimal_only else None
    dfa = pynini.determinize(lattice, weight=beam)
    if dfa.num_states() <= limit:
        return dfa
    logging.warning("the lattice was cut off at %d states: raise `state_multiplier`", limit)
    return dfa.prune(nstate=limit)


def lattice_to_nshortest(lattice: pynini.Fst, nshortest: int) -> pynini.Fst:
    """The acceptor of the best `nshortest` distinct strings of `lattice`."""
    return pynini.shortestpath(lattice, nshortest=nshortest, unique=True)


def lattice_to_strings(lattice: pynini.Fst, token_type: _TokenType = None) -> list[str]:
    """The string of each path of `lattice`, which cannot have cycles."""
    return list(lattice.paths(output_token_type=token_type).ostrings())


def lattice_to_top_string(lattice: pynini.Fst, token_type: _TokenType = None) -> str:
    """The best string of `lattice`. Any one may win a tie."""
    return pynini.shortestpath(lattice).string(token_type)


def lattice_to_one_top_string(lattice: pynini.Fst, token_type: _TokenType = None) -> str:
    """The one string of a lattice from `lattice_to_dfa(..., optimal_only=True)`.

    Raises:
        Error: it has several.
    """
    paths = lattice.paths(output_token_type=token_type)
    first = paths.ostring()
    paths.next()
    if not paths.done():
        both = f"{first!r} and {paths.ostring()!r}"
        raise Error(f"Multiple top rewrites found: {both} (weight: {paths.weight()})")
    return first


def _optimal(lattice: pynini.Fst, state_multiplier: int) -> pynini.Fst:
    """A machine with one path for each best string. Only a tie needs the whole of `lattice`."""
    leaders = lattice_to_nshortest(lattice, 2)
    best, *others = sorted(map(float, leaders.paths().weights()))
    if others and others[0] - best <= _CLEAR_LEAD * max(1, abs(best)):
        return lattice_to_dfa(lattice, True, state_multiplier)
    return pynini.shortestpath(leaders)


def _has(lattice: pynini.Fst, string: pynini.FstLike, token_type: _TokenType) -> bool:
    with _reading_as(token_type):
        return pynini.compose(string, lattice).start() != pynini.NO_STATE_ID


def matches(
    istring: pynini.FstLike,
    ostring: pynini.FstLike,
    rule: pynini.Fst,
    input_token_type: _TokenType = None,
    output_token_type: _TokenType = None,
) -> bool:
    """Whether `ostring` is among the outputs for `istring`, which must have some."""
    return _has(rewrite_lattice(istring, rule, input_token_type), ostring, output_token_type)


def rewrites(
    string: pynini.FstLike,
    rule: pynini.Fst,
    input_token_type: _TokenType = None,
    output_token_type: _TokenType = None,
    state_multiplier: int = 4,
) -> list[str]:
    """All distinct outputs."""
    lattice = rewrite_lattice(string, rule, input_token_type)
    return lattice_to_strings(lattice_to_dfa(lattice, False, state_multiplier), output_token_type)


def top_rewrites(
    string: pynini.FstLike,
    rule: pynini.Fst,
    nshortest: int,
    input_token_type: _TokenType = None,
    output_token_type: _TokenType = None,
) -> list[str]:
    """The best `nshortest` distinct outputs, best first."""
    lattice = rewrite_lattice(string, rule, input_token_type)
    return lattice_to_strings(lattice_to_nshortest(lattice, nshortest), output_token_type)


def top_rewrite(
    string: pynini.FstLike,
    rule: pynini.Fst,
    input_token_type: _TokenType = None,
    output_token_type: _TokenType = None,
) -> str:
    """The best output. Any one may win a tie."""
    return lattice_to_top_string(rewrite_lattice(string, rule, input_token_type), output_token_type)


def one_top_rewrite(
    string: pynini.FstLike,
    rule: pynini.Fst,
    input_token_type: _TokenType = None,
    output_token_type: _TokenType = None,
    state_multiplier: int = 4,
) -> str:
    """The best output. A tie is an `Error`."""
    lattice = rewrite_lattice(string, rule, input_token_type)
    return lattice_to_one_top_string(_optimal(lattice, state_multiplier), output_token_type)


def optimal_rewrites(
    string: pynini.FstLike,
    rule: pynini.Fst,
    input_token_type: _TokenType = None,
    output_token_type: _TokenType = None,
    state_multiplier: int = 4,
) -> list[str]:
    """All outputs that tie for the best."""
    lattice = rewrite_lattice(string, rule, input_token_type)
    return lattice_to_strings(_optimal(lattice, state_multiplier), output_token_type)
