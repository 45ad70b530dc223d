"""G: any model as a tropical machine of words, in which a word holds the place of each slot."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from grmkit import files, fst
from grmkit.compilers.cfg import Cfg
from grmkit.compilers.cfg.slots import Slot
from grmkit.compilers.lexicon import text
from grmkit.compilers.loading import open_model
from grmkit.compilers.model import Model, Options
from grmkit.errors import InvalidArgument, Place, did_you_mean, warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.numeric_semirings import TROPICAL
from grmkit.fst.operands import without_special_arcs
from grmkit.fst.symbols import BACKOFF_SYMBOL
from grmkit.fst.tokens import Side
from grmkit.lm import NgramModel
from grmkit.lm.words import MARKERS
from grmkit.pipelines.asr.slots import with_slots_in_step

Source: TypeAlias = NgramModel | Cfg | Fst | files.PathName

_CONTROLS = range(1, 9)
_DELETE = 0x7F
_NEVER_IN_UTF8 = (0xC0, 0xC1)


class Grammar(NamedTuple):
    machine: Fst
    slots: Mapping[str, str]
    """The word that stands for each."""


def as_grammar(source: Source, slots: Iterable[str]) -> Grammar:
    names = list(dict.fromkeys(slots))
    if isinstance(source, str | os.PathLike):
        source = of_model(open_model(source, Options()), None, Options(), names)
    if isinstance(source, Cfg):
        source = _with_stand_ins(source, names).compile()
    if isinstance(source, NgramModel):
        source = source.to_fst(backoff="disambig")
    if not isinstance(source, Fst):
        hint = "give a file's name, an NgramModel, a Cfg or an Fst"
        raise InvalidArgument(f"a {type(source).__name__} is no grammar", hint=hint)
    machine = over_words(source)
    words = {name: _word_for(name, machine) for name in names}
    return Grammar(with_slots_in_step(machine, words.values()), words)


def of_model(model: Model, rule: str | None, options: Options, slots: Iterable[str]) -> Source:
    """What `as_grammar` should get for a MODEL that was opened with these `options`."""
    if model.cfg:
        return _with_stand_ins(model.cfg, slots).compile(rule, **options.for_cfg)
    if model.ngrams is None or rule is not None:
        return model.machine(rule)
    if not isinstance(model.ngrams, NgramModel):
        message = "a binary model of KenLM cannot list its n-grams"
        raise InvalidArgument(message, place=Place(model.name), hint="give its ARPA file")
    classes = {
        name: Slot(name, each).over_words(TROPICAL) for name, each in options.bindings.items()
    }
    return model.ngrams.to_fst(backoff="disambig", bindings=classes)


def _with_stand_ins(grammar: Cfg, slots: Iterable[str]) -> Cfg:
    for name in slots:
        grammar = grammar.bind(name, [f"${name}"])
    return grammar


def _word_for(slot: str, machine: Fst) -> str:
    others = (*MARKERS, BACKOFF_SYMBOL)
    words = [word for word, label in table_of(machine).items() if label and word not in others]
    for word in (f"${slot}", slot):
        if word in words:
            return word
    hint = did_you_mean(slot, words) or "a slot is a non-terminal, or a word such as `$CITY`"
    raise InvalidArgument(f"the grammar has no slot `{slot}`", hint=hint)


def over_words(machine: Fst) -> Fst:
    """The same as a whole, tropical machine of words, which backs off as Kaldi's G does."""
    if machine.failure_label is not None:
        with suppress(InvalidArgument):
            return NgramModel.from_fst(machine).to_fst(backoff="disambig")
    machine = fst.convert(without_special_arcs(machine), TROPICAL)
    machine = Fst(machine._core, machine._alphabet)
    if not isinstance(machine.output_type, SymbolTable):
        if _is_numbered(machine):
            hint = "if they are the numbers of words, give their table with `--words`"
            raise InvalidArgument("the grammar's labels are no text", hint=hint)
        if not machine.is_acceptor:
            hint = "the graph writes what is spoken: `apply` the grammar to that"
            warn("the grammar writes characters, which a graph cannot", hint=hint)
            machine = fst.project(machine, "input")
    return text.over_words(machine)


def _is_numbered(machine: Fst) -> bool:
    """Whether it reads control characters, other than as part of "any character"."""
    labels = set() if isinstance(machine.input_type, SymbolTable) else set(machine.labels("input"))
    any_character = {*_CONTROLS, _DELETE} <= labels and labels.isdisjoint(_NEVER_IN_UTF8)
    return not (labels.isdisjoint(_CONTROLS) or any_character)


def named_by(machine: Fst, words: SymbolTable) -> Fst:
    """A machine whose file has no table, with the one that was kept beside it."""
    for side in ("input", "output"):
        check_labels(machine, side, words)
    return Fst(machine._core, Alphabet(words, words))


def check_labels(machine: Fst, side: Side, words: SymbolTable) -> None:
    if absent := [label for label in machine.labels(side) if words.symbol(label) is None]:
        message = f"the machine has the {side} label {absent[0]}, which the table lacks"
        place = Place(words.name) if words.name else None
        raise InvalidArgument(message, place=place, hint="is this the table that it was made with?")


def table_of(machine: Fst, side: Side = "input") -> SymbolTable:
    table = machine._alphabet.side(side)
    assert isinstance(table, SymbolTable)
    return table


def symbols_of(machine: Fst, side: Side = "input") -> list[str]:
    """Those that a whole machine has arcs for."""
    return list(filter(None, map(table_of(machine, side).symbol, machine.labels(side))))


def rewrites(machine: Fst) -> bool:
    """Whether a grammar writes words other than those that are spoken."""
    if machine.is_acceptor or machine.input_type != machine.output_type:
        return not machine.is_acceptor
    arcs = machine.arrays().arcs
    changed = arcs["input"][arcs["input"] != arcs["output"]]
    return bool((changed != table_of(machine).get(BACKOFF_SYMBOL, -1)).any())
