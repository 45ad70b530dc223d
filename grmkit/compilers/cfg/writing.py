"""Writes a grammar in NLTK's notation, with the GRM library's costs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from grmkit import files
from grmkit.compilers.cfg.lowering import ANY_WORD, Lowered
from grmkit.compilers.cfg.notations import NLTK_ENDINGS
from grmkit.compilers.cfg.notations.nltk import NAME
from grmkit.compilers.cfg.rules import Nonterminal, Rule, Symbol, shown, spell
from grmkit.compilers.readers import SOURCE_ENDINGS
from grmkit.errors import InvalidArgument, Place, quote, warn
from grmkit.fst.formats.endings import MACHINE_ENDINGS
from grmkit.lm.storage import ENDINGS as NGRAM_ENDINGS

_WIDTH = 100
_OTHER_ENDINGS = {*MACHINE_ENDINGS, *NGRAM_ENDINGS, *SOURCE_ENDINGS}.difference(NLTK_ENDINGS)


def check_ending(path: files.PathName) -> None:
    """Refuse a name under which the text would be taken for another format."""
    if (ending := files.ending(path)) in _OTHER_ENDINGS:
        machine = ", or write the machine with `compile().save(path)`"
        raise InvalidArgument(
            f"a grammar's rules cannot be written as {ending}",
            place=Place(files.display_name(path)),
            hint=f"end the name in .cfg{machine if ending in MACHINE_ENDINGS else ''}",
        )


def written(grammar: Lowered, open_names: Iterable[str]) -> str:
    """The text of `grammar`, in which `open_names` get no rules, so that they can be bound."""
    rules, start = grammar
    if not rules:
        reason = f"`{shown(start)}` derives no sentence" if shown(start) else "no rule is active"
        raise InvalidArgument(f"there is nothing to write: {reason}")
    if any(ANY_WORD in rule.right for own in rules.values() for rule in own):
        names = _legal_names([*rules, ANY_WORD])
        message = f"this notation has no form for any word, so `{names[ANY_WORD]}` stands for it"
        warn(message, hint="bind it, or give it rules")
    else:
        names = _legal_names(rules)
    left_out = set(open_names)
    ranks = {name: rank for rank, name in enumerate(rules)}
    # What is made up for a non-terminal follows it.
    order = sorted(rules, key=lambda name: (ranks.get(shown(name), -1), name != shown(name)))
    lines = [f"%start {names[start]}", ""]
    for name in (name for name in order if name not in left_out):
        for cost, run in groupby(rules[name], key=lambda rule: rule.cost):
            left = f"{names[name]} {cost:.9g}" if cost else names[name]
            lines += _wrapped(f"{left} ->", [_right_side(rule, names) for rule in run])
    if len(lines) == 2:
        raise InvalidArgument(f"there is nothing to write: `{start}` has no rules of its own")
    if left_out & rules.keys() and not any("'" in line for line in lines):
        lines[-1] += " ''"  # with costs and no quotes, the open names would be read as words
    return "\n".join([*lines, ""])


def _legal_names(names: Iterable[str]) -> dict[str, str]:
    """Those that are legal stay as they are."""
    legal = {name: name if NAME.fullmatch(name) else "" for name in names}
    taken = set(legal.values())
    for name in (name for name, spelling in legal.items() if not spelling):
        spelling = re.sub(r"[^\w/]", "_", name)
        while spelling in taken:
            spelling += "_"
        taken.add(spelling)
        legal[name] = spelling
    return legal


def _right_side(rule: Rule, names: Mapping[str, str]) -> str:
    def spelt(symbol: Symbol) -> str:
        if isinstance(symbol, Nonterminal):
            return names[symbol.name]
        if isinstance(symbol, str) and "'" in symbol and '"' in symbol:
            message = f"cannot write {quote(symbol)}: no quotes can hold both kinds of quote"
            raise InvalidArgument(message, place=rule.place)
        return names[ANY_WORD] if symbol == ANY_WORD else spell(symbol)

    return " ".join(map(spelt, rule.right)) or "''"


def _wrapped(head: str, alternatives: list[str]) -> list[str]:
    lines = [f"{head} {alternatives[0]}"]
    for alternative in alternatives[1:]:
        if len(f"{lines[-1]} | {alternative} \\") <= _WIDTH:
            lines[-1] += f" | {alternative}"
        else:
            lines[-1] += " \\"
            lines.append(f"{'|':>{len(head)}} {alternative}")
    return lines
