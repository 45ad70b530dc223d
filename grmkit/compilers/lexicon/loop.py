"""A lexicon on its own, as Kaldi has it: a loop with a chain of arcs for each pronunciation."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from grmkit import fst
from grmkit.compilers.garbage import making_many
from grmkit.compilers.lexicon.contents import Contents
from grmkit.compilers.lexicon.entries import DISAMBIGUATION_SYMBOL, Pronunciation
from grmkit.compilers.lexicon.spacing import Spacing
from grmkit.errors import InvalidArgument, did_you_mean, quote
from grmkit.fst import Fst, FstBuilder, SymbolTable
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON


def own_phones(table: SymbolTable, lexicon: Contents) -> SymbolTable:
    """A user's table, which has to have the phones in use, without its disambiguation symbols."""
    if not isinstance(table, SymbolTable):
        raise InvalidArgument(f"`phones` is a SymbolTable, not {type(table).__name__}")
    if lacking := {
        phone for phone, label in lexicon.phones.items() if label and not table.get(phone)
    }:
        uses = [(f"of {quote(word)}", phones) for word, phones, _ in lexicon]
        for use, phones in [*uses, ("between words", (lexicon.spacing.gap or "",))]:
            if phone := next(filter(lacking.__contains__, phones), None):
                hint = did_you_mean(phone, table)
                if phone[:-1] in table and phone[-1].isdigit():
                    hint = "`--strip-stress` or `strip_stress=True` drops the marks of stress"
                message = f"the phone {quote(phone)} {use} is not among the tokens"
                raise InvalidArgument(message, hint=hint)
    kept = {
        name: label for name, label in table.items() if not DISAMBIGUATION_SYMBOL.fullmatch(name)
    }
    return table if len(kept) == len(table) else SymbolTable(kept, name=table.name)


@making_many()
def word_loop(
    lexicon: Contents,
    words: SymbolTable,
    phones: SymbolTable,
    disambig: bool,
    passing: Sequence[str] = (BACKOFF_SYMBOL,),
) -> Fst:
    """See `Lexicon.to_fst`. `passing` are the grammar's own disambiguation symbols."""
    entries, spacing = list(lexicon), lexicon.spacing
    gap = [spacing.gap] if spacing.gap else []
    if disambig:
        entries, count = _disambiguated(entries)
        numbered = [f"#{number}" for number in range(count + 1 + spacing.has_silence)]
        gap += numbered[-1:] if spacing.has_silence else []
        phones, words = phones.extended([*numbered, *passing]), words.extended(passing)
    builder = FstBuilder(token_type=phones, output_type=words)
    passes = [(phones[symbol], words[symbol]) for symbol in passing] if disambig else []
    hub, ends = _add_frame(builder, spacing, [phones[phone] for phone in gap], passes)

    label_of = dict(phones.items()).__getitem__
    arcs: list[tuple[int, int, int, int, float]] = []
    free = builder.num_states
    for word, said, probability in entries:
        *firsts, last = map(label_of, said)
        state, written, cost = hub, words[word], 0.0 - math.log(probability)
        for label in firsts:
            arcs.append((state, free, label, written, cost))
            state, written, cost, free = free, EPSILON, 0.0, free + 1
        arcs += [(state, end, last, written, cost + more) for end, more in ends]
    builder.add_states(free - builder.num_states)
    if arcs:
        builder.add_arcs(*zip(*arcs, strict=True))
    return fst.arcsort(builder.build(), "output")


def _disambiguated(entries: list[Pronunciation]) -> tuple[list[Pronunciation], int]:
    """The entries, of which none now begins another; and the highest number that this took."""
    uses = Counter(entry.phones for entry in entries)
    prefixes = {phones[:end] for phones in uses for end in range(1, len(phones))}
    numbers: Counter[tuple[str, ...]] = Counter()
    marked = []
    for word, phones, probability in entries:
        if uses[phones] > 1 or phones in prefixes:
            numbers[phones] += 1
            phones = (*phones, f"#{numbers[phones]}")
        marked.append(Pronunciation(word, phones, probability))
    return marked, max(numbers.values(), default=0)


def _add_frame(
    builder: FstBuilder, spacing: Spacing, gap: list[int], passes: list[tuple[int, int]]
) -> tuple[int, list[tuple[int, float]]]:
    """Add all but the words. Return where they begin, and where they may end at what cost."""
    hub = builder.add_state()
    builder.set_final(hub)
    passages, ends = [(hub, hub)], [(hub, 0.0)]
    if spacing.separator is not None:
        after = builder.add_state()
        builder.set_final(after)
        builder.add_arcs([hub, after], hub, gap[0], EPSILON)
        ends = [(after, 0.0)]
        if passes:  # the grammar may back off after the last word, where no separator need follow
            ending = builder.add_state()
            builder.set_final(ending)
            passages += [(after, ending), (ending, ending)]
    elif spacing.has_silence:
        builder.start = builder.add_state()
        pause = builder.add_states(len(gap))
        builder.add_arcs(pause, [*pause[1:], hub], gap, EPSILON)
        ends = list(zip((pause[0], hub), spacing.silence_costs, strict=True))
        for end, cost in ends:
            builder.add_arc(builder.start, end, EPSILON, EPSILON, cost)
    for source, target in passages:
        for read, written in passes:
            builder.add_arc(source, target, read, written)
    return hub, ends
