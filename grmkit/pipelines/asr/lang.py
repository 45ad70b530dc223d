"""Writes a lexicon and a grammar as Kaldi's `lang` folder, from which its mkgraph.sh goes on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from grmkit import _core, files
from grmkit.arguments import check_string
from grmkit.compilers.lexicon import Lexicon, Pronunciation
from grmkit.compilers.lexicon.choices import with_choice_symbols
from grmkit.compilers.lexicon.contents import Contents
from grmkit.compilers.lexicon.grammars import Matched
from grmkit.compilers.lexicon.lexicon import LexiconSource, as_lexicon, contents_of
from grmkit.compilers.lexicon.loop import own_phones, word_loop
from grmkit.compilers.lexicon.spacing import BEFORE_WORD, Spacing
from grmkit.errors import InvalidArgument, did_you_mean, quote
from grmkit.fst import Fst, SymbolTable, tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats.columns import check_columns
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON_SYMBOL
from grmkit.lm import NgramModel
from grmkit.lm.words import MARKERS, UNKNOWN_WORDS
from grmkit.pipelines.asr.recipe import spaced_like
from grmkit.pipelines.asr.tokens import SPACE, named

_POSITIONS = {"_B": "begin", "_E": "end", "_I": "internal", "_S": "singleton"}
OPTIONAL_FILES = [
    "oov.txt",
    "oov.int",
    "phones/word_boundary.txt",
    "phones/word_boundary.int",
    *(f"phones/optional_silence.{ending}" for ending in ("txt", "int", "csl")),
]


def write_lang(
    path: files.PathName,
    grammar: Fst | NgramModel,
    lexicon: LexiconSource,
    *,
    phones: SymbolTable | None = None,
    oov: str | None = None,
) -> dict[str, int]:
    """See `Graph.save_lang`. Return the grammar's words that cannot be said.

    Those are left out of G.fst, with a warning.
    """
    whole = as_lexicon(lexicon)
    matched = Matched(contents_of(whole), grammar, lazy=False, exact=False, marks=())
    oov = _checked_oov(oov, contents_of(whole))
    wanted = [*contents_of(whole).heads, *matched.words, *filter(None, [oov])]
    contents, phones, has_places = _in_phones_of(whole.restricted(wanted), phones)
    machine, words = _over_one_table(matched, contents)
    machine, passing = with_choice_symbols(machine, words)
    words = words.extended([*passing, *MARKERS])
    loop = word_loop(contents, words, phones, False)
    marked_loop = word_loop(contents, words, phones, True, passing)
    all_phones = marked_loop.input_type
    assert isinstance(all_phones, SymbolTable)

    with files.write_folder(path, obsolete=OPTIONAL_FILES) as fresh:
        for name, each in {"L": loop, "L_disambig": marked_loop, "G": machine}.items():
            Fst(each._core, Alphabet()).save(fresh / f"{name}.fst")  # Kaldi's have no tables
        for name, table in {"words": words, "phones": all_phones}.items():
            check_columns(table, hint="Kaldi could not read it")
            _write(fresh / f"{name}.txt", sorted(table.items(), key=lambda item: item[1]))
        if oov is not None:
            _write(fresh / "oov.txt", [[oov]])
            _write(fresh / "oov.int", [[words[oov]]])
        (lists := fresh / "phones").mkdir()
        _write_phone_lists(lists, contents.spacing.silence, phones, all_phones)
        _write(lists / "wdisambig.txt", ([symbol] for symbol in passing))
        _write(lists / "wdisambig_words.int", ([words[symbol]] for symbol in passing))
        _write(lists / "wdisambig_phones.int", ([all_phones[symbol]] for symbol in passing))
        _write_alignment_lexicon(lists, contents, words, phones)
        if has_places:
            kinds = [(each, _POSITIONS.get(each[-2:], "nonword")) for each in _real(phones)]
            _write(lists / "word_boundary.txt", kinds)
            _write(lists / "word_boundary.int", ((phones[each], kind) for each, kind in kinds))
    return matched.missing


def _checked_oov(oov: str | None, lexicon: Contents) -> str | None:
    if oov is None:
        return next(filter(lexicon.__contains__, UNKNOWN_WORDS), None)
    check_string(oov, "oov")
    if oov not in lexicon:
        message = f"{quote(oov)} cannot stand for unknown words, since it has no pronunciation"
        raise InvalidArgument(message, hint=did_you_mean(oov, lexicon.words))
    return oov


def _in_phones_of(
    lexicon: Lexicon, table: SymbolTable | None
) -> tuple[Contents, SymbolTable, bool]:
    """The lexicon and its phones as Kaldi will have them, and whether those mark their places."""
    if lexicon.separator == " ":
        lexicon = lexicon.spaced(separator=SPACE)
    if table is None:
        return contents_of(lexicon), SymbolTable(map(named, lexicon.phones)), False
    has_places = isinstance(table, SymbolTable) and any(
        all(phone + place in table for place in _POSITIONS) for phone in lexicon.phones
    )
    if has_places:
        lexicon = spaced_like(lexicon, map(_with_places, lexicon))
    return contents_of(lexicon), own_phones(table, contents_of(lexicon)), has_places


def _with_places(entry: Pronunciation) -> Pronunciation:
    inside = len(entry.phones) - 2
    places = ["_S"] if inside < 0 else ["_B", *["_I"] * inside, "_E"]
    return entry._replace(phones=tuple(map(str.__add__, entry.phones, places)))


def _over_one_table(matched: Matched, lexicon: Contents) -> tuple[Fst, SymbolTable]:
    """What can be said of the grammar, and a sorted table of the words on all sides."""
    written = matched.fst.output_type
    if not isinstance(written, SymbolTable):
        hint = "project it on its input"
        raise InvalidArgument("Kaldi's G writes words, and this grammar characters", hint=hint)
    core = matched.trim(Spacing().modes, BEFORE_WORD)
    if core.start is None:
        raise InvalidArgument("the lexicon can say no sentence of the grammar")
    outputs = {label: tokens.spell(label, written) for label in core.labels(_core.Side.OUTPUT)}
    names = {*lexicon.heads, *outputs.values()}
    if taken := [name for name in names if name.startswith("#choice") or name == BACKOFF_SYMBOL]:
        raise InvalidArgument(f"the word `{min(taken)}` has the name of a disambiguation symbol")
    words = SymbolTable(sorted(names))
    inputs = dict(enumerate(matched.words, _core.LEXICON_FIRST_WORD))
    changes = ([(old, words[name]) for old, name in side.items()] for side in (inputs, outputs))
    return Fst(_core.relabel(core, *changes), Alphabet(words, words)), words


def _real(phones: SymbolTable) -> list[str]:
    return sorted(filter(phones.get, phones), key=phones.__getitem__)


def _write_phone_lists(
    folder: Path, silence: str | None, phones: SymbolTable, all_phones: SymbolTable
) -> None:
    forms = {silence + place for place in ("", *_POSITIONS)} if silence else set()
    silent = [phone for phone in _real(phones) if phone in forms]
    lists = {
        "silence": silent,
        "context_indep": silent,
        "nonsilence": [phone for phone in _real(phones) if phone not in forms],
        "disambig": [symbol for symbol in _real(all_phones) if symbol not in phones],
    } | ({"optional_silence": [silence]} if silence else {})
    for name, symbols in lists.items():
        labels = [all_phones[symbol] for symbol in symbols]
        _write(folder / f"{name}.txt", zip(symbols))
        _write(folder / f"{name}.int", zip(labels))
        _write(folder / f"{name}.csl", [[":".join(map(str, labels))]])


def _write_alignment_lexicon(
    folder: Path, lexicon: Contents, words: SymbolTable, phones: SymbolTable
) -> None:
    """Each line has a word twice, as a lattice has it and as it is to be shown, and its phones."""
    gaps = [Pronunciation(EPSILON_SYMBOL, (gap,)) for gap in filter(None, [lexicon.spacing.gap])]
    entries = sorted([*gaps, *lexicon])
    _write(folder / "align_lexicon.txt", ((word, word, *said) for word, said, _ in entries))
    numbered = ((words[word], words[word], *map(phones.get, said)) for word, said, _ in entries)
    _write(folder / "align_lexicon.int", numbered)


def _write(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with files.write_whole(path) as stream:
        stream.write("".join(" ".join(map(str, row)) + "\n" for row in rows).encode())
