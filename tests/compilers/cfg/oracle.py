"""Random grammars, and the weights of their sentences by the definition of a derivation.

A grammar is a list of (left, right, cost). Capitals are non-terminals, and "A" is the start.
"""

import math
import random
import warnings
from functools import cache
from itertools import islice

import grmkit as gk
from tests.oracle import plus, relation, summed


def random_grammar(seed, shape):
    """`shape` is "free", or "regular" for pairs of non-terminals that recur on one side."""
    rng = random.Random(seed)
    names = "ABCDEF"[: rng.randint(2, 6 if shape == "regular" else 4)]
    sides = [rng.choice([1, -1]) for _ in names]
    grammar = []
    for at, left in enumerate(names):
        pair = at // 2 * 2
        symbols = "aabb" + (names[pair + 2 :] if shape == "regular" else names)
        for _ in range(rng.randint(1, 3)):
            right = rng.choices(symbols, k=rng.choice([0, 1, 1, 2, 2, 3]))
            if shape == "regular" and rng.random() < 0.5:
                right = [*right[:2], rng.choice(names[pair:])][:: sides[pair]]
            # Three rules at this cost have less than probability 1, so that all sums converge.
            grammar.append((left, "".join(right), 1.5 + rng.randrange(8) / 4))
    return grammar


def source(grammar, weighted=True):
    def line(left, right, cost):
        symbols = (symbol if symbol.isupper() else f"'{symbol}'" for symbol in right)
        return f"{left} {cost if weighted else ''} -> {' '.join(symbols)}\n"

    return "".join(line(*rule) for rule in grammar)


def compiled(grammar, **options):
    with warnings.catch_warnings(action="ignore", category=gk.GrmkitWarning):
        return gk.Cfg.from_text(source(grammar)).compile(**options)


def derived(grammar, semiring, length):
    """Sums over ever taller derivation trees, until taller ones add nothing."""
    languages = {left: {} for left, _, _ in grammar}
    while True:
        taller = {left: {} for left in languages}
        for left, right, cost in grammar:
            yields = {"": cost}
            for symbol in right:
                ends = languages.get(symbol, {symbol: 0})
                joined = ((x + y, v + w) for x, v in yields.items() for y, w in ends.items())
                yields = summed(semiring, (each for each in joined if len(each[0]) <= length))
            for string, weight in yields.items():
                taller[left][string] = plus(semiring, taller[left].get(string, math.inf), weight)
        gains = (
            languages[left].get(string, math.inf) - weight
            for left in taller
            for string, weight in taller[left].items()
        )
        if all(gain < 1e-7 for gain in gains):
            return taller["A"]
        languages = taller


def sentences(fst, length, separator=""):
    """The weight of each sentence of the machine, up to `length` words."""
    return {
        separator.join(map(fst.input_type.symbol, labels)): weight
        for (labels, _), weight in relation(fst, length).items()
    }


def embeds_itself(grammar):
    """Whether a useful X derives u X v, with words in both u and v."""

    def closure(grow):
        found = set()
        while not (new := set(grow(found))) <= found:
            found |= new
        return found

    def words_or(symbols, names):
        return [symbol.islower() or symbol in names for symbol in symbols]

    productive = closure(lambda known: (x for x, r, _ in grammar if all(words_or(r, known))))
    rules = [(x, right) for x, right, _ in grammar if all(words_or(right, productive))]
    reached = closure(lambda known: ["A", *(y for x, right in rules if x in known for y in right)])
    wordy = closure(lambda known: (x for x, right in rules if any(words_or(right, known))))
    steps = [
        (x, y, any(words_or(right[:at], wordy)), any(words_or(right[at + 1 :], wordy)))
        for x, right in rules
        for at, y in enumerate(right)
    ]

    def longer(known):
        yield from steps
        for x, y, before, after in known:
            yield from ((x, z, before or b, after or a) for via, z, b, a in steps if via == y)

    derivations = closure(longer)
    return any((x, x, True, True) in derivations for x in reached)


def parsed(grammar):
    with warnings.catch_warnings(action="ignore", category=gk.GrmkitWarning):
        cfg = gk.Cfg.from_text(source(grammar))
        cfg.apply_many([])
    return cfg


def derivations(grammar, sentence, hidden, limit):
    """Each (cost, rule numbers from the top left, tree) in which no part is made of itself.

    If there are `limit` or more, just that many.
    """

    @cache
    def listed(name, text, above):
        return list(islice(trees(name, text, above), limit))

    def trees(name, text, above):
        if (name, len(text)) in above:
            return
        for number, (left, right, cost) in enumerate(grammar):
            if left == name:
                for rest, numbers, children in rows(right, text, above | {(name, len(text))}):
                    tree = children if name in hidden else ((name, children),)
                    yield cost + rest, (number, *numbers), tree

    def rows(symbols, text, above):
        if not symbols:
            yield from [] if text else [(0, (), ())]
            return
        for cut in range(len(text) + 1):
            head = text[:cut]
            if symbols[0].isupper():
                firsts = listed(symbols[0], head, frozenset(x for x in above if x[1] == cut))
            else:
                firsts = [(0, (), (head,))] * (head == symbols[0])
            for second in rows(symbols[1:], text[cut:], above) if firsts else ():
                for first in firsts:
                    yield tuple(x + y for x, y in zip(first, second, strict=True))

    return listed("A", sentence, frozenset())


def first_derivation(grammar, sentence, hidden):
    """The (cost, tree) of the least of the `derivations`, in a list. The grammar has no loops."""
    best = {}

    def row(symbols, text):
        if not symbols:
            return None if text else (0, (), ())
        joined = []
        for cut in range(len(text) + 1):
            head = text[:cut]
            first = (0, (), (head,)) if head == symbols[0] else best.get((symbols[0], head))
            if first and (rest := row(symbols[1:], text[cut:])):
                joined.append(tuple(x + y for x, y in zip(first, rest, strict=True)))
        return min(joined, default=None)

    ends = range(len(sentence) + 1)
    for text in sorted({sentence[x:y] for x in ends for y in ends}, key=len):
        before = None
        while before != best:
            before = dict(best)
            for number, (left, right, cost) in enumerate(grammar):
                if found := row(right, text):
                    tree = found[2] if left in hidden else ((left, found[2]),)
                    whole = cost + found[0], (number, *found[1]), tree
                    best[left, text] = min(whole, best.get((left, text), whole))
    return [(cost, tree) for cost, _, (tree,) in filter(None, [best.get(("A", sentence))])]
