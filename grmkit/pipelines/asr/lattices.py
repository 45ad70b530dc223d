"""Jobs over many lattices: saving, rescoring with opened models, and the oracle error rate."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import TypeAlias

import numpy as np

from grmkit import files
from grmkit.compilers.model import Model
from grmkit.errors import InvalidArgument, NoMatch, Place, did_you_mean, warn
from grmkit.fst import Fst, FstBuilder, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats.lattice_kinds import key_of
from grmkit.fst.lattices import Lattice
from grmkit.fst.lattices.rescoring import as_in_a_graph, word_label
from grmkit.fst.lattices.storage import format_for, save_lattices
from grmkit.fst.tokens import WORD
from grmkit.fst.unicode_forms import Wanted, fit_words, in_form, words_hint
from grmkit.lm import NgramModel
from grmkit.lm.machines import following_backoff
from grmkit.pipelines.align import ErrorRate, error_rate
from grmkit.pipelines.asr.correction import warn_of_unknown
from grmkit.pipelines.known_forms import known_to, respelt

Picked: TypeAlias = tuple[Model, str | None]
"""A model, and the rule of it to use."""


def save_decoded(
    first: Lattice, others: Iterable[Lattice], path: files.PathName, *, words: SymbolTable | None
) -> None:
    """An archive gets unscaled costs, as from Kaldi's decoders: rescoring counts on that."""
    lattices: Iterable[Lattice] = chain([first], others)
    if format_for(first, path) != "slf" and (first.lm_scale, first.word_penalty) != (1, 0):
        scales = f"--lm-scale {first.lm_scale:g} --word-penalty {first.word_penalty:g}"
        hint = f"give `asr lattice` `{scales}` to rank paths as the search did, or write `.slf`"
        warn("an archive holds no scales", place=Place(files.display_name(path)), hint=hint)
        lattices = (each.replace(lm_scale=1, word_penalty=0) for each in lattices)
    save_lattices(lattices, path, words=words)


class Rescorer:
    """`Lattice.rescore` with opened models, which may be Kaldi's G.fst.

    `words` names the labels of a compiled machine that has no table. The models get each word in
    the `wanted` Unicode form, and a lattice keeps its own.
    """

    def __init__(
        self,
        new: Picked,
        old: Picked | None = None,
        *,
        words: SymbolTable | None,
        add: bool,
        wanted: Wanted = None,
    ):
        self._add, self._names = add, " and ".join(each[0].name for each in (new, old) if each)
        self._new = following_backoff(_machine(*new, words))
        self._old = old and as_in_a_graph(_machine(*old, words))
        self._wanted, self._is_known = wanted, known_to(self._new)

    def __call__(self, lattices: Iterable[Lattice]) -> Iterator[Lattice]:
        """Words that the model takes for its unknown one get one warning, at the end."""
        table = self._new.input_type
        known = table if isinstance(table, SymbolTable) else ()
        missing: dict[str, None] = {}
        for lattice in lattices:
            _check_table(lattice, known, "the model")
            rescored = self._rescored(lattice)
            if not rescored.num_links and lattice.nbest():
                message = f"no sentence of it is left by {self._names}"
                hint = words_hint(self._fitted(lattice), self._is_known)
                warn(message, place=_place(lattice), hint=hint)
            if self._new._alphabet.unknown:
                words = self._fitted(rescored)
                missing |= dict.fromkeys(x for x in words if word_label(self._new, x) is None)
            yield rescored
        if missing:
            advice = words_hint(missing, self._is_known) or "`--filler` hides one such as <sil>"
            warn_of_unknown([*missing], "lattices'", advice)

    def _fitted(self, lattice: Lattice) -> list[str]:
        return [fit_words(word, self._wanted, self._is_known) for word in _words(lattice).values()]

    def _rescored(self, lattice: Lattice) -> Lattice:
        if not self._wanted:
            return lattice.rescore(self._new, old=self._old, add=self._add)
        # The two models need not have the same form, so each gets a pass of its own.
        if self._old:
            with_old = partial(_without_costs_of, self._old)
            lattice = _in_form_of(self._old, self._wanted, with_old, lattice)
        with_new = partial(Lattice.rescore, model=self._new, add=self._add or bool(self._old))
        return _in_form_of(self._new, self._wanted, with_new, lattice)


def _in_form_of(
    model: Fst, wanted: Wanted, change: Callable[[Lattice], Lattice], lattice: Lattice
) -> Lattice:
    """`change` sees the words as `model` spells them, and the result has them as they were."""
    is_known, words = known_to(model), set(_words(lattice).values())
    there = {word: fit_words(word, wanted, is_known) for word in sorted(words)}
    back = {new: old for old, new in there.items() if new not in words}
    changed = change(respelt(lattice, lambda word: there.get(word, word)))
    return respelt(changed, lambda word: back.get(word, word)).replace(words=lattice.words)


def _without_costs_of(old: Fst, lattice: Lattice) -> Lattice:
    free = FstBuilder(token_type=lattice.words)
    free.set_final(state := free.add_state())
    for label in _words(lattice):
        free.add_arc(state, state, label)
    return lattice.rescore(free.build(), old=old)


def _check_table(lattice: Lattice, known: Container[str], owner: str) -> None:
    """Each number would pass for an unknown word, or for a wrong one."""
    words = _words(lattice).items()
    are_numbers = all(word == str(label) and word not in known for label, word in words)
    if words and are_numbers and lattice._extras.format != "slf":
        message = f"its words are numbers, and {owner} has none of them"
        hint = "`--words` gives Kaldi's words.txt"
        raise InvalidArgument(message, place=_place(lattice), hint=hint)


def _words(lattice: Lattice) -> dict[int, str]:
    """Those on its links, by label."""
    labels = filter(None, np.unique(lattice._spoken).tolist())
    return {label: lattice.words.symbol(label) or "" for label in labels}


def _place(lattice: Lattice) -> Place | None:
    return Place(lattice.name) if lattice.name else None


def _machine(model: Model, rule: str | None, words: SymbolTable | None) -> Fst:
    if isinstance(model.ngrams, NgramModel) and not model.slots and rule is None:
        return model.ngrams._lazy_machine
    machine = model.machine(rule)
    is_compiled = not (model.grammar or model.name.lower().endswith(".tsv"))
    if words is None or not is_compiled or isinstance(machine.input_type, SymbolTable):
        return machine
    return machine._relabeled([], [], Alphabet(words, words))


def oracle_rate(
    lattices: Iterable[Lattice],
    lines: Sequence[str],
    name: str,
    report: Callable[[str, int, str], None],
    wanted: Wanted = None,
) -> ErrorRate:
    """The error rate of the sentences that are nearest to the `lines` of the file `name`.

    `report` gets each lattice's name, errors and sentence. Without a path, the sentence is empty.
    """
    references, sentences = [], []
    known = {word for line in lines for word in WORD.findall(line)}
    for lattice, words in _with_references(iter(lattices), lines, name):
        _check_table(lattice, known, name)
        words = [in_form(word, wanted) for word in words if word not in lattice.fillers]
        if wanted:
            lattice = respelt(lattice, partial(in_form, wanted=wanted))
        references.append(" ".join(words))
        try:
            oracle = lattice.oracle(references[-1])
            errors = oracle.errors
            sentences.append(oracle.sentence.text)
        except NoMatch:
            errors = len(words)
            sentences.append("")
        report(lattice.name, errors, sentences[-1])
    return error_rate(references, sentences)


def _with_references(
    lattices: Iterator[Lattice], lines: Sequence[str], name: str
) -> Iterator[tuple[Lattice, list[str]]]:
    """Lines go by name if one starts with the first lattice's, and otherwise by order."""
    first, rows = next(lattices), [WORD.findall(line) for line in lines]
    is_named = [key_of(first.name)] in (row[:1] for row in rows)
    return (_by_name if is_named else _by_order)(chain([first], lattices), rows, name)


def _by_name(
    lattices: Iterable[Lattice], rows: list[list[str]], name: str
) -> Iterator[tuple[Lattice, list[str]]]:
    named: dict[str, list[str]] = {}
    for number, row in enumerate(rows, 1):
        if row and named.setdefault(row[0], row[1:]) != row[1:]:
            message = f"an earlier line gives `{row[0]}` other words"
            raise InvalidArgument(message, place=Place(name, number))
    unused = dict.fromkeys(named)
    for lattice in lattices:
        if (key := key_of(lattice.name)) not in named:
            hint = did_you_mean(key, named)
            raise InvalidArgument(f"no line starts with `{key}`", place=Place(name), hint=hint)
        unused.pop(key, None)
        yield lattice, named[key]
    if unused:
        message = f"the rate leaves out {len(unused)} of its lines, which have no lattice"
        warn(message, place=Place(name), hint=f"the first is `{next(iter(unused))}`")


def _by_order(
    lattices: Iterable[Lattice], rows: list[list[str]], name: str
) -> Iterator[tuple[Lattice, list[str]]]:
    names = []
    for at, lattice in enumerate(lattices):
        if at == len(rows):
            raise InvalidArgument(f"it has no line for lattice {at + 1}", place=Place(name))
        names.append(key_of(lattice.name))
        yield lattice, rows[at]
    if any(rows[len(names) :]):
        message = f"it has {len(rows)} lines for {len(names)} lattices, and none for `{names[0]}`"
        hint = "start each line with a lattice's name"
        raise InvalidArgument(message, place=Place(name), hint=hint)
