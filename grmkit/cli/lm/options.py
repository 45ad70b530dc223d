"""What several `lm` commands take."""

from __future__ import annotations

import click

characters_option = click.option(
    "--characters", is_flag=True, help="Take text as characters, with <space> between words."
)


output_option = click.option(
    "-o",
    "--output",
    metavar="OUT",
    default="-",
    help="Write here (.arpa, .gklm, .fst …), and not ARPA text to standard output.",
)


def numbers(text: str) -> list[float]:
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise ValueError("give numbers with commas between them") from None
