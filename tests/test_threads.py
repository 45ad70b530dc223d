import itertools
import threading

import pytest

import grmkit as gk
from grmkit import workers
from grmkit.threads import batched, ordered_map


@pytest.mark.parametrize("jobs", [1, 3])
def test_results_keep_their_order_and_the_input_may_be_endless(jobs):
    assert list(itertools.islice(ordered_map(str, itertools.count(), jobs), 500)) == list(
        map(str, range(500))
    )
    assert list(ordered_map(str, range(64), jobs)) == list(map(str, range(64)))


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize("failing", ["function", "input"])
def test_an_error_comes_after_every_earlier_result(jobs, failing):
    def invert(n):
        return 1 / (n - 70)

    results = []
    steps = (
        ordered_map(invert, range(99), jobs)
        if failing == "function"
        else ordered_map(float, map(invert, range(99)), jobs)
    )
    with pytest.raises(ZeroDivisionError):
        results.extend(steps)
    assert results == list(map(invert, range(70)))


def test_a_batch_keeps_the_items_before_an_error():
    batches = []
    with pytest.raises(ZeroDivisionError):
        batches.extend(batched((12 // n for n in (4, 3, 2, 0)), 2))
    assert batches == [[3, 4], [6]]


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_stray_stop_iteration_drops_no_items_in_silence(jobs):
    with pytest.raises(RuntimeError, match="StopIteration"):
        list(ordered_map(next, [iter("a"), iter(""), iter("b")], jobs))


def test_there_is_a_thread_for_each_core_but_none_for_one_batch(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 3)
    all_three = threading.Barrier(3, timeout=60)
    places = workers.Workers().map(lambda _: all_three.wait(), "abc", batch_size=1)
    assert sorted(places) == [0, 1, 2]
    threads = workers.Workers().map(lambda _: threading.current_thread(), "abc")
    assert set(threads) == {threading.current_thread()}


@pytest.mark.parametrize("allowed", [0, 1])
def test_the_work_goes_on_where_threads_cannot_be_started(monkeypatch, allowed):
    start, started, done, refused = threading.Thread.start, itertools.count(), [], threading.Event()

    def start_or_refuse(thread):
        if next(started) >= allowed:
            refused.set()
            raise RuntimeError("can't start new thread")
        start(thread)

    def work(item):
        assert refused.wait(60)
        done.append(item)
        return -item

    monkeypatch.setattr(threading.Thread, "start", start_or_refuse)
    assert list(ordered_map(work, range(99), 4, batch_size=2)) == [-item for item in range(99)]
    assert sorted(done) == list(range(99))


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ZeroDivisionError])
def test_a_failure_stops_the_native_loops_of_the_other_threads(failure):
    begun, ended, errors = threading.Event(), threading.Event(), []
    letter = gk.fst.union("a", "b")
    exponential = letter.star() + "a" + gk.fst.closure(letter, 60, 60)

    def work(is_first):
        if is_first:
            begun.wait(60)
            raise failure
        begun.set()
        try:
            gk.fst.determinize(exponential, max_states=5_000_000)
        except Exception as error:
            errors.append(str(error))
        ended.set()

    with pytest.raises(failure):
        list(ordered_map(work, [True, False], 2, batch_size=1))
    assert ended.wait(60)
    assert errors == ["the work was stopped"]
