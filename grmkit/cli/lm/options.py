"""What several `lm` commands take."""

from __future__ import annotations

import click

characters_option = click.option(
    "--characters", is_flag=True, help="Take text as characters, with <space> between words."
)


def numbers(text: str) -> list[float]:
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise ValueError("give numbers with commas between them") from None
