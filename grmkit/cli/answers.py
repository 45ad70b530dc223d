"""What `grmkit apply` prints for one input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import click

from grmkit.cli.console import report, tell
from grmkit.cli.results import json_failure, json_line, json_path
from grmkit.compilers.model import Model
from grmkit.errors import Error, NoMatch, display_width, quote
from grmkit.fst import Path, Semiring
from grmkit.fst.search import tie

if TYPE_CHECKING:
    from grmkit.fst.unicode_forms import Wanted
    from grmkit.pipelines.trace import Step

_SHOWN = 400  # characters of a string in a trace


class Wishes(NamedTuple):
    nbest: int
    inverse: bool
    as_json: bool
    trace: bool
    ties: bool
    normalize: Wanted

    @property
    def are_plain(self) -> bool:
        """Whether the best output is all that is wanted."""
        return self.nbest == 1 and not (self.as_json or self.trace or self.ties)


class Answer(NamedTuple):
    line: str
    failure: Error | None = None
    trace: str | None = None

    def show(self) -> None:
        if self.trace:
            tell(self.trace)
        print(self.line, flush=bool(self.failure or self.trace))
        if self.failure:
            report("error", self.failure)


class Answerer:
    def __init__(self, model: Model, rule: str | None, wishes: Wishes):
        self._fst, self._wishes = model.machine(rule), wishes
        if wishes.trace:
            if model.grammar is None:
                raise click.UsageError("--trace needs a .grm source: only that has the stages.")
            stages = model.grammar.stages
            self._stages = stages[rule or next(iter(stages))]

    def answers(self, texts: Sequence[str]) -> Iterator[Answer]:
        outputs: Sequence[str | None] = [None] * len(texts)
        if self._wishes.normalize:
            texts = list(map(self._fitted, texts))
        if self._wishes.are_plain and len(texts) > 1:
            with suppress(Error):  # which `_answer` raises again, for the text that is to blame
                outputs = self._fst._apply_batch(self._wishes.inverse, texts)
        for text, output in zip(texts, outputs, strict=True):
            yield self._answer(text) if output is None else Answer(output)

    def _fitted(self, text: str) -> str:
        from grmkit.fst.unicode_forms import fit_input

        with suppress(Error):  # which `_answer` raises again, after the answers before it
            return fit_input(text, self._wishes.normalize, self._fst, inverse=self._wishes.inverse)
        return text

    def _answer(self, text: str) -> Answer:
        nbest, inverse, as_json, wants_trace, ties, _ = self._wishes
        paths: list[Path] = []
        failure: Error | None = None
        try:
            if self._wishes.are_plain:
                return Answer(self._fst.apply(text, inverse=inverse))
            paths = self._fst.nbest(text, max(nbest, 2 * ties), inverse=inverse)
        except NoMatch as error:
            failure = error.with_traceback(None)  # or this frame and it would keep each other
        if ties and paths:
            failure = tie_error(self._fst.semiring, paths)
        steps: list[Step] = []
        if wants_trace:
            from grmkit.pipelines.trace import trace

            steps = trace(self._fst, self._stages, text, inverse=inverse)
        if as_json:
            return Answer(self._json(text, paths[:nbest], failure, steps), failure)
        line = "\t".join(path.output for path in paths[:nbest])
        return Answer(line, failure, _table(text, steps) if steps else None)

    def _json(
        self, text: str, paths: Sequence[Path], failure: Error | None, steps: Sequence[Step]
    ) -> str:
        fields = {"input": text, "results": [json_path(self._fst.semiring, each) for each in paths]}
        more: dict[str, object] = {**json_failure(failure)}
        if steps:
            more["trace"] = [
                {"stage": step.stage, "place": str(step.place), "output": step.output}
                | ({"error": step.failure.message} if step.failure else {})
                for step in steps
            ]
        return json_line(fields | more)


def tie_error(semiring: Semiring, paths: Sequence[Path]) -> Error | None:
    if not (tied := tie(semiring, paths)):
        return None
    both = " and ".join(map(quote, tied))
    hint = "a weight on one of the alternatives would settle it"
    return Error(f"{quote(paths[0].input)} has two best outputs, {both}", hint=hint)


def _table(text: str, steps: Sequence[Step]) -> str:
    rows = [("input", quote(text, limit=_SHOWN))]
    before = text
    for step in steps:
        if step.output is None:
            hint = f"; {step.failure.hint}" if step.failure and step.failure.hint else ""
            reason = step.failure.message if step.failure else "no match"
            rows.append((step.stage, f"lost at {step.place}: {reason}{hint}"))
            continue
        shown = "unchanged" if step.output == before else quote(step.output, limit=_SHOWN)
        rows.append((step.stage, shown + ", among others" * step.has_others))
        before = step.output
    width = max(display_width(name) for name, _ in rows)
    return "\n".join(f"{name}{' ' * (width - display_width(name))}  {what}" for name, what in rows)
