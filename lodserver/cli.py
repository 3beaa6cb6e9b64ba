"""The command line. Each command imports what it needs when it runs, so that all start quickly."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from lodserver.errors import InUseError, SiteError

if TYPE_CHECKING:
    from lodserver.folder import DataFolder

_FOLDER = click.Path(file_okay=False, path_type=Path)
_SOURCES = click.Path(exists=True, readable=False, path_type=Path)

_data = click.option(
    "--data",
    type=_FOLDER,
    default="data",
    envvar="LODSERVER_DATA",
    show_default=True,
    metavar="DIR",
    help="The data folder, made on first use.",
)
_host = click.option("--host", default="127.0.0.1", show_default=True, help="Where to listen.")
_port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 picks one."
)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SiteError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="lodserver")
def main() -> None:
    """Turns a folder of manuscript scans into a linked-data site."""


@main.command()
@click.option("--base-url", metavar="URL", help="What every IRI of the site will begin with.")
@_data
def init(base_url: str | None, data: Path) -> None:
    """Make the data folder."""
    from lodserver.settings import as_base_url, read_settings

    try:
        wanted = as_base_url(base_url) if base_url else None
    except ValueError as expected:
        raise click.BadParameter(f"it must be {expected}", param_hint="--base-url") from None
    settings = data / "lodserver.toml"
    if not settings.exists():
        _open(data, wanted).close()
    base = read_settings(settings, os.environ).base_url
    if wanted and wanted != base:
        raise SiteError(f"{data} already has the base {base}. Choose another folder with --data.")
    click.echo(f"The data folder {data} is ready, for IRIs under {base}")


@main.command()
@click.argument("paths", nargs=-1, type=_SOURCES, metavar="[PATH]...")
@_host
@_port
@_data
def serve(paths: Sequence[Path], host: str, port: int, data: Path) -> None:
    """Ingest any paths, then serve the site."""
    _serve(paths, host, port, data)


@main.command()
@_host
@_port
@click.option("--data", type=_FOLDER, metavar="DIR", help="Keep the demo here, and not in /tmp.")
def demo(host: str, port: int, data: Path | None) -> None:
    """Serve a small generated archive."""
    from lodserver.demo import TITLE, write_scans

    with tempfile.TemporaryDirectory(prefix="lodserver-demo-") as scratch:
        scans = write_scans(Path(scratch))
        _serve([scans], host, port, data or Path(scratch, "data"), TITLE)


@main.command()
@click.argument("paths", nargs=-1, required=True, type=_SOURCES, metavar="PATH...")
@click.option(
    "--scheme",
    type=click.Choice(["auto", "geneva", "folders"]),
    default="auto",
    show_default=True,
    help="How a file's place in the archive is read.",
)
@_data
def ingest(paths: Sequence[Path], scheme: str, data: Path) -> None:
    """Bring in scans, and their text in ALTO or PAGE."""
    _run(data, "ingest", paths=_absolute(paths), scheme=scheme)


@main.command()
@click.argument("sparql_or_file")
@click.option(
    "--format",
    "format_name",
    metavar="F",
    help="json (the default), xml, csv or tsv; for graphs ttl (the default), jsonld, nt or rdf.",
)
@_data
def query(sparql_or_file: str, format_name: str | None, data: Path) -> None:
    """Answer a SPARQL query, given as text, as a file, or as - for standard input."""
    _run(data, "query", text=_query_text(sparql_or_file), format_name=format_name)


@main.command()
@click.argument("words", nargs=-1, required=True, metavar="QUERY")
@click.option("--json", "as_json", is_flag=True, help="Print the hits as JSON.")
@click.option("--sparql", is_flag=True, help="Print the SPARQL, and do not run it.")
@_data
def search(words: Sequence[str], as_json: bool, sparql: bool, data: Path) -> None:
    """Find the pages that have all these words and "phrases"."""
    _run(
        data,
        "search",
        text=os.fsencode(" ".join(words)).decode(errors="replace"),
        as_json=as_json,
        sparql=sparql,
    )


@main.command()
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@_data
def validate(file: Path | None, data: Path) -> None:
    """Check the store, or whether an RDF file could be added to it."""
    _run(data, "validate", file=str(file.absolute()) if file else None)


def _absolute(paths: Sequence[Path]) -> list[str]:
    """The server that may run the command has a working folder of its own."""
    return [str(path.absolute()) for path in paths]


def _query_text(argument: str) -> str:
    if argument == "-" or os.path.isfile(argument):  # noqa: PTH113 - a long query is no error here
        data = sys.stdin.buffer.read() if argument == "-" else Path(argument).read_bytes()
    elif argument.endswith((".rq", ".sparql")) and " " not in argument:
        raise click.BadParameter(f"there is no file {argument}", param_hint="SPARQL_OR_FILE")
    else:
        data = os.fsencode(argument)
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise SiteError("The query is not in UTF-8. Save it in that encoding.") from None


def _open(data: Path, base_url: str | None = None, title: str | None = None) -> "DataFolder":
    from lodserver.folder import DataFolder
    from lodserver.relay import forget_server

    folder = DataFolder(data, base_url, title)
    forget_server(data)
    return folder


def _run(data: Path, name: str, **arguments: Any) -> NoReturn:
    """Runs a command here, or in the server that has the folder, or after another command."""
    from lodserver import commands
    from lodserver.console import Terminal
    from lodserver.relay import relay

    console, status, waited = Terminal(), None, False
    while status is None:
        try:
            with closing(_open(data)) as folder:
                status = commands.run(folder, console, name, arguments)
        except InUseError as in_use:
            if (status := relay(data, console, name, arguments)) is None:
                if not waited:
                    console.say(f"{in_use} Waiting for it to finish.")
                waited = True
                time.sleep(0.2)
    sys.exit(status)


def _serve(
    paths: Sequence[Path], host: str, port: int, data: Path, title: str | None = None
) -> None:
    from lodserver import commands, server
    from lodserver.app import create_app
    from lodserver.console import Terminal
    from lodserver.relay import taking_commands

    address, console = server.Address.free(host, port), Terminal()
    with (
        closing(_open(data, address.url, title)) as folder,
        taking_commands(data, partial(commands.run, folder)),
    ):
        if paths:
            commands.run(folder, console, "ingest", {"paths": _absolute(paths), "scheme": "auto"})
        settings = folder.settings
        if settings.base_url != address.url:
            console.say(f"This site's IRIs begin with {settings.base_url}")
        server.serve(
            create_app(folder),
            server.Address.free(address.host, address.port),
            waiting=settings.sparql_workers + settings.sparql_queue,
            ready=lambda: console.result(f"Serving at {address.url}\n".encode()),
        )
