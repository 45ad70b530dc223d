"""Compiles a whole grammar, or a lone expression."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from grmkit.compilers.grm.builtins import BUILTINS
from grmkit.compilers.grm.cascades import Cascades, Stage
from grmkit.compilers.grm.compilation import Compilation
from grmkit.compilers.grm.emptiness import Emptiness
from grmkit.compilers.grm.evaluator import Evaluator, Shared
from grmkit.compilers.grm.imports import Importer
from grmkit.compilers.grm.module import Module
from grmkit.compilers.grm.parser import parse_expression
from grmkit.compilers.grm.profile import Definition
from grmkit.compilers.grm.syntax import Source
from grmkit.compilers.grm.testing import FailedTest, Test, read_test
from grmkit.compilers.grm.trail import Spot, Trail
from grmkit.errors import amending_warnings
from grmkit.fst import Fst, Semiring
from grmkit.watching import Watched

_SPELLINGS = {f"`{name.lower()}`": f"`{name}`" for name in BUILTINS}


@dataclass(frozen=True, repr=False)
class Build:
    """All that compiling a grammar gives."""

    exports: Mapping[str, Fst]
    """The optimized machines, in the order of their definitions."""
    definitions: Sequence[Definition] = ()
    """The time and size of each machine that was worked out, in any file, in that order."""
    stages: Mapping[str, Sequence[Stage]] = field(default_factory=dict)
    """If asked for, the machines that were composed to make each export."""
    tests: Sequence[Test] = ()

    def run_tests(self) -> list[FailedTest]:
        """Run the grammar's own `test` lines, and return those that fail."""
        return [failure for test in self.tests if (failure := test.run())]


def compile_grammar(
    text: str,
    name: str,
    *,
    folders: Sequence[Path] = (),
    semiring: Semiring | str = "tropical",
    cache: bool = False,
    tests: bool = True,
    stages: bool = False,
    watched: Watched | None = None,
) -> Build:
    """Compile the grammar `text`, which errors call `name`.

    Args:
        folders: the grammar's own folder, and then others to search for the files that it names.
            The shipped grammars come last.
        semiring: tropical, log or log64.
        cache: take from the cache each file that can be, and leave the others there.
        tests: make the `test` lines ready. They may name any definition, so only the imports can
            then come from the cache.
        stages: keep the stages of each cascade, which the cache does not have.
        watched: it gets each path that is looked for.
    """
    module = Module(Source.of(name, text))
    with _compiling(folders, semiring, stages, watched) as shared:
        importer = Importer(shared, cache=cache and not stages)
        if not (tests or stages):
            return Build(importer.exports(module), importer.definitions)
        compiled = importer.compile(module)
        cascades = {
            each.name: shared.cascades.stages(Stage(each.spot, each.machine))
            for each in compiled.definitions
            if stages and each.name in compiled.exports
        }
        ready = [read_test(line, compiled.evaluator) for line in compiled.tests if tests]
    return Build(compiled.exports, importer.definitions, cascades, ready)


def expression_grammar(
    text: str,
    *,
    folders: Sequence[Path] = (),
    semiring: Semiring | str = "tropical",
    stages: bool = False,
    watched: Watched | None = None,
) -> Build:
    """The grammar whose one export, which has the empty name, is an expression."""
    module = Module(Source.of("<expression>", text))
    expression = parse_expression(module.source)
    with _compiling(folders, semiring, stages, watched) as shared:
        evaluator = Evaluator(module, module.markers, shared)
        with evaluator.at(expression.span):
            trail = shared.compilation.trail
            machine = module.markers.settled(lambda: evaluator.machine(expression), trail)
            whole = Stage(Spot(module.source, expression.span), machine)
            cascades = {"": shared.cascades.stages(whole)} if stages else {}
            return Build({"": machine.optimize()}, stages=cascades)


@contextmanager
def _compiling(
    folders: Sequence[Path], semiring: Semiring | str, stages: bool, watched: Watched | None
) -> Iterator[Shared]:
    trail = Trail(_SPELLINGS)
    compilation = Compilation(folders, semiring, trail, watched or Watched())
    with amending_warnings(trail.placed):
        yield Shared(compilation, Emptiness(trail), Cascades(stages))
