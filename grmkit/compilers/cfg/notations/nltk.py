"""Reads NLTK's CFG and PCFG notation, and the GRM form with a cost after the left side.

Nothing nests in it, and grammars from treebanks are long, so it is read by regular expressions.
"""

from __future__ import annotations

import math
import re
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate
from sys import intern

from grmkit.compilers.cfg.rules import Nonterminal, Rule, Source, Symbol, spell
from grmkit.compilers.numerals import UNSIGNED_NUMBER
from grmkit.errors import GrammarError, InvalidArgument, Place, quote, warn
from grmkit.fst import tokens
from grmkit.fst.semiring import check_weight
from grmkit.fst.symbols import EPSILON_SYMBOL

NAME = re.compile(r"[\w/][\w/^<>-]*+")

_UNSIGNED_NUMBER = re.compile(UNSIGNED_NUMBER)
_GAP = r"(?:[^\S\n]+|\#[^\n]*|\\(?:\n|\Z))*+"
_COST = re.compile(rf"{_GAP}([-+]?{_UNSIGNED_NUMBER.pattern})")
_START = re.compile(rf"{_GAP}start")
_TOKEN = re.compile(
    rf"""{_GAP}
         (?: (?P<name> {NAME.pattern} )
           | (?P<quoted> '(?:[^'\n]+|(?<=\\)\n)*+' | "(?:[^"\n]+|(?<=\\)\n)*+" )
           | (?P<probability> \[[^\]\n]*\] )
           | (?P<bar> \| )
           | (?P<end> \n | \Z )
           | (?P<arrow> -> )
           | (?P<other> . ) )""",
    re.VERBOSE,
)
_SUM_TOLERANCE = 0.01  # as NLTK has it, so that three times 0.333 will do


def read(text: str, source: str) -> Source:
    return _Reader(text, source).read()


class _Reader:
    def __init__(self, text: str, source: str):
        self._source = source
        # Trimmed, so that a backslash which continues a line is the last thing on it.
        self._lines = [line.rstrip() for line in text.removeprefix("\ufeff").split("\n")]
        self._text = "\n".join(self._lines)
        self._line_starts = [0, *accumulate(len(line) + 1 for line in self._lines)]
        self._position = 0
        self._line = 1  # of the last place, and mostly of the next
        self._rules: list[Rule] = []
        self._probabilities: dict[int, float] = {}  # by the number of the rule
        self._known_words: dict[str, tuple[str, ...]] = {}
        self._known_names: dict[str, Nonterminal] = {}
        self._start: Nonterminal | None = None
        self._has_costs = False

    def read(self) -> Source:
        while self._position < len(self._text):
            first = self._next()
            if first.lastgroup == "name":
                self._production(first)
            elif first["other"] == "%":
                self._directive()
            elif first.lastgroup != "end":
                goes_on = first.lastgroup in ("bar", "quoted") or first["other"] in ("'", '"')
                hint = "to go on with a rule, end the line before with `\\`" if goes_on else None
                message = f"expected the name of a non-terminal, not {_shown(first)}"
                raise self._error(first, message, hint)
        if not self._rules or self._start is None:
            hint = "a rule looks like this: S -> 'hello' Name | 'bye'"
            raise GrammarError("the grammar has no rules", place=Place(self._source), hint=hint)
        rules = self._weighted() if self._probabilities else self._rules
        if self._has_costs and not self._known_words:
            rules = _with_bare_words(rules)
        return Source(rules, self._start, [self._start.name], frozenset())

    def _weighted(self) -> list[Rule]:
        written: dict[str, list[tuple[Rule, float | None]]] = {}
        for number, rule in enumerate(self._rules):
            written.setdefault(rule.left, []).append((rule, self._probabilities.get(number)))
        return [rule for each in written.values() for rule in _with_probabilities(each)]

    def _next(self) -> re.Match[str]:
        token = _TOKEN.match(self._text, self._position)
        assert token is not None
        self._position = token.end()
        return token

    def _directive(self) -> None:
        def expect(kind: str | None) -> re.Match[str]:
            if (token := self._next()).lastgroup != kind:
                message = f"unexpected {_shown(token)} in a directive"
                raise self._error(token, message, "the only one is `%start NAME`")
            return token

        self._position = (_START.match(self._text, self._position) or expect(None)).end()
        name = expect("name")
        expect("end")
        self._start = Nonterminal(name["name"], self._place(*name.span("name")))

    def _production(self, left: re.Match[str]) -> None:
        name, cost = intern(left["name"]), self._cost()
        if (arrow := self._next()).lastgroup != "arrow":
            hint = "put a space before the arrow" if "->" in name else None
            raise self._error(arrow, f"expected `->`, not {_shown(arrow)}", hint)
        self._start = self._start or Nonterminal(name, self._place(*left.span("name")))
        right: list[Symbol] = []
        span = None
        for token in _TOKEN.finditer(self._text, self._position):
            kind = token.lastgroup or ""
            if kind == "quoted":
                right += self._known_words.get(token[kind]) or self._words(token)
            elif kind == "name":
                right.append(self._known_names.get(token[kind]) or self._first_use(token))
            elif kind == "probability" and len(self._rules) not in self._probabilities:
                self._probabilities[len(self._rules)] = self._probability(token)
            elif kind in ("bar", "end"):
                place = self._place(*span or left.span("name"))
                self._rules.append(Rule(name, tuple(right), cost, place))
                if kind == "end":
                    self._position = token.end()
                    return
                right, span = [], None
                continue
            else:
                raise self._error(token, *_diagnosis(token))
            span = span[0] if span else token.start(kind), token.end()

    def _first_use(self, token: re.Match[str]) -> Nonterminal:
        """Messages show no other use, so it stands for them all."""
        name = intern(token["name"])
        use = self._known_names[name] = Nonterminal(name, self._place(*token.span("name")))
        return use

    def _words(self, quoted: re.Match[str]) -> tuple[str, ...]:
        """Input is split at white space, so a terminal is too: into any number of words."""
        text = quoted["quoted"][1:-1].replace("\\\n", " ")
        try:
            tokens.check_text(text)
        except InvalidArgument as error:
            raise self._error(quoted, error.message) from None
        words = self._known_words[quoted["quoted"]] = tuple(tokens.WORD.findall(text))
        if EPSILON_SYMBOL in words:
            message = f"{EPSILON_SYMBOL} cannot be a word: it names the empty label"
            raise self._error(quoted, message, "for no word, write ''")
        return words

    def _probability(self, bracketed: re.Match[str]) -> float:
        number = bracketed["probability"][1:-1].strip()
        if not _UNSIGNED_NUMBER.fullmatch(number) or float(number) > 1:
            message = f"{quote(number)} is not a probability"
            raise self._error(bracketed, message, "brackets hold a number from 0 to 1, like [0.25]")
        return float(number)

    def _cost(self) -> float:
        if not (number := _COST.match(self._text, self._position)):
            return 0.0
        self._position, self._has_costs = number.end(), True
        try:
            return check_weight(float(number[1]))
        except InvalidArgument as error:
            raise self._error(number, error.message) from None

    def _place(self, start: int, end: int) -> Place:
        """The place of a stretch of the text, cut at the end of its first line."""
        if not self._line_starts[self._line - 1] <= start < self._line_starts[self._line]:
            self._line = bisect(self._line_starts, start)
        line = self._line
        text, column = self._lines[line - 1], start - self._line_starts[line - 1]
        return Place(self._source, line, column + 1, min(end - start, len(text) - column), text)

    def _error(self, token: re.Match[str], message: str, hint: str | None = None) -> GrammarError:
        place = self._place(*token.span(token.lastindex or 0))
        return GrammarError(message, place=place, hint=hint)


def _shown(token: re.Match[str]) -> str:
    return "the end of the line" if token.lastgroup == "end" else quote(token[token.lastindex or 0])


def _diagnosis(token: re.Match[str]) -> tuple[str, str | None]:
    """The message and the hint for a token that has no place in a right side."""
    found = token[token.lastindex or 0]
    if token.lastgroup == "probability":
        return "a second probability", "is a `|` missing before it?"
    if found in ("'", '"', "["):
        hint = "a word with an apostrophe goes in double quotes" if found == "'" else None
        return f"this `{found}` is not closed on its line", hint
    hints = {
        "->": "each rule starts on a line of its own",
        "\\": "it continues a rule only as the last thing on a line",
    }
    hint = hints.get(found, "a word goes in plain quotes, like 'this'")
    return f"unexpected {quote(found)}", hint


def _with_probabilities(written: list[tuple[Rule, float | None]]) -> Iterator[Rule]:
    """The rules of one non-terminal, with the probabilities added to their costs."""
    lacking = [rule for rule, probability in written if probability is None]
    if len(lacking) == len(written):
        yield from lacking
        return
    first = written[0][0]
    total = math.fsum(probability or 0 for _, probability in written)
    proper = abs(total - 1) < _SUM_TOLERANCE
    if lacking:
        message = f"this alternative of `{first.left}` has no probability, though others do"
        if not proper:
            raise GrammarError(message, place=lacking[0].place, hint=f"they sum to {total:g}")
        warn(message, place=lacking[0].place, hint="they sum to 1, so it is never used")
    elif not proper:
        message = f"the probabilities of `{first.left}` sum to {total:g}, not 1"
        warn(message, place=first.place, hint="they are used as they are")
    for rule, probability in written:
        cost = rule.cost - math.log(probability) if probability else math.inf
        yield Rule(rule.left, rule.right, cost, rule.place)


def _with_bare_words(rules: list[Rule]) -> list[Rule]:
    """The GRM form has no quotes: its words are the names that have no rules."""
    defined = {rule.left for rule in rules}

    def resolved(symbol: Symbol) -> Symbol:
        is_word = isinstance(symbol, Nonterminal) and symbol.name not in defined
        return spell(symbol) if is_word else symbol

    return [rule._replace(right=tuple(map(resolved, rule.right))) for rule in rules]
