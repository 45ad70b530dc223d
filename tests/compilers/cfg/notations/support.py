import math
from collections import defaultdict

import pytest

import grmkit as gk
from tests import oracle

JSGF = "#JSGF V1.0;\ngrammar g;\n"
ABNF = "#ABNF 1.0;\nlanguage en;\n"


def xml(rules, header='xml:lang="en"'):
    start = f'<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" {header}>'
    return f"{start}\n{rules}\n</grammar>"


def xml_rule(content):
    return xml(f'<rule id="r" scope="public">{content}</rule>')


def sentences(fst, length=4):
    """The probability of each sentence of up to `length` words."""
    spell = fst.input_type.symbol
    found = oracle.relation(fst, length).items()
    return {" ".join(map(spell, labels)): math.exp(-cost) for (labels, _), cost in found}


def language(text, length=4):
    return sentences(gk.Cfg.from_text(text).compile(semiring="log"), length)


def about(probabilities):
    return pytest.approx(probabilities, rel=2e-3)


def refusal(text, kind=gk.Error):
    """What is underlined, and the message with its hint."""
    with pytest.raises(kind) as caught:
        gk.Cfg.from_text(text)
    error, (_, _, column, length, line) = caught.value, caught.value.place
    return line[column - 1 :][:length], f"{error.message}: {error.hint}"


def write(folder, files):
    """Returns the path of the first file."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / next(iter(files))


def read_fsg(path):
    """The acceptor of a Sphinx FSG, in the tropical semiring."""
    lines = defaultdict(list)
    for keyword, *fields in filter(None, map(str.split, path.read_text("utf-8").splitlines())):
        lines[keyword].append(fields)
    [[count]], [[start]], [[final]] = map(lines.get, ["NUM_STATES", "START_STATE", "FINAL_STATE"])
    assert start == "0"
    words = gk.SymbolTable(word for fields in lines["TRANSITION"] for word in fields[3:])
    builder = gk.FstBuilder(token_type=words)
    builder.add_states(int(count))
    builder.set_final(int(final))
    for source, target, probability, *word in lines["TRANSITION"]:
        assert 0 < float(probability) <= 1
        label = words[word[0]] if word else 0
        builder.add_arc(int(source), int(target), label, label, -math.log(float(probability)))
    return builder.build()
