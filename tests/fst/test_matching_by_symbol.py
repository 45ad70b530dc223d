"""Special arcs and unknown words, where operands or sides differ in table or token type."""

import math
import random
import re
from itertools import product, zip_longest

import pytest

import grmkit as gk
from grmkit.compilers.grm.pushdown import pdt_compose
from grmkit.fst import expand_special_arcs, lazy, text, with_special_arcs
from tests.oracle import machine

Table = gk.SymbolTable
EAGER_AND_LAZY = pytest.mark.parametrize("on", [gk.fst, lazy], ids=["eager", "lazy"])


def pairs(fst):
    return sorted(path[:2] for path in gk.fst.paths(fst))


def words(string):
    return text(string, token_type=Table())


def model(order):
    sentences = ["the cat", "a dog", "the dog"]
    return gk.NgramModel.train(sentences, order=order, smoothing="witten-bell").to_fst()


def accents(token_type):
    loops = machine([(0, 0, "e", "é"), (0, 0, 1, 1)], {0: 0}, token_type=token_type)
    return with_special_arcs(loops, rest=1)


def tagger():
    tables = {
        "token_type": Table(["<rho>", "cat", "runs"]),
        "output_type": Table(["OTHER", "NOUN"]),
    }
    tags = gk.string_map({"<rho>": "OTHER", "cat": "NOUN"}, **tables)
    return with_special_arcs(tags, rest="<rho>")


def copier():
    tables = {"token_type": Table(["<rho>", "cat", "dog"]), "output_type": Table(["dog", "<rho>"])}
    return with_special_arcs(machine([(0, 0, "<rho>")], {0: 0}, **tables), rest="<rho>")


@EAGER_AND_LAZY
def test_a_mark_that_no_arc_has_is_renumbered(on):
    assert pairs(on.compose(words("the cat"), model(1))) == [("the cat", "the cat")]


@EAGER_AND_LAZY
def test_the_far_side_keeps_its_kind_of_characters(on):
    backing_off = with_special_arcs(machine([(0, 1, 1, 1), (1, 1, "e", "é")], {1: 0}), failure=1)
    for rule in (accents("byte"), backing_off):
        assert pairs(on.compose(text("e", token_type="utf8"), rule)) == [("e", "é")]
    assert pairs(on.compose(text("ne"), accents("utf8"))) == [("ne", "né")]


@EAGER_AND_LAZY
def test_a_rest_arc_reads_no_other_kind_of_token(on):
    for first, second in [
        (text("ñe"), accents("utf8")),
        (text("ñe", token_type="utf8"), accents("byte")),
        (text("cat"), tagger()),
    ]:
        with pytest.raises(gk.InvalidArgument, match="rest or any arcs read only their own kind"):
            on.compose(first, second)


def test_a_rest_arc_copies_to_no_other_kind_of_token():
    loop = machine([(0, 0, 1, 1)], {0: 0}, output_type="utf8")
    with pytest.raises(gk.InvalidArgument, match="cannot copy bytes as code points"):
        with_special_arcs(loop, rest=1)


def test_a_rest_arc_copies_by_symbol(tmp_path):
    spelling = machine(
        [(0, 0, "<rho>", "O")], {0: 0}, token_type=Table({"<rho>": ord("O")}), output_type="byte"
    )
    for fst, given, expected in [
        (tagger(), "runs", "OTHER"),
        (copier(), "cat dog yak", "cat dog yak"),
        (with_special_arcs(spelling, rest="<rho>"), "yak", "O"),
    ]:
        fst.save(tmp_path / "saved.fst")
        for each in (fst, lazy.arcsort(fst), gk.load(tmp_path / "saved.fst")):
            assert each.apply(given) == expected
            assert pairs(words(given) @ each) == [(given, expected)]
        assert expected in gk.fst.draw(fst, input=given)


def test_words_that_the_table_lacks_are_copied():
    arcs = [(0, 0, "um", ""), (0, 0, "<rho>")]
    tidy = with_special_arcs(machine(arcs, {0: 0}, token_type=Table(["<rho>", "um"])), rest="<rho>")
    assert tidy.apply_many(["well um hello well", "<rho> <eps>"]) == [
        "well hello well",
        "<rho> <eps>",
    ]
    [path] = tidy.nbest("um hello", 2)
    assert (path.output, path.spans[-1]) == ("hello", ((3, 8), (0, 5)))
    with pytest.raises(gk.NoMatch, match='unknown word "b" at offset 2'):
        with_special_arcs(words("<any>"), any="<any>").apply("a b")


def test_a_word_is_one_output_whether_it_is_copied_or_written():
    tables = {"token_type": Table(["<any>"]), "output_type": Table(["X", "<any>"])}
    either = machine([(0, 1, "<any>"), (0, 1, "<any>", "X")], {1: 0}, **tables)
    assert [path.output for path in with_special_arcs(either, any="<any>").nbest("X", 2)] == ["X"]


@EAGER_AND_LAZY
def test_the_words_of_a_second_operand_stay_unknown_to_the_first(on):
    tag = gk.string_map({"the": "the", "<unk>": "zebra"}, token_type=Table()).star()
    assert on.compose(model(2), tag).apply_many(["the yak", "the zebra"]) == ["the zebra"] * 2
    for kept in (
        on.intersect(model(2), words("<unk>") | "zebra"),
        on.difference(model(2), "a zebra"),
    ):
        assert (kept.apply("zebra"), kept.is_acceptor) == ("<unk>", True)


@EAGER_AND_LAZY
def test_an_any_arc_stands_for_the_words_of_the_other_operand(on):
    word = with_special_arcs(text("<any>", token_type=Table(["cat"])), any="<any>")
    for both in (on.intersect("dog", word), on.intersect(word, "dog"), on.compose(word, "dog")):
        assert pairs(both) == [("dog", "dog")]
    assert on.difference("dog", word).is_empty
    assert on.difference(word, with_special_arcs(words("<sigma>"), any="<sigma>")).is_empty
    assert on.concat(word, "dog").apply("dog dog") == "dog dog"
    assert on.replace(word + "X", {"X": words("dog")}).apply("cat dog") == "cat dog"


@EAGER_AND_LAZY
def test_an_acceptor_is_told_by_its_symbols(on):
    tags = gk.string_map({"cat": "NOUN"}, token_type=Table(), output_type=Table())
    misread = machine([(0, 1, 0xC3, 0xC3)], {1: 0}, output_type="utf8")
    same = gk.string_map({"cat": "cat"}, token_type=Table(), output_type=Table(["dog"]))
    for operation, transducer in product([on.intersect, on.difference], [tags, misread]):
        with pytest.raises(gk.InvalidArgument, match="second operand is a transducer"):
            operation(words("cat"), transducer)
    assert pairs(on.intersect(same, same)) == [("cat", "cat")]
    assert pairs(on.difference(words("cat") | "dog", same)) == [("dog", "dog")]


def test_a_rest_arc_over_code_points_is_not_overlooked_in_a_comparison():
    with pytest.raises(gk.InvalidArgument, match="only `apply` and `compose`"):
        gk.fst.equivalent(accents("utf8"), gk.cross("e", "é").star())


def test_a_fixed_neighbour_in_training_reads_the_words_that_reach_it():
    choice = gk.fst.union(words("yak"), words("emu"))
    trained = gk.fst.train(choice, [("yak", "yak")] * 3 + [("emu", "emu")], after=copier()).fst
    assert trained.nbest("yak", 1)[0].weight == pytest.approx(-math.log(3 / 4), abs=1e-4)


SEEDS = range(40)
MARKS = {"failure": "<phi>", "rest": "<rho>", "any": "<any>"}
WORDS, CHARACTERS = ["cat", "dog", "emu", "<unk>"], ["a", "b", "é", "ñ"]


def tokens_of(string, token_type):
    """Words or characters. A byte beyond ASCII is a lone surrogate, which no character equals."""
    if isinstance(token_type, Table):
        return string.split()
    if token_type == "byte":
        return list(string.encode(errors="surrogateescape").decode("ascii", "surrogateescape"))
    return list(string)


def joined(pieces, token_type):
    if isinstance(token_type, Table):
        return " ".join(filter(None, pieces))
    return "".join(pieces).encode(errors="surrogateescape").decode(errors="surrogateescape")


def cheapest(weighted):
    return dict(sorted(weighted, key=lambda pair: -pair[1]))


class Described:
    """A random machine, and what it does by definition, worked out without its labels."""

    def __init__(self, rng, has_words, is_acceptor):
        self.kinds = rng.sample(sorted(MARKS), rng.choice([0, 1, 1, 1, 2, 3]))
        self.has_wildcards = bool({"rest", "any"} & {*self.kinds})
        self.has_unknown = has_words and not self.has_wildcards and rng.random() < 0.6
        marks = [MARKS[kind] for kind in self.kinds]
        read, written = (rng.sample(WORDS if has_words else CHARACTERS, 2) for _ in "io")
        read += ["<unk>"] * self.has_unknown
        written = read if is_acceptor else written
        has_one_type = rng.random() < 0.5 or (is_acceptor and not has_words)
        may_copy = is_acceptor or has_one_type or (has_words and rng.random() < 0.5)
        types = [rng.choice(["byte", "utf8"]) for _ in "io"]
        if has_words:
            inputs = read + marks + written * has_one_type + rng.sample(WORDS, 1)
            sides = inputs, written + marks * may_copy
            types = [Table(rng.sample(each, len(each))) for each in sides]
        self.input, self.output = types[0], types[not has_one_type]

        self.arcs, self.finals, self.size = [], {rng.randrange(3), 2}, 3
        for state in range(3):
            for token in rng.choices(read + [x for x in marks if x != "<phi>"], k=3):
                output = rng.choice([*written, ""] + [token] * 2 * (may_copy and token in marks))
                output, cost = (token, 0) if is_acceptor else (output, rng.randrange(3))
                self._add(state, rng.randrange(3), token, output, cost)
            if "<phi>" in marks and state < 2 and rng.random() < 0.6:
                self._add(state, rng.randint(state + 1, 2), "<phi>", "<phi>" * may_copy, 0)
        self.copies = any(arc[2] == arc[3] in ("<rho>", "<any>") for arc in self.arcs)
        self.fst = lazy.arcsort(self._built()) if rng.random() < 0.25 else self._built()

    def _add(self, source, target, input, output, cost):
        """A character of two bytes takes two arcs."""
        inputs = [input] if input in MARKS.values() else tokens_of(input, self.input)
        outputs = [output] if output in MARKS.values() else tokens_of(output, self.output)
        *firsts, last = zip_longest(inputs, outputs, fillvalue="")
        for pair in firsts:
            self.arcs.append((source, self.size, *pair, 0))
            source, self.size = self.size, self.size + 1
        self.arcs.append((source, target, *last, cost))

    def _built(self):
        def label(token, token_type):
            if not token or isinstance(token_type, Table):
                return token and token_type[token]
            if token in MARKS.values():
                return [*MARKS.values()].index(token) + 1
            return ord(token) & 0xFF

        arcs = [
            (source, target, label(input, self.input), label(output, self.output), cost)
            for source, target, input, output, cost in self.arcs
        ]
        finals = dict.fromkeys(self.finals, 0)
        fst = machine(arcs, finals, token_type=self.input, output_type=self.output)
        fst = with_special_arcs(
            fst, **{kind: label(MARKS[kind], self.input) for kind in self.kinds}
        )
        unknown = self.input["<unk>"] if self.has_unknown else None
        return gk.Fst(fst._core, fst._alphabet._replace(unknown=unknown))

    def __call__(self, string):
        """The cost of each output."""
        found = self._from(0, tokens_of(string, self.input))
        return cheapest((joined(pieces, self.output), cost) for pieces, cost in found)

    def _from(self, state, tokens):
        def reading(token):
            return [arc[1:] for arc in self.arcs if (arc[0], arc[2]) == (state, token)]

        for target, _, output, cost in reading(""):
            yield from (([output, *more], cost + w) for more, w in self._from(target, tokens))
        taken = (reading(tokens[0]) or reading("<rho>")) + reading("<any>") if tokens else []
        for target, input, output, cost in taken:
            piece = tokens[0] if output == input else output
            yield from (([piece, *more], cost + w) for more, w in self._from(target, tokens[1:]))
        if not tokens and state in self.finals:
            yield [], 0
        elif not taken:
            for target, *_ in reading("<phi>"):
                yield from self._from(target, tokens)


def composed(a, b, string):
    return cheapest((z, v + w) for y, v in a(string).items() for z, w in b(y).items())


def united(a, b, string):
    return cheapest([*a(string).items(), *b(string).items()])


DEFINITIONS = {
    "compose": composed,
    "intersect": composed,
    "difference": lambda a, b, string: {} if b(string) else a(string),
    "union": united,
}


def assert_does(fst, string, expected):
    def shown(output):
        return re.sub("[\udc80-\udcff]", lambda byte: f"[{ord(byte[0]) & 0xFF}]", output)

    try:
        found = {path.output: path.weight for path in fst.nbest(string, 10_000)}
    except gk.NoMatch:
        found = {}
    assert found == {shown(output): cost for output, cost in expected.items()}, string


def strings_of(pieces, token_type):
    return [
        joined(each, token_type) for n in range(3) for each in product(sorted(pieces), repeat=n)
    ]


def as_read(string, operands):
    """With `<unk>` for the words that all `operands` lack, if one of them has it for that."""
    if not any(each.has_unknown for each in operands):
        return string
    known = {word for each in operands for word in each.input}
    return " ".join(word if word in known else "<unk>" for word in string.split())


def is_fair(refusal, operands):
    """Whether the operands do mix bytes with code points, or would take a million arcs."""
    if "only `apply`" in str(refusal):
        return any(each.has_wildcards and each.input == "utf8" for each in operands)
    types = {side for each in operands for side in (each.input, each.output)}
    return "bytes and another code points" in str(refusal) and types == {"byte", "utf8"}


@pytest.mark.parametrize("has_words", [True, False])
def test_a_machine_alone_follows_its_definition(has_words):
    for seed in SEEDS:
        a = Described(random.Random(seed), has_words, is_acceptor=False)
        can_expand = not (a.has_wildcards and a.input == "utf8")
        spelt_out = expand_special_arcs(a.fst) if can_expand else a.fst
        for string in strings_of([*WORDS, "yak"] if has_words else CHARACTERS, a.input):
            assert_does(a.fst, string, expected := a(as_read(string, [a])))
            if not (has_words and a.has_wildcards) or {*string.split()} <= {*a.input}:
                assert_does(spelt_out, string, expected)


@EAGER_AND_LAZY
@pytest.mark.parametrize("has_words", [True, False])
@pytest.mark.parametrize("name", DEFINITIONS)
def test_operations_follow_their_definitions(name, has_words, on):
    accepted = 0
    for seed in SEEDS:
        rng, is_acceptor = random.Random(seed), name in ("intersect", "difference")
        a, b = both = [Described(rng, has_words, is_acceptor) for _ in "ab"]
        try:
            result = getattr(on, name)(a.fst, b.fst)
        except (gk.InvalidArgument, gk.GrmkitWarning) as error:
            if is_fair(error, both):
                continue
            raise
        pieces = {*WORDS, "yak"} if has_words else CHARACTERS
        if has_words and (a.has_wildcards or (b.has_wildcards and name == "union")):
            # Spelt out, they stand for the words of the tables.
            pieces &= {*a.input, *(b.input if a.copies or name != "compose" else ())}
        for string in strings_of(pieces, a.input):
            expected = DEFINITIONS[name](a, b, as_read(string, both if name == "union" else [a]))
            assert_does(result, string, expected)
            accepted += bool(string and expected)
    assert accepted > len(SEEDS) / 4


def any_word():
    table = gk.SymbolTable(["cat"])
    return gk.fst.with_special_arcs(
        gk.fst.text("<any>", token_type=table.extended(["<any>"])), any="<any>"
    )


def test_an_any_arc_in_a_context_stands_for_the_words_of_the_whole_rule():
    change = gk.string_map({"dog": "hound"}, token_type=gk.SymbolTable())
    assert gk.rewrite(change, left=any_word()).apply("dog dog") == "dog hound"


def test_an_any_arc_reads_the_words_of_a_pushdown_operand():
    nested = gk.string_map(["( dog )"], token_type=gk.SymbolTable())
    parens = gk.string_map({"(": ")"}, token_type=gk.SymbolTable())
    assert pdt_compose(nested, any_word(), parens, "left").apply("( dog )") == "( dog )"
