"""`grmkit mt train`."""

from __future__ import annotations

from typing import Any

import click

from grmkit import files
from grmkit.cli.command import Command
from grmkit.cli.options import normalize_option, probabilities_option, strip_stress_option
from grmkit.fst.unicode_forms import Wanted
from grmkit.pipelines.mt.training import ORDER, of_lexicon, of_text


@click.command(
    "train",
    cls=Command,
    examples=[
        "grmkit mt train corpus.es corpus.en -o es-en",
        "grmkit mt train --lexicon lexicon.txt -o g2p",
    ],
)
@click.argument("texts", metavar="[SOURCE TARGET]", nargs=-1)
@click.option(
    "-o", "--output", metavar="DIR", required=True, help="Write the model into this folder."
)
@click.option(
    "--alignments", metavar="FILE", help="Use these links, such as 0-0 2-1, and learn none."
)
@click.option("--lexicon", metavar="FILE", help="Learn letters to phones, from this lexicon.")
@strip_stress_option
@probabilities_option
@click.option(
    "--order", metavar="N", default=ORDER, help=f"The longest n-grams. The default is {ORDER}."
)
@normalize_option
def command(
    texts: tuple[str, ...],
    output: str,
    alignments: str | None,
    lexicon: str | None,
    order: int,
    normalize: Wanted,
    **reading: Any,
) -> None:
    """Learn to translate each line of SOURCE as the same line of TARGET, or to pronounce words."""
    if lexicon is None:
        if len(texts) != 2:
            raise click.UsageError("Give the two files SOURCE and TARGET, or --lexicon FILE.")
        if any(reading.values()):
            raise click.UsageError("--strip-stress and --probabilities are for a --lexicon.")
    elif texts or alignments is not None:
        raise click.UsageError("With --lexicon, give no SOURCE, TARGET or --alignments.")
    # Opened first, so that a folder which cannot be written is found before the long work.
    with files.write_folder(output) as fresh:
        if lexicon is None:
            translator = of_text(texts[0], texts[1], alignments, order, normalize)
        else:
            from grmkit.compilers.lexicon import Lexicon

            translator = of_lexicon(Lexicon.load(lexicon, **reading), order, normalize)
        translator.save(fresh)
