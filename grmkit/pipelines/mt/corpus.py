"""Reads parallel text, and its word alignments in Pharaoh's format."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

from grmkit import files
from grmkit.errors import Error, FormatError, InvalidArgument, Place, quote, warn
from grmkit.fst import tokens
from grmkit.fst.unicode_forms import Wanted, in_form
from grmkit.pipelines.lookalikes import twin_among, warn_of_twin
from grmkit.pipelines.parallel import without_blank_ends

Lines: TypeAlias = files.PathName | Iterable[str]
"""The name of a file, or its lines."""

Words: TypeAlias = tuple[str, ...]
Link: TypeAlias = tuple[int, int]
"""The positions of a source word and of a target word, from 0."""

_LINK = re.compile(r"([0-9]{1,18})-([0-9]{1,18})")


class Example(NamedTuple):
    """A sentence and its translation, or the letters of a word and its phones."""

    source: Words
    target: Words
    links: tuple[Link, ...] = ()


class Side(NamedTuple):
    """Lines, and what messages call them."""

    name: str
    lines: Sequence[str]

    @classmethod
    def of(cls, lines: Lines, role: str) -> Side:
        if isinstance(lines, str | os.PathLike):
            return cls(files.display_name(lines), list(files.read_lines(lines)))
        if not isinstance(lines, Iterable):
            raise InvalidArgument(f"the {role} is a file or its lines, not {type(lines).__name__}")
        side = cls(f"<{role}>", list(lines))
        for number, line in enumerate(side.lines, 1):
            try:
                tokens.check_text(line)
            except Error as error:
                raise error.at(Place(side.name, number)) from None
        return side


def read_examples(
    source: Lines, target: Lines, alignments: Lines | None, wanted: Wanted = None
) -> list[Example]:
    """The pairs of lines in which both have words, in the `wanted` Unicode form."""
    if sum(isinstance(each, str) and each == "-" for each in (source, target, alignments)) > 1:
        raise InvalidArgument("only one file can come from standard input")
    sides = [Side.of(source, "source"), Side.of(target, "target")]
    if wanted:
        sides = [_normalized(side, wanted, is_aligned=alignments is not None) for side in sides]
    sides += [] if alignments is None else [Side.of(alignments, "alignments")]
    sides = _lined_up(sides)
    sources, targets, aligned = sides[0], sides[1], sides[-1]
    examples = list(map(Example, map(_words, sources.lines), map(_words, targets.lines)))
    if alignments is not None:
        examples = [
            example._replace(links=_links(example, Place(aligned.name, number, text=line)))
            for number, (example, line) in enumerate(zip(examples, aligned.lines, strict=True), 1)
        ]
    _warn_of_halves(examples, sources.name, targets.name)
    whole = [example for example in examples if example.source and example.target]
    if not whole:
        raise InvalidArgument(
            "there is no pair of sentences to train on", place=Place(sources.name)
        )
    if alignments is not None and not any(example.links for example in whole):
        raise FormatError("no line has a link, such as 0-0", place=Place(aligned.name))
    for side, sentences in zip((sources, targets), zip(*whole, strict=True), strict=False):
        _warn_of_lookalikes(dict.fromkeys(chain.from_iterable(sentences)), side)
    return whole


def _normalized(side: Side, wanted: Wanted, *, is_aligned: bool) -> Side:
    lines = [in_form(line, wanted) for line in side.lines]
    for number, (old, new) in enumerate(zip(side.lines, lines, strict=True), 1):
        if is_aligned and old != new and len(_words(old)) != len(_words(new)):
            raise InvalidArgument(
                f"{wanted} changes the number of words, so the links would no longer fit",
                place=Place(side.name, number, text=old),
                hint="normalize the text before it is aligned",
            )
    return Side(side.name, lines)


def _words(line: str) -> Words:
    return tuple(map(sys.intern, tokens.WORD.findall(line)))


def _lined_up(sides: Sequence[Side]) -> list[Side]:
    kept = without_blank_ends(*(side.lines for side in sides))
    first, *others = (Side(side.name, lines) for side, lines in zip(sides, kept, strict=True))
    for other in others:
        _check_parallel(first, other)
    return [first, *others]


def _check_parallel(first: Side, second: Side) -> None:
    short, long = sorted((first, second), key=lambda side: len(side.lines))
    if (count := len(short.lines)) < len(long.lines):
        raise FormatError(
            f"{long.name} has {len(long.lines)} line{'s' * (len(long.lines) > 1)},"
            f" but {short.name} has {count}",
            place=Place(long.name, count + 1, text=long.lines[count]),
            hint="each line belongs with the same line of the other file",
        )


def _links(example: Example, line: Place) -> tuple[Link, ...]:
    fields = list(tokens.WORD.finditer(line.text or ""))

    def place(field: re.Match[str]) -> Place:
        return line._replace(column=field.start() + 1, length=len(field[0]))

    links = []
    for field in fields:
        if not (found := _LINK.fullmatch(field[0])):
            hint = "2-0 links the third source word to the first target word"
            raise FormatError(f"{quote(field[0])} is not a link", place=place(field), hint=hint)
        links.append((int(found[1]), int(found[2])))
    for field, link in zip(fields, links, strict=True):
        for role, position, words in zip(("source", "target"), link, example, strict=False):
            if position >= len(words):
                message = f"there is no {role} word {position}: the sentence has {len(words)}"
                raise FormatError(message, place=place(field), hint=_likely_cause(links, example))
    return tuple(links)


def _likely_cause(links: Sequence[Link], example: Example) -> str:
    def fit(others: Iterable[Link]) -> bool:
        return all(0 <= i < len(example.source) and 0 <= j < len(example.target) for i, j in others)

    if fit((i - 1, j - 1) for i, j in links):
        return "positions count from 0; do these count from 1?"
    if fit((j, i) for i, j in links):
        return "the source position comes first; are these the other way round?"
    return "positions count from 0; was the text split into words in the same way?"


def _warn_of_halves(examples: Sequence[Example], source_name: str, target_name: str) -> None:
    halves = [at for at, each in enumerate(examples) if bool(each.source) != bool(each.target)]
    if halves:
        name = target_name if examples[halves[0]].source else source_name
        warn(
            "this line is empty, but its counterpart is not",
            place=Place(name, halves[0] + 1),
            hint=f"such pairs are left out ({len(halves)} in all)",
        )


def _warn_of_lookalikes(words: Collection[str], side: Side) -> None:
    """One of each kind: a word that would be learnt twice, and two that would be learnt as one."""

    def place(word: str) -> Place:
        return Place(side.name, next(n for n, x in enumerate(side.lines, 1) if word in _words(x)))

    if twin := twin_among(words):
        warn_of_twin(twin, place(twin))
    if joined := next(filter(tokens.ODD_SPACE.search, words), None):
        hint = "only ASCII spaces and tabs part words: `--normalize nfkc` mends that"
        warn(f"{quote(joined)} is learnt as one word", place=place(joined), hint=hint)
