"""Runs a command in a process that is forked from one with the code loaded.

Loading it takes longer than most commands do. The tests of installing and of signals start afresh.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

FORKING = multiprocessing.get_context("forkserver")
FORKING.set_forkserver_preload(["tests.preloading"])
_STREAMS = ("stdin", "stdout", "stderr")


class Forked:
    """As much of a Popen as the tests use."""

    def __init__(self, arguments, env, cwd, descriptors):
        with ExitStack() as lent:
            streams = [lent.enter_context(Connection(os.dup(each))) for each in descriptors]
            self._process = FORKING.Process(
                target=_run, args=(arguments, env, cwd or Path.cwd(), streams)
            )
            self._process.start()
        self.args, self.pid = arguments, self._process.pid

    def send_signal(self, number):
        if self._process.is_alive():
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self._process.exitcode is None:
            self.kill()
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self._process.exitcode


def run_forked(arguments, env, cwd, stdin, timeout):
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as opened:
        files = [Path(scratch, name) for name in _STREAMS]
        files[0].write_text(stdin)
        modes = zip(files, "raa", strict=True)
        descriptors = [opened.enter_context(each.open(mode)).fileno() for each, mode in modes]
        status = Forked(arguments, env, cwd, descriptors).wait(timeout)
        printed = (each.read_text() for each in files[1:])
        return subprocess.CompletedProcess(arguments, status, *printed)


@contextmanager
def start_forked(arguments, env, cwd):
    """Its output is a pipe, and its errors are the test's."""
    reading, writing = os.pipe()
    with Path(os.devnull).open() as nothing, os.fdopen(writing, "w"):
        process = Forked(arguments, env, cwd, [nothing.fileno(), writing, 2])
    with os.fdopen(reading) as process.stdout:
        try:
            yield process
        finally:
            process.wait(timeout=120)


def _run(arguments, env, cwd, streams):
    from lodserver.cli import main

    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    for number, (name, stream) in enumerate(zip(_STREAMS, streams, strict=True)):
        with stream:
            os.dup2(stream.fileno(), number)
        errors = "backslashreplace" if name == "stderr" else "strict"
        setattr(sys, name, os.fdopen(number, "rww"[number], 1, errors=errors, closefd=False))
    main(arguments, prog_name="lodserver")
