from pathlib import Path

from grmkit.compilers.grm import compile_grammar, expression_grammar
from grmkit.errors import NoMatch


def compile_expression(text, **options):
    return expression_grammar(text, **options).exports[""]


def outputs(machine, text, limit=50):
    """Each output for `text` with its weight. `machine` may be an expression."""
    if isinstance(machine, str):
        machine = compile_expression(machine)
    try:
        return {path.output: round(path.weight, 4) for path in machine.nbest(text, limit)}
    except NoMatch:
        return {}


def compile_files(main, others, *, indir=(), **options):
    """Write `main` as main.grm, and `others` by their names, to this folder, and compile it."""
    for name, text in {"main.grm": main, **others}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, "utf-8")
    return compile_grammar(main, "main.grm", folders=[Path(), *map(Path, indir)], **options)
