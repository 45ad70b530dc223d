"""`grmkit apply`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import click

from grmkit import files
from grmkit.cli.answers import Answer, Answerer, Wishes
from grmkit.cli.models import ModelCommand, Reader, refuse_expressions
from grmkit.cli.options import as_typed, json_option, nbest_option, normalize_option
from grmkit.cli.workers import Line, rounds_of_lines, worker_options
from grmkit.errors import Error, NoMatch, Place
from grmkit.threads import Outcome, until_error
from grmkit.watching import Watched
from grmkit.workers import Workers

if TYPE_CHECKING:
    from grmkit.cli.parses import ParseAnswerer
    from grmkit.fst.unicode_forms import Wanted

# In characters. A batch is searched in one release of the interpreter's lock.
_BATCH_SIZE, _LINE_OVERHEAD = 8192, 32
_FEW_LINES = 8  # take less time than starting threads does
_SHARES = 4  # for each thread, since some take longer than others


@click.command(
    "apply",
    cls=ModelCommand,
    examples=[
        "grmkit apply normalize.grm 'It costs $4.50.'",
        'echo inpossible | grmkit apply -e \'"n" -> "m" || _ /[pb]/\'',
    ],
)
@click.argument("model")
@click.argument("texts", metavar="[TEXT]...", nargs=-1)
@nbest_option("Give N distinct outputs, with tabs between.")
@click.option(
    "--parses", type=click.IntRange(1), metavar="N", help="Give a CFG's N best parse trees."
)
@click.option("--inverse", is_flag=True, help="Run from output to input.")
@json_option("Give weights and spans too, as JSON lines.")
@click.option("--trace", is_flag=True, help="Show the string after each stage of a cascade.")
@click.option("--ties", is_flag=True, help="Fail where two different outputs are both best.")
@normalize_option
@worker_options
def command(
    model: str,
    texts: tuple[str, ...],
    reader: Reader,
    nbest: int,
    parses: int | None,
    inverse: bool,
    as_json: bool,
    trace: bool,
    ties: bool,
    normalize: Wanted,
    workers: Workers,
) -> None:
    """Print the best output for each TEXT, or for each line of standard input.

    Where nothing matches the line is empty, the reason goes to standard error, and the exit status
    is 1. On a terminal this is a prompt, which reloads MODEL when one of its files changes.
    """
    refuse_expressions(texts)
    if model == "-" and not texts:
        raise click.UsageError("With the MODEL on standard input, give each TEXT as an argument.")
    if parses and nbest > 1:
        raise click.UsageError("Give --nbest for outputs or --parses for trees, not both.")
    wishes = Wishes(nbest, inverse, as_json, trace, ties, normalize)

    def load(reader: Reader) -> Answerer | ParseAnswerer:
        [(opened, rule)] = reader.having(stages=trace).picked([model])
        if opened.cfg:
            from grmkit.cli.parses import ParseAnswerer, needs_machine

            if not needs_machine(opened.cfg, reader.options, wishes):
                return ParseAnswerer(opened.cfg, rule, reader.options, wishes, parses or 0)
        if parses:
            raise click.UsageError("--parses needs a context-free grammar: a machine has no trees.")
        return Answerer(opened, rule, wishes)

    def responder(watched: Watched) -> Callable[[str], None]:
        answerer = load(reader.having(watched=watched).bound())
        return lambda text: next(answerer.answers([text])).show()

    if not texts and sys.stdin.isatty() and sys.stdout.isatty():
        from grmkit.cli.prompt import run_prompt

        run_prompt(responder)
    elif not _answer_all(load(reader), tuple(map(as_typed, texts)), workers):
        sys.exit(NoMatch.exit_status)


def _answer_all(
    answerer: Answerer | ParseAnswerer, texts: tuple[str, ...], workers: Workers
) -> bool:
    """Return whether every input had a good answer."""
    source = None if texts else files.display_name("-")
    rounds = [list(enumerate(texts, 1))] if texts else rounds_of_lines("-", workers)
    work, all_good = partial(_answer, answerer, source), True
    for lines in rounds:
        for answers, error in _spread(work, lines, workers):
            for each in answers:
                each.show()
                all_good &= each.failure is None
            sys.stdout.flush()
            if error:
                raise error
    return all_good


def _spread(
    work: Callable[[list[Line]], Outcome[Answer]], lines: Iterable[Line], workers: Workers
) -> Iterator[Outcome[Answer]]:
    limit = _BATCH_SIZE
    if isinstance(lines, list) and workers.cluster is None:
        if len(lines) <= _FEW_LINES:
            return map(work, _batches(lines, 0))
        # No more lines come until these are done, so each thread needs its share of them.
        limit = min(limit, sum(map(_size, lines)) // (_SHARES * workers.count))
    return workers.map(work, _batches(lines, limit), batch_size=1)


def _size(line: Line) -> int:
    return len(line[1]) + _LINE_OVERHEAD


def _batches(lines: Iterable[Line], limit: int) -> Iterator[list[Line]]:
    batch: list[Line] = []
    size = 0
    try:
        for line in lines:
            batch.append(line)
            if (size := size + _size(line)) >= limit:
                yield batch
                batch, size = [], 0
    except Error:
        yield batch  # the lines before an unreadable one still get their answers
        raise
    yield batch


def _answer(
    answerer: Answerer | ParseAnswerer, source: str | None, batch: list[Line]
) -> Outcome[Answer]:
    answers, error = until_error(answerer.answers([text for _, text in batch]))
    if source:
        problems = [*(each.failure for each in answers), error]
        for (number, _), problem in zip(batch, problems, strict=False):
            if isinstance(problem, Error):
                problem.at(Place(source, number))
    return answers, error
