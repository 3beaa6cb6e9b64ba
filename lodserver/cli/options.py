"""The options and arguments that several commands share."""

import os
from collections.abc import Iterable
from pathlib import Path

import click

FOLDER = click.Path(file_okay=False, path_type=Path)

data_option = click.option(
    "--data",
    type=FOLDER,
    default="data",
    envvar="LODSERVER_DATA",
    show_default=True,
    metavar="DIR",
    help="The data folder, made on first use.",
)
cluster_option = click.option(
    "--cluster", default="", metavar="ADDRESS", help="Have a Dask scheduler's workers do the work."
)


def absolute(paths: Iterable[Path]) -> list[str]:
    """The server that may run the command has a working folder of its own."""
    return [str(path.absolute()) for path in paths]


def text(argument: str) -> str:
    """Bytes that the terminal's encoding did not explain would stop any database."""
    return os.fsencode(argument).decode(errors="replace")
