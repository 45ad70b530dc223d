"""Work that would not end soon leaves other threads free, hears Ctrl-C and keeps to its memory."""

import os
import signal
import subprocess
import sys
import threading

import pytest

import grmkit as gk
from grmkit import _core
from tests.alone import alone


def exponential():
    letter = gk.fst.union("a", "b")
    return letter.star() + "a" + gk.fst.closure(letter, 60, 60)


@alone
def test_another_thread_runs_meanwhile_and_can_interrupt():
    gk.fst.set_memory_limit(2 << 30)
    fst, finished = exponential(), []

    def short_job():
        finished.append((gk.cross("a", "b") @ gk.cross("b", "c")).apply("a"))
        os.kill(os.getpid(), signal.SIGINT)

    # A shell that starts a job in the background has it ignore SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, short_job).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        gk.fst.determinize(fst)
    assert finished == ["c"]
    assert raised.value.__context__ is None


@alone
def test_a_search_that_meets_no_epsilon_can_be_interrupted():
    builder, a = gk.FstBuilder(), ord("a")
    states = builder.add_states(200_000)
    builder.add_arcs([0, *states[:-1]], [0, *states[1:]], a)
    builder.set_final(states[-1])
    fst = builder.build()
    assert fst.apply_many(["a"] * 10, jobs=1) == [None] * 10
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        fst.apply("a" * 10**7)


@alone
def test_waiting_for_another_thread_to_expand_a_state_can_be_interrupted():
    is_expanding, may_finish = threading.Event(), threading.Event()

    def arcs(state):
        is_expanding.set()
        assert may_finish.wait(60)
        return [("a", "a", None, state)]

    fst = gk.fst.lazy.define(0, lambda _: 0, arcs)
    (other := threading.Thread(target=fst.arcs, args=[0])).start()
    is_expanding.wait()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        fst.arcs(0)
    assert other.is_alive()
    may_finish.set()
    assert fst.apply("aa") == "aa"


@alone
def test_the_memory_limit_stops_a_blow_up_and_the_memory_comes_back():
    gk.fst.set_memory_limit(64 << 20)
    for _ in range(3):
        with pytest.raises(gk.BudgetExceeded, match="memory limit of 64 MiB"):
            gk.fst.determinize(exponential())
    assert gk.fst.closure("a", 500_000).num_states > 1_000_000


@alone
def test_removing_epsilons_is_quadratic_and_keeps_to_the_limit():
    table = gk.SymbolTable(f"w{n}" for n in range(2000))
    fst = gk.fst.concat(*(gk.fst.text(f"w{n}", token_type=table).optional() for n in range(2000)))
    assert fst.num_arcs < 10_000
    before = gk.fst.set_memory_limit(16 << 20)
    with pytest.raises(gk.BudgetExceeded, match=r"cannot remove epsilons: .* 16 MiB"):
        gk.fst.rmepsilon(fst)
    gk.fst.set_memory_limit(before)
    assert gk.fst.rmepsilon(fst).num_arcs == 2_001_000


def test_max_states_stops_it_sooner():
    with pytest.raises(gk.BudgetExceeded, match="more than 1000 states") as raised:
        gk.fst.determinize(exponential(), max_states=1000)
    assert raised.value.exit_status == 3


@pytest.mark.parametrize(
    "run",
    [
        lambda **budget: gk.fst.compose("a", "a", **budget),
        lambda **budget: gk.fst.intersect("a", "a", **budget),
        lambda **budget: gk.fst.difference("a", "b", **budget),
        lambda **budget: gk.fst.complement("a", **budget),
        lambda **budget: gk.fst.replace(gk.fst.text("a"), {"a": "b"}, **budget),
        lambda **budget: gk.fst.lazy.invert("a").expand(**budget),
        lambda **budget: gk.fst.lazy.define(0, lambda _: 0, lambda _: [], **budget),
    ],
)
def test_max_states_must_be_a_count(run):
    with pytest.raises(gk.InvalidArgument, match="max_states must be a count"):
        run(max_states=-1)


@alone
def test_what_comes_in_small_pieces_counts_too():
    gk.fst.set_memory_limit(16 << 20)
    with pytest.raises(gk.BudgetExceeded, match="16 MiB"):
        _ = [gk.fst.text("a" * 20_000) for _ in range(100)]
    shared_start = "a" * 3000 + gk.fst.closure(gk.fst.union("a", "b"), 10, 10)
    assert gk.fst.shortestpath(shared_start, 10).num_arcs > 30_000
    with pytest.raises(gk.BudgetExceeded, match="16 MiB"):
        gk.fst.shortestpath(shared_start, 1000)


@alone
def test_a_lazy_machine_that_ran_out_of_memory_says_so_again():
    gk.fst.set_memory_limit(1 << 20)
    lazy = gk.fst.lazy.determinize(exponential())
    with pytest.raises(gk.BudgetExceeded, match="memory limit"):
        lazy.expand()
    gk.fst.set_memory_limit(1 << 30)
    with pytest.raises(gk.BudgetExceeded, match="memory"):
        lazy.apply("a" * 61)


LIMITS = "Max data size  unlimited  unlimited  bytes\nMax address space  {}  unlimited  bytes\n"


@pytest.mark.parametrize(
    "files",
    [
        {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "5000\n"},
        {
            "proc/self/cgroup": "0::/slurm/job:7/step\n",
            "proc/self/limits": LIMITS.format("unlimited"),
            "sys/fs/cgroup/slurm/job:7/step/memory.max": "max\n",
            "sys/fs/cgroup/slurm/job:7/memory.max": "5000\n",
            "sys/fs/cgroup/slurm/job:8/memory.max": "10\n",
            "sys/fs/cgroup/slurm/memory.max": "9000\n",
        },
        {
            "proc/self/cgroup": "5:cpu:/other\n4:memory:/job\n0::/\n",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
            "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "5000\n",
            "sys/fs/cgroup/memory/other/memory.limit_in_bytes": "10\n",
        },
        {"proc/self/limits": LIMITS.format(5000)},
    ],
)
def test_the_quota_is_the_least_limit_on_the_process(tmp_path, files):
    assert _core.memory_quota(str(tmp_path)) > 1 << 60
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _core.memory_quota(str(tmp_path)) == 5000


@pytest.mark.skipif(sys.platform != "linux", reason="others do not limit the address space")
def test_the_memory_limit_starts_below_that_of_the_address_space():
    if "asan" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("AddressSanitizer needs all of the address space")
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20));"
        "import grmkit; print(grmkit.fst.set_memory_limit(1) >> 20)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "300\n"
