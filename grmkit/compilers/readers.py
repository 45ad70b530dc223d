"""Tells what kind of model a file holds, and reads it. A compiler is imported when needed."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import IO

from grmkit import files
from grmkit.compilers.model import Model, Options, cfg_model
from grmkit.errors import FormatError, Place
from grmkit.fst import Fst, Semiring, formats
from grmkit.fst.formats.archive import key_for
from grmkit.fst.formats.binary import reading
from grmkit.fst.formats.foreign import refuse_foreign
from grmkit.fst.formats.header import MAGIC
from grmkit.fst.formats.lattice_kinds import lattice_format, refuse_binary_archive

_HEAD = 1 << 16  # bytes to look at, since an ARPA file may open with any text
_NGRAMS = (b"\x89gklm", b"mmap lm http")  # how a compact model starts, and one of KenLM
# These patterns are not compiled, since a command on a binary model needs none and has to be quick.
_ARPA = r"(?m)^[ \t]*\\data\\"
_XML = r"\s*+(?:<[?!][^>]*+>\s*+)*+<fsa[\s>/]"
_SPEECH = r"\s*+(?:#JSGF|#ABNF|(?:<[?!][^>]*+>\s*+)*+<grammar[\s>/])"
_ATT = r"\s*\d+(\s|$)"


def read_model(path: files.PathName, options: Options) -> Model:
    name = files.display_name(path)
    if options.mmap and not bytes(files.map_bytes(path)[:16]).startswith(_NGRAMS):
        fst = formats.map_file(path, token_type=options.token_type)
        return _named_model(name, {key_for(name): fst}, options)
    if (data := files.read_large(path, MAGIC)) is not None:
        machines = formats.read_binary(data, name, token_type=options.token_type)
        return _named_model(name, machines, options)
    with files.open_binary(path) as opened:
        head, stream = files.peek(opened, _HEAD, name)
        return _reader_for(files.ending(path), head, name)(stream, name, options)


def read_model_or_list(path: files.PathName, options: Options) -> Model:
    """As `read_model`, but a `.tsv`, or a text with no known ending, is a list of phrases."""
    from grmkit.compilers.cfg.slots import read_list

    name, ending = files.display_name(path), files.ending(path)
    with files.open_binary(path) as opened:
        head, stream = files.peek(opened, _HEAD, name)
        is_binary = formats.is_binary(head) or head.startswith(_NGRAMS)
        if is_binary or ending in {*_SOURCES, ".fst", ".far"} - {".tsv"}:
            return _reader_for(ending, head, name)(stream, name, options)
        phrases = read_list(_text(stream, name), name, grammar_semiring(options))
        return single_model(name, phrases, options)


def is_cfg(ending: str) -> bool:
    return _SOURCES.get(ending) is _read_cfg


def grammar_semiring(options: Options) -> Semiring | str:
    """The semiring asked for if a grammar can be compiled in it. To others it is converted."""
    if not (asked := options.semiring):
        return "tropical"
    from grmkit.compilers.grm import SEMIRINGS

    return asked if getattr(asked, "name", asked) in SEMIRINGS else "tropical"


def _reader_for(ending: str, head: bytes, name: str) -> Callable[[IO[bytes], str, Options], Model]:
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


def single_model(name: str, fst: Fst, options: Options) -> Model:
    return Model(name, (), lambda _: fst, _semiring=options.semiring)


def _named_model(name: str, machines: Mapping[str, Fst], options: Options) -> Model:
    return Model(name, machines, lambda rule: machines[rule or ""], False, options.semiring)


def _text(stream: IO[bytes], name: str) -> str:
    return files.decode_text(files.read_source(stream, name), name)


def _read_compiled(stream: IO[bytes], name: str, options: Options) -> Model:
    machines = formats.read_binary(stream.read(), name, token_type=options.token_type)
    return _named_model(name, machines, options)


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
    return single_model(name, fst, options)


def _read_xml(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.fst.formats.xml_reader import read_xml

    return single_model(name, read_xml(stream, name, token_type=options.token_type), options)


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
        semiring=grammar_semiring(options),
        cache=options.cache,
        tests=False,
        stages=options.stages,
        watched=options.watched,
    )
    return replace(_named_model(name, grammar.exports, options), grammar=grammar)


def _read_table(stream: IO[bytes], name: str, options: Options) -> Model:
    from grmkit.compilers.table import compile_table

    token_type, semiring = options.token_type or "byte", grammar_semiring(options)
    table = compile_table(_text(stream, name), name, token_type=token_type, semiring=semiring)
    return single_model(name, table, options)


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
