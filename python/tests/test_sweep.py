"""The example's sweep gives the serial scores on a real scheduler with two worker processes."""

import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

JOBS = ["--data", "iris", "wine", "--objectives", "qmi", "lda", "--seeds", "2"]


def start_sweep(root, output, *args):
    return subprocess.Popen([sys.executable, root / "python/examples/sweep.py", *JOBS, "--output", output, *args])


def finish(sweep, output):
    try:
        assert sweep.wait(timeout=300) == 0
    finally:
        sweep.kill()
    return pd.read_csv(output, dtype=str).to_numpy().tolist()


@pytest.fixture(scope="module")
def serial(root, tmp_path_factory):
    output = tmp_path_factory.mktemp("serial") / "scores.csv"
    rows = finish(start_sweep(root, output), output)
    assert len(rows) == 8
    assert len({row[-1] for row in rows}) > 2
    return rows


def test_scores_equal_the_serial_ones(root, tmp_path, serial):
    output = tmp_path / "scores.csv"
    assert finish(start_sweep(root, output, "--workers", "2"), output) == serial


def is_running_itdl(worker):
    try:
        return any(child.name() == "itdl" for child in worker.children())
    except psutil.NoSuchProcess:
        return False


def test_scores_survive_the_loss_of_a_worker(root, tmp_path, serial, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # A killed worker cannot remove its files.
    output = tmp_path / "scores.csv"
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(tmp_path),
    )
    with cluster, Client(cluster):
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        sweep = start_sweep(root, output, "--scheduler", cluster.scheduler_address)
        while not (cluster.scheduler.n_tasks > 2 and is_running_itdl(workers[0])):
            assert sweep.poll() is None, "the sweep ended before a worker could be killed"
            time.sleep(0.005)
        workers[0].kill()
        assert finish(sweep, output) == serial
        assert not workers[0].is_running()
