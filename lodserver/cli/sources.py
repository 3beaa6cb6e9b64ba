"""lodserver source."""

from collections.abc import Sequence
from pathlib import Path

import click

from lodserver.cli.options import data_option, text
from lodserver.cli.running import run


@click.group()
def source() -> None:
    """Choose the other libraries that a search can go to."""


@source.command("add")
@click.argument("name")
@click.argument("address")
@click.option(
    "--kind", default="lodserver", show_default=True, help="lodserver, sru, sparql, or a plug-in's."
)
@click.option(
    "--field",
    "fields",
    multiple=True,
    metavar="OURS=THEIRS",
    help="Its index or property for a field.",
)
@click.option("--languages", multiple=True, help="All that it has, with commas.")
@click.option("--subjects", multiple=True, help="Likewise.")
@click.option("--types", multiple=True, help="Likewise: catalogue, transcriptions, notes, entries…")
@click.option("--dates", multiple=True, metavar="FROM..TO", help="The years that it covers.")
@data_option
def add(
    name: str, address: str, kind: str, fields: Sequence[str], data: Path, **profile: Sequence[str]
) -> None:
    """Add another lodserver, an SRU catalogue or a SPARQL endpoint."""
    typed = {"name": text(name), "address": text(address), "kind": text(kind).lower()}
    lists = {part: [*map(text, each)] for part, each in profile.items()}
    run(data, "add_source", **typed, fields=[*map(text, fields)], profile=lists)


@source.command("list")
@data_option
def list_all(data: Path) -> None:
    """Show each source, with its health and latency."""
    run(data, "list_sources")


@source.command("remove")
@click.argument("name")
@data_option
def remove(name: str, data: Path) -> None:
    """Stop asking a source."""
    run(data, "remove_source", name=text(name))
