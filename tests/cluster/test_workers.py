import itertools
import os
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import grmkit as gk
from grmkit import _core
from grmkit.errors import Place, warn
from grmkit.workers import Workers
from tests.cluster.conftest import ROOT, wait_until


class Model:
    """Leaves a line in `log` wherever it is unpickled."""

    def __init__(self, log, seconds=0):
        self.log, self.seconds = log, seconds

    def __setstate__(self, state):
        vars(self).update(state)
        with Path(self.log).open("a") as log:
            print(os.getpid(), file=log)

    def __call__(self, item):
        time.sleep(self.seconds)
        return item, os.getpid()


def troubled(item):
    if item == 3:
        warn("an odd item", place=Place("items", item))
    if item == 700:
        raise gk.FormatError("a bad item", place=Place("items", item), hint="mend it")
    return item


def memory_limit(_):
    return _core.memory_limit()


def jobs_held(client):
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins))
    on_scheduler = client.run_on_scheduler(
        lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
    )
    names = itertools.chain(on_scheduler, *on_workers.values())
    return [name for name in names if name.startswith("grmkit")]


def test_order_is_kept_and_each_worker_gets_the_model_once(client, address, tmp_path):
    model = Model(tmp_path / "log", seconds=0.001)
    items, processes = zip(*Workers(cluster=address).map(model, range(600)), strict=True)
    assert items == tuple(range(600))
    assert len(set(processes)) == 2
    assert sorted(map(int, model.log.read_text().split())) == sorted(set(processes))
    assert jobs_held(client) == []


def test_the_input_may_be_endless_and_a_given_client_stays_open(client):
    results = Workers(cluster=client).map(str, itertools.count())
    assert list(itertools.islice(results, 5000)) == list(map(str, range(5000)))
    assert jobs_held(client) != []
    results.close()
    assert jobs_held(client) == []


def test_items_that_look_like_dask_tasks_are_data(client):
    items = [(len, "abc"), {"key": (sum, [1, 2])}]
    assert list(Workers(cluster=client).map(repr, items)) == list(map(repr, items))


def test_warnings_and_errors_come_home_after_the_earlier_results(client):
    results = []
    with (
        pytest.warns(gk.GrmkitWarning, match="items:3: an odd item"),
        pytest.raises(gk.FormatError, match="items:700: a bad item\n  mend it"),
    ):
        results.extend(Workers(cluster=client).map(troubled, range(2000)))
    assert results == list(range(700))


def test_no_item_is_lost_with_one_worker_or_with_all(own_dask, tmp_path):
    own_dask.add_worker()
    own_dask.add_worker()
    model, items = Model(tmp_path / "log", seconds=0.001), []
    fate = {100: own_dask.kill_worker, 600: own_dask.kill_worker, 601: own_dask.add_worker}
    for item, process in Workers(cluster=own_dask.address).map(model, range(3000)):
        items.append(item)
        last_process = process
        fate.get(item, lambda: None)()
    assert items == list(range(3000))
    assert last_process == own_dask.workers[0].pid


def test_the_workers_drop_the_model_of_a_killed_client(client, address):
    script = (
        "import itertools; from grmkit.workers import Workers\n"
        f"results = Workers(cluster={address!r}).map(str, itertools.count())\n"
        "print(next(results), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as process:
        assert process.stdout.readline() == b"0\n"
        assert jobs_held(client) != []
        process.kill()
    wait_until(lambda: not jobs_held(client))


@pytest.fixture
def impatient(distributed):
    import dask

    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}):
        yield


@pytest.mark.usefixtures("impatient")
def test_a_scheduler_with_no_workers_or_one_that_dies_is_an_error(own_dask):
    with pytest.raises(gk.ClusterError, match="has had no worker for 2 s"):
        list(Workers(cluster=own_dask.address).map(str, range(5)))

    def items():
        threading.Timer(0.2, own_dask.scheduler.kill).start()
        yield 1

    with pytest.raises(gk.ClusterError, match=f"{own_dask.address}: the connection was lost"):
        list(Workers(cluster=own_dask.address).map(str, items()))


@pytest.mark.usefixtures("impatient")
def test_an_address_where_no_scheduler_listens():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(gk.ClusterError, match=f"{address}: cannot reach a Dask scheduler"):
            list(Workers(cluster=address).map(str, range(5)))


@pytest.mark.usefixtures("distributed")
def test_mistaken_arguments():
    for cluster in ("", "locale", "127.0.0.1:99999", 4):
        with pytest.raises(gk.InvalidArgument, match="names no cluster"):
            list(Workers(cluster=cluster).map(str, [1]))
    with pytest.raises(gk.InvalidArgument, match="cannot send the model"):
        list(Workers(cluster="local").map(lambda item: item, [1]))
    with pytest.raises(gk.InvalidArgument, match="jobs or a scheduler, not both"):
        Workers(2, "127.0.0.1:8786")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gk.ClusterError, match=r"grmkit\[cluster\]"):
        Workers(cluster="local")


@pytest.mark.usefixtures("distributed")
def test_a_local_worker_has_the_memory_limit_of_its_client():
    before = gk.fst.set_memory_limit(1234 << 20)
    try:
        assert list(Workers(1, "local").map(memory_limit, [None])) == [1234 << 20]
    finally:
        gk.fst.set_memory_limit(before)
