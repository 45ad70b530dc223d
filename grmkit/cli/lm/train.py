"""`grmkit lm train`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import click

from grmkit import files
from grmkit.cli.lm.options import characters_option, numbers, output_option
from grmkit.cli.models import ModelCommand, Reader, is_expression
from grmkit.cli.options import check_one_pipe, normalize_option, parse_size, read_as_option
from grmkit.cli.workers import worker_options
from grmkit.compilers.lexicon.vocabulary import read_vocabulary
from grmkit.compilers.readers import SOURCE_ENDINGS
from grmkit.errors import Divergent, Error, GrammarError, InvalidArgument, amending_warnings
from grmkit.fst import Fst
from grmkit.fst.formats.endings import MACHINE_ENDINGS
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import NgramModel
from grmkit.lm.model import SENTENCES
from grmkit.lm.storage import ENDINGS
from grmkit.lm.training import SMOOTHINGS
from grmkit.pipelines.lm.forms import training_text, warn_of_twins
from grmkit.workers import Workers

# A lattice of HTK would otherwise pass for a text.
_MODEL_ENDINGS = {*SOURCE_ENDINGS, *ENDINGS, *MACHINE_ENDINGS}


@click.command(
    "train",
    cls=ModelCommand,
    semiring="log64",  # in the tropical one, compiling keeps only the best of like paths
    without=["--memory"],  # its own spills to disk, where that of others stops them
    examples=[
        "grmkit lm train corpus.en --order 3 -o model.arpa",
        "grmkit lm train commands.pcfg -o commands.arpa",
    ],
)
@click.argument("sources", metavar="TEXT|MODEL...", nargs=-1, required=True)
@output_option
@click.option("--order", metavar="N", default=3, help="The longest n-grams. The default is 3.")
@click.option(
    "--smoothing",
    type=click.Choice(SMOOTHINGS),
    help="The default is kneser-ney, or with a MODEL witten-bell.",
)
@click.option(
    "--cutoffs",
    metavar="A,B...",
    type=numbers,
    default="0",
    help="Leave out 1-grams seen at most A times, 2-grams seen at most B times, and so on.",
)
@click.option("--vocabulary", metavar="FILE", help="Use just the first word of each of its lines.")
@characters_option
@click.option(
    "--sentences",
    metavar="N",
    type=float,
    default=SENTENCES,
    help=f"How many sentences a MODEL stands for. The default is {SENTENCES}.",
)
@click.option(
    "--memory",
    metavar="SIZE",
    type=parse_size,
    help="Spill counts to disk past this, such as 500M.",
)
@read_as_option("model", "What the files are, whatever they end in.")
@normalize_option
@worker_options
def command(
    sources: Sequence[str],
    output: str,
    vocabulary: str | None,
    read_as: str | None,
    normalize: Wanted,
    reader: Reader,
    workers: Workers,
    **settings: Any,
) -> None:
    """Estimate an n-gram model from each TEXT, which has a sentence on each line.

    A MODEL, such as a grammar or a lattice, gives the expected counts of its sentences.
    """
    check_one_pipe(*sources, vocabulary)
    models = [source for source in sources if _is_model(source, read_as)]
    words = None if vocabulary is None else read_vocabulary(vocabulary)
    texts = [
        training_text(source, words, settings["characters"], normalize)
        for source in sources
        if source not in models
    ]
    settings |= {"jobs": workers.jobs, "cluster": workers.cluster}
    machines = _compiled(models, reader.following_backoff())
    model = NgramModel.train(*texts, *machines, vocabulary=words, **settings)
    warn_of_twins(model, normalize)
    model.save(output)


def _is_model(source: str, read_as: str | None) -> bool:
    if is_expression(source):
        return True
    return read_as == "model" if read_as else files.ending(source) in _MODEL_ENDINGS


def _compiled(models: Sequence[str], reader: Reader) -> list[Fst]:
    """Summing like paths can diverge, or give weights to what has to be unweighted."""
    try:
        return list(_machines(models, reader))
    except (Divergent, GrammarError, InvalidArgument) as error:
        if reader.options.semiring != "tropical" and "-" not in models:
            with suppress(Error), amending_warnings(lambda _: None):
                list(_machines(models, reader.having(semiring="tropical")))
                mend = "with `--semiring tropical` it compiles, and only the best derivation counts"
                error.hint = "; ".join(filter(None, [error.hint, mend]))
        raise


def _machines(models: Sequence[str], reader: Reader) -> Iterator[Fst]:
    """An archive, such as one of lattices, gives all that it holds unless `--rule` picks."""
    if not models and (reader.rules or reader.options.bindings):
        raise click.UsageError("--rule and --bind are for a MODEL, and there is none.")
    if reader.rules:
        yield from reader.machines(models)
        return
    for model in models:
        is_archive = files.ending(model) == ".far"
        yield from reader.open(model).exports().values() if is_archive else [reader.machine(model)]
