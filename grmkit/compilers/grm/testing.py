"""Runs the `test` lines of a grammar, and tables of cases."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from grmkit import files
from grmkit.compilers.grm import syntax
from grmkit.compilers.grm.evaluator import Evaluator
from grmkit.compilers.grm.strings import unquoted
from grmkit.errors import Divergent, FormatError, NoMatch, Place, quote
from grmkit.fst import Fst, Path, Semiring, SymbolTable, tokens
from grmkit.fst.numeric_semirings import TROPICAL
from grmkit.fst.search import tie
from grmkit.fst.tokens import TokenType
from grmkit.fst.unicode_forms import Wanted, fit_input, fit_text, in_form, or_none

if TYPE_CHECKING:
    from grmkit.compilers.cfg import Cfg

_SHOWN = 400  # characters of a text


class FailedTest(NamedTuple):
    """A test that did not hold. The outcomes are described for a reader."""

    place: Place
    machine: str
    input: str
    expected: str
    actual: str

    def __str__(self) -> str:
        return (
            f"{self.place}: {self.machine}: {_quoted(self.input)}\n"
            f"  expected {self.expected}\n"
            f"  actual   {self.actual}"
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
            return self._failure(f"{reason}; {error.hint}" if error.hint else reason)
        except Divergent as error:
            return self._failure(error.message)
        if tied := tie(self.semiring, paths):
            return self._failure(f"a tie between {' and '.join(map(_quoted, tied))}")
        output = paths[0].output
        if self._is_right(output, normalize):
            return None
        note = ", in another Unicode normalization form: `--normalize` allows that"
        return self._failure(_quoted(output) + note * self._is_right(output, "auto"))

    def _is_right(self, output: str, normalize: Wanted) -> bool:
        right = (in_form(each, normalize) for each in self.right if each is not None)
        return in_form(output, normalize) in right

    def _failure(self, actual: str) -> FailedTest:
        expected = " or ".join("no match" if each is None else _quoted(each) for each in self.right)
        return FailedTest(self.place, self.name, self.input, expected, actual)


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
    for number, line in enumerate(files.read_text(path).split("\n"), 1):
        place, fields = Place(files.display_name(path), number, text=line), line.split("\t")
        # A spreadsheet pads its rows, even the empty ones, with tabs.
        if len(fields) >= 2 and any(fields) and not any(fields[2:]):
            input, expected = fields[:2]
            if writes_words:
                expected = " ".join(tokens.WORD.findall(expected))
            right = (expected,) if expected else ("", None)
            yield Test(place, name, input, right, partial(_two_best, model, input), semiring, model)
        elif line.strip():
            problem = "no tab" if len(fields) == 1 else f"{len(fields)} fields"
            hint = "a case is an input, a tab and the output"
            raise FormatError(f"this line has {problem}", place=place, hint=hint)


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
