"""Opens a model of any kind: a source is compiled, and a compiled file is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import IO, Literal

from grmkit import files
from grmkit.compilers.model import Model, Options, cfg_model, check_bindings
from grmkit.errors import FormatError, Place
from grmkit.fst import Fst, Semiring, SymbolTable, formats
from grmkit.fst.formats.archive import key_for
from grmkit.fst.formats.binary import reading
from grmkit.fst.formats.foreign import refuse_foreign
from grmkit.fst.formats.header import MAGIC
from grmkit.fst.formats.lattice_kinds import lattice_format, refuse_binary_archive
from grmkit.watching import Watched

_HEAD = 1 << 16  # bytes to look at, since an ARPA file may open with any text
_NGRAMS = (b"\x89gklm", b"mmap lm http")  # how a compact model starts, and one of KenLM
# These are not compiled here, since a command on a compiled model needs none and has to start fast.
_ARPA = r"(?m)^[ \t]*\\data\\"
_XML = r"\s*+(?:<[?!][^>]*+>\s*+)*+<fsa[\s>/]"
_SPEECH = r"\s*+(?:#JSGF|#ABNF|(?:<[?!][^>]*+>\s*+)*+<grammar[\s>/])"
_EXPORT = r"(?m)(?:^|;)[ \t]*export\s+(\w+)"
_ATT = r"\s*\d+(\s|$)"


def load(
    path: files.PathName,
    *,
    rule: str | None = None,
    approximate: bool = False,
    depth: int | None = None,
    bindings: Mapping[str, Fst] | None = None,
    indir: Sequence[files.PathName] = (),
    token_type: Literal["byte", "utf8"] | None = None,
    semiring: Semiring | str | None = None,
    input_symbols: SymbolTable | None = None,
    output_symbols: SymbolTable | None = None,
    acceptor: bool = False,
    mmap: bool = False,
    cache: bool = True,
) -> Fst:
    """Return the machine of a source or a compiled file, which may be compressed.

    The ending names the notation: `.grm`, `.cfg`, `.pcfg`, `.jsgf`, `.gram`, `.grxml`, `.tsv`,
    `.arpa`, `.att`, `.xml` or `.slf`. Binary files and Kaldi's lattices are known by their content,
    and so are speech grammars and the last four under any other name. A path that does not exist is
    looked for among the shipped grammars.

    Args:
        rule: the export, archive key or start symbol, where there is a choice.
        approximate: allow a regular approximation of a self-embedding grammar.
        depth: instead, keep the sentences of such a grammar that nest this many times at most.
        bindings: machines to put in the place of non-terminals, or of an n-gram model's words.
        indir: more folders to search for the files that a grammar names.
        token_type: what the labels are in a table, or in a file that does not say.
        semiring: the semiring of the result, if not that of the file, or tropical. AT&T
            text is read in it, and any other model is converted to it.
        input_symbols, output_symbols: the tables of AT&T text. Either names the words of lattices.
        acceptor: AT&T text has one label to an arc.
        mmap: leave a `const`, `compressed` or `compact` file on disk, and return a `LazyFst` that
            reads and checks each state when it is reached.
        cache: keep what `.grm` files compile to in the user's cache folder, and take it from there.
    """
    options = Options(
        approximate=approximate,
        depth=depth,
        bindings=bindings or {},
        indir=[indir] if isinstance(indir, str | Path) else indir,
        token_type=token_type,
        semiring=semiring,
        input_symbols=input_symbols,
        output_symbols=output_symbols,
        acceptor=acceptor,
        mmap=mmap,
        cache=cache,
    )
    model = open_model(path, options)
    check_bindings([model], options)
    return model.machine(rule)


def open_model(path: files.PathName, options: Options) -> Model:
    path = located(path, options.watched)
    name = files.display_name(path)
    if options.mmap and not bytes(files.map_bytes(path)[:16]).startswith(_NGRAMS):
        fst = formats.map_file(path, token_type=options.token_type)
        return _named(name, {key_for(name): fst}, options)
    if (data := files.read_large(path, MAGIC)) is not None:
        return _named(name, formats.read_binary(data, name, token_type=options.token_type), options)
    with files.open_binary(path) as opened:
        head, stream = files.peek(opened, _HEAD, name)
        return _reader(files.ending(path), head, name)(stream, name, options)


def rule_names(path: str) -> Collection[str]:
    """What a rule can be in the model at `path`, where that is known without compiling it."""
    found, ending = located(path), files.ending(path)
    if not files.is_on_disk(found):
        return ()
    if ending == ".grm":
        return re.findall(_EXPORT, files.read_text(found))
    has_rules = ending == ".far" or _SOURCES.get(ending) is _read_cfg
    return open_model(found, Options()).rules if has_rules else ()


def located(path: files.PathName, watched: Watched | None = None) -> files.PathName:
    """`path`, or if there is no such file, the shipped grammar of that name."""
    watched = watched or Watched()
    if watched.add(Path(path)):
        return path
    included = files.shipped_folder() / path
    return included if watched.add(included) else path


def open_binding(path: files.PathName, rule: str | None, options: Options) -> Fst:
    """The machine of a model; or of a list of phrases, which is a `.tsv` or any other text."""
    from grmkit.compilers.cfg.slots import read_list

    path = located(path, options.watched)
    name, ending = files.display_name(path), files.ending(path)
    with files.open_binary(path) as opened:
        head, stream = files.peek(opened, _HEAD, name)
        is_binary = formats.is_binary(head) or head.startswith(_NGRAMS)
        if is_binary or ending in {*_SOURCES, ".fst", ".far"} - {".tsv"}:
            return _reader(ending, head, name)(stream, name, options).machine(rule)
        model = _single(name, read_list(_text(stream, name), name), options)
        return model.machine(rule)


def expression_model(text: str, options: Options) -> Model:
    """The model of one expression of the grammar language."""
    from grmkit.compilers.grm import expression_grammar

    folders = [Path(), *map(Path, options.indir)]
    semiring = _grammar_semiring(options)
    grammar = expression_grammar(
        text, folders=folders, semiring=semiring, stages=options.stages, watched=options.watched
    )
    return replace(_single("expression", grammar.exports[""], options), grammar=grammar)


def _grammar_semiring(options: Options) -> Semiring | str:
    """The semiring asked for if a grammar can be compiled in it. To others it is converted."""
    from grmkit.compilers.grm import SEMIRINGS

    asked = options.semiring or "tropical"
    return asked if getattr(asked, "name", asked) in SEMIRINGS else "tropical"


def _reader(ending: str, head: bytes, name: str) -> Callable[[IO[bytes], str, Options], Model]:
    if formats.is_binary(head):
        return _read_compiled
    if head.startswith(_NGRAMS):
        return _read_ngrams
    with reading(name):
        refuse_foreign(head)
        refuse_binary_archive(head)
    text = head.decode(errors="ignore").replace("\0", "").lstrip("\ufeff")
    if (ending == ".xml" or ending not in _SOURCES) and re.match(_SPEECH, text):
        return _read_cfg
    if ending in _SOURCES:
        return _SOURCES[ending]
    if re.match(_XML, text):
        return _read_xml
    if re.search(_ARPA, text):
        return _read_ngrams
    if lattice_format(text.encode(), is_lattice=False):
        return _read_lattices
    if re.match(_ATT, text):
        return _read_att
    if ending in (".fst", ".far"):
        return _read_compiled
    raise FormatError(
        "cannot tell what kind of model this is" if head else "it is empty",
        place=Place(name),
        hint=f"a source's name ends in {', '.join(_SOURCES)}",
    )


def _single(name: str, fst: Fst, options: Options) -> Model:
    return Model(name, (), lambda _: fst, _semiring=options.semiring)


def _named(name: str, machines: Mapping[str, Fst], options: Options) -> Model:
    return Model(name, machines, lambda rule: machines[rule or ""], False, options.semiring)


def _text(stream: IO[bytes], name: str) -> str:
    return files.decode_text(files.read_source(stream, name), name)


def _read_compiled(stream: IO[bytes], name: str, options: Options) -> Model:
    machines = formats.read_binary(stream.read(), name, token_type=options.token_type)
    return _named(name, machines, options)


def _read_att(stream: IO[bytes], name: str, options: Options) -> Model:
    fst = formats.read_att(
        files.read_source(stream, name),
        name,
        input_symbols=options.input_symbols,
        output_symbols=options.output_symbols,
        acceptor=options.acceptor,
        semiring=options.semiring or "tropical",
        token_type=options.token_type,
    )
    return _single(name, fst, options)


def _read_xml(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.fst.formats.xml_reader import read_xml

    return _single(name, read_xml(stream, name, token_type=options.token_type), options)


def _read_lattices(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.fst.lattices.storage import by_key, lattices_in

    lattices = by_key(lattices_in(stream, name, options.input_symbols or options.output_symbols))
    return Model(name, lattices, lambda key: lattices[key or ""].to_fst(), False, options.semiring)


def _read_grm(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.compilers.grm import compile_grammar

    folders = [Path(name).parent, *map(Path, options.indir)]
    grammar = compile_grammar(
        _text(stream, name),
        name,
        folders=folders,
        semiring=_grammar_semiring(options),
        cache=options.cache,
        tests=False,
        stages=options.stages,
        watched=options.watched,
    )
    return replace(_named(name, grammar.exports, options), grammar=grammar)


def _read_table(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.compilers.table import compile_table

    table = compile_table(_text(stream, name), name, token_type=options.token_type or "byte")
    return _single(name, table, options)


def _read_cfg(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.compilers.cfg import Cfg, notations

    folders = [Path(name).parent, *map(Path, options.indir)]
    grammar = Cfg(notations.read(files.read_source(stream, name), name, folders, options.watched))
    for slot in grammar.nonterminals:
        if slot in options.bindings:
            grammar = grammar.bind(slot, options.bindings[slot])
    return cfg_model(name, grammar, options)


def _read_ngrams(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.compilers import ngram

    model = ngram.read(stream, name, options.semiring)
    make = cache(lambda _: ngram.machine_of(model, options.bindings, options.semiring))
    return Model(name, (), make, ngrams=model, slots=ngram.slots(model, options.bindings))


_SOURCES = {
    ".grm": _read_grm,
    ".cfg": _read_cfg,
    ".pcfg": _read_cfg,
    ".jsgf": _read_cfg,
    ".gram": _read_cfg,
    ".grxml": _read_cfg,
    ".tsv": _read_table,
    ".arpa": _read_ngrams,
    ".att": _read_att,
    ".xml": _read_xml,
    ".slf": _read_lattices,
}
SOURCE_ENDINGS = tuple(_SOURCES)
