"""Random grammars, written in all three notations, beside an enumeration of their sentences."""

import math
import random
from collections import Counter

import pytest

import grmkit as gk
from tests.compilers.cfg.notations.support import ABNF, JSGF, about, sentences, xml

LENGTH = 4
NULL, VOID = ("special", "NULL"), ("special", "VOID")
JSGF_REPEATS = [(0, 1, None), (0, None, None), (1, None, None)]
SRGS_REPEATS = [
    *JSGF_REPEATS,
    (0, 0, None),
    (2, 2, None),
    (1, 3, 0.8),
    (2, None, 0.25),
    (0, 2, 0.1),
]


def random_expansion(rng, depth, later_rules, repeats):
    def inner():
        return random_expansion(rng, depth - 1, later_rules, repeats)

    kind = rng.choice(["sequence", "choice", "choice", "repeat", "tagged"]) if depth else None
    if kind == "sequence":
        return kind, inner(), inner()
    if kind == "choice":
        weights = rng.choice([[None], [0.5, 1, 3]])
        return kind, *((rng.choice(weights), inner()) for _ in range(rng.randint(2, 3)))
    if kind == "repeat":
        # With a word in it, since SRGS counts a repeat of nothing but tags only once.
        body = "choice", (None, inner()), (None, ("words", rng.choice("ab")))
        return kind, body, *rng.choice(repeats)
    if kind == "tagged":
        return kind, inner()
    words = [("words", each) for each in ["a", "b", "c", "a b"]]
    return rng.choice([*words, *words, NULL, VOID, *(("rule", name) for name in later_rules * 2)])


def random_grammar(seed, repeats):
    """The first rule may also end in itself."""
    rng, names = random.Random(seed), ["r", "s", "t"]
    rules = {
        name: random_expansion(rng, 3 - index, names[index + 1 :], repeats)
        for index, name in enumerate(names)
    }
    if rng.random() < 0.3:
        again = "repeat", ("sequence", ("words", "c"), ("rule", "r")), 0, 1, None
        rules["r"] = "sequence", rules["r"], again
    return rules


def as_text(node, jsgf):
    match node:
        case "words", text:
            return f'"{text}"' if " " in text else text
        case ("rule", name) | ("special", name):
            return f"<{name}>" if jsgf else f"${name}"
        case "sequence", first, second:
            return f"{as_text(first, jsgf)} {as_text(second, jsgf)}"
        case "tagged", inner:
            return f"{as_text(inner, jsgf)} {{tag}}"
        case "choice", *choices:
            parts = ((f"/{w}/ " if w else "") + as_text(each, jsgf) for w, each in choices)
            return f"({' | '.join(parts)})"
        case "repeat", inner, 0, 1, None:
            return f"[{as_text(inner, jsgf)}]"
        case "repeat", inner, least, most, odds:
            counts = f"<{least}-{'' if most is None else most}{f' /{odds}/' if odds else ''}>"
            return as_text(inner, jsgf) + ("*+"[least] if jsgf else counts)


def as_xml(node):
    def item(inner, attributes):
        written = "".join(f' {name}="{value}"' for name, value in attributes.items() if value)
        return f"<item{written}>{as_xml(inner)}</item>"

    match node:
        case "words", text:
            return f"<token>{text}</token>" if " " in text else f" {text} "
        case "rule", name:
            return f'<ruleref uri="#{name}"/>'
        case "special", name:
            return f'<ruleref special="{name}"/>'
        case "sequence", first, second:
            return as_xml(first) + as_xml(second)
        case "tagged", inner:
            return f"{as_xml(inner)}<tag>tag</tag>"
        case "choice", *choices:
            return f"<one-of>{''.join(item(each, {'weight': w}) for w, each in choices)}</one-of>"
        case "repeat", inner, least, most, odds:
            counts = f"{least}-{'' if most is None else most}"
            return item(inner, {"repeat": counts, "repeat-prob": odds})


def written(rules, notation):
    if notation == "xml":
        body = "".join(f'<rule id="{name}">{as_xml(node)}</rule>' for name, node in rules.items())
        return xml(body, 'xml:lang="en" root="r"')
    jsgf = notation == "jsgf"
    lines = (f"{as_text(('rule', n), jsgf)} = {as_text(node, jsgf)};" for n, node in rules.items())
    return f"{JSGF if jsgf else ABNF}public " + "\n".join(lines)


def joined(firsts, seconds):
    result = Counter()
    for first, p in firsts.items():
        for second, q in seconds.items():
            if len(first) + len(second) <= LENGTH:
                result[first + second] += p * q
    return result


def enumerated(node, known):
    """The probability of each short sentence, given those of the rules."""
    match node:
        case "words", text:
            return Counter({tuple(text.split()): 1})
        case "rule", name:
            return known[name]
        case "special", name:
            return Counter({(): 1} if name == "NULL" else {})
        case "sequence", first, second:
            return joined(enumerated(first, known), enumerated(second, known))
        case "tagged", inner:
            return enumerated(inner, known)
        case "choice", *choices:
            total = sum(w or 1 for w, _ in choices)
            shares = (joined({(): (w or 1) / total}, enumerated(x, known)) for w, x in choices)
            return sum(shares, Counter())
        case "repeat", inner, least, most, odds:
            once, odds = enumerated(inner, known), odds or 0.5
            result, copies = Counter(), {(): 1}
            for count in range(20 if most is None else most + 1):
                if count >= least:
                    stop = 1 if count == most else 1 - odds
                    result += joined({(): odds ** (count - least) * stop}, copies)
                copies = joined(copies, once)
            return result


def expected_sentences(rules):
    known = {name: Counter() for name in rules}
    for name in ["t", "s", *"r" * (LENGTH + 1 if "'r'" in repr(rules["r"]) else 1)]:
        known[name] = enumerated(rules[name], known)
    return {" ".join(words): probability for words, probability in known["r"].items()}


@pytest.mark.filterwarnings("ignore:.*derives no sentence")
@pytest.mark.parametrize("seed", range(60))
def test_each_notation_gives_the_enumerated_probabilities(seed):
    shared = seed % 2 == 0
    rules = random_grammar(seed, JSGF_REPEATS if shared else SRGS_REPEATS)
    expected = expected_sentences(rules)
    assert math.fsum(expected.values()) < 1.0001
    for notation in ["abnf", "xml", "jsgf"][: 3 if shared else 2]:
        text = written(rules, notation)
        assert sentences(gk.Cfg.from_text(text).compile(semiring="log"), LENGTH) == about(
            expected
        ), text
