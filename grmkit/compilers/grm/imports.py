"""Compiles a file after the files that it imports, each of them once."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from grmkit import files
from grmkit.compilers.grm import caching, syntax
from grmkit.compilers.grm.evaluator import Evaluator, Shared
from grmkit.compilers.grm.module import Module
from grmkit.compilers.grm.parser import parse_grammar
from grmkit.compilers.grm.profile import Definition
from grmkit.compilers.grm.syntax import Source
from grmkit.compilers.grm.trail import Spot
from grmkit.compilers.grm.values import as_machine
from grmkit.errors import BudgetExceeded, GrammarError, Notice, amending_warnings, warn
from grmkit.fst import Fst

MAX_IMPORT_DEPTH = 50


class Compiled(NamedTuple):
    """A file whose definitions have been evaluated."""

    evaluator: Evaluator
    """It sees all the file's top-level names."""
    exports: dict[str, Fst]
    definitions: list[Definition]
    tests: list[syntax.Test]


class Importer:
    def __init__(self, shared: Shared, *, cache: bool):
        self.definitions: list[Definition] = []
        """Those of all files, in the order of their evaluation."""
        self._shared = shared
        self._cache = cache
        self._compilation = shared.compilation
        self._trail = shared.compilation.trail
        self._done: dict[str, Module] = {}  # by real path
        self._open: dict[str, str] = {}  # the name of each file on the way here, by real path

    def exports(self, module: Module) -> Mapping[str, Fst]:
        """Fill in `module` from the cache if it is there, and return its optimized exports."""
        if not self._cache:
            return self.compile(module).exports
        statements = self._declared(module)
        slot = caching.Slot(module, self._compilation)
        steps = [*map(str, self._trail.steps)]  # an entry's warnings leave out the way here
        definitions = (each for each in statements if isinstance(each, syntax.Definition))
        if result := slot.load([each.name.text for each in definitions if each.exported]):
            module.exports = result.named
            module.markers.note(result.markers)
            for message, place, hint, trail in result.warnings:
                warn(message, place=place, hint=hint, trail=[*trail, *steps])
        else:
            warnings: list[Notice] = []

            def kept(notice: Notice) -> Notice:
                warnings.append(notice._replace(trail=[s for s in notice.trail if s not in steps]))
                return notice

            self._compilation.lookups.clear()
            with amending_warnings(kept):
                exports = self._evaluated(module, statements).exports
            result = caching.Result(exports, module.exports, module.markers.labels, warnings)
            slot.store(result, list(self._compilation.lookups))
        module.key = slot.key
        return result.exports

    def compile(self, module: Module) -> Compiled:
        """Fill in `module` from its source."""
        return self._evaluated(module, self._declared(module))

    def _declared(self, module: Module) -> list[syntax.Statement]:
        """Give `module` its imports and functions, and return its statements."""
        statements = parse_grammar(module.source)
        self._open[_identity(module.source.name)] = module.source.name
        for statement in statements:
            if isinstance(statement, syntax.Import):
                self._import(module, statement)
            elif isinstance(statement, syntax.Function):
                _declare(module, statement)
        self._open.popitem()
        return statements

    def _evaluated(self, module: Module, statements: Sequence[syntax.Statement]) -> Compiled:
        compiled = module.markers.settled(lambda: self._evaluate(module, statements), self._trail)
        self.definitions += compiled.definitions
        return compiled

    def _import(self, importer: Module, statement: syntax.Import) -> None:
        source, (span, name), alias = importer.source, statement.path, statement.alias
        if alias.text in importer.imports:
            hint = f"it stands for {importer.imports[alias.text].source.name}"
            raise source.error(alias.span, f"`{alias.text}` names two imports", hint)
        if not name.endswith(".grm"):
            hint = "for other files there are `LoadFst`, `LoadFstFromFar` and `StringFile`"
            raise source.error(span, "an import names a `.grm` file", hint)
        with self._trail.at(source, span):
            path = self._compilation.find(importer.folder, name, name.removesuffix("grm") + "far")
            identity = _identity(path)
            self._check_nesting(identity, path)
            if identity not in self._done:
                with self._trail.through("imported", source, span):
                    self._done[identity] = self._module(path)
        imported = importer.imports[alias.text] = self._done[identity]
        importer.markers.note(imported.markers.labels)

    def _check_nesting(self, identity: str, path: Path) -> None:
        if identity in self._open:
            cycle = [*self._open.values(), str(path)][list(self._open).index(identity) :]
            hint = "move what they share to a third file" if len(cycle) > 2 else None
            raise GrammarError(f"the imports form a cycle: {' imports '.join(cycle)}", hint=hint)
        if len(self._open) > MAX_IMPORT_DEPTH:
            raise BudgetExceeded(f"imports are nested more than {MAX_IMPORT_DEPTH} deep")

    def _module(self, path: Path) -> Module:
        if path.name.endswith(".grm"):
            module = Module(Source.of(str(path), files.read_text(path)), path.parent)
            self.exports(module)
            return module
        module = Module(Source(str(path), ""), is_archive=True)
        module.exports = self._compilation.machines(path)
        for machine in module.exports.values():
            module.markers.note_machine(machine)
        module.key = caching.digest(path, self._compilation) if self._cache else None
        return module

    def _evaluate(self, module: Module, statements: Sequence[syntax.Statement]) -> Compiled:
        evaluator = Evaluator(module, module.markers, self._shared)
        tests = [each for each in statements if isinstance(each, syntax.Test)]
        compiled = Compiled(evaluator, {}, [], tests)
        for definition in (each for each in statements if isinstance(each, syntax.Definition)):
            span, name = definition.name
            start = time.perf_counter()
            self._shared.calls_made = 0
            value = evaluator.define(definition)
            if definition.exported:
                with evaluator.at(definition.value.span):
                    value = compiled.exports[name] = evaluator.export(name, as_machine(value))
            if isinstance(value, Fst):
                seconds = time.perf_counter() - start
                spot = Spot(module.source, span)
                compiled.definitions.append(Definition(name, spot, seconds, value))
        module.exports = {name: as_machine(evaluator.names[name]) for name in compiled.exports}
        return compiled


def _identity(path: Path | str) -> str:
    return os.path.realpath(path)


def _declare(module: Module, function: syntax.Function) -> None:
    span, name = function.name
    first = module.functions.setdefault(name, function)
    if first is not function:
        hint = f"the one on line {module.source.place(first.name.span).line} is used"
        warn(f"the function `{name}` is defined twice", place=module.source.place(span), hint=hint)
