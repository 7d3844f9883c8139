"""Keeps a model loaded in the itdl program, and talks to it over its standard input and output, as in cli/serve.go."""

import json
import os
import struct
import subprocess
import tempfile
import threading
import time
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from itdl._program import StrPath, find_program, warn_of_notes

_MARK = b"itdl-v1\n"
_START = struct.Struct(f"<{len(_MARK)}sqq")
# So many processes run at most, unless more are busy. One that was ended starts again when it is needed.
_MOST_PROCESSES = 8


class _Ended(Exception):
    """The process is gone, or does not keep to the protocol."""


class Server:
    """One model in one process, which starts when it is first asked."""

    def __init__(self, model: bytes, program: StrPath | None, threads: int | None) -> None:
        self.settings = (model, program, threads)
        self.classes: list[str] = []
        self.last_use = 0.0
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._files = ExitStack()

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def ask(self, request: Mapping[str, object], samples: bytes) -> NDArray[np.float64]:
        """Return a row of numbers for each sample in a data file."""
        with self._lock:
            self.last_use = time.monotonic()
            try:
                head, body = self._exchange_or_restart(request, samples)
            except BaseException:  # After Ctrl-C, half an answer would be taken for the next one.
                self._stop()
                raise
        warn_of_notes(head["log"])
        if "error" in head:
            raise ValueError(head["error"])
        return np.frombuffer(body, "<f8").reshape(head["rows"], -1)

    def stop(self) -> None:
        """End the process, unless another thread is using it."""
        if self._lock.acquire(blocking=False):
            try:
                self._stop()
            finally:
                self._lock.release()

    def disown(self) -> None:
        """Let go of the process after a fork. It is the parent's, and must see its input end when the parent does."""
        self._lock = threading.Lock()
        if self._process is not None:
            self._process.returncode = 0  # Then nothing kills it, or waits for it.
            self._stop()

    def _exchange_or_restart(self, request: Mapping[str, object], samples: bytes) -> tuple[dict[str, Any], bytearray]:
        if self._process is not None:
            try:
                return self._exchange(request, samples)
            except _Ended:
                self._stop()
        try:
            self._start()
            return self._exchange(request, samples)
        except _Ended:
            raise self._explain_end() from None

    def _start(self) -> None:
        _make_room()
        model, program, threads = self.settings
        flags = [] if threads is None else [f"--threads={threads}"]
        self._program = program or find_program()
        self._log = self._files.enter_context(tempfile.TemporaryFile())
        # In a session of its own, it is spared the terminal's Ctrl-C, which is meant for Python.
        self._process = subprocess.Popen(
            [self._program, "serve", *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            bufsize=0,
            start_new_session=True,
        )
        self._files.enter_context(self._process)
        head, _ = self._exchange({}, model)
        if "error" in head:
            raise ValueError(head["error"])
        self.classes = head.get("classes", [])

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
        self._files.close()

    def _explain_end(self) -> Exception:
        assert self._process is not None
        try:
            status = self._process.wait(timeout=1)
        except subprocess.TimeoutExpired:
            return RuntimeError(f"{self._program} wrote something other than an answer to its standard output")
        self._log.seek(0)
        log = self._log.read().decode(errors="replace")
        if status == 0 or 'unknown command "serve"' in log:
            return RuntimeError(f"{self._program} is too old to keep a model loaded; build it again")
        if status == 2 and log.startswith("itdl: "):
            return ValueError(log.splitlines()[0].removeprefix("itdl: "))
        return RuntimeError(f"{self._program} ended with status {status}:\n{log}")

    def _exchange(self, request: Mapping[str, object], body: bytes) -> tuple[dict[str, Any], bytearray]:
        head = json.dumps(request).encode()
        self._write(_START.pack(_MARK, len(head), len(body)) + head)
        self._write(body)
        mark, head_length, body_length = _START.unpack(self._read(_START.size))
        if mark != _MARK:
            raise _Ended
        return json.loads(self._read(head_length)), self._read(body_length)

    def _write(self, data: bytes) -> None:
        pipe: Any = self._process and self._process.stdin
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[pipe.write(rest) :]
        except OSError:
            raise _Ended from None

    def _read(self, count: int) -> bytearray:
        pipe: Any = self._process and self._process.stdout
        data = bytearray(count)
        rest = memoryview(data)
        while rest:
            received = pipe.readinto(rest)
            if not received:
                raise _Ended
            rest = rest[received:]
        return data


# The servers are kept by their estimators' ids, and so stay out of pickles and copies.
_servers: dict[int, Server] = {}


def server_of(owner: object, model: bytes, program: StrPath | None, threads: int | None) -> Server:
    """Return the server of an estimator. It ends when that is deleted or changes, or when Python exits."""
    server = _servers.get(id(owner))
    if server is None:
        weakref.finalize(owner, _remove, id(owner))
        server = _servers.setdefault(id(owner), Server(model, program, threads))
    if server.settings != (model, program, threads):
        server.stop()
        server = _servers[id(owner)] = Server(model, program, threads)
    return server


def stop_server_of(owner: object) -> None:
    if server := _servers.get(id(owner)):
        server.stop()


def _remove(key: int) -> None:
    if server := _servers.pop(key, None):
        server.stop()


def _make_room() -> None:
    running = sorted((s for s in _servers.copy().values() if s.is_running), key=lambda s: s.last_use, reverse=True)
    for server in running[_MOST_PROCESSES - 1 :]:
        server.stop()


def _disown_all() -> None:
    for server in _servers.copy().values():
        server.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
