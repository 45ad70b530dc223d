"""`grmkit asr lattice`."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import click

from grmkit import files
from grmkit.cli.command import Group
from grmkit.cli.console import report
from grmkit.cli.models import ModelCommand, Reader, refuse_expressions
from grmkit.cli.options import TEXT, check_one_pipe, json_option, nbest_option, normalize_option
from grmkit.cli.results import json_line, show_rate
from grmkit.errors import Error, NoMatch, Place
from grmkit.fst import SymbolTable, formats
from grmkit.fst.lattices import Lattice, Sentence, load_lattices, save_lattices
from grmkit.fst.lattices.storage import FORMATS, has_unnamed_words
from grmkit.fst.unicode_forms import Wanted
from grmkit.pipelines.asr.lattices import Rescorer, oracle_rate

_Command = Callable[..., None]


@dataclass
class _Input:
    """The lattices that the command line names, and the scales that it gives them."""

    paths: Sequence[str]
    words: SymbolTable | None
    scales: dict[str, float]
    fillers: Sequence[str]

    def as_written(self) -> Iterator[Lattice]:
        for path in self.paths:
            for lattice in load_lattices(path, words=self.words):
                yield lattice.replace(fillers=lattice.fillers.union(self.fillers))

    def __iter__(self) -> Iterator[Lattice]:
        return (lattice.replace(**self.scales) for lattice in self.as_written())

    def to_show(self) -> Iterator[Lattice]:
        """The same, with one note if their words will be printed as numbers."""
        may_need_words = self.words is None
        for lattice in self:
            if may_need_words and has_unnamed_words(lattice):
                report("note", "the words are numbers; `--words GRAPH/words.txt` names them")
                may_need_words = False
            yield lattice


_SCALES = {
    "acoustic_scale": "Multiply acoustic costs by X, and not by the file's scale.",
    "lm_scale": "Multiply graph costs by X, and not by the file's scale.",
    "word_penalty": "Add the cost X for each word, and not the file's penalty.",
}


def _reading(command: _Command) -> _Command:
    """Add the LATTICE arguments and their options. The command gets `lattices` in their place."""

    @functools.wraps(command)
    def run(paths: Sequence[str], words: str | None, filler: Sequence[str], **others: Any) -> None:
        refuse_expressions(paths)
        check_one_pipe(*paths, words, *(others.get(name) for name in ("model", "old", "reference")))
        scales = {name: scale for name in _SCALES if (scale := others.pop(name)) is not None}
        table = None if words is None else formats.read_symbols(words)
        command(lattices=_Input(paths, table, scales, filler), **others)

    options = [
        click.argument("paths", metavar="LATTICE...", nargs=-1, required=True),
        click.option("--words", metavar="FILE", help="Kaldi's words.txt, to read and write with."),
        *(
            click.option(f"--{name.replace('_', '-')}", type=float, metavar="X", help=help)
            for name, help in _SCALES.items()
        ),
        click.option(
            "--filler",
            metavar="WORD",
            type=TEXT,
            multiple=True,
            help="Leave WORD out of sentences, as <s> is.",
        ),
    ]
    return functools.reduce(lambda inner, option: option(inner), reversed(options), run)


def _writing(command: _Command) -> _Command:
    help = "Write this format, whatever OUT's ending."
    command = click.option("--format", type=click.Choice(FORMATS), help=help)(command)
    help = "Write here (.slf, .ark, .fst …), and not to standard output."
    return click.option("-o", "--output", metavar="OUT", default="-", help=help)(command)


_json_option = json_option("Give details, as JSON lines.")


@click.group(
    "lattice",
    cls=Group,
    examples=["grmkit asr lattice rescore model.arpa utt.slf | grmkit asr lattice nbest -"],
)
def command() -> None:
    """Convert, search, prune and rescore word lattices.

    A LATTICE is an HTK SLF file or a Kaldi archive in text form, gzipped or not, or - for a pipe.
    """


@command.command(without=["--quiet"], examples=["grmkit asr lattice convert lat.ark -o all.slf"])
@_reading
@_writing
def convert(lattices: _Input, output: str, format: str | None) -> None:
    """Write the lattices to one file, with the scales that are given."""
    save_lattices(lattices, output, format=format, words=lattices.words)


@command.command(
    without=["--quiet"],
    examples=["grmkit asr lattice prune lat.ark --acoustic-scale 0.1 --beam 6 -o pruned.ark"],
)
@_reading
@_writing
@click.option("--beam", type=float, required=True, metavar="X", help="Keep paths within X.")
def prune(lattices: _Input, beam: float, output: str, format: str | None) -> None:
    """Keep the links that lie on a path within the beam of the best.

    Scales that are given rank the paths, and are not written.
    """

    def pruned(lattice: Lattice) -> Lattice:
        own = {name: getattr(lattice, name) for name in lattices.scales}
        return lattice.replace(**lattices.scales).prune(beam).replace(**own)

    save_lattices(map(pruned, lattices.as_written()), output, format=format, words=lattices.words)


@command.command(
    cls=ModelCommand,
    without=["--semiring"],
    examples=["grmkit asr lattice rescore model.arpa utt.slf -o new.slf"],
)
@click.argument("model")
@_reading
@_writing
@click.option("--old", metavar="MODEL", help="Take only this model's share out of graph costs.")
@click.option("--add", is_flag=True, help="Keep the graph costs, and add to them.")
@normalize_option
def rescore(
    model: str,
    lattices: _Input,
    reader: Reader,
    old: str | None,
    add: bool,
    normalize: Wanted,
    output: str,
    format: str | None,
) -> None:
    """Put the costs of MODEL in the place of the graph costs. Back-off is exact."""
    models = reader.having(semiring="tropical").picked([model] if old is None else [model, old])
    words = None if reader.options.token_type else lattices.words
    rescorer = Rescorer(*models, words=words, add=add, wanted=normalize)
    save_lattices(rescorer(lattices), output, format=format, words=lattices.words)


@command.command(
    without=["--quiet"],
    examples=["grmkit asr lattice nbest utt.slf --nbest 10 --lm-scale 12 --json"],
)
@_reading
@nbest_option("Give N sentences.")
@_json_option
def nbest(lattices: _Input, nbest: int, as_json: bool) -> None:
    """Print each lattice's name and best distinct sentences, with tabs between."""
    status = 0
    for lattice in lattices.to_show():
        sentences = _placed(lattice, lattice.nbest, nbest)
        if not sentences:
            report("error", NoMatch("the lattice has no path").at(Place(lattice.name or "<stdin>")))
            status = NoMatch.exit_status
        if as_json:
            _print_json(input=lattice.name, results=[*map(_described, sentences)])
        else:
            print(lattice.name, *(sentence.text for sentence in sentences), sep="\t")
    sys.exit(status)


@command.command(
    without=["--quiet"], examples=["grmkit asr lattice posteriors utt.slf --cost-scale 0.08"]
)
@_reading
@click.option("--cost-scale", default=1.0, metavar="X", help="Multiply all costs by X first.")
@_json_option
def posteriors(lattices: _Input, cost_scale: float, as_json: bool) -> None:
    """Print a line for each link with a word: name, link, start, end, word and probability."""
    for lattice in lattices.to_show():
        probabilities = _placed(lattice, lattice.posteriors, cost_scale=cost_scale).tolist()
        for link, (word, start, end) in lattice.timed_words().items():
            if as_json:
                found = {"start": start, "end": end, "word": word, "posterior": probabilities[link]}
                _print_json(input=lattice.name, link=link, **found)
            else:
                times = ("-" if time is None else f"{time:.2f}" for time in (start, end))
                print(lattice.name, link, *times, word, f"{probabilities[link]:.6g}", sep="\t")


@command.command(
    without=["--quiet"], examples=["grmkit asr lattice oracle lat.ark --reference reference.txt"]
)
@_reading
@click.option(
    "--reference",
    metavar="FILE",
    required=True,
    help="A line for each lattice: its name and words, or just words in the lattices' order.",
)
@normalize_option
@_json_option
def oracle(lattices: _Input, reference: str, normalize: Wanted, as_json: bool) -> None:
    """Print each lattice's name, fewest word errors and nearest sentence; then the error rate."""

    def show(name: str, errors: int, text: str) -> None:
        if as_json:
            _print_json(input=name, errors=errors, output=text)
        else:
            print(name, errors, text, sep="\t")

    references = list(files.read_lines(reference))
    name = files.display_name(reference)
    rate = oracle_rate(lattices.to_show(), references, name, show, normalize)
    show_rate(rate, words=True, as_json=as_json)


def _placed(lattice: Lattice, method: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    try:
        return method(*args, **kwargs)
    except Error as error:
        raise error.at(Place(lattice.name or "<stdin>")) from None


def _described(sentence: Sentence) -> dict[str, object]:
    """With the keys of `asr decode --json`."""
    return {
        "output": sentence.text,
        "weight": sentence.cost,
        "acoustic": sentence.acoustic,
        "graph": sentence.graph,
        "words": [word._asdict() for word in sentence.words],
        "links": sentence.links,
    }


def _print_json(**fields: object) -> None:
    print(json_line(fields))
