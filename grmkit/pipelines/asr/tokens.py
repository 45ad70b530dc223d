"""The names of an acoustic model's score columns."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from grmkit import files
from grmkit.arguments import as_strings
from grmkit.compilers.lexicon.entries import DISAMBIGUATION_SYMBOL
from grmkit.errors import Error, FormatError, InvalidArgument, Place, did_you_mean, quote, warn
from grmkit.fst import SymbolTable
from grmkit.fst.formats.columns import check_columns
from grmkit.fst.symbols import EPSILON_SYMBOL

BLANKS = ("<blk>", "<blank>", "<pad>")
_LIKE_A_BLANK = re.compile(r"[_ε∅]|[<\[]?(blank|blk|pad)[>\]]?|<b>", re.IGNORECASE)
SPACE = "<space>"
"""The name of a token that is a space, which no column of text could hold."""

_NUMBERED = re.compile(r"[ \t]*(?P<token>[^ \t]*)[ \t]+(?P<column>[0-9]{1,9})[ \t]*")
_JSON = re.compile(r'\s*[\[{]\s*"[^\n]*"\s*[:,\]]')

_Entry: TypeAlias = tuple[str, int, Place]


def named(token: str) -> str:
    return SPACE if token == " " else token


def as_tokens(tokens: files.PathName | Iterable[str]) -> tuple[str, ...]:
    """The tokens of a file or a sequence, by column."""
    if isinstance(tokens, str | os.PathLike):
        return _of_model(read_tokens(tokens), Place(files.display_name(tokens)))
    listed = as_strings(tokens, "tokens")
    columns = tokens if isinstance(tokens, dict) else {}  # as a tokenizer's vocabulary is
    entries = [(each, columns.get(each, at), Place("<tokens>")) for at, each in enumerate(listed)]
    return _by_column(entries, Place("<tokens>"), InvalidArgument)


def read_tokens(path: files.PathName) -> tuple[str, ...]:
    """Each line has a token and its column, or just a token. JSON may give the same."""
    name, text = files.display_name(path), files.read_text(path)
    is_json = _JSON.match(text) and not text.rstrip()[-1].isdigit()
    entries = _json_entries(text, name) if is_json else _line_entries(text, name)
    return _by_column(entries, Place(name), FormatError)


def _line_entries(text: str, name: str) -> list[_Entry]:
    lines = text.split("\n")
    while lines and lines[-1] != " " and not lines[-1].strip(" \t"):  # one space is a token
        lines.pop()
    places = [Place(name, number, text=line) for number, line in enumerate(lines, 1)]
    numbered = [_NUMBERED.fullmatch(line) for line in lines]
    has_columns = any(found and found["token"] for found in numbered)
    entries = []
    for at, (line, found, place) in enumerate(zip(lines, numbered, places, strict=True)):
        token = line.strip(" \t")
        if has_columns and found:
            entries.append((found["token"] or " ", int(found["column"]), place))
        elif has_columns and token:
            raise FormatError("expected a token and its column, as on other lines", place=place)
        elif re.search("[ \t]", token):
            raise FormatError("expected a token, or a token and its column", place=place)
        elif not has_columns:
            entries.append((line if line == " " else token, at, place))
    return entries


def _json_entries(text: str, name: str) -> list[_Entry]:
    try:
        found = json.loads(text)
    except json.JSONDecodeError as error:
        place = Place.in_text(name, text, error.pos)
        raise FormatError(f"not valid JSON: {error.msg}", place=place) from None
    except (RecursionError, ValueError):
        found = [None]
    pairs = found.items() if isinstance(found, dict) else ((b, a) for a, b in enumerate(found))
    entries = [(token, column, Place(name)) for token, column in pairs]
    if not all(isinstance(token, str) and type(column) is int for token, column, _ in entries):
        message = "expected a list of tokens, or an object that gives each one's column"
        raise FormatError(message, place=Place(name))
    return entries


def _by_column(entries: Sequence[_Entry], whole: Place, fault: type[Error]) -> tuple[str, ...]:
    tokens: dict[int, str] = {}
    columns: dict[str, int] = {}
    for token, column, place in entries:
        if not token:
            hint = f"call the blank `{BLANKS[0]}`, and a space `{SPACE}`"
            raise fault(f"the token of column {column} is empty", place=place, hint=hint)
        if columns.setdefault(named(token), column) != column:
            raise fault(f"{quote(token)} has column {columns[named(token)]} already", place=place)
        if (other := tokens.setdefault(column, named(token))) != named(token):
            raise fault(f"{quote(other)} and {quote(token)} both have column {column}", place=place)
    if not tokens:
        raise fault("there are no tokens", place=whole)
    if gaps := [column for column in range(len(tokens)) if column not in tokens]:
        hint = "columns count from 0, and each needs a token"
        raise fault(f"no token has column {gaps[0]}", place=whole, hint=hint)
    try:
        check_columns(columns, hint="give the token a name without white space")
    except InvalidArgument as error:
        raise error.at(whole) from None
    return tuple(tokens[column] for column in range(len(tokens)))


def without_disambiguators(tokens: tuple[str, ...]) -> tuple[str, ...]:
    if "#0" in tokens[1:] and all(
        map(DISAMBIGUATION_SYMBOL.fullmatch, tokens[tokens.index("#0") :])
    ):
        return tokens[: tokens.index("#0")]
    return tokens


def _of_model(tokens: tuple[str, ...], place: Place) -> tuple[str, ...]:
    """Without what a symbol table from Kaldi or k2 has beside the model's columns."""
    tokens = without_disambiguators(tokens)
    if tokens[0] == EPSILON_SYMBOL and set(tokens) & set(BLANKS):
        hint = f"so {quote(tokens[1])} is taken to be column 0"
        warn(f"`{EPSILON_SYMBOL}` at 0 makes this a table of labels", place=place, hint=hint)
        return tokens[1:]
    return tokens


def blank_column(tokens: Sequence[str], blank: str | None) -> int:
    for name in BLANKS if blank is None else [named(blank)]:
        if name in tokens:
            return tokens.index(name)
    if blank is None:
        message = f"no token is {', '.join(f'`{each}`' for each in BLANKS[:-1])} or `{BLANKS[-1]}`"
        raise InvalidArgument(
            message, hint="name the blank with `--blank`, or list it in its column"
        )
    hint = did_you_mean(blank, tokens) or "give its name, not its column"
    raise InvalidArgument(f"the blank {quote(blank)} is not among the tokens", hint=hint)


def likely_blank(tokens: Sequence[str]) -> str | None:
    """A token with a name that some models give their blank."""
    return next(filter(_LIKE_A_BLANK.fullmatch, tokens), None)


def label_table(tokens: Sequence[str]) -> SymbolTable:
    """A token's label is its column + 1."""
    epsilon = EPSILON_SYMBOL
    while epsilon in tokens:
        epsilon = f"<{epsilon}>"
    return SymbolTable({token: label for label, token in enumerate([epsilon, *tokens])})


def write_tokens(tokens: Sequence[str], path: files.PathName) -> None:
    text = "".join(f"{token} {at}\n" for at, token in enumerate(tokens))
    with files.write_whole(path) as stream:
        # A reader takes a first U+FEFF for a byte-order mark.
        stream.write(text.encode("utf-8-sig" if text.startswith("\ufeff") else "utf-8"))
