"""Three SPARQL servers with the same statements. Each gives its port, and answers at /sparql."""

import gzip
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.request import urlopen

from benchmarks.processes import OXIGRAPH, free_port, listening, require, running

# The buffers are those that Virtuoso's own settings file advises for 4 GB.
_VIRTUOSO_SETTINGS = """
[Database]
DatabaseFile = {folder}/virtuoso.db
ErrorLogFile = {folder}/virtuoso.log
LockFile = {folder}/virtuoso.lck
TransactionFile = {folder}/virtuoso.trx
xa_persistent_file = {folder}/virtuoso.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = {folder}/temp.db
TransactionFile = {folder}/temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
DirsAllowed = {dumps}
NumberOfBuffers = 340000
MaxDirtyBuffers = 250000
MaxQueryMem = 1G
[HTTPServer]
ServerPort = 127.0.0.1:{port}
ServerThreads = 4
[SPARQL]
DefaultGraph = urn:archive
ResultSetMaxRows = 1000000
"""


@contextmanager
def lodserver(data: Path, **chosen: int) -> Iterator[int]:
    with running(data, **chosen) as server:
        yield server.port


def write_dump(port: int, path: Path) -> int:
    with urlopen(f"http://127.0.0.1:{port}/dump.nt.gz") as download, path.open("wb") as file:
        shutil.copyfileobj(gzip.GzipFile(fileobj=download), file)
    with path.open("rb") as file:
        return sum(1 for _ in file)


@contextmanager
def oxigraph(dump: Path, folder: Path) -> Iterator[int]:
    port = free_port()
    _run(OXIGRAPH, "load", "--location", folder, "--file", dump)
    _run(OXIGRAPH, "optimize", "--location", folder)
    with listening([OXIGRAPH, "serve", "--location", folder, "--bind", f"127.0.0.1:{port}"], port):
        yield port


@contextmanager
def virtuoso(dump: Path, folder: Path) -> Iterator[int]:
    """In a folder that it has used before, it does not load the same file again."""
    server, client = (
        require(name, "virtuoso-opensource-7-bin") for name in ("virtuoso-t", "isql-vt")
    )
    port, sql_port, settings = free_port(), free_port(), folder / "virtuoso.ini"
    folder.mkdir(exist_ok=True)
    settings.write_text(
        _VIRTUOSO_SETTINGS.format(folder=folder, dumps=dump.parent, port=port, sql_port=sql_port)
    )
    with listening([server, "+foreground", "+configfile", settings], port):
        load = f"ld_add('{dump}', 'urn:archive'); rdf_loader_run(); checkpoint;"
        _run(client, f"127.0.0.1:{sql_port}", "dba", "dba", f"exec={load}")
        yield port


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)
