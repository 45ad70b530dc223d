"""Counts past 2^31 are right or refused, and a long input takes memory in proportion."""

import io
import random
import shutil
import struct
import subprocess
import tracemalloc
from contextlib import suppress
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.fst import formats
from grmkit.fst.formats.binary import Reader, Writer
from grmkit.fst.formats.header import read_header, write_header
from tests.alone import alone
from tests.oracle import machine


def loops(count):
    builder = gk.FstBuilder()
    builder.set_final(builder.add_state())
    builder.add_arcs([0] * count, 0, ord("a"))
    return builder.build()


@pytest.mark.parametrize(
    "copies",
    [
        lambda fst, count: gk.fst.closure(fst, count, count),
        lambda fst, count: gk.fst.union(*[fst] * count),
        lambda fst, count: gk.fst.concat(*[fst] * count),
    ],
)
def test_a_result_that_would_be_too_large_is_refused_before_it_is_built(copies):
    with pytest.raises(gk.BudgetExceeded, match=r"2\^32 arcs"):
        _ = copies(loops(2**18), 2**14).num_arcs
    with pytest.raises(gk.BudgetExceeded, match=r"2\^31 states"):
        _ = copies(gk.fst.text("a" * 2**17), 2**14).num_arcs


def doubling(levels, last):
    """Each part calls the next twice."""
    parts = {level: gk.fst.from_labels([level + 1] * 2) for level in range(1, levels)}
    return gk.fst.from_labels([1]), parts | {levels: last}


@pytest.mark.parametrize(
    ("levels", "last", "message"),
    [
        (100, gk.fst.text("z"), r"2\^31 states"),
        (16, loops(2**18), r"2\^32 arcs"),
    ],
)
def test_a_replacement_that_would_be_too_large_is_refused(levels, last, message):
    with pytest.raises(gk.BudgetExceeded, match=message):
        gk.fst.replace(*doubling(levels, last))


def test_the_size_of_a_replacement_is_foreseen_exactly():
    """Parts may have dead ends or no way out, and what follows a call of those takes no room."""
    grown = 0
    for seed in range(60):
        rng = random.Random(seed)

        def part(level, rng=rng):
            labels = ["z", *"abcde"[level : level + 2]]
            arcs = [
                (rng.randrange(4), rng.randrange(4), *[rng.choice(labels)] * 2, 0) for _ in range(8)
            ]
            return machine(arcs, {3: 0})

        root, parts = part(0), {name: part(level) for level, name in enumerate("abcde", 1)}
        size = gk.fst.lazy.replace(root, parts).expand().num_states
        grown += size > 100
        assert gk.fst.replace(root, parts, max_states=size).num_states == size
        with pytest.raises(gk.BudgetExceeded, match=f"more than {size - 1} states"):
            gk.fst.replace(root, parts, max_states=size - 1)
    assert grown > 10


def test_guards_that_no_machine_in_memory_could_reach(tmp_path):
    if not (compiler := shutil.which("c++")):
        pytest.skip("there is no C++ compiler")
    here, program = Path(__file__), tmp_path / "check"
    source, headers = here.with_name("sizes_check.cpp"), here.parents[2] / "grmkit"
    command = [compiler, "-std=c++20", "-O2", f"-I{headers}", source, "-o", program]
    subprocess.run(command, check=True)
    assert subprocess.check_output([program], text=True).splitlines() == [
        "a machine cannot have 2^32 arcs or more",
        "a machine cannot have 2^31 states or more",
        "over the limit",
    ]


@pytest.mark.parametrize(
    ("format", "record", "skipped"),
    [("const", "<f4I", 2**31 + 5), ("const64", "<f4x4Q", 2**32 + 5)],
)
def test_a_mapped_file_is_searched_past_billions_of_arcs(tmp_path, format, record, skipped):
    """They all leave state 0, which no path reaches, and are a hole in the file."""
    builder = gk.FstBuilder()
    _, builder.start, final = builder.add_states(3)
    builder.add_arc(builder.start, final, ord("a"), ord("b"), 1.5)
    builder.set_final(final)
    formats.save(builder.build(), path := tmp_path / "large.fst", format=format)
    reader, head = Reader(memoryview(path.read_bytes())), io.BytesIO()
    write_header(read_header(reader)._replace(arcs=skipped + 1), Writer(head))
    rest = reader.data[reader.position + 3 * struct.calcsize(record) :]
    states = [(float("inf"), 0, skipped), (float("inf"), skipped, 1), (0, skipped + 1, 0)]
    with path.open("wb") as file:
        file.truncate(1 << 24)
        if path.stat().st_blocks > 1024:
            pytest.skip("this file system has no sparse files")
        file.write(head.getvalue() + b"".join(struct.pack(record, *each, 0, 0) for each in states))
        file.seek(16 * skipped, io.SEEK_CUR)
        file.write(rest)
    try:
        assert gk.load(path, mmap=True).nbest("a", 2)[0][:3] == ("a", "b", 1.5)
    finally:
        path.unlink()


def test_a_long_input_gets_its_best_path():
    for seed in range(6):
        rng, states = random.Random(seed), range(6)
        # Each arc writes a letter of its own, so an output spells its path.
        arcs = {
            (letter := chr(ord("A") + 5 * state + at)): (
                (state, rng.choice(states), read, letter, rng.randint(1, 8))
            )
            for state in states
            for at, read in enumerate(["a", "a", "b", "b", ""])
        }
        fst = machine(arcs.values(), dict.fromkeys(states, 0))
        text = "".join(rng.choices("ab", k=20_000))
        sources, targets, read, _, weights = zip(*map(arcs.get, fst.apply(text)), strict=True)
        assert (sources, "".join(read)) == ((0, *targets[:-1]), text)
        assert sum(weights) == gk.fst.total_weight(text @ fst)


@alone
def test_a_search_forgets_its_dead_ends():
    fst = gk.cross("a", "b").star() + gk.fst.text("a" * 50 + "z").optional()
    gk.fst.set_memory_limit(24 << 20)  # of the 150 MiB that all its tokens take
    assert fst.apply("a" * 100_000 + "z") == "b" * 99_950 + "a" * 50 + "z"
    with pytest.raises(gk.NoMatch, match='unexpected "y" at offset 100000'):
        fst.apply("a" * 100_000 + "y")


@pytest.mark.parametrize("unit", ["ab ", "aé "])
@pytest.mark.parametrize(("n", "ending"), [(1, ""), (3, ""), (1, "!")])
def test_spans_and_errors_take_memory_in_proportion_to_the_input(unit, n, ending):
    fst = gk.fst.union(gk.cross("a", "x"), gk.cross("a", "y"), "b", "é", " ").star()

    def peak(repeats):
        tracemalloc.start()
        try:
            with suppress(gk.NoMatch):
                assert len(fst.nbest(unit * repeats + ending, n)[-1].spans) == 2 * repeats
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(5)
    assert peak(2000) < 6 * peak(500)
