"""The `Grammar` class."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from grmkit import files
from grmkit.arguments import as_paths, check_path, check_string
from grmkit.compilers.grm.building import Build, compile_grammar
from grmkit.compilers.grm.testing import FailedTest
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, Semiring


class Grammar(Mapping[str, Fst]):
    """A compiled `.grm` grammar: its exports by name, in the order of their definitions.

    Make one with `load` or `from_text`. For a single export `grmkit.load` is enough.
    """

    def __init__(self, build: Build):
        if not isinstance(build, Build):
            hint = "use `Grammar.from_text(text)` or `Grammar.load(path)`"
            raise InvalidArgument(f"cannot make a Grammar of {type(build).__name__}", hint=hint)
        self._build = build

    @classmethod
    def load(
        cls,
        path: files.PathName,
        *,
        indir: Sequence[files.PathName] = (),
        semiring: Semiring | str = "tropical",
        cache: bool = True,
    ) -> Grammar:
        """Compile a file. Those that it names are beside it, in `indir`, or shipped with grmkit.

        Args:
            semiring: tropical, log or log64.
            cache: keep what its imports compile to in the user's cache folder.

        Raises:
            GrammarError: with the line and column of the mistake.
        """
        check_path(path, "path")
        path = files.or_shipped(path)
        text, name = files.read_text(path), files.display_name(path)
        folders = [Path(path).parent, *as_paths(indir, "indir")]
        return cls(compile_grammar(text, name, folders=folders, semiring=semiring, cache=cache))

    @classmethod
    def from_text(
        cls,
        text: str,
        name: str = "<grammar>",
        *,
        indir: Sequence[files.PathName] = (),
        semiring: Semiring | str = "tropical",
    ) -> Grammar:
        """As `load`, of a text that messages call `name`, as if it were in the current folder."""
        check_string(text, "text")
        check_string(name, "name")
        folders = [Path(), *as_paths(indir, "indir")]
        return cls(compile_grammar(text, name, folders=folders, semiring=semiring))

    def run_tests(self) -> list[FailedTest]:
        """Run the grammar's own `test` lines, and return those that fail."""
        return self._build.run_tests()

    def __getitem__(self, name: str) -> Fst:
        return self._build.exports[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._build.exports)

    def __len__(self) -> int:
        return len(self._build.exports)

    def __repr__(self) -> str:
        return f"<Grammar: {', '.join(self) or 'no exports'}>"
