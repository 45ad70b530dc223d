"""Opens a model of any kind: a source is compiled, and a compiled file is read."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from grmkit import files
from grmkit.arguments import as_paths, as_strings, check_mapping, check_path, check_string
from grmkit.compilers import readers
from grmkit.compilers.model import Model, Options, check_bindings
from grmkit.errors import FileError
from grmkit.fst import Fst, Semiring, SymbolTable

_EXPORT = r"(?m)(?:^|;)[ \t]*export\s+(\w+)"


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
    check_path(path, "path")
    if rule is not None:
        check_string(rule, "rule")
    if bindings is not None:
        check_mapping(bindings, "bindings")
        as_strings(bindings, "bindings")
    options = Options(
        approximate=approximate,
        depth=depth,
        bindings=bindings or {},
        indir=as_paths(indir, "indir"),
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
    try:
        return readers.read_model(files.or_shipped(path, options.watched.add), options)
    except FileError as error:
        file, _, rule = os.fspath(path).rpartition(":")
        if file and not files.is_on_disk(path) and files.is_on_disk(files.or_shipped(file)):
            error.hint = (
                f"name just `{file}`, and add `--rule {rule}`: one for each MODEL, in order."
                " In Python, `load` takes `rule=`"
            )
        raise


def rule_names(path: str) -> Collection[str]:
    """What a rule can be in the model at `path`, where that is known without compiling it."""
    found, ending = files.or_shipped(path), files.ending(path)
    if not files.is_on_disk(found):
        return ()
    if ending == ".grm":
        return re.findall(_EXPORT, files.read_text(found))
    has_rules = ending == ".far" or readers.is_cfg(ending)
    return open_model(found, Options()).rules if has_rules else ()


def open_binding(path: files.PathName, rule: str | None, options: Options) -> Fst:
    """The machine of a model; or of a list of phrases, which is a `.tsv` or any other text."""
    model = readers.read_model_or_list(files.or_shipped(path, options.watched.add), options)
    return model.machine(rule)


def expression_model(text: str, options: Options) -> Model:
    """The model of one expression of the grammar language."""
    from grmkit.compilers.grm import expression_grammar

    folders = [Path(), *map(Path, options.indir)]
    semiring = readers.grammar_semiring(options)
    grammar = expression_grammar(
        text, folders=folders, semiring=semiring, stages=options.stages, watched=options.watched
    )
    model = readers.single_model("expression", grammar.exports[""], options)
    return replace(model, grammar=grammar)
