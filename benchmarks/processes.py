"""Starting the programs that are measured."""

import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

LODSERVER = [sys.executable, "-m", "lodserver"]


def require(program: str, package: str) -> str:
    found = shutil.which(program) or shutil.which(
        program, path="/usr/sbin:/usr/lib/iipimage-server"
    )
    return found or sys.exit(f"This benchmark needs {program}: apt-get install {package}")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def listening(
    command: list[str | Path], port: int, environment: dict[str, str] | None = None
) -> Iterator[None]:
    """Runs a server for the length of the block."""
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:
        try:
            while not _answers(port):
                if server.poll() is not None:
                    sys.exit(f"{command[0]} did not start.")
                time.sleep(0.05)
            yield
        finally:
            server.terminate()


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
