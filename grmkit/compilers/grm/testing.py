"""Runs the `test` lines of a grammar, and tables of cases."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from grmkit import files
from grmkit.compilers.grm import syntax
from grmkit.compilers.grm.evaluator import Evaluator
from grmkit.compilers.grm.strings import unquoted
from grmkit.errors import Divergent, FormatError, NoMatch, Place, quote, warn
from grmkit.fst import Fst, Path, Semiring, SymbolTable, tokens
from grmkit.fst.numeric_semirings import TROPICAL
from grmkit.fst.search import tie
from grmkit.fst.tokens import TokenType
from grmkit.fst.unicode_forms import Wanted, fit_input, fit_text, in_form, or_none

if TYPE_CHECKING:
    from grmkit.compilers.cfg import Cfg

_SHOWN = 400  # characters of a text
_TITLE_WORDS = """
    in out input output source src target tgt from to before after text word sentence written spoken
    raw original normalized normalised expected result gold reference ref pronunciation lemma form
"""


@dataclass(frozen=True, slots=True)
class FailedTest:
    """A test that did not hold. `str` gives the report that `grmkit test` prints."""

    place: Place
    rule: str
    input: str
    expected: str | None
    """The output, or None if there should have been no match."""
    actual: str | None
    """The one best output, or None if there was no match, a tie or no best."""
    reason: str | None
    """For a reader: why there is no `actual`, or how it differs where that cannot be seen."""

    def __str__(self) -> str:
        expected = "no match" if self.expected is None else _quoted(self.expected)
        outcome = None if self.actual is None else _quoted(self.actual), self.reason
        return (
            f"{self.place}: {self.rule}: {_quoted(self.input)}\n"
            f"  expected {expected}\n"
            f"  actual   {', '.join(filter(None, outcome))}"
        )


class Test(NamedTuple):
    """One input, and the outcomes that are right for it."""

    place: Place
    name: str
    input: str
    right: tuple[str | None, ...]
    """The one best output, or None for no match."""
    two_best: Callable[[], Sequence[Path]]
    semiring: Semiring
    model: Fst | Cfg
    may_be_titles: bool = False
    """It is the first row of a table, and reads like the names of its columns."""

    def run(self, normalize: Wanted = None) -> FailedTest | None:
        """With `normalize` the input is put into that form, and the output may be in any."""
        if isinstance(self.model, Fst):
            input = fit_input(self.input, normalize, self.model)
        else:
            input = fit_text(self.input, normalize, or_none(self.model.apply))
        try:
            paths = self.two_best() if input == self.input else _two_best(self.model, input)
        except NoMatch as error:
            if None in self.right:
                return None
            reason = error.message.replace(f" for {quote(input)}", "", 1)
            return self._failure(None, f"{reason}; {error.hint}" if error.hint else reason)
        except Divergent as error:
            return self._failure(None, error.message)
        if tied := tie(self.semiring, paths):
            return self._failure(None, f"a tie between {' and '.join(map(_quoted, tied))}")
        output = paths[0].output
        if self._is_right(output, normalize):
            return None
        note = "in another Unicode normalization form: `--normalize` allows that"
        return self._failure(output, note if self._is_right(output, "auto") else None)

    def _is_right(self, output: str, normalize: Wanted) -> bool:
        right = (in_form(each, normalize) for each in self.right if each is not None)
        return in_form(output, normalize) in right

    def _failure(self, actual: str | None, reason: str | None) -> FailedTest:
        return FailedTest(self.place, self.name, self.input, self.right[0], actual, reason)


def read_test(line: syntax.Test, evaluator: Evaluator) -> Test:
    machine = evaluator.machine(line.machine)
    text, labels = _read(line.input, machine.input_type, evaluator)
    expected = line.expected and _read(line.expected, machine.output_type, evaluator)[0]
    place = evaluator.source.place(line.span)

    def two_best() -> list[Path]:
        return machine._forward.nbest_for_labels(labels, 2) if labels else machine.nbest(text, 2)

    return Test(place, line.machine.text, text, (expected,), two_best, machine.semiring, machine)


def read_cases(path: files.PathName, name: str, model: Fst | Cfg) -> Iterator[Test]:
    """The tests of a table with an input, a tab and an output on each line that is not blank.

    The output is what `apply` prints, so an empty one also stands for no match.
    """
    writes_words = not isinstance(model, Fst) or isinstance(model.output_type, SymbolTable)
    semiring = model.semiring if isinstance(model, Fst) else TROPICAL
    is_first = True
    for number, line in enumerate(files.read_text(path).split("\n"), 1):
        place, fields = Place(files.display_name(path), number, text=line), line.split("\t")
        # A spreadsheet pads its rows, even the empty ones, with tabs.
        if len(fields) >= 2 and any(fields) and not any(fields[2:]):
            input, expected = fields[:2]
            if writes_words:
                expected = " ".join(tokens.WORD.findall(expected))
            right = (expected,) if expected else ("", None)
            two_best = partial(_two_best, model, input)
            may_be_titles = is_first and all(map(_is_title, fields[:2]))
            yield Test(place, name, input, right, two_best, semiring, model, may_be_titles)
            is_first = False
        elif line.strip():
            problem = "no tab" if len(fields) == 1 else f"{len(fields)} fields"
            hint = "a case is an input, a tab and the output"
            raise FormatError(f"this line has {problem}", place=place, hint=hint)


def warn_of_titles(failed: Sequence[Test]) -> None:
    """Point out each table whose only failure is a row of titles."""
    failures = Counter(test.place.source for test in failed)
    for test in failed:
        if test.may_be_titles and failures[test.place.source] == 1:
            message = "only this row fails, and it looks like the titles of the columns"
            warn(message, place=test.place, hint="every row is a case: remove it")


def _is_title(field: str) -> bool:
    """As are `input`, `Expected outputs` and `src_text`."""
    words = {word.removesuffix("s") for word in re.findall(r"[^\W_]+", field.lower())}
    return bool(words) and words.issubset(_TITLE_WORDS.split())


def _two_best(model: Fst | Cfg, input: str) -> list[Path]:
    return [Path(*each[:4]) for each in model.nbest(input, 2)]


def _read(
    string: syntax.String, token_type: TokenType, evaluator: Evaluator
) -> tuple[str, list[int] | None]:
    """The string as `apply` would print it, and its labels if that text cannot stand for them."""
    if isinstance(token_type, SymbolTable):
        return " ".join(tokens.WORD.findall(unquoted(string.spelling))), None
    labels = evaluator.labels(string, token_type)
    text = tokens.decode(labels, token_type)
    return text, None if tokens.encode(text, token_type) == labels else labels


def _quoted(text: str) -> str:
    return quote(text, limit=_SHOWN)
