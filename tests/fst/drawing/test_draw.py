import html
import random
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import grmkit as gk
from grmkit.errors import FileError, InvalidArgument
from grmkit.fst import draw
from grmkit.fst.drawing.route import best_route
from tests.oracle import machine
from tests.rings import close, every_ring, random_in

GRAMMARS = Path(__file__).parents[3] / "grammars"
needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def arrows(dot, marked=False):
    """The source, target and text of each line of each label."""
    found = re.findall(r"^  (\d+) -> (\d+) \[label=<(.*)>(.*)\]$", dot, re.MULTILINE)
    return [
        (int(q), int(r), html.unescape(re.sub("<.*?>", "", line)).replace("\\\\", "\\"))
        for q, r, label, style in found
        for line in label.split("<br/>")
        if not marked or "penwidth" in style
    ]


def labels(fst, **options):
    return sorted(text for _, _, text in arrows(draw(fst, **options), marked="input" in options))


def states(dot):
    return [int(state) for state in re.findall(r"^  (\d+)(?: \[|$)", dot, re.MULTILINE)]


def counter():
    return gk.fst.lazy.define(0, lambda n: 0, lambda n: [("é", "é", 1, n + 1), ("b", "", 1, 2 * n)])


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (r"\w+", [r"\w", r"\w"]),
        (".", [r"[^\n]"]),
        ("(?s).", ["Σ"]),
        (r"\.", ["."]),
        ('[^"]', ['[^"]']),
        ("[a-zà-ÿ]", ["[a-zà-ÿ]"]),
        ("😀", ["😀"]),
        (r"[^\W0-9]|\$", [r"[\w$] − [0-9]"]),
        (" ", ["␣"]),
        ("[\t\x01 ]", [r"[\x01\t␣]"]),
        ("\u0301", [r"\u0301"]),
    ],
)
def test_classes_and_characters(pattern, expected):
    assert labels(gk.regex(pattern)) == expected
    assert len(states(draw(gk.regex(pattern)))) == 2


def test_transducers():
    assert labels(gk.cross("é", "e")) == ["é : e"]
    assert labels(gk.cross("é", "è")) == ["é : è"]
    assert labels(gk.cross("€", "")) == ["€ : ε"]
    assert labels(gk.cross(gk.regex("[^a]"), "").optimize()) == ["[^a] : ε"]
    assert labels(gk.cross("", gk.regex("[^a]")).optimize()) == ["ε : [^a]"]
    assert labels(gk.cross("ab", "é")) == ["ab : é"]
    assert labels(gk.rewrite(gk.cross("é", "è"))) == ["[^é]", "é : è"]


def test_a_rule_has_few_states():
    assert len(states(draw(gk.rewrite(gk.cross("n", "m"), right=gk.regex("[pb]"))))) == 3


def test_bytes_that_are_no_character():
    assert labels(gk.fst.from_labels([0xC3, 0x41])) == ["A", r"\xc3"]
    assert labels(gk.fst.from_labels([0xC0, 0x80])) == [r"\x80", r"\xc0"]
    assert labels(machine([(0, 1, 0xC3, 0xC3, 0), (1, 2, 0xA9, 0xA9, 0)], {1: 0, 2: 0})) == [
        r"\xa9",
        r"\xc3",
    ]


def test_weights_and_repeated_arcs():
    arcs = [(0, 1, 97, 97, 0), (0, 1, 97, 97, 0), (0, 1, 98, 98, 1.5), (0, 1, 99, 99, 1.5)]
    assert labels(machine(arcs, {1: 0}, semiring="log")) == ["[bc]/1.5", "a", "a"]
    assert labels(machine([(0, 1, 97, 97, (0.5, 2))], {1: (1, 0)}, semiring="expectation")) == [
        "a/0.5,2"
    ]
    assert "/2.25" in draw(gk.fst.text("a", weight=2.25))


def test_special_and_generated_labels():
    arcs = [(0, 1, label, label, 0) for label in (1, 2, 3)]
    fst = gk.fst.with_special_arcs(machine(arcs, {1: 0}), failure=1, rest=2, any=3)
    assert labels(fst) == ["ρ", "σ", "φ"]
    assert labels(gk.BOS) == ["[BOS]"]
    assert labels(gk.fst.from_labels(gk.BOS.labels("input"), token_type="utf8")) == ["[BOS]"]


def test_every_state_is_drawn_if_there_is_room():
    assert states(draw(machine([(0, 1, 97, 97, 0), (2, 1, 98, 98, 0)], {1: 0}))) == [0, 1, 2]
    assert "Cut" not in draw("abc", size=4)
    assert "Cut to 3 states of 4." in draw("abc", size=3)
    assert '2 [style="dashed"]' in draw("abc", size=3)
    assert "no start state" in draw(gk.FstBuilder().build())


def test_an_infinite_machine_is_cut_without_being_expanded():
    fst = counter()
    dot = draw(fst, size=10)
    assert len(states(dot)) == 10
    assert "of a lazy machine" in dot
    assert fst.num_expanded < 40


def test_a_marked_path_is_never_cut():
    marked = arrows(draw(counter(), input="é" * 50, size=3), marked=True)
    assert [text for _, _, text in marked] == ["é/1"] * 50
    assert [q for q, _, _ in marked[1:]] == [r for _, r, _ in marked[:-1]]


def test_only_the_arc_that_is_taken_is_marked():
    fst = machine([(0, 1, 97, 120, 2), (0, 1, 97, 121, 1), (0, 1, 97, 122, 1)], {1: 0})
    [text] = labels(fst, input="a")
    assert fst.apply("a") in text
    assert "x" not in text
    with pytest.raises(gk.NoMatch, match="offset 0"):
        draw(fst, input="b")


def weight_of(fst, route):
    ring, state = fst.semiring, fst.start
    weight = ring.one
    for arc in route.arcs:
        assert arc in fst.arcs(state)
        weight, state = ring.times(weight, arc.weight), arc.target
    return ring.times(weight, fst.final(state))


def test_the_path_through_a_language_model_backs_off():
    fst = gk.load(GRAMMARS / "weather.arpa")
    for text in ["what is the weather today", "today the what", "is zebra", ""]:
        assert close(weight_of(fst, best_route(fst, text)), fst.nbest(text, 1)[0].weight)
    assert any(text.startswith("φ") for text in labels(fst, input="today the what"))


@every_ring("ordered", "selective", "left_distributive", "right_distributive")
def test_the_route_is_that_of_apply(ring):
    found = 0
    for seed in range(40):
        fst = random_in(ring, seed)
        for text in ["", "a", "ab", "bb", "aba"]:
            if fst.apply_many([text]) != [None]:
                route, found = best_route(fst, text), found + 1
                assert bytes(arc.output for arc in route.arcs if arc.output).decode() == fst.apply(
                    text
                )
                assert close(weight_of(fst, route), fst.nbest(text, 1)[0].weight)
    assert found > 20


def test_paths_are_marked_in_random_machines_of_characters_and_special_arcs():
    found = 0
    for seed in range(150):
        rng, builder = random.Random(seed), gk.FstBuilder()
        some = builder.add_states(4)
        sides = ["", "a", "é", "è", "€", "aé", "😀"]
        for _ in range(12):
            read = rng.choice([*sides, 300, 301])
            written = rng.choice([read, read, rng.choice(sides)])
            builder.add_arc(rng.choice(some), rng.choice(some), read, written, rng.randrange(3))
        builder.add_arc(0, 1, 302, "", 1)
        builder.set_final(rng.choice(some))
        fst = gk.fst.with_special_arcs(builder.build(), rest=300, any=301, failure=302)
        for text in ["a", "é", "€a", "aéè"]:
            if fst.apply_many([text]) != [None]:
                found += 1
                assert weight_of(fst, best_route(fst, text)) == fst.nbest(text, 1)[0].weight
                assert labels(fst, input=text)
    assert found > 100


@needs_dot
@pytest.mark.parametrize(
    "word",
    ['"', "\\", r"\N", r"a\Gb\l\n\\E", "<b>x</b>", "&amp;", "&#92;N", "]", "]]>", "{|}", "'é"],
)
def test_graphviz_shows_any_text_as_it_is(word, tmp_path):
    draw(gk.fst.text(word, token_type=gk.SymbolTable()), tmp_path / "a.svg", input=word)
    shown = [each.text for each in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text")]
    assert sorted(shown) == sorted(["0", "1", word, f"“{word}”"])


@needs_dot
@every_ring()
def test_every_semiring_is_drawn(ring):
    assert "<svg" in random_in(ring, 1)._repr_mimebundle_()["image/svg+xml"]


@needs_dot
@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_the_ending_chooses_the_format(name, magic, tmp_path):
    draw("ab", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_without_graphviz(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileError, match=r"\.dot file can still"):
        draw("é", tmp_path / "a.svg")
    assert list(tmp_path.iterdir()) == []
    assert draw("é", tmp_path / "a.dot") == (tmp_path / "a.dot").read_text("utf-8")
    assert gk.regex("a")._repr_mimebundle_() == {"text/plain": repr(gk.regex("a"))}


def test_bad_arguments(tmp_path):
    with pytest.raises(InvalidArgument, match=r"\.svg"):
        draw("a", tmp_path / "a.jpg")
    with pytest.raises(InvalidArgument, match="at least 1"):
        draw("a", size=0)
