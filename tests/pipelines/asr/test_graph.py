"""Static, lazy, bound and reopened graphs, each against the definitions."""

import itertools
import math
import random

import pytest

import grmkit as gk
from grmkit.pipelines.asr import Graph, Lexicon
from grmkit.pipelines.asr.graph import aligner_of, fillers_of
from tests.pipelines.asr import definitions as defined
from tests.pipelines.asr.definitions import SILENCE, assert_language, least

PHONES = ["A", "BB"]
WORDS = ["one", "two", "three"]
FRAMES = 5

RULES = {
    "none": None,
    "across": 'export p = "A" (->) "[BB]" <0.25> || _ "A";',
    "at the end": 'export p = "[BB]" -> "A" || _ "[EOW]";',
}


def ruled(language, rules):
    for (phones, words), cost in language:
        following = [*phones[1:], None]
        choices = []
        for phone, after in zip(phones, following, strict=False):
            if rules == "across" and phone == after == "A":
                choices.append([("A", 0), ("BB", 0.25)])
            elif phone != "EOW":
                choices.append([("A" if (phone, after) == ("BB", "EOW") else phone, 0)])
        for chosen in itertools.product(*choices):
            yield (tuple(x for x, _ in chosen), words), cost + sum(x for _, x in chosen)


def grammar_of(sentences):
    entries = [(" ".join(words), " ".join(words), cost) for words, cost in sentences.items()]
    return gk.string_map(entries, token_type=gk.SymbolTable())


class Case:
    """A random acoustic model, spacing and rules."""

    def __init__(self, seed, topology, folder):
        self.rng = rng = random.Random(f"{seed}{topology}")
        self.topology, self.rules = topology, list(RULES)[seed % 3]
        self.spacing = [{}, {"silence": 0.25}, {"separator": SILENCE}][seed // 3 % 3]
        self.width = rng.choice([1, 2, 3, 3, 4]) if topology != "ctc" else rng.choice([1, 1, 2])
        self.centre = rng.randrange(self.width)
        self.options = {"topology": topology}
        if self.rules != "none":
            (folder / "p.grm").write_text(RULES[self.rules])
            self.options["phonology"] = gk.load(folder / "p.grm")
        if topology == "hmm":
            self.options["hmms"] = self._table(folder / "hmms.txt")
            return
        windows = self._windows() if self.width > 1 else []
        chosen = rng.sample(windows, min(len(windows), 2 if topology == "ctc" else 8))
        self.tokens = [*dict.fromkeys([*PHONES, SILENCE, *map(self._name, chosen)])]
        if topology == "ctc":
            self.tokens.insert(rng.randint(0, len(self.tokens)), "<blk>")
        self.options |= {"tokens": self.tokens, "context": self.width, "centre": self.centre}

    def _windows(self):
        """Those of the middle of an utterance."""
        return list(itertools.product([*PHONES, SILENCE], repeat=self.width))

    def _name(self, window):
        left, right = window[: self.centre], window[self.centre + 1 :]
        if None in window:
            return None
        left, right = ",".join(left), ",".join(right)
        return f"{left}{'-' * bool(left)}{window[self.centre]}{'+' * bool(right)}{right}"

    def _table(self, path):
        def states():
            length = self.rng.choice([1, 1, 2, 2])
            return [(self.rng.randrange(3), self.rng.choice([0, 0.5, 0.5])) for _ in range(length)]

        sides = [[*PHONES, SILENCE, None]] * self.width
        sides[self.centre] = PHONES
        self.models = {window: states() for window in itertools.product(*sides)}
        self.models[defined.windows([SILENCE], self.width, self.centre)[0]] = [(3, 0.75)]
        lines = []
        for window, model in self.models.items():
            fields = [phone or "<edge>" for phone in window]
            fields[self.centre] = f"[{window[self.centre]}]"
            context = " ".join(fields) if window[self.centre] != SILENCE else f"[{SILENCE}]"
            lines.append(f"{context} : {' '.join(f'{x}/{stay}' for x, stay in model)}\n")
        path.write_text("".join(lines))
        return path

    def lexicon(self, entries):
        if "silence" in self.spacing:
            return Lexicon(entries, silence=SILENCE, silence_probability=0.25)
        return Lexicon(entries, **self.spacing)

    def _column(self, window):
        name = self._name(window)
        return self.tokens.index(name if name in self.tokens else window[self.centre])

    def language(self, sentences, entries):
        end = ("EOW",) if self.rules == "at the end" else ()
        said = defined.pronounced(sentences, entries, FRAMES, end=end, **self.spacing)
        alone = [SILENCE] if self.topology == "hmm" else []
        units = [
            (defined.windows(phones, self.width, self.centre, alone), words, cost)
            for (phones, words), cost in ruled(said, self.rules)
        ]
        if self.topology == "hmm":
            states = (
                ((tuple(x for window in each for x in self.models[window]), words), cost)
                for each, words, cost in units
            )
            return defined.through_hmms(least(states), FRAMES)
        columns = least(((tuple(map(self._column, x)), words), cost) for x, words, cost in units)
        if self.topology == "none":
            return columns
        return defined.through_ctc(columns, len(self.tokens), self.tokens.index("<blk>"), FRAMES)


each_case = pytest.mark.parametrize(
    ("seed", "topology"), list(itertools.product(range(9), ["none", "ctc", "hmm"]))
)


@each_case
def test_static_and_lazy_graphs_follow_the_definitions(seed, topology, tmp_path):
    case = Case(seed, topology, tmp_path)
    entries = defined.random_entries(case.rng, WORDS, PHONES)
    sentences = defined.random_sentences(case.rng, WORDS)
    expected = case.language(sentences, entries)
    for lazy in (False, True):
        graph = Graph.build(grammar_of(sentences), case.lexicon(entries), lazy=lazy, **case.options)
        assert graph.fst._is_lazy == lazy
        graph.save(tmp_path / "graph")
        assert (tmp_path / "graph" / "graph.fst").exists() != lazy
        assert_language(Graph.load(tmp_path / "graph") if seed % 2 else graph, expected, FRAMES)


@each_case
def test_bound_graphs_follow_the_definitions(seed, topology, tmp_path):
    case = Case(seed, topology, tmp_path)
    entries = defined.random_entries(case.rng, WORDS, PHONES)
    new = defined.random_entries(case.rng, ["ann", "bob"], PHONES)
    frames = defined.random_sentences(case.rng, [*WORDS, "$name", "$name"]) | {("$name",): 1}
    names = defined.random_sentences(case.rng, ["ann", "bob", "one"], count=3)
    sentences = least(
        (sum((words for words, _ in parts), ()), cost + sum(more for _, more in parts))
        for frame, cost in frames.items()
        for parts in itertools.product(
            *(names.items() if word == "$name" else [((word,), 0)] for word in frame)
        )
    )
    expected = case.language(sentences, entries + new)
    options = case.options | {"slots": ["name"], "lazy": case.rng.random() < 0.5}
    Graph.build(grammar_of(frames), case.lexicon(entries), **options).save(tmp_path / "open")
    graph = Graph.load(tmp_path / "open").bind("name", ["two"])
    graph = graph.bind("name", grammar_of(names), Lexicon(new))
    graph.save(tmp_path / "bound")
    assert_language(Graph.load(tmp_path / "bound") if seed % 2 else graph, expected, FRAMES)


@each_case
def test_the_aligner_writes_each_word_just_before_its_first_frame(seed, topology, tmp_path):
    case = Case(seed, topology, tmp_path)
    entries = [("one", ("A",), 1), ("two", ("BB", "A"), 1), ("three", ("BB",), 1)]
    grammar = grammar_of({("two", "one"): 0, ("one", "three", "one"): 0})
    graph = Graph.build(grammar, case.lexicon(entries), **case.options)
    aligner = aligner_of(graph, graph.words.values())
    for frames, words in itertools.islice(defined.language_of(graph, FRAMES), 5):
        said = gk.fst.from_labels([x + 1 for x in frames], token_type=aligner.input_type)
        assert not (said @ aligner @ " ".join(words)).is_empty


def starts(graph, tokens, sentence):
    """The frame at which the aligner has each word begin."""
    aligner = aligner_of(graph, graph.words.values())
    path = gk.fst.shortestpath(tokens @ aligner @ sentence)
    state, frame, found = path.start, 0, []
    while arcs := path.arcs(state):
        found += [frame] * bool(arcs[0].output)
        state, frame = arcs[0].target, frame + bool(arcs[0].input)
    return found


CAT = {"cat": "K AE T", "at": "AE T", "a": "AE"}


@pytest.mark.parametrize(("width", "centre"), [(1, 0), (2, 0), (2, 1), (3, 1), (5, 2), (4, 0)])
@pytest.mark.parametrize("topology", ["ctc", "hmm"])
def test_word_starts(topology, width, centre):
    tokens = ["K", "AE", "T", "SIL", "<blk>"]
    options = {"topology": topology, "tokens": tokens, "context": width, "centre": centre}
    graph = Graph.build(gk.fst.text("a cat at"), Lexicon(CAT, silence="SIL"), **options)
    pause = "<blk>" if topology == "ctc" else "SIL"
    frames = f"SIL AE AE {pause} K K AE T {pause} {pause} AE T"
    assert starts(graph, frames, "a cat at") == [1, 4, 10]
    assert fillers_of(graph) == ({3, 4} if topology == "ctc" else {3})


def test_an_aligner_needs_only_the_contexts_that_are_spoken():
    graph = Graph.build(gk.fst.text("cat at"), CAT, context=3)
    assert graph.tokens == ("AE-T", "AE-T+AE", "K+AE", "K-AE+T", "T-AE+T")
    assert starts(graph, "K+AE K-AE+T AE-T+AE T-AE+T AE-T", "cat at") == [0, 3]


def test_a_grammar_that_rewrites_keeps_its_outputs_and_has_no_aligner():
    grammar = gk.string_map({"a cat": "pet"}, token_type=gk.SymbolTable())
    graph = Graph.build(grammar, CAT)
    assert graph.fst.apply("AE K AE T") == "pet"
    assert aligner_of(graph, [graph.words["pet"]]) is None


ARPA = """\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-99	<s>	-0.3
-0.7	</s>
-0.5	a	-0.2
-0.6	cat	-0.1
-0.9	$PET	-0.4

\\2-grams:
-0.2	<s> a
-0.1	a $PET
-0.3	cat </s>

\\end\\
"""


@pytest.mark.parametrize("lazy", [False, True])
def test_a_class_of_an_ngram_model(tmp_path, lazy):
    (tmp_path / "m.arpa").write_text(ARPA)
    graph = Graph.build(tmp_path / "m.arpa", CAT, topology="ctc", slots=["PET"], lazy=lazy)
    assert graph.slots == ("PET",)
    assert graph.fst.apply_many(["AE K AE T", "AE T AE K"]) == ["a cat", None]
    bound = graph.bind("PET", [("tack", "tack", 0.5)], {"tack": "T AE K"})
    [path] = bound.fst.nbest("AE T T <blk> AE K", 1)
    assert path.output == "a tack"
    assert path.weight == pytest.approx(0.5 + math.log(10) * (0.2 + 0.1 + 0.4 + 0.7))
    assert bound.grammar.nbest("a tack #0", 1)[0].weight == pytest.approx(path.weight)
    assert graph.fst.apply_many(["AE T AE K"]) == [None]


def test_binding_compiles_only_the_phrases():
    grammar = gk.Cfg.from_text("S -> 'a' PET | 'at' PET PET")
    graph = Graph.build(grammar, CAT, topology="ctc", slots=["PET"])
    bound = graph.bind("PET", ["cat"])
    assert bound._recipe.spelt is graph._recipe.spelt
    assert bound.fst.num_expanded == 0
    assert bound.fst.apply("AE T K AE T K AE T") == "at cat cat"


def test_mistakes_in_binding():
    graph = Graph.build(gk.Cfg.from_text("S -> 'a' PET"), CAT, slots=["PET"])
    with pytest.raises(gk.InvalidArgument, match=r"no slot `PETS`\n.*`PET`"):
        graph.bind("PETS", ["cat"])
    with pytest.raises(gk.InvalidArgument, match='no token for the phone "D" of "dog"'):
        graph.bind("PET", ["dog"], {"dog": "D AE"})
    with pytest.raises(gk.InvalidArgument, match="cannot hold the slot"):
        graph.bind("PET", ["cat $PET"])
    with pytest.warns(gk.GrmkitWarning, match='"dog"'):
        assert graph.bind("PET", ["cat dog", "at"]).fst.apply_many(["AE K AE T"]) == [None]
    with pytest.raises(gk.InvalidArgument, match="declared when the graph is built"):
        Graph.build(gk.fst.text("a"), CAT).bind("PET", ["cat"])
    with pytest.raises(gk.InvalidArgument, match="the grammar has no slot `PET`"):
        Graph.build(gk.fst.text("a"), CAT, slots=["PET"])


@pytest.mark.parametrize("lazy", [False, True])
def test_no_sentence_is_an_error(lazy):
    with pytest.warns(gk.GrmkitWarning), pytest.raises(gk.InvalidArgument, match="no sentence"):
        Graph.build(gk.fst.text("a dog"), CAT, lazy=lazy)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_phone_without_a_token(lazy):
    stressed = {"cat": "K AE1 T", "dog": "D AO1 G"}
    with pytest.raises(gk.InvalidArgument, match=r'phone "AE1" of "cat"\n.*--strip-stress'):
        Graph.build(gk.fst.text("cat"), stressed, tokens=["K", "AE", "T"], lazy=lazy)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"topology": "tlg"}, "unknown topology"),
        ({"topology": "ctc", "tokens": ["AE"]}, "--blank"),
        ({"tokens": ["AE", "_"], "blank": "1"}, "its name, not its column"),
        ({"tokens": ["AE"], "blank": "AE"}, 'no token for the phone "AE"'),
        ({"topology": "hmm", "tokens": ["AE", "_"], "blank": "_"}, "of the `ctc` topology"),
        ({"topology": "ctc", "hmms": "x"}, "for the `hmm` topology"),
        ({"hmms": "x", "context": 3}, "say what the context is"),
        ({"context": 0}, "1 to 15 phones"),
        ({"context": 3, "centre": 3}, "0 to 2, not 3"),
        ({"context": 3, "lazy": True}, "cannot tell which contexts"),
        ({"context": 3, "tokens": ["K-AE"]}, 'no token "AE"'),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises(gk.InvalidArgument, match=message):
        Graph.build(gk.fst.text("a"), CAT, **options)


def test_an_ngram_model_that_keeps_only_the_empty_sentence(tmp_path):
    (tmp_path / "m.arpa").write_text(ARPA)
    with pytest.warns(gk.GrmkitWarning), pytest.raises(gk.InvalidArgument, match="no sentence"):
        Graph.build(tmp_path / "m.arpa", {"CAT": "K AE T"})


def test_independent_phones():
    graph = Graph.build(gk.fst.text("cat"), CAT, context=3, independent=["T"])
    assert graph.tokens == ("K+AE", "K-AE+T", "T")
    with pytest.warns(gk.GrmkitWarning, match='"TT" is no phone'):
        Graph.build(gk.fst.text("cat"), CAT, context=3, independent=["TT"])
