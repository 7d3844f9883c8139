"""A model stays loaded in one process, whatever happens around it."""

import copy
import json
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_wine

import itdl
from itdl import ITDLClassifier, _server

X, Y = load_wine(return_X_y=True)


@pytest.fixture(scope="module")
def pickled(program):
    return pickle.dumps(ITDLClassifier(baselines=False).fit(X, Y))


@pytest.fixture
def model(pickled):
    return pickle.loads(pickled)


def process_of(model):
    return psutil.Process(model._server()._process.pid)


def is_gone(process):
    for _ in range(200):
        if not process.is_running() or process.status() == psutil.STATUS_ZOMBIE:
            return True
        time.sleep(0.05)
    return False


def test_one_process_answers_until_the_estimator_is_gone(pickled):
    model = pickle.loads(pickled)
    model.predict(X[:1])
    process = process_of(model)
    with pytest.raises(ValueError):
        model.predict(X * float("nan"))
    model.predict_proba(X)
    model.transform(X)
    assert process_of(model) == process
    for twin in pickle.loads(pickle.dumps(model)), copy.deepcopy(model):
        assert_array_equal(twin.predict_proba(X), model.predict_proba(X))
        assert process_of(twin) != process
    del model
    assert not process.is_running()


def test_a_new_fit_replaces_the_loaded_model(model):
    model.predict(X)
    process = process_of(model)
    assert model.fit(X, (Y + 1) % 3).score(X, (Y + 1) % 3) > 0.9
    assert not process.is_running()


def test_a_dead_process_is_replaced(model):
    want = model.predict_proba(X)
    process_of(model).kill()
    assert_array_equal(model.predict_proba(X), want)


def test_threads_get_their_own_answers(model):
    want = model.predict(X)
    with ThreadPoolExecutor(8) as pool:
        assert [answer[0] for answer in pool.map(lambda row: model.predict([row]), X)] == list(want)


def test_an_interrupt_leaves_no_half_answer(model, monkeypatch):
    want = model.predict(X)
    process = process_of(model)

    def interrupt(self, count):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_server.Server, "_read", interrupt)
        model.predict(X[:5])
    assert not process.is_running()
    assert_array_equal(model.predict(X), want)


def test_a_fork_has_a_process_of_its_own(model):
    want = model.predict(X)
    process = process_of(model)
    child = os.fork()
    if child == 0:
        status = 1
        try:
            status = int((model.predict(X) != want).any() or process_of(model).pid == process.pid)
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert_array_equal(model.predict(X), want)
    assert process_of(model) == process


def test_many_estimators_keep_few_processes(pickled, monkeypatch):
    monkeypatch.setattr(_server, "_MOST_PROCESSES", 2)
    models = [pickle.loads(pickled) for _ in range(4)]
    for model in models + models:
        assert model.score(X, Y) > 0.9
    assert sum(model._server().is_running for model in models) == 2


WAIT = """
import pickle, sys, time
model = pickle.load(open(sys.argv[1], "rb"))
model.predict([[1.0] * 13])
print(flush=True)
time.sleep(60)
"""


def test_a_killed_python_leaves_no_process_or_file(pickled, tmp_path):
    (tmp_path / "model").write_bytes(pickled)
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-c", WAIT, tmp_path / "model"]
    with psutil.Popen(command, stdout=subprocess.PIPE, env={**os.environ, "TMPDIR": str(scratch)}) as python:
        python.stdout.readline()
        (server,) = python.children()
        python.send_signal(signal.SIGKILL)
    assert is_gone(server)
    assert list(scratch.iterdir()) == []


def test_the_package_and_the_program_have_one_version(cli):
    assert json.loads(cli("--version", "--json")) == {"version": itdl.__version__, "model_format": itdl.MODEL_FORMAT}
    assert itdl.__version__.split(".")[1] == str(itdl.MODEL_FORMAT)
