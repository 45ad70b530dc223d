"""`grmkit mt translate`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import chain
from typing import NamedTuple

import click

from grmkit import files
from grmkit.cli.command import Command
from grmkit.cli.console import report, tell
from grmkit.cli.options import (
    check_one_pipe,
    json_option,
    nbest_option,
    normalize_option,
    read_as_option,
)
from grmkit.cli.results import json_failure, json_line, json_weight
from grmkit.cli.workers import rounds_of_lines, without_reading_ahead, worker_options
from grmkit.errors import Error, FileError, NoMatch, Place
from grmkit.fst.unicode_forms import Wanted, in_form
from grmkit.pipelines.mt import Evaluation, Translation, Translator, score
from grmkit.pipelines.mt.inputs import (
    LATTICE_ENDINGS,
    MACHINE_ENDINGS,
    Input,
    fitter,
    lattice_inputs,
    line_inputs,
    machine_inputs,
    read_references,
)
from grmkit.workers import Workers

_NO_BLEU = "not computed: it needs sacrebleu, which the extra `grmkit[bleu]` installs"


class _Answer(NamedTuple):
    line: str
    best: str
    failure: Error | None = None


@click.command(
    "translate",
    cls=Command,
    without=["--quiet"],
    examples=[
        "echo quiero una habitación | grmkit mt translate es-en",
        "grmkit mt translate es-en corpus.es --reference corpus.en",
        "grmkit mt translate es-en utt.slf --lm-scale 0 --nbest 3",
    ],
)
@click.argument("folder", metavar="DIR")
@click.argument("path", metavar="[FILE]", default="-")
@nbest_option("Give N distinct outputs, with tabs between.")
@json_option("Give weights too, as JSON lines.")
@click.option("--reference", metavar="FILE", help="Score the translations against these lines.")
@normalize_option
@worker_options
@read_as_option("lattices", "Lines, or HTK SLF or a Kaldi archive, whatever FILE ends in.")
@click.option("--words", metavar="FILE", help="Kaldi's words.txt, to read an archive with.")
@click.option("--acoustic-scale", type=float, metavar="X", help="Multiply acoustic costs by X.")
@click.option("--lm-scale", type=float, metavar="X", help="Multiply graph costs by X.")
@click.option("--word-penalty", type=float, metavar="X", help="Add the cost X for each word.")
def command(
    folder: str,
    path: str,
    nbest: int,
    as_json: bool,
    reference: str | None,
    normalize: Wanted,
    workers: Workers,
    read_as: str | None,
    words: str | None,
    **scales: float | None,
) -> None:
    """Translate each line of FILE or of standard input, or each of its lattices.

    Unknown words pass through. A model of a lexicon reads one word a line, and prints its phones.
    A FILE that ends in .slf, .htk, .ark, .fst, .far or .att holds lattices. Scores go to standard
    error, or with --json into a last line.
    """
    check_one_pipe(path, reference, words)
    rounds = _rounds(path, read_as, words, scales, workers)
    if read_as == "lattices":
        workers = without_reading_ahead([path], workers)
    translator = Translator.load(folder)
    references = None
    if reference is not None:
        inputs = list(chain.from_iterable(rounds))
        rounds, references = [inputs], read_references(reference, inputs, translator)

    outputs, all_good = [], True
    fitted = fitter(translator, normalize)
    translate = partial(_answer, translator, nbest, as_json)
    for each in rounds:
        for answer in workers.map(translate, map(fitted, each)):
            print(answer.line, flush=answer.failure is not None or read_as == "lattices")
            if answer.failure:
                report("error", answer.failure)
                all_good = False
            if references is not None:
                outputs.append(answer.best)
        sys.stdout.flush()
    if references is not None:
        references = [[in_form(x, normalize) for x in each] for each in references]
        outputs = [in_form(each, normalize) for each in outputs]
        _show_scores(score(references, outputs), translator, as_json)
    if not all_good:
        sys.exit(NoMatch.exit_status)


def _rounds(
    path: str,
    read_as: str | None,
    words: str | None,
    scales: Mapping[str, float | None],
    workers: Workers,
) -> Iterable[Iterable[Input]]:
    """As `rounds_of_lines` has them. The file is read as its inputs are needed."""
    given = {name: scale for name, scale in scales.items() if scale is not None}
    ending = "" if read_as == "text" else files.ending(path)
    is_machine = ending in MACHINE_ENDINGS
    if not is_machine and (read_as == "lattices" or ending in LATTICE_ENDINGS):
        return [lattice_inputs(path, words, given)]
    if given or words:
        raise click.UsageError("--words, the scales and the penalty are for HTK or Kaldi lattices.")
    if is_machine:
        return [machine_inputs(path)]
    if path != "-" and not os.path.lexists(path):
        hint = "the text to translate comes from a file, or from standard input"
        raise FileError("cannot read: No such file or directory", place=Place(path), hint=hint)
    return (line_inputs(path, lines) for lines in rounds_of_lines(path, workers))


def _answer(translator: Translator, nbest: int, as_json: bool, input: Input) -> _Answer:
    found: list[Translation] = []
    failure = None
    try:
        if nbest == 1 and not as_json:
            best = translator.translate(input.source)
            return _Answer(best, best)
        found = translator.nbest(input.source, nbest)
    except NoMatch as error:
        failure = error.at(input.place)
    except Error as error:
        raise error.at(input.place) from None
    outputs = [each.output for each in found]
    line = _json(translator, input, found, failure) if as_json else "\t".join(outputs)
    return _Answer(line, outputs[0] if outputs else "", failure)


def _json(
    translator: Translator, input: Input, found: list[Translation], failure: Error | None
) -> str:
    results = [
        {"output": each.output, "weight": json_weight(translator.fst.semiring, each.weight)}
        | ({} if isinstance(input.source, str) else {"input": each.input})
        for each in found
    ]
    return json_line({"input": input.name, "results": results, **json_failure(failure)})


def _show_scores(scores: Evaluation, translator: Translator, as_json: bool) -> None:
    words, bleu = scores.word_error_rate, scores.bleu
    if translator.reads == "letters":
        rates = {"word error rate": scores.line_error_rate, "phone error rate": words}
    else:
        unordered = scores.position_independent_error_rate
        rates = {"word error rate": words, "position-independent error rate": unordered}
    fields: dict[str, float | None] = {
        name.replace(" ", "_").replace("-", "_"): rate for name, rate in rates.items()
    }
    rows = {name: f"{rate:.2%}" for name, rate in rates.items()}
    if translator.reads == "words":
        fields["bleu"], rows["BLEU"] = bleu, _NO_BLEU if bleu is None else f"{bleu:.2f}"
    sys.stdout.flush()
    if as_json:
        print(json_line(fields), flush=True)
        rows = {name: text for name, text in rows.items() if text == _NO_BLEU}
    for name, text in rows.items():
        tell(f"{name}: {text}")
