"""`grmkit asr decode`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from grmkit.cli.command import Command
from grmkit.cli.console import report
from grmkit.cli.models import Reader
from grmkit.cli.options import (
    Decorator,
    check_one_pipe,
    g2p_option,
    json_option,
    nbest_option,
    normalize_option,
    probabilities_option,
    strip_stress_option,
)
from grmkit.cli.results import json_failure, json_line
from grmkit.cli.workers import without_reading_ahead, worker_options
from grmkit.compilers.lexicon import Lexicon
from grmkit.compilers.model import Options
from grmkit.errors import NoMatch
from grmkit.fst.formats.lattice_kinds import key_of
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import NgramModel
from grmkit.pipelines.asr.decoder import Decoder
from grmkit.pipelines.asr.forms import bind_in_form
from grmkit.pipelines.asr.graph import Graph
from grmkit.pipelines.asr.score_files import Utterance, load_scores
from grmkit.pipelines.asr.transcript import Transcript, Word
from grmkit.pipelines.asr.utterances import decoded
from grmkit.pipelines.lm.forms import spelt_as_in
from grmkit.workers import Workers

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice

_DIGITS = 4  # of a cost


def _number(name: str, default: float | None, help: str, **bounds: Any) -> Decorator:
    kind = click.FloatRange(**bounds) if bounds else float
    return click.option(name, type=kind, default=default, metavar="X", help=help, show_default=True)


@click.command(
    "decode", cls=Command, examples=["grmkit asr decode graph scores.npy --json --frame-shift 0.02"]
)
@click.argument("folder", metavar="DIR")
@click.argument("paths", metavar="SCORES...", nargs=-1, required=True)
@_number("--beam", 16, "Drop paths this far behind the best.", min=0)
@click.option(
    "--max-active",
    type=click.IntRange(1),
    default=7000,
    show_default=True,
    metavar="N",
    help="Keep at most N paths in a frame.",
)
@_number("--lm-scale", 1, "Multiply the graph's costs by this.", min=0)
@_number("--word-penalty", 0, "Add this cost for each word.")
@nbest_option("Give N distinct transcripts, with tabs between.")
@json_option("Give costs and word times, as JSON lines.")
@click.option("--names", is_flag=True, help="Start each line with the name of its utterance.")
@_number("--frame-shift", None, "Give times in seconds, at X a frame.", min=0, min_open=True)
@click.option("--partial", is_flag=True, help="Accept a path that does not reach the graph's end.")
@click.option("--lattices", metavar="OUT", help="Write lattices: .slf, or Kaldi's text as .ark.")
@_number("--lattice-beam", None, "Keep sentences this near the best.  [for lattices: 8]", min=0)
@click.option("--rescore", metavar="MODEL", help="Use this n-gram model in the grammar's place.")
@click.option("--old", metavar="MODEL", help="The ARPA file or G.fst of another toolkit's graph.")
@click.option(
    "--bind", metavar="NAME=FILE", multiple=True, help="Let NAME derive a list or a MODEL."
)
@click.option("--lexicon", metavar="FILE", help="The pronunciations of new words, for --bind.")
@probabilities_option
@strip_stress_option
@g2p_option
@normalize_option
@worker_options
def command(
    folder: str,
    paths: tuple[str, ...],
    nbest: int,
    as_json: bool,
    names: bool,
    partial: bool,
    lattices: str | None,
    bind: tuple[str, ...],
    lexicon: str | None,
    probabilities: bool,
    strip_stress: bool,
    g2p: str | None,
    normalize: Wanted,
    workers: Workers,
    **settings: Any,
) -> None:
    """Print a transcript for each utterance, by a beam search of the graph in DIR.

    SCORES are .npy or .npz files of log-probabilities, with a row for each frame and a column for
    each token. Where no path reaches the end of the graph the line is empty, the reason goes to
    standard error, and the exit status is 1.
    """
    check_one_pipe(*paths, lexicon, settings["rescore"], settings["old"])
    if (lexicon or g2p) and not bind:
        raise click.UsageError("--lexicon and --g2p are for the new words of --bind.")
    if settings["old"] and not settings["rescore"]:
        raise click.UsageError("--old names the model that --rescore takes the place of.")
    if (probabilities or strip_stress) and not lexicon:
        raise click.UsageError("--probabilities and --strip-stress are for a --lexicon.")
    if normalize and not (bind or settings["rescore"]):
        raise click.UsageError("--normalize is for the words of --bind or --rescore.")
    graph = Graph.load(folder)
    reading: dict[str, Any] = {"probabilities": probabilities, "strip_stress": strip_stress}
    pronunciations = Lexicon.load(lexicon, **reading) if lexicon else None
    for slot, phrases in Reader((), Options(), bind).bound().options.bindings.items():
        graph = bind_in_form(graph, slot, phrases, pronunciations, g2p, normalize)
    for key in filter(settings.get, ("rescore", "old")):
        model = NgramModel.load(settings[key], words=graph.words)
        settings[key] = spelt_as_in(model, graph.words, normalize)
    answerer = _Answerer(Decoder(graph, **settings), nbest, as_json, names, partial, bool(lattices))
    utterances = chain.from_iterable(map(load_scores, paths))
    workers = without_reading_ahead(paths, workers)
    failed = False

    def shown() -> Iterator[Lattice]:
        nonlocal failed
        for answer in workers.map(answerer.answer, utterances, batch_size=1):
            if lattices != "-":
                print(answer.line, flush=True)
            if answer.warning:
                report("warning", answer.warning)
            if answer.failure:
                report("error", answer.failure)
                failed = True
            if answer.lattice is not None:
                yield answer.lattice

    found = shown()
    first = next(found, None)  # without --lattices, this goes through all utterances
    if first is not None and lattices:
        from grmkit.pipelines.asr.lattices import save_decoded

        # Kaldi reads numbers, but words.txt has none for the words that are bound.
        save_decoded(first, found, lattices, words=None if bind else graph.words)
    if failed:
        sys.exit(NoMatch.exit_status)


class _Answer(NamedTuple):
    line: str
    lattice: Lattice | None = None
    warning: str | None = None
    failure: NoMatch | None = None


class _Answerer(NamedTuple):
    decoder: Decoder
    nbest: int
    as_json: bool
    names: bool
    partial: bool
    lattices: bool

    def answer(self, utterance: Utterance) -> _Answer:
        results, lattice, failure = decoded(
            self.decoder, utterance, self.nbest, lattice=self.lattices, partial=self.partial
        )
        warning = None
        if results and not results[0].complete:
            warning = f"{utterance.source}: no path reaches the end, so the transcript is partial"
        return _Answer(self._line(utterance.name, results, failure), lattice, warning, failure)

    def _line(self, name: str, results: Sequence[Transcript], failure: NoMatch | None) -> str:
        if not self.as_json:
            return f"{key_of(name)} " * self.names + "\t".join(result.text for result in results)
        fields = {"input": name, "results": list(map(_json_result, results))}
        return json_line({**fields, **json_failure(failure)})


def _json_result(result: Transcript) -> dict[str, object]:
    costs = {"weight": result.cost, "acoustic": result.acoustic, "graph": result.graph}
    return {
        "output": result.text,
        **{key: round(cost, _DIGITS) + 0.0 for key, cost in costs.items()},  # which makes 0 of -0
        "complete": result.complete,
        "words": list(map(_json_word, result.words)),
    }


def _json_word(word: Word) -> dict[str, object]:
    seconds = {} if word.start is None else {"start": word.start, "end": word.end}
    return {"word": word.word, "frames": [word.frames.start, word.frames.stop], **seconds}
