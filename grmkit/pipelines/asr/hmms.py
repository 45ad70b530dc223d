"""Left-to-right HMMs, and the table that ties their states to score columns.

hmms 1                        # the version, which may be left out
[SIL]       : 0/0.9           # a state is a column, and the probability of staying in it
[AE]        : 1 2 3           # in any context
K [AE] T    : 4 5 6
<edge> [AE] * : 7 2 3
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

from grmkit import _core, files
from grmkit.errors import FormatError, InvalidArgument, Place, did_you_mean, quote
from grmkit.fst.tokens import WORD
from grmkit.pipelines.asr.contexts import WIDEST, Context, Window

_VERSION = 1
_ANY, _EDGE = "*", "<edge>"
_STAY = 0.5
_MOST_COLUMNS = 1_000_000
_SPOKEN = re.compile(r"\[(.+)\]")
_COLUMN = re.compile("[0-9]{1,9}")


class State(NamedTuple):
    column: int
    stay: float = _STAY


class Row(NamedTuple):
    phone: str
    neighbours: tuple[tuple[int, str | None], ...]
    """Each one that is named, after its distance to the right of the phone."""
    states: tuple[State, ...]


class HmmTable:
    """The HMM of each phone in each context. Of the rows that match, the most specific wins."""

    def __init__(self, rows: Sequence[Row], name: str = "<hmms>", text: str = ""):
        self.rows, self.name, self.text = rows, name, text
        self._numbers = {(row.phone, row.neighbours): at for at, row in enumerate(rows)}
        self._shapes: dict[str, dict[tuple[int, ...], None]] = {}
        for row in rows:
            self._shapes.setdefault(row.phone, {})[tuple(at for at, _ in row.neighbours)] = None
        offsets = {0, *(at for each in self._shapes.values() for shape in each for at in shape)}
        alone = frozenset(phone for phone, shapes in self._shapes.items() if not any(shapes))
        self.context = Context(max(offsets) - min(offsets) + 1, -min(offsets), alone)

    @classmethod
    def of_single_states(cls, tokens: Iterable[str]) -> Self:
        return cls([Row(token, (), (State(at),)) for at, token in enumerate(tokens)])

    @classmethod
    def load(cls, path: files.PathName, tokens: Sequence[str] = ()) -> Self:
        """With `tokens`, a state may be written as one of those."""
        text, name = files.read_text(path), files.display_name(path)
        columns = {token: at for at, token in enumerate(tokens)}
        states: dict[str, State] = {}
        rows: dict[tuple[object, ...], tuple[Row, int]] = {}
        for number, written in enumerate(text.split("\n"), 1):
            line = _Line(written, name, number)
            if not line.fields or (not rows and line.is_header()):
                continue
            row = line.row(columns, states)
            first, where = rows.setdefault(row[:2], (row, number))
            if first != row:
                raise line.error(f"line {where} gives this context other states", 0)
        if not rows:
            raise FormatError("it has no HMMs", place=Place(name))
        try:
            return cls([row for row, _ in rows.values()], name, text)
        except InvalidArgument as error:
            raise FormatError(error.message, place=Place(name)) from None

    @property
    def phones(self) -> Collection[str]:
        return self._shapes

    def find(self, window: Window) -> int | None:
        """The number of the row for `window`. Of those that name as many phones, the first."""
        centre = self.context.centre
        phone = str(window[centre])
        matches = (
            (-len(shape), self._numbers[key])
            for shape in self._shapes.get(phone, ())
            if (key := (phone, tuple((at, window[centre + at]) for at in shape))) in self._numbers
        )
        return min(matches, default=(0, None))[1]

    def lack(self, window: Window) -> InvalidArgument:
        spelt = [phone or _EDGE for phone in window]
        phone = spelt[self.context.centre]
        spelt[self.context.centre] = f"[{phone}]"
        return InvalidArgument(
            f"there is no HMM for `{' '.join(spelt)}`",
            place=Place(self.name),
            hint=f"add that row, or one for `[{phone}]` alone, which any context falls back on",
        )

    def column_names(self) -> tuple[str, ...]:
        """Each column's number, after the first phone that uses it."""
        users = {state.column: row.phone for row in reversed(self.rows) for state in row.states}
        return tuple(f"{users.get(column, '')}_{column}" for column in range(max(users) + 1))

    @cached_property
    def core(self) -> _core.Hmms:
        costs = cache(_costs)
        return _core.Hmms([[*map(costs, row.states)] for row in self.rows])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.rows, self.name, self.text)


def _costs(state: State) -> tuple[int, float, float]:
    stay = -math.log(state.stay) if state.stay else math.inf
    return state.column + 1, stay, -math.log1p(-state.stay)


class _Line:
    def __init__(self, text: str, name: str, number: int):
        self._text, self._name, self._number = text, name, number
        fields = WORD.findall(text)
        comment = next((at for at, each in enumerate(fields) if each[0] == "#"), len(fields))
        self.fields: list[str] = fields[:comment]

    def error(self, message: str, field: int, hint: str | None = None) -> FormatError:
        start, end = list(WORD.finditer(self._text))[field].span()
        place = Place(self._name, self._number, start + 1, end - start, self._text)
        return FormatError(message, place=place, hint=hint)

    def is_header(self) -> bool:
        if self.fields[0] != "hmms" or len(self.fields) != 2:
            return False
        if self.fields[1] != str(_VERSION):
            raise self.error(f"only version {_VERSION} can be read", 1, "upgrade grmkit")
        return True

    def row(self, columns: dict[str, int], known: dict[str, State]) -> Row:
        """`known` has the states that were read before, which tying makes most of them."""
        hint = "a row is like `K [AE] T : 4 5 6`"
        if ":" not in self.fields[:-1]:
            raise self.error("expected phones, a lone `:` and states", 0, hint)
        colon = self.fields.index(":")
        spoken = [at for at in range(colon) if _SPOKEN.fullmatch(self.fields[at])]
        if len(spoken) != 1:
            raise self.error("expected one phone in brackets", spoken[-1] if spoken else 0, hint)
        if colon > WIDEST:
            raise self.error(f"a context is at most {WIDEST} phones wide", WIDEST)
        [centre] = spoken
        neighbours = tuple(
            (at - centre, None if phone == _EDGE else phone)
            for at, phone in enumerate(self.fields[:colon])
            if at != centre and phone != _ANY
        )
        states = self.fields[colon + 1 :]
        for at, state in enumerate(states, colon + 1):
            if state not in known:
                known[state] = self._state(at, columns)
        return Row(self.fields[centre][1:-1], neighbours, tuple(map(known.__getitem__, states)))

    def _state(self, field: int, columns: dict[str, int]) -> State:
        name, stay = self.fields[field], _STAY
        if name not in columns and "/" in name:
            name, _, written = name.rpartition("/")
            try:
                stay = float(written)
            except ValueError:
                stay = math.nan
            if not 0 <= stay < 1:
                raise self.error("the probability of staying is at least 0, and below 1", field)
        if name in columns:
            return State(columns[name], stay)
        if not _COLUMN.fullmatch(name):
            hint = did_you_mean(name, columns) if columns else "`--tokens` can name the columns"
            raise self.error(f"{quote(name)} is neither a column nor a token", field, hint)
        if int(name) >= (limit := len(columns) or _MOST_COLUMNS):
            raise self.error(f"the columns are 0 to {limit - 1}", field)
        return State(int(name), stay)
