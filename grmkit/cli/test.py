"""`grmkit test`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click

from grmkit import files
from grmkit.cli.console import report
from grmkit.cli.models import ModelCommand, Reader, refuse_expressions
from grmkit.cli.options import normalize_option
from grmkit.compilers.grm import compile_grammar
from grmkit.compilers.grm.testing import Test, read_cases, warn_of_titles
from grmkit.errors import Error, InvalidArgument, NoMatch, Place, warn
from grmkit.fst.unicode_forms import Wanted


@click.command("test", cls=ModelCommand, examples=["grmkit test en/cardinal.grm"])
@click.argument("grammars", metavar="GRAMMAR...", nargs=-1, required=True)
@click.option(
    "--cases",
    metavar="FILE",
    multiple=True,
    help="Run this table's inputs and outputs on any MODEL, in place of `test` lines.",
)
@normalize_option
def command(
    grammars: tuple[str, ...], reader: Reader, cases: tuple[str, ...], normalize: Wanted
) -> None:
    """Run the `test` lines of each GRAMMAR, or of all grammars in a folder.

    A test that fails is shown with what it expected and what it got, and the exit status is 1.
    """
    if cases:
        suites = [partial(_cases, model, cases, reader) for model in grammars]
    else:
        refuse_expressions(grammars)
        suites = [partial(_lines, path, reader, path in grammars) for path in _files(grammars)]
    passed = failed = broken = status = 0
    for suite in suites:
        try:
            wrong = []
            for test in suite():
                if failure := test.run(normalize):
                    print(f"FAILED {failure}", flush=True)
                    wrong.append(test)
                    status = max(status, NoMatch.exit_status)
                passed, failed = passed + (not failure), failed + bool(failure)
            warn_of_titles(wrong)
        except Error as error:
            if len(suites) == 1:
                raise
            report("error", error)
            broken, status = broken + 1, max(status, error.exit_status)
    if reader.rules and not (passed or failed or broken):
        names = " or ".join(f"`{rule}`" for rule in reader.rules)
        raise InvalidArgument(f"there are no tests of {names}")
    not_run = f", {broken} of {len(suites)} files did not run" if broken else ""
    print(f"{passed} passed, {failed} failed{not_run}")
    sys.exit(status)


def _files(arguments: Sequence[str]) -> Iterator[str]:
    for argument in arguments:
        folder = Path(argument)
        if not folder.is_dir():
            yield argument
            continue
        found = [
            str(path)
            for path in sorted(folder.rglob("*"))
            if files.ending(path) == ".grm" and path.is_file()
            if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        ]
        if not found:
            raise InvalidArgument("this folder has no `.grm` file", place=Place(argument))
        yield from found


def _lines(path: str, reader: Reader, needs_tests: bool) -> Sequence[Test]:
    path, options = os.fspath(files.or_shipped(path)), reader.options
    name = files.display_name(path)
    if files.ending(path) not in (".grm", ""):
        hint = "`--cases FILE` tests any model"
        raise InvalidArgument("only a `.grm` grammar has tests", place=Place(name), hint=hint)
    tests = compile_grammar(
        files.read_text(path),
        name,
        folders=[Path(path).parent, *map(Path, options.indir)],
        semiring=options.semiring or "tropical",
        cache=options.cache,
    ).tests
    if needs_tests and not tests:
        hint = 'a test looks like this: test name: "input" -> "output";'
        warn("it has no tests", place=Place(name), hint=hint)
    return [test for test in tests if not reader.rules or test.name in reader.rules]


def _cases(argument: str, tables: Sequence[str], reader: Reader) -> Sequence[Test]:
    [(model, rule)] = reader.picked([argument])
    options, tests = reader.options, list[Test]()
    # A context-free grammar is parsed, as `apply` does it: it may have no machine.
    is_parsed = model.cfg and not (options.asks_for_machine or options.semiring)
    cfg = model.starting_at([rule] if rule else [], options).cfg if is_parsed else None
    tested = cfg or model.machine(rule)
    for table in tables:
        if not (rows := list(read_cases(table, rule or model.name, tested))):
            raise InvalidArgument("it has no cases", place=Place(files.display_name(table)))
        tests += rows
    return tests
