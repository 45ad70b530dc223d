"""`pynini.lib` and the priority union, beside Pynini's."""

import io
import random

import pytest

from tests.compat.sides import OURS, REAL, agree, modules, relation

LIBRARY = (
    "byte edit_transducer features paradigms pynutil rewrite rule_cascade stringfile tagger utf8"
)


def names_of(side):
    p = modules(side, "pynini")

    def spelt(fst):
        """As `relation`, with names for generated labels, whose numbers depend on history."""
        symbols = p.generated_symbols()

        def text(labels):
            return "".join(f"[{symbols.find(x)}]" if x > 255 else chr(x) for x in labels)

        return sorted((text(left), text(right), weight) for (left, right), weight in relation(fst))

    def constants(module):
        """The labels that leave each state of each machine."""
        return {
            name: sorted([arc.ilabel for arc in fst.arcs(state)] for state in fst.states())
            for name, fst in sorted(vars(module).items())
            if isinstance(fst, p.Fst) and not name.startswith("_")
        }

    names = {name: modules(side, f"pynini.lib.{name}") for name in LIBRARY.split()}
    names["plurals"] = modules(side, "pynini.examples.plurals")
    return names | {"p": p, "spelt": spelt, "constants": constants, "io": io}


@pytest.fixture
def same(tmp_path, monkeypatch):
    return lambda expressions: agree(expressions, names_of, tmp_path, monkeypatch)


def test_helpers(same):
    same(r"""
        [spelt(f("ab", x)) for f in (pynutil.insert, pynutil.delete) for x in (None, 0, 2, "1.5")]
        spelt(pynutil.insert(p.cross("a", "b"))), spelt(pynutil.delete(p.cross("a", "b")))
        (a := p.accep("a", arc_type="log")) and pynutil.add_weight(a, 2).weight_type(), spelt(a)
        pynutil.insert(a, 1).arc_type(), pynutil.join(a, "b").arc_type(), spelt(a)
        pynutil.add_weight("a", p.Weight("log", 2))
        [spelt(text @ pynutil.join(p.cross("a", "x"), ",")) for text in ("", "a", "a,a", "a,")]
        constants(byte), constants(utf8)
        [spelt(x @ utf8.VALID_UTF8_CHAR) for x in ("é", "[0xED][0xA0][0x80]", "🇦", "[0xC0][0x80]")]
        spelt(plurals._priority_union(p.cross("a", "x"), p.cross(byte.HEX, "y"), byte.LOWER))
        stringfile.writelines(out := io.StringIO(), [("#a", "[b]\\", "4"), ["c"]]), out.getvalue()
        (tags := tagger.Tagger("t", p.union("a", "bc", "b"), byte.BYTE.star)).tag("aba d")
        tags.tag("bc")
    """)


def random_rule(p, seed):
    chance = random.Random(seed)
    rows = [
        (chance.choice("ab"), "".join(chance.choices("xé", k=chance.randint(0, 2))), str(weight))
        for weight in chance.choices(range(3), k=5)
    ]
    return p.string_map(rows).closure()


def test_rewriting_with_random_rules():
    def attempt(rewrite, function, *arguments):
        try:
            return getattr(rewrite, function)(*arguments)
        except rewrite.Error as error:
            return str(error).partition(":")[0]

    kinds = set()
    for seed in range(25):
        seen = []
        for side in (REAL, OURS):
            p, rewrite = modules(side, "pynini", "pynini.lib.rewrite")
            rule, text = random_rule(p, seed), "aab" if seed % 3 else "b"
            exact = ("rewrites", "optimal_rewrites", "one_top_rewrite")
            seen.append([attempt(rewrite, function, text, rule) for function in exact])
            seen[-1].append(attempt(rewrite, "matches", text, "xé", rule))
            if seen[-1][0] != "Composition failure":
                weights = {
                    bytes(labels).decode(): weight
                    for (labels, _), weight in relation(rewrite.rewrite_lattice(text, rule))
                }
                best = [rewrite.top_rewrite(text, rule), *rewrite.top_rewrites(text, rule, 4)]
                seen[-1].append([weights[output] for output in best])
        assert seen[0] == seen[1]
        kinds.add(seen[0][2])
    assert kinds > {"Composition failure", "Multiple top rewrites found"}


@pytest.mark.parametrize("function", ["rewrites", "optimal_rewrites"])
def test_outputs_are_dropped_only_with_a_warning(caplog, function):
    p, rewrite = modules(OURS, "pynini", "pynini.lib.rewrite")
    letter = p.union("a", "b")
    rule = p.cross("a", p.closure(letter, 0, 7) + "a" + letter**7)
    everything = getattr(rewrite, function)("a", rule, state_multiplier=100)
    assert (len(everything), caplog.text) == ((2**8 - 1) * 2**7, "")
    assert set() < set(getattr(rewrite, function)("a", rule)) < set(everything)
    assert "cut off" in caplog.text


def test_token_types_and_cascades(same):
    same("""
        (s := p.SymbolTable()), [s.add_symbol(word) for word in ("<eps>", "one", "two")]
        (rule := p.cross(p.accep("é", token_type="utf8"), p.accep("two one", token_type=s))) and 0
        [f("é", rule, "utf8", s) for f in (rewrite.top_rewrite, rewrite.one_top_rewrite)]
        [f("é", rule, "utf8", s) for f in (rewrite.rewrites, rewrite.optimal_rewrites)]
        rewrite.top_rewrites("é", rule, 2, "utf8", s), rewrite.matches("é", "two", rule, "utf8", s)
        rewrite.top_rewrite("é", rule)
        rewrite.top_rewrites("a", p.accep("a"), 0), rewrite.rewrites(p.union("a", "b"), byte.LOWER)
        rewrite.rewrites("a", p.cross("a", p.accep("b").star))
        (far := p.Far("r.far", "w")).add("DOWN", p.string_map([("A", "a"), ("A", "b", "1")]))
        far.add("UP", p.string_map([("a", "X"), ("b", "Y")])), far.close()
        (cascade := rule_cascade.RuleCascade("r.far")).top_rewrite("A")
        cascade.set_rules(["ABSENT"])
        cascade.set_rules(["DOWN", "UP"]), cascade.top_rewrite("A"), cascade.one_top_rewrite("A")
        cascade.rewrites("A"), cascade.top_rewrites("A", 5), cascade.optimal_rewrites("A")
        cascade.matches("A", "Y"), cascade.matches("A", "Z")
        cascade.rewrites("B")
    """)


@pytest.mark.parametrize("options", ["", "1, 2, 2.5", "bound=2"])
def test_edits(same, options):
    same(f"""
        (d := edit_transducer.LevenshteinDistance("abc", {options})) and None
        [d.distance(*pair) for pair in (("a", ""), ("", "ab"), ("abc", "cbc"), ("ab", "ba"))]
        d.distance("aaa", "bbb")
        d.distance("z", "a")
        spelt(d.lattice("ab", "b"))
        (a := edit_transducer.LevenshteinAutomaton("abc", ["ab", "cb", "cccc"], {options})) and None
        a.closest_match("ccc"), a.closest_matches("bb"), a.closest_matches("ab")
    """)


def test_features_and_paradigms(same):
    same("""
        (case := features.Feature("case", "nom", "gen")), case.default_acceptor
        (sex := features.Feature("sex", "m", "f", default="n")), spelt(sex.default_acceptor)
        (noun := features.Category(sex, case)), noun.features, noun == features.Category(case, sex)
        spelt(noun.acceptor), spelt(noun.feature_filler), noun.sigma_star.num_arcs(0)
        spelt("[sex=m][case=gen]" @ noun.feature_mapper), spelt("[sex=m]" @ noun.feature_labels)
        (nom := features.FeatureVector(noun, "sex=m", "case=nom")), nom.values
        (gen := features.FeatureVector(noun, "case=gen")), spelt(gen.acceptor), gen.unify(nom)
        sorted(features.FeatureVector(noun, "sex=m").unify(gen).values.items())
        gen == nom, case == 1
        features.FeatureVector(noun)
        features.FeatureVector(noun, "case=x")
        (stem := paradigms.make_byte_star_except_boundary()).num_arcs(0)
        len(slots := [(paradigms.suffix("+a", stem), nom), (paradigms.prefix("é+", stem), gen)])
        len(rules := [p.cdrewrite(p.cross("x", "k"), "", "+", noun.sigma_star)])
        (d := paradigms.Paradigm(noun, slots, nom, ["x", p.accep("yz", 1)], rules, "d")).name
        [spelt(fst) for fst in (d.stems_to_forms, d.analyzer, d.tagger)]
        [spelt(fst) for fst in (d.lemmatizer, d.inflector)]
        [spelt("a+[sex=m]" @ fst) for fst in (d.deleter, d.feature_label_rewriter)]
        spelt(p.escape("a+[sex=m]") @ d.feature_label_encoder)
        [sorted(map(repr, f("éx"))) for f in (d.analyze, d.tag, d.lemmatize)], d.inflect("ka", gen)
        d.analyze("q")
        (e := paradigms.Paradigm(noun, [(stem, gen)], nom, ["xx"], parent_paradigm=d)).name
        spelt(e.stems_to_forms), [slot[1] for slot in e.slots], len(e.rules), e.stems
        paradigms.Paradigm(noun, slots[1:], nom, ["x"])
        paradigms.Paradigm(features.Category(case), slots, nom, ["x"])
        paradigms.Paradigm(noun, slots, nom, ["x"], parent_paradigm=d, boundary="-")
        spelt(paradigms.build_stem_ids(8, 11))
    """)
