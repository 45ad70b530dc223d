"""What `grmkit apply` and `grmkit sample` print for a context-free grammar."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from grmkit.cli.answers import Answer, Wishes, tie_error
from grmkit.cli.results import json_failure, json_line, json_path
from grmkit.compilers.model import Options
from grmkit.errors import Error, NoMatch
from grmkit.fst import Path, Semiring
from grmkit.fst.numeric_semirings import TROPICAL, as_semiring

if TYPE_CHECKING:
    from grmkit.compilers.cfg import Cfg, Parse


def needs_machine(cfg: Cfg, options: Options, wishes: Wishes) -> bool:
    """Whether the command asks for what only one finite machine can give."""
    from grmkit.compilers.cfg.grammar import may_rewrite

    sums = not as_semiring(options.semiring or TROPICAL).idempotent
    ranks_outputs = may_rewrite(cfg) and (wishes.inverse or sums)
    return options.asks_for_machine or wishes.trace or ranks_outputs


class ParseAnswerer:
    """With a number of `parses`, the results are that many trees and not distinct outputs."""

    def __init__(self, cfg: Cfg, rule: str | None, options: Options, wishes: Wishes, parses: int):
        self._cfg = cfg if rule is None else cfg.deactivate(*cfg.active).activate(rule)
        self._semiring = as_semiring(options.semiring or TROPICAL)
        self._wishes, self._parses = wishes, parses

    def answers(self, texts: Sequence[str]) -> Iterator[Answer]:
        return map(self._answer, texts)

    def _answer(self, text: str) -> Answer:
        cfg, (nbest, _, as_json, _, ties, normalize) = self._cfg, self._wishes
        if normalize:
            from grmkit.fst.unicode_forms import fit_text, or_none

            text = fit_text(text, normalize, or_none(cfg.apply))
        found: list[Parse] = []
        failure: Error | None = None
        try:
            if self._parses:
                found = cfg.parses(text, self._parses)
            elif nbest > 1 or as_json:
                found = cfg.nbest(text, nbest)
            elif not ties:
                return Answer(cfg.apply(text))
            if ties:
                rivals = cfg.nbest(text, 2)
                found = found or rivals[:1]
                failure = tie_error(TROPICAL, [Path(*each[:4]) for each in rivals])
        except NoMatch as error:
            failure = error.with_traceback(None)  # or this frame and it would keep each other
        if not as_json:
            shown = (str(each.tree) if self._parses else each.output for each in found)
            return Answer("\t".join(shown), failure)
        if found and not (self._parses or self._semiring.idempotent):
            found = [found[0]._replace(weight=cfg.total_weight(text))]
        results = ", ".join(json_parse(self._semiring, each) for each in found)
        errors = json_failure(failure)
        return Answer(_object({"input": text}, f'"results": [{results}]', errors), failure)


def json_parse(semiring: Semiring, parse: Parse, **first: str) -> str:
    path = Path(parse.input, parse.output, semiring.from_cost(parse.weight), parse.spans)
    fields = {**first, **json_path(semiring, path), "tags": parse.tags}
    return _object(fields, f'"tree": {parse.tree.to_json()}')


def _object(*parts: str | Mapping[str, object]) -> str:
    """One JSON object of dicts, and of members in text: a tree may be too deep for `json`."""
    members = (x if isinstance(x, str) else json_line(x)[1:-1] for x in parts)
    return f"{{{', '.join(filter(None, members))}}}"
