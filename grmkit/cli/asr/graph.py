"""`grmkit asr graph`."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import click

from grmkit.cli.console import show_progress
from grmkit.cli.models import ModelCommand, Reader, is_expression
from grmkit.cli.options import (
    TEXT,
    check_one_pipe,
    g2p_option,
    normalize_option,
    probabilities_option,
    strip_stress_option,
)
from grmkit.cli.workers import jobs_option
from grmkit.compilers.lexicon import Lexicon
from grmkit.fst import Fst, formats
from grmkit.pipelines.asr import exporting, folders
from grmkit.pipelines.asr.building import speller
from grmkit.pipelines.asr.forms import bind_in_form, with_phones_of, with_words_of
from grmkit.pipelines.asr.grammars import Source, as_grammar, named_by, of_model
from grmkit.pipelines.asr.graph import Graph
from grmkit.pipelines.asr.layers import Stage
from grmkit.pipelines.asr.tokens import as_tokens, likely_blank
from grmkit.pipelines.asr.topologies import NO_BLANK, TOPOLOGIES


@click.command(
    "graph",
    cls=ModelCommand,
    examples=[
        "grmkit asr graph --lexicon lexicon.txt --grammar model.arpa -o graph",
        'grmkit asr graph --tokens tokens.txt -e \'"yes" | "no"\' -o graph',
    ],
)
@click.argument("expressions", nargs=-1, metavar="")
@click.option("--grammar", metavar="MODEL", help="What may be said.")
@click.option("--words", metavar="FILE", help="The symbol table of a grammar that has none.")
@click.option(
    "--lexicon", metavar="FILE", help="Each word's phones. Without one, --tokens spell words."
)
@click.option("-o", "--output", metavar="DIR", required=True, help="Write the graph's folder here.")
@click.option(
    "--topology",
    type=click.Choice(TOPOLOGIES),
    help="How frames spell tokens. By default hmm with --hmms, ctc with a blank, and else none.",
)
@click.option("--tokens", metavar="FILE", help="The score columns. By default, the phones.")
@click.option(
    "--blank", metavar="TOKEN", type=TEXT, help="The blank, if not <blk>, <blank> or <pad>."
)
@click.option("--hmms", metavar="FILE", help="The states of each phone in each context.")
@click.option(
    "--context",
    "--context-size",
    "context",
    type=int,
    default=1,
    metavar="N",
    help="A token names N phones in a row: 3 for K-AE+T.",
)
@click.option(
    "--centre",
    "--central-position",
    "centre",
    type=int,
    metavar="K",
    help="Which of them is spoken, from 0.",
)
@click.option(
    "--independent",
    metavar="PHONE",
    type=TEXT,
    multiple=True,
    help="PHONE has one token in all contexts.",
)
@click.option("--phonology", metavar="FILE[:RULE]", help="Rules that rewrite the lexicon's phones.")
@probabilities_option
@strip_stress_option
@click.option(
    "--silence", metavar="PHONE", type=TEXT, help="Allow PHONE before and after each word."
)
@click.option(
    "--silence-probability", type=float, metavar="P", help="That of silence: 0.5 by default."
)
@click.option("--separator", metavar="TOKEN", type=TEXT, help="Require TOKEN between words.")
@g2p_option
@click.option(
    "--slot", "slots", metavar="NAME", type=TEXT, multiple=True, help="Leave NAME open for --bind."
)
@click.option("--lazy", is_flag=True, help="Compose the lexicon and the grammar during search.")
@click.option("--lang", metavar="DIR", help="Also write a Kaldi lang folder, with the graph in it.")
@click.option("--phones", metavar="FILE", help="For --lang, the phones.txt of a Kaldi model.")
@click.option(
    "--oov", metavar="WORD", type=TEXT, help="For --lang, the unknown word, if not <unk>."
)
@normalize_option
@jobs_option
def command(
    expressions: Sequence[str],
    grammar: str | None,
    output: str,
    lang: str | None,
    phones: str | None,
    oov: str | None,
    reader: Reader,
    **options: Any,
) -> None:
    """Build the graph that `asr decode` searches, from a lexicon and any grammar MODEL.

    The size and time of each stage go to standard error. In place of --grammar, -e EXPR gives an
    expression.
    """
    sources = [*expressions, *filter(None, [grammar])]
    if len(sources) != 1 or not all(map(is_expression, expressions)):
        raise click.UsageError("Give one grammar, with --grammar MODEL or -e EXPR.")
    if lang is None and (phones or oov):
        raise click.UsageError("--phones and --oov are for the folder of --lang.")
    if lang is not None and (options["lazy"] or options["slots"]):
        raise click.UsageError("--lang is for a static graph, without --lazy or --slot.")
    if lang is not None and os.path.realpath(lang) == os.path.realpath(output):
        raise click.UsageError("--lang needs a folder of its own: Kaldi numbers words differently.")
    inputs = map(options.get, ("words", "lexicon", "tokens", "hmms", "phonology"))
    check_one_pipe(grammar, phones, *inputs)
    table = None if phones is None else formats.read_symbols(phones)

    # The folders are opened first, so that no long build ends at one that cannot be written.
    kaldi = nullcontext() if lang is None else exporting.writing(lang)
    with kaldi as for_kaldi, folders.writing(output) as fresh:
        graph = _built(sources[0], reader, options)
        graph.save(fresh)
        if for_kaldi:
            graph.save_lang(for_kaldi, phones=table, oov=oov)


def _built(grammar: str, reader: Reader, options: dict[str, Any]) -> Graph:
    take, slots = options.pop, options["slots"]
    if options["tokens"] is not None:
        options["tokens"] = as_tokens(options["tokens"])
    lexicon = _lexicon(take("lexicon"), options)
    rules = _rules(take("phonology"), reader)
    bindings = reader.options.bindings
    fixed = {name: each for name, each in bindings.items() if name not in slots}
    table = _Table()
    source = _grammar(grammar, take("words"), slots, reader.having(bindings=fixed))
    if normalize := take("normalize"):
        if lexicon is None and options["g2p"] is None:
            lexicon = speller(options["tokens"] or (), options["blank"])
        source = as_grammar(source, slots).machine
        if lexicon is not None:
            lexicon = with_words_of(source, lexicon, normalize)
            if rules is None:
                lexicon = with_phones_of(options["tokens"] or (), lexicon, normalize)
    graph = Graph.build(source, lexicon, phonology=rules, report=table.show, **options)
    fell_back = options["tokens"] and not options["topology"] and graph.topology == "none"
    if fell_back and not likely_blank(options["tokens"]):  # of which `build` has warned
        show_progress(f"note: {NO_BLANK}; for CTC, name it with `--blank`")
    for name in sorted(bindings.keys() - fixed):
        graph = bind_in_form(graph, name, bindings[name], None, options["g2p"], normalize)
    return graph


def _lexicon(path: str | None, options: dict[str, Any]) -> Lexicon | None:
    """Takes its own options out of `options`."""
    reading = {name: options.pop(name) for name in ("probabilities", "strip_stress")}
    given = {name: options.pop(name) for name in ("silence", "silence_probability", "separator")}
    spacing = {name: value for name, value in given.items() if value is not None}
    if "silence_probability" in spacing and "silence" not in spacing:
        raise click.UsageError("--silence-probability needs --silence PHONE.")
    if path is not None:
        return Lexicon.load(path, **reading, **spacing)
    if any(reading.values()):
        raise click.UsageError("--probabilities and --strip-stress are for a --lexicon.")
    if not spacing:
        return None
    if options["g2p"] is not None:
        return Lexicon([], **spacing)
    tokens, separator = options["tokens"] or (), spacing.get("separator")
    return speller(tokens, options["blank"], separator).spaced(**spacing)


def _rules(name: str | None, reader: Reader) -> Fst | None:
    plain = reader.having(bindings={}, semiring=None, input_symbols=None, output_symbols=None)
    return None if name is None else plain.named(name)


def _grammar(argument: str, words: str | None, slots: Sequence[str], reader: Reader) -> Source:
    [(model, rule)] = reader.picked([argument])
    if words is None:
        return of_model(model, rule, reader.options, slots)
    if model.cfg or model.ngrams or model.grammar:
        raise click.UsageError("--words is for a compiled machine. This grammar names its words.")
    return named_by(model.machine(rule), formats.read_symbols(words))


class _Table:
    """The first stage also gets the time that it took to open the grammar."""

    def __init__(self) -> None:
        self._since = time.perf_counter()

    def show(self, stage: Stage) -> None:
        states, arcs = stage.num_states, stage.num_arcs
        size = "lazy" if states is None else f"{states:,} states {arcs:>12,} arcs"
        seconds, self._since = time.perf_counter() - self._since, time.perf_counter()
        show_progress(f"{stage.name:<10} {size:>36} {seconds:7.2f} s")
