"""Context-free grammars: getting a large one ready, binding a list anew, and matching."""

from __future__ import annotations

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.case import Case, Contender, Trial

_COMMANDS = Path(__file__).parents[2] / "grammars" / "commands.pcfg"
_SENTENCES = 200
_NAMES = 10_000


def _words(data: Path) -> list[str]:
    return [word for word in (data / "words.txt").read_text("utf-8").split() if word.isalpha()]


def _grammar(rules: int, words: list[str]) -> str:
    """Commands of ten rules each, with options, shared parts, and recursion on either side."""
    rng = random.Random(0)
    lines = ["S -> 'call' Name | 'hang' 'up'"]
    for at in range(rules // 10):
        a, b, c, d, e, f, g = (f"'{word}'" for word in rng.sample(words, 7))
        lines += [
            f"S -> Command{at}",
            f"Command{at} -> Polite{at} {a} Things{at} | {b} Thing{rng.randint(0, at)} {c}",
            f"Polite{at} -> {d} |",
            f"Things{at} -> Thing{at} | "
            + rng.choice(["{0} 'and' {1}", "{1} 'and' {0}"]).format(f"Thing{at}", f"Things{at}"),
            f"Thing{at} -> {e} | {f} {g} | 'the' {e}",
        ]
    return "\n".join([*lines, "Name -> 'nobody'"])


def _write_grammars(data: Path) -> None:
    for rules in (10, 3_000, 30_000):
        if not (path := data / f"rules-{rules}.cfg").exists():
            path.write_text(_grammar(rules, _words(data)), "utf-8")


def _ready(rules: int, *, as_machine: bool) -> Contender:
    def contender(data: Path) -> Trial:
        from grmkit import Cfg

        def run(size: int) -> list[str]:
            grammar = Cfg.load(data / f"rules-{size}.cfg")
            return [(grammar.compile(lazy=True) if as_machine else grammar).apply("call nobody")]

        run(10)  # so that imports do not flatter the ratio
        return Trial(lambda: run(rules), lambda outputs, _: outputs)

    return contender


def _names(data: Path, seed: int) -> list[str]:
    rng, words = random.Random(seed), _words(data)
    return [" ".join(rng.sample(words, 2)) for _ in range(_NAMES)]


def _rebind(data: Path) -> Trial:
    from grmkit import Cfg

    old, new = _names(data, 1), _names(data, 2)
    grammar = Cfg.from_text(_grammar(30_000, _words(data))).bind("Name", old)
    grammar.apply(f"call {old[0]}")
    return Trial(
        lambda: grammar.bind("Name", new).apply(f"call {new[0]}"),
        lambda output, _: [output.removeprefix("call ")],
    )


def _list_alone(data: Path) -> Trial:
    from grmkit import SymbolTable, string_map

    old, new = _names(data, 1), _names(data, 2)
    string_map(old, token_type=SymbolTable())
    return Trial(
        lambda: string_map(new, token_type=SymbolTable()), lambda names, _: [names.apply(new[0])]
    )


def _matching(title: str, source: Callable[[Path], str], file: str) -> Case:
    """The sentences are samples. Each has one tree."""

    def prepare(data: Path) -> None:
        from grmkit import Cfg

        if not (data / file).exists():
            samples = Cfg.from_text(source(data)).sample(_SENTENCES, seed=0, max_length=30)
            (data / file).write_text("".join(f"{parse.input}\n" for parse in samples), "utf-8")

    def grmkit(data: Path) -> Trial:
        from grmkit import Cfg

        grammar, sentences = (
            Cfg.from_text(source(data)),
            (data / file).read_text("utf-8").splitlines(),
        )
        grammar.apply_many([])  # it indexes the rules, as the peer does when it reads them
        return Trial(
            lambda: [grammar.match(sentence).tree for sentence in sentences],
            lambda trees, _: list(map(str, trees)),
        )

    def peer(parser_name: str, data: Path) -> Trial:
        import nltk

        text, sentences = source(data), (data / file).read_text("utf-8").splitlines()
        parser = getattr(nltk, parser_name)(
            (nltk.PCFG if "[" in text else nltk.CFG).fromstring(text)
        )
        return Trial(
            lambda: [next(parser.parse(sentence.split())) for sentence in sentences],
            lambda trees, _: [tree.pformat(margin=10**9).replace(" )", ")") for tree in trees],
        )

    return Case(
        f"the parse trees of {_SENTENCES} sentences of {title}",
        prepare,
        {
            "grmkit": grmkit,
            "NLTK chart": partial(peer, "ChartParser"),
            "NLTK Earley": partial(peer, "EarleyChartParser"),
        },
        targets={"NLTK chart": 100},
    )


def _growth(title: str, *, as_machine: bool) -> Case:
    return Case(
        f"{title}, from a file of 30,000 rules",
        _write_grammars,
        {
            "grmkit": _ready(30_000, as_machine=as_machine),
            "3,000 rules": _ready(3_000, as_machine=as_machine),
        },
        targets={"3,000 rules": 1 / 12},
        memory_targets={"3,000 rules": 1 / 11},
        is_memory_net=True,
    )


CASES = {
    "cfg-ready": _growth("the first sentence", as_machine=False),
    "cfg-lazy": _growth("the first sentence through the lazy machine", as_machine=True),
    "cfg-rebind": Case(
        f"binding {_NAMES:,} new names in a grammar of 30,000 rules, and the next sentence",
        lambda _: None,
        {"grmkit": _rebind, "the list alone": _list_alone},
        targets={"the list alone": 1 / 2},
    ),
    "cfg-match": _matching(
        "a grammar of 3,000 rules", lambda data: _grammar(3_000, _words(data)), "cfg-large.txt"
    ),
    "cfg-match-small": _matching(
        "grammars/commands.pcfg", lambda _: _COMMANDS.read_text("utf-8"), "cfg-small.txt"
    ),
}
