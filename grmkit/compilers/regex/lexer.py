"""Cuts a pattern into tokens.

Inline flags decide what a token is (in verbose mode `#` starts a comment) and what it matches, so
they are followed here and go no further. `re` judges the pattern first, which leaves this lexer
only valid ones to read.
"""

from __future__ import annotations

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lark import Token

from grmkit.compilers.nesting import MAX_BRACKETS, too_deep
from grmkit.compilers.regex import classes
from grmkit.compilers.regex.anchors import Anchor
from grmkit.errors import BudgetExceeded, GrammarError, Place, warn
from grmkit.fst.characters.sets import CharacterSet

_TOKEN = re.compile(
    rf"""
      (?P<skipped>     \(\?\# (?: \\. | [^\\)] )*+ \) | \(\? [a-z]+ \) )
    | (?P<reference>   \(\?P= [^)]* \) | \\ (?! [0-7]{{3}} ) [1-9][0-9]? )
    | (?P<conditional> \(\?\( [^)]* \) )
    | (?P<atomic>      \(\?> )
    | (?P<lookahead>   \(\? [=!] )
    | (?P<lookbehind>  \(\?< [=!] )
    | (?P<open>        \( (?: \?P< [^>]* > | \? (?P<on> [a-z]* ) -? (?P<off> [a-z]* ) : )? )
    | (?P<close>       \) )
    | (?P<bar>         \| )
    | (?P<quantifier>  (?P<count> [*+?] | \{{ (?: [0-9]* , [0-9]* | [0-9]+ ) \}} )
                       (?: \? | (?P<possessive> \+ ) )? )
    | (?P<anchor>      [$^] | \\ [AZzbB] )
    | (?P<characters>  \[ \^?+ \]?+ (?: \\. | [^\\\]] )*+ \] | {classes.CHARACTER} )
    """,
    re.VERBOSE | re.DOTALL,
)
_VERBOSE_GAP = re.compile(r"[ \t\n\r\v\f]+|#(?:\\.|[^\\\n])*+", re.DOTALL)
_HUGE_COUNT = re.compile(r"(?<=[{,])[0-9]{10,}+(?=[,}])")
_POSIX_CLASS = re.compile(r"\[:\^?[a-z]{4,6}:\]\Z")

_FLAGS = {"a": re.ASCII, "i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL, "x": re.VERBOSE}
_PUNCTUATION = {"open": "_OPEN", "close": "_CLOSE", "bar": "_BAR"}
_COUNTS = {"*": "{,}", "+": "{1,}", "?": "{,1}"}

FEWER_COPIES = "a machine has a copy for each count: lower it, or use `+`"
_INSTEAD_OF_LOOKAROUND = "use `@` or `-` on machines, or the context of a rule"
_REFUSED = {
    "reference": ("a back-reference", "a finite machine cannot remember what a group matched"),
    "conditional": ("a conditional", "write out both cases, with `|` between them"),
    "atomic": ("an atomic group", "a machine never backtracks: use `(?:…)`"),
    "possessive": ("a possessive quantifier", "a machine never backtracks: drop the last `+`"),
    "lookahead": ("a lookahead", _INSTEAD_OF_LOOKAROUND),
    "lookbehind": ("a lookbehind", _INSTEAD_OF_LOOKAROUND),
}

_warning_filters = threading.RLock()  # threads that overlap would restore each other's


class Quantifier(NamedTuple):
    least: int
    most: int | None
    span: tuple[int, int]


def place_in(pattern: str, start: int = 0, end: int | None = None) -> Place:
    """The place of `pattern[start:end]`."""
    return Place.in_text("<regex>", pattern, start, len(pattern) if end is None else end)


def tokenize(pattern: str) -> list[Token]:
    """The tokens of `pattern`. A `value` is a `CharacterSet`, an `Anchor` or a `Quantifier`."""
    with _warning_filters, warnings.catch_warnings():
        # These are about what `[[` or `(?t)` may mean to a later Python.
        warnings.simplefilter("ignore", FutureWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        return list(_tokens(pattern, _global_flags(pattern)))


def _global_flags(pattern: str) -> int:
    """The flags of the whole pattern, if `re` accepts it."""
    try:
        return _compiled(pattern).flags & sum(_FLAGS.values())
    except re.error as error:
        start, end = (0, None) if error.pos is None else (error.pos, error.pos + 1)
        raise GrammarError(error.msg, place=place_in(pattern, start, end)) from None
    except (OverflowError, ValueError) as error:
        if count := _HUGE_COUNT.search(pattern):
            place = place_in(pattern, *count.span())
            raise BudgetExceeded(
                "this count is too large", place=place, hint=FEWER_COPIES
            ) from None
        raise GrammarError(str(error), place=place_in(pattern)) from None
    except RecursionError:
        raise too_deep(MAX_BRACKETS, place_in(pattern), None) from None


def _compiled(pattern: str) -> re.Pattern[str]:
    """`re` recurses, so deep in a grammar it may need the empty stack of a new thread."""
    with suppress(RecursionError):
        return re.compile(pattern)
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(re.compile, pattern).result()


def _tokens(pattern: str, flags: int) -> Iterator[Token]:
    outer_flags = []
    known: dict[tuple[str, int], Token] = {}
    position = 0
    while position < len(pattern):
        if flags & re.VERBOSE and (gap := _VERBOSE_GAP.match(pattern, position)):
            position = gap.end()
            continue
        found = _TOKEN.match(pattern, position)
        assert found, "any character is a token"
        kind, position = "possessive" if found["possessive"] else found.lastgroup, found.end()
        if kind in _REFUSED:
            name, hint = _REFUSED[kind]
            place = place_in(pattern, *found.span())
            raise GrammarError(f"cannot compile {name}", place=place, hint=hint)
        if kind == "open":
            outer_flags.append(flags)
            if len(outer_flags) > MAX_BRACKETS:
                raise too_deep(MAX_BRACKETS, place_in(pattern, *found.span()), None)
            flags = _switched(flags, found["on"] or "", found["off"] or "")
        elif kind == "close":
            flags = outer_flags.pop()

        if kind in _PUNCTUATION:
            yield Token(_PUNCTUATION[kind], found[0])
        elif kind == "quantifier":
            yield _token("QUANTIFIER", _quantifier(found))
        elif kind == "anchor":
            yield _token("ANCHOR", Anchor(found[0], flags & (re.ASCII | re.MULTILINE)))
        elif kind == "characters":
            if (key := (found[0], flags)) not in known:
                known[key] = _token("CHARACTERS", _characters(found, flags))
            yield known[key]


def _token(terminal: str, value: CharacterSet | Anchor | Quantifier) -> Token:
    token = Token(terminal, "")
    token.value = value
    return token


def _switched(flags: int, on: str, off: str) -> int:
    def named(letters: str) -> int:
        return sum(int(flag) for letter, flag in _FLAGS.items() if letter in letters)

    return (flags | named(on)) & ~named(off + "a" if "u" in on else off)


def _quantifier(found: re.Match[str]) -> Quantifier:
    bounds = _COUNTS.get(found["count"], found["count"])[1:-1].split(",")
    return Quantifier(int(bounds[0] or 0), int(bounds[-1]) if bounds[-1] else None, found.span())


def _characters(found: re.Match[str], flags: int) -> CharacterSet:
    source, pattern, offset = found[0], found.string, found.start()
    if _POSIX_CLASS.search(source):
        message = "a POSIX class is read as a list of its characters, as `re` reads it"
        warn(message, place=place_in(pattern, *found.span()), hint=r"use \w, \d, \s or a range")
    if not source.startswith("[^"):
        for start, end, member in classes.members(source, flags):
            if not member.ranges:
                raise GrammarError(
                    "NUL and surrogates cannot be matched",
                    place=place_in(pattern, offset + start, offset + end),
                    hint="no machine reads them",
                )
    return classes.matched_by(source, flags)
