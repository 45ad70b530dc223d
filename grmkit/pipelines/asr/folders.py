"""A graph's folder.

graph.fst     the graph, if it is static
words.txt     its output symbols
tokens.txt    each token and its score column
graph.json    the version, and the settings that it was built with
parts/        G.fst and lexicon.json; and where there are any, LG.fst, P.fst, hmms.txt, and for
              each bound slot N, slot-N.fst and slot-N.json

A reader passes over fields and files that it does not know. So only a change that would make an
older reader go wrong needs a new version, and all earlier versions stay readable.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from grmkit import files
from grmkit.compilers.lexicon import Lexicon
from grmkit.errors import FileError, FormatError, InvalidArgument, Place, amending_warnings
from grmkit.fst import Fst, SymbolTable, formats
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.symbols import EPSILON_SYMBOL
from grmkit.pipelines.asr.contexts import Context
from grmkit.pipelines.asr.grammars import check_labels, table_of
from grmkit.pipelines.asr.hmms import HmmTable
from grmkit.pipelines.asr.recipe import Recipe
from grmkit.pipelines.asr.tokens import read_tokens, without_disambiguators, write_tokens
from grmkit.pipelines.asr.topologies import TOPOLOGIES, Topology
from grmkit.pipelines.storage import read_machine, reading_json, typed, write_json

_VERSION = 1
_DESCRIPTION = "graph.json"
_FOREIGN = ("graph.fst", "TLG.fst", "HCLG.fst", "HLG.fst")
_PARTS = ("G.fst", "LG.fst", "P.fst", "hmms.txt", "lexicon.json", "slot-[0-9]*")

Tokens = tuple[str, ...] | None


def writing(folder: files.PathName) -> AbstractContextManager[Path]:
    return files.write_folder(folder, obsolete=_earlier_files(Path(folder)))


def write(folder: files.PathName, graph: Fst, tokens: Tokens, recipe: Recipe | None) -> None:
    with writing(folder) as fresh:
        description = {
            "columns": None if tokens is None else len(tokens),
            "recipe": None if recipe is None else _write_parts(recipe, fresh / "parts"),
        }
        if recipe is None or recipe.spelt is None:
            graph.save(fresh / "graph.fst")
        formats.write_symbols(table_of(graph, "output"), fresh / "words.txt")
        if tokens is not None:
            write_tokens(tokens, fresh / "tokens.txt")
        write_json(fresh / _DESCRIPTION, _VERSION, description, indent=2)


def _earlier_files(folder: Path) -> Iterator[str]:
    """What an earlier graph left. In any other folder, files of those names are the user's."""
    if (folder / _DESCRIPTION).is_file():
        for pattern in ("graph.fst", "tokens.txt", *(f"parts/{name}" for name in _PARTS)):
            yield from [str(each.relative_to(folder)) for each in folder.glob(pattern)]


def _write_parts(recipe: Recipe, parts: Path) -> dict[str, Any]:
    parts.mkdir()
    topology, spelt = recipe.topology, recipe.spelt
    recipe.grammar().save(parts / "G.fst")
    _write_lexicon(recipe.lexicon, parts / "lexicon.json")
    if spelt is not None and not spelt._is_lazy:
        spelt.save(parts / "LG.fst")
    if recipe.rules is not None:
        recipe.rules.save(parts / "P.fst")
    if topology.hmms:
        with files.write_whole(parts / "hmms.txt") as stream:
            stream.write(topology.hmms.text.encode())
    for number, (_, filling) in enumerate(sorted(recipe.fillings.items())):
        filling.grammar.save(parts / f"slot-{number}.fst")
        _write_lexicon(filling.lexicon, parts / f"slot-{number}.json")
    return {
        "topology": topology.name,
        "blank": topology.blank,
        "hmms": topology.hmms is not None,
        "context": topology.context.width,
        "centre": topology.context.centre,
        "independent": sorted(topology.context.independent),
        "phonology": recipe.rules is not None,
        "lazy": spelt is not None and spelt._is_lazy,
        "rewrites": recipe.rewrites,
        "slots": dict(recipe.slots),
        "bound": sorted(recipe.fillings),
    }


def _write_lexicon(lexicon: Lexicon, path: Path) -> None:
    spacing = ("silence", "silence_probability", "separator")
    description = {
        "spelled_in": [x for x, label in lexicon.phones.items() if label] * lexicon.is_spelled,
        **{name: getattr(lexicon, name) for name in spacing},
        "entries": list(lexicon),
    }
    write_json(path, _VERSION, description, indent=None)


def read(path: files.PathName) -> tuple[Fst, Tokens, Recipe | None]:
    folder = Path(path)
    if not folder.is_dir():
        problem = "it is not a folder" if folder.exists() else "there is no such folder"
        hint = "give the folder that `asr graph -o` wrote"
        raise FileError(f"cannot open a graph: {problem}", place=Place(str(path)), hint=hint)
    if not (folder / _DESCRIPTION).exists():
        graph = _read_foreign(folder)
        return graph, _foreign_tokens(folder / "tokens.txt", graph), None
    with reading_json(folder / _DESCRIPTION, _VERSION) as description:
        columns, settings = description["columns"], description["recipe"]
        tokens = None if columns is None else read_tokens(folder / "tokens.txt")
        if tokens is not None and len(tokens) != columns:
            message = f"it has {len(tokens)} tokens, but the graph was built for {columns}"
            raise FormatError(message, place=Place(str(folder / "tokens.txt")))
        recipe = (
            None if settings is None else _read_recipe(settings, tokens or (), folder / "parts")
        )
    if recipe is not None and recipe.spelt is not None:
        return recipe.assemble(), tokens, recipe
    graph = _read_static(folder / "graph.fst")
    if recipe is not None and graph.input_type != recipe.topology.labels:
        message, hint = "these are not the tokens of graph.fst", "build the graph with the new ones"
        raise FormatError(message, place=Place(str(folder / "tokens.txt")), hint=hint)
    return graph, tokens, recipe


def _read_recipe(settings: dict[str, Any], tokens: tuple[str, ...], parts: Path) -> Recipe:
    name, blank = settings["topology"], settings["blank"]
    blanks = range(len(tokens)) if name == "ctc" else [None]
    if name not in TOPOLOGIES or isinstance(blank, bool | float) or blank not in blanks:
        raise ValueError
    context = Context(
        typed(settings["context"], int),
        typed(settings["centre"], int),
        frozenset(typed(each, str) for each in typed(settings["independent"], list)),
    )
    hmms = HmmTable.load(parts / "hmms.txt", tokens) if typed(settings["hmms"], bool) else None
    recipe = Recipe(
        topology=Topology(name, tokens, blank, hmms.context if hmms else context, hmms),
        rules=read_machine(parts / "P.fst") if typed(settings["phonology"], bool) else None,
        lexicon=_read_lexicon(parts / "lexicon.json"),
        grammar=_read_on_demand(parts.absolute() / "G.fst"),
        rewrites=typed(settings["rewrites"], bool),
        slots={slot: typed(word, str) for slot, word in typed(settings["slots"], dict).items()},
    )
    if not recipe.slots.keys() >= set(typed(settings["bound"], list)):
        raise ValueError
    spelt = None
    if typed(settings["lazy"], bool):
        spelt = recipe.respelt()
    elif recipe.slots:
        spelt = _read_part(parts / "LG.fst")
        if table_of(spelt).next_label > len(table_of(spelt)):
            raise FormatError("its phones' labels have gaps", place=Place(str(parts / "LG.fst")))
    with amending_warnings(lambda _: None):  # missing words were reported when they were bound
        fillings = {
            slot: recipe.filling(
                _read_lexicon(parts / f"slot-{at}.json"), _read_part(parts / f"slot-{at}.fst")
            )
            for at, slot in enumerate(settings["bound"])
        }
    if spelt is not None and not all(x in table_of(spelt, "output") for x in recipe.slots.values()):
        raise ValueError
    return replace(recipe, spelt=spelt, fillings=fillings)


def _read_lexicon(path: Path) -> Lexicon:
    with reading_json(path, _VERSION) as found:
        spacing = {name: found[name] for name in ("silence", "silence_probability", "separator")}
        if not found["spelled_in"]:
            return Lexicon(found["entries"], **spacing)
        speller = Lexicon.spelled(found["spelled_in"], separator=spacing["separator"])
        return speller.extended(found["entries"]).spaced(**spacing)


def _read_part(path: Path) -> Fst:
    machine = read_machine(path)
    if not all(isinstance(x, SymbolTable) for x in (machine.input_type, machine.output_type)):
        raise FormatError("it has lost its symbols", place=Place(str(path)))
    return machine


def _read_on_demand(path: Path) -> Callable[[], Fst]:
    def stamp() -> tuple[int, int] | None:
        return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None

    @cache
    def read_now() -> Fst:
        if stamp() != opened:
            message = "it has changed since the graph was opened"
            raise FileError(message, place=Place(str(path)), hint="open the graph again")
        return _read_part(path)

    opened = stamp()
    return read_now


def _read_foreign(folder: Path) -> Fst:
    for name in _FOREIGN:
        if (folder / name).exists():
            return _read_static(folder / name)
    message = f"cannot open a graph: it has no {', '.join(_FOREIGN[:-1])} or {_FOREIGN[-1]}"
    raise FileError(message, place=Place(str(folder)), hint="`asr graph -o` writes such a folder")


def _foreign_tokens(path: Path, graph: Fst) -> Tokens:
    """Those of a table of the graph's input labels. Any other file says nothing of the columns."""
    try:
        first, *tokens = without_disambiguators(read_tokens(path))
    except (FileError, FormatError, InvalidArgument):
        return None
    fits = first == EPSILON_SYMBOL and 0 < max(graph.labels("input"), default=0) <= len(tokens)
    return tuple(tokens) if fits else None


def _read_static(path: Path) -> Fst:
    """A machine that has no words of its own takes those of the words.txt beside it."""
    machine = read_machine(path, "utf8")
    if isinstance(machine.output_type, SymbolTable):
        return machine
    words = formats.read_symbols(path.with_name("words.txt"))
    check_labels(machine, "output", words)
    return Fst(machine._core, Alphabet(machine.input_type, words))
