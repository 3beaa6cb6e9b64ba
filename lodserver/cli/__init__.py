"""The command line. Each command imports what it needs when it runs, so that all start quickly."""

import gc
import json
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lodserver.cli.accounts import token, user
from lodserver.cli.options import FOLDER, absolute, cluster_option, data_option, text
from lodserver.cli.partners import partner
from lodserver.cli.running import open_folder, run, status_wherever
from lodserver.cli.safekeeping import backup, check, restore
from lodserver.cli.schema import ontology
from lodserver.cli.sources import source
from lodserver.errors import SiteError

if TYPE_CHECKING:
    from lodserver.console import Console
    from lodserver.folder import DataFolder

_SOURCES = click.Path(exists=True, readable=False, path_type=Path)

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
@click.option("--data", metavar="DIR", help="The data folder. It may also follow the command.")
def main(data: str | None) -> None:
    """Turns a folder of manuscript scans into a linked-data site."""
    os.environ.update({"LODSERVER_DATA": data} if data else {})
    # At Python's usual 700, looking for cycles among RDF terms is a fifth of a command's time.
    gc.set_threshold(50_000)
    # NumPy's own threads would spin on the cores that requests and workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@main.command()
@click.option("--base-url", metavar="URL", help="What every IRI of the site will begin with.")
@data_option
def init(base_url: str | None, data: Path) -> None:
    """Make the data folder."""
    from lodserver.settings import read_settings

    wanted = _base(base_url, "--base-url") if base_url else None
    settings = data / "lodserver.toml"
    if not settings.exists():
        open_folder(data, wanted).close()
    base = read_settings(settings, os.environ).base_url
    if wanted and wanted != base:
        raise SiteError(f"{data} already has the base {base}. `lodserver rebase` moves it.")
    click.echo(f"The data folder {data} is ready, for IRIs under {base}")


@main.command()
@click.argument("paths", nargs=-1, type=_SOURCES, metavar="[PATH]...")
@click.option(
    "--watch",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="A drop folder: what is put in it comes in.",
)
@click.option("--tiles-only", is_flag=True, help="Serve only images, beside the site's own server.")
@_host
@_port
@data_option
def serve(
    paths: Sequence[Path], watch: Sequence[Path], tiles_only: bool, data: Path, **address: Any
) -> None:
    """Ingest any paths, then serve the site."""
    from lodserver.cli.serving import Serving, serve_tiles

    host, port = address["host"], address["port"]
    if tiles_only and (paths or watch):
        raise click.BadParameter("it takes nothing in", param_hint="--tiles-only")
    if tiles_only:
        serve_tiles(data, host, port)
        return
    if any(each.resolve().is_relative_to(data.resolve()) for each in watch):
        raise click.BadParameter("it must lie outside the data folder", param_hint="--watch")
    Serving(data, host, port, watch).run(partial(_ingest_first, paths))


@main.command()
@_host
@_port
@click.option("--data", type=FOLDER, metavar="DIR", help="Keep the demo here, and not in /tmp.")
def demo(host: str, port: int, data: Path | None) -> None:
    """Serve a small generated archive."""
    from lodserver.cli.serving import Serving
    from lodserver.demo import TITLE, how_to_sign_in, write_scans

    with tempfile.TemporaryDirectory(prefix="lodserver-demo-") as scratch:
        scans = write_scans(Path(scratch))
        serving = Serving(data or Path(scratch, "data"), host, port)

        def prepare(folder: "DataFolder", console: "Console") -> None:
            _ingest_first([scans], folder, console)
            console.result(how_to_sign_in(folder.accounts, serving.address.url).encode())
            if not data:
                console.say("What you write here goes when the demo stops. --data DIR keeps it.")

        serving.run(prepare, TITLE)


@main.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--scheme",
    metavar="NAME",
    default="auto",
    show_default=True,
    help="How a file's place is read: auto, geneva, folders, or a scheme in the settings.",
)
@click.option("--dry-run", is_flag=True, help="Show how each name would be read, and stop.")
@click.option("--replace", is_flag=True, help="New bytes under a known name replace the image.")
@click.option("--lossless", is_flag=True, help="Make tiles that keep every pixel.")
@cluster_option
@data_option
def ingest(paths: Sequence[str], scheme: str, data: Path, **choices: Any) -> None:
    """Bring in scans, their text, descriptions, finding aids, RDF, and IIIF by file or address."""
    addresses = [text(each) for each in paths if each.lower().startswith(("http://", "https://"))]
    context = click.get_current_context()
    files = [
        Path(os.fsdecode(_SOURCES.convert(e, None, context)))
        for e in paths
        if text(e) not in addresses
    ]
    with ExitStack() as stack:
        if choices["dry_run"] and not data.exists():  # a trial makes no data folder
            data = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lodserver-")))
        run(data, "ingest", paths=absolute(files), addresses=addresses, scheme=scheme, **choices)


@main.command()
@click.argument("what")
@click.option(
    "--format",
    "format_name",
    metavar="F",
    required=True,
    help="alto, page, tei, text, csv, or a plug-in's. mets is a package of images, ALTO and TEI. "
    "jp2 is the images, as lossless JPEG 2000. msdesc is catalogue records, as TEI.",
)
@click.option(
    "--layer",
    default="",
    metavar="NAME",
    help="In the place of each page's main text: machine, or a part of an engine's or file's name.",
)
@click.option(
    "--reading", default="", metavar="NAME", help="Follow this reading, in TEI, text or CSV."
)
@click.option(
    "--output",
    type=FOLDER,
    default="export",
    show_default=True,
    metavar="DIR",
    help="Where the files go.",
)
@data_option
def export(what: str, format_name: str, layer: str, reading: str, output: Path, data: Path) -> None:
    """Write out the text or the images of a page, a collection or a reading, or all."""
    from ingest.plugging import offered

    if format_name.lower() not in (known := [*offered("exporters"), "msdesc", "jp2"]):
        raise click.BadParameter(f"it is one of {', '.join(known)}", param_hint="--format")
    choices = {"format_name": format_name.lower(), "layer": text(layer), "reading": text(reading)}
    run(data, "export", what=text(what), output=str(output.absolute()), **choices)


@main.command()
@click.argument("sparql_or_file")
@click.option(
    "--format",
    "format_name",
    metavar="F",
    help="json (the default), xml, csv or tsv; for graphs ttl (the default), jsonld, nt or rdf.",
)
@data_option
def query(sparql_or_file: str, format_name: str | None, data: Path) -> None:
    """Answer a SPARQL query, given as text, as a file, or as - for standard input."""
    run(data, "query", text=_query_text(sparql_or_file), format_name=format_name)


class _TakingAMinus(click.Command):
    """Reads -word as a part of the query. Only what has two hyphens is an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_ours = re.compile(r"-(?!h$)[^-]").match
        return super().parse_args(ctx, [f" {each}" if is_ours(each) else each for each in args])


@main.command(cls=_TakingAMinus)
@click.argument("words", nargs=-1, required=True, metavar="QUERY")
@click.option("--json", "as_json", is_flag=True, help="Print the hits as JSON.")
@click.option("--sparql", is_flag=True, help="Print the SPARQL, and do not run it.")
@click.option(
    "--order", type=click.Choice(["relevance", "archive"]), default="relevance", show_default=True
)
@data_option
def search(words: Sequence[str], as_json: bool, sparql: bool, order: str, data: Path) -> None:
    """Find pages, notes, concept tags and catalogue records, by words or by shelfmark."""
    typed = text(" ".join(word.strip() for word in words))
    run(data, "search", text=typed, as_json=as_json, sparql=sparql, order=order)


@main.command()
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@data_option
def validate(file: Path | None, data: Path) -> None:
    """Check the store, or whether an RDF file could be added to it."""
    run(data, "validate", file=str(file.absolute()) if file else None)


@main.command()
@click.argument("what", default="all")
@click.option("--lines", is_flag=True, help="Propose lines on the pages that have none.")
@click.option("--layout", is_flag=True, help="Mark headings, marginal notes, seals and so on.")
@click.option(
    "--direction",
    type=click.Choice(["left-to-right", "right-to-left", "ltr", "rtl"]),
    help="Of the writing, where the archive and the page do not show it.",
)
@cluster_option
@data_option
def analyse(what: str, lines: bool, layout: bool, data: Path, **how: str | None) -> None:
    """Find the lines and the layout of a page, a collection or all. With neither option, both."""
    sought = [name for name, on in (("lines", lines), ("layout", layout)) if on or lines == layout]
    run(data, "analyse", what=text(what), sought=sought, **{k: v or "" for k, v in how.items()})


@main.command()
@click.argument("url")
@data_option
def rebase(url: str, data: Path) -> None:
    """Move every IRI of the site to a new base."""
    from lodserver.rebase import rebase as move

    base = _base(url, "URL")
    sys.exit(status_wherever(data, partial(move, data, base=base), "rebase", {"base": base}))


for command in (backup, restore, check):
    main.add_command(command)
main.add_command(ontology)
main.add_command(partner)
main.add_command(source)
main.add_command(user)
main.add_command(token)


def _ingest_first(paths: Sequence[Path], folder: "DataFolder", console: "Console") -> None:
    from lodserver import commands

    if paths:
        commands.run(folder, console, "ingest", {"paths": absolute(paths), "scheme": "auto"})


def _base(url: str, parameter: str) -> str:
    from lodserver.settings import as_base_url

    try:
        return as_base_url(url)
    except ValueError as expected:
        raise click.BadParameter(f"it must be {expected}", param_hint=parameter) from None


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
