"""Runs a command in a process that is forked from one with the code loaded.

Loading it takes longer than most commands do. Servers, and the tests of installing, start afresh.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKING = multiprocessing.get_context("forkserver")
_FORKING.set_forkserver_preload(["tests.preloading"])
_STREAMS = ("stdin", "stdout", "stderr")


def run_forked(arguments, env, cwd, stdin, timeout):
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, name) for name in _STREAMS]
        files[0].write_text(stdin)
        process = _FORKING.Process(target=_run, args=(arguments, env, cwd or Path.cwd(), files))
        process.start()
        process.join(timeout)
        if process.exitcode is None:
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        printed = (each.read_text() for each in files[1:])
        return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def _run(arguments, env, cwd, files):
    from lodserver.cli import main

    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    for number, (name, path) in enumerate(zip(_STREAMS, files, strict=True)):
        os.dup2(os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND), number)
        errors = "backslashreplace" if name == "stderr" else "strict"
        setattr(sys, name, os.fdopen(number, "rww"[number], 1, errors=errors, closefd=False))
    main(arguments, prog_name="lodserver")
