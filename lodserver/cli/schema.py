"""`lodserver ontology`."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from lodserver.cli.options import absolute, data_option
from lodserver.cli.running import run

_TURTLE = click.Path(exists=True, path_type=Path)


@click.group()
def ontology() -> None:
    """Check, compare and document the ontology and the shapes."""


@ontology.command()
@click.argument("paths", nargs=-1, type=_TURTLE, metavar="[PATH]...")
@data_option
def check(paths: Sequence[Path], data: Path) -> None:
    """Find faults in the site's ontology and shapes, with any Turtle files given added."""
    from lodserver.commands.schema import check_schema
    from lodserver.console import Terminal
    from lodserver.folder import explained
    from lodserver.settings import read_settings

    # The folder is not opened, since such faults may be what keeps it shut.
    with explained(data):
        base = read_settings(data / "lodserver.toml", os.environ).base_url
        sys.exit(check_schema(data, base, paths, Terminal()))


@ontology.command()
@click.argument("old", type=_TURTLE)
@click.argument("new", type=_TURTLE)
@data_option
def diff(old: Path, new: Path, data: Path) -> None:
    """Say what differs between two Turtle files or folders, and what data would stop conforming."""
    run(data, "diff_schema", versions=absolute([old, new]))


@ontology.command()
@data_option
def docs(data: Path) -> None:
    """Print the reference to the ontology and shapes, as one HTML page."""
    run(data, "document_schema")
