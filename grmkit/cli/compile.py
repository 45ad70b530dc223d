"""`grmkit compile`."""

from __future__ import annotations

import click

from grmkit import files
from grmkit.cli.console import tell
from grmkit.cli.models import ModelCommand, Reader, write, writing_options
from grmkit.fst import formats


@click.command(
    "compile",
    cls=ModelCommand,
    examples=[
        "grmkit compile en/cardinal.grm -o numbers.far",
        'grmkit compile -e \'"n" -> "m" || _ /[pb]/\' -o nasal.fst',
    ],
)
@click.argument("model")
@click.option("--profile", is_flag=True, help="List the time and size of each definition.")
@writing_options
def command(model: str, reader: Reader, profile: bool, output: str, format: str | None) -> None:
    """Compile MODEL and write it as .fst, .far, .att, .xml or .fsg.

    An archive (.far) gets every export of a grammar, or those named with --rule. With --profile,
    nothing is written unless -o says where. A .cfg file gets the rules of a context-free grammar,
    after --approximate or --depth.
    """
    if profile:
        reader = reader.having(cache=False)
    is_archive = (format or files.ending(output).removeprefix(".")) == "far"
    opened, rule = (reader.open(model), None) if is_archive else reader.picked([model])[0]
    if profile:
        from grmkit.compilers.grm.profile import table

        if not (opened.grammar and opened.grammar.definitions):
            raise click.UsageError("--profile needs a .grm grammar that defines something.")
        tell(table(opened.grammar.definitions))
        if output == "-" and format is None:
            return
    if is_archive:
        picked = {rule: opened.machine(rule) for rule in reader.rules}
        formats.save_archive(picked or opened.exports(), output)
    elif format is None and files.ending(output) in (".cfg", ".pcfg"):
        if opened.cfg is None:
            raise click.UsageError("Only a context-free grammar can be written as one.")
        opened.cfg.save(output, rule=rule, **reader.options.for_cfg)
    else:
        write(opened.machine(rule), output, format)
