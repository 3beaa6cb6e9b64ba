"""Starting the programs that are measured."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

LODSERVER = [sys.executable, "-m", "lodserver"]
OXIGRAPH = Path(sys.executable).with_name("oxigraph")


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
) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a server for the length of the block."""
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:
        try:
            while not _answers(port):
                if server.poll() is not None:
                    sys.exit(f"{command[0]} did not start.")
                time.sleep(0.02)
            yield server
        finally:
            server.terminate()


class Running(NamedTuple):
    port: int
    process: "subprocess.Popen[bytes]"

    @property
    def most_megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


@contextmanager
def running(data: Path, **chosen: object) -> Iterator[Running]:
    """A lodserver, with some settings."""
    port = free_port()
    settings = {f"LODSERVER_{name.upper()}": str(value) for name, value in chosen.items()}
    command: list[str | Path] = [*LODSERVER, "serve", "--data", data, "--port", str(port)]
    with listening(command, port, {**os.environ, **settings}) as process:
        yield Running(port, process)


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
