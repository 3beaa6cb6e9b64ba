"""lodserver backup, restore and check."""

import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lodserver.cli.options import FOLDER, cluster_option, data_option
from lodserver.cli.running import (
    check_is_a_data_folder,
    open_folder,
    run,
    status_of,
    status_wherever,
)
from lodserver.errors import SiteError

if TYPE_CHECKING:
    from lodserver.console import Console


@click.command()
@click.argument("folder", type=FOLDER, metavar="DIR")
@data_option
def backup(folder: Path, data: Path) -> None:
    """Copy the site to a folder, even while it is served. Only new images are copied again."""
    check_is_a_data_folder(data)
    run(data, "backup", destination=str(folder.absolute()))


@click.command()
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, path_type=Path), metavar="DIR"
)
@data_option
def restore(folder: Path, data: Path) -> None:
    """Make a new data folder from a backup."""
    from lodserver.commands.safekeeping import told
    from lodserver.console import Terminal, counted
    from lodserver.safekeeping import backups

    manifest, copier = backups.restore(folder, data)
    (console := Terminal()).say("Making the graph and the index from the journal.")
    open_folder(data).close()
    if missing := [*backups.missing_from(folder)]:
        console.say(
            f"Warning: the backup has lost {counted(len(missing), 'file')}, such as {missing[0]}. "
            "`lodserver check --repair` names the originals, and makes the pyramids again."
        )
    status = told(console, f"Restored the site as it was at {manifest.time}", copier)
    sys.exit(status or int(bool(missing)))


@click.command()
@click.option("--repair", is_flag=True, help="Make again whatever is derived and damaged.")
@cluster_option
@data_option
def check(repair: bool, cluster: str, data: Path) -> None:
    """Look for damage in the journal, the graph, the index, the originals and the pyramids.

    Where --data names a backup, that is verified.
    """
    from lodserver.commands.safekeeping import NEEDS_A_NEW_GRAPH
    from lodserver.safekeeping.backups import MANIFEST
    from store.graph import UnreadableGraphError

    if (data / MANIFEST).exists():
        sys.exit(_check_a_backup(data))
    check_is_a_data_folder(data)
    try:
        status = status_of(data, "check", repair=repair, cluster=cluster)
    except SiteError as error:
        if not (repair and isinstance(error.__cause__, UnreadableGraphError)):
            raise
        click.echo("The graph cannot be opened. It is made again.")
        status = NEEDS_A_NEW_GRAPH
    if status == NEEDS_A_NEW_GRAPH:
        status = status_wherever(data, lambda console: rebuild(data, console), "rebuild", {})
        status = status or min(status_of(data, "check", repair=True, cluster=cluster), 1)
    sys.exit(status)


def rebuild(data: Path, _: "Console") -> int:
    from lodserver.safekeeping.checking import discard_the_graph

    discard_the_graph(data)
    with closing(open_folder(data)):
        return 0


def _check_a_backup(folder: Path) -> int:
    from lodserver.safekeeping.backups import damaged_in, missing_from

    faults = [f"{path} is missing. Back up again." for path in missing_from(folder)]
    for path in damaged_in(folder):
        advice = "If the site's own check is clean, delete it and back up again."
        faults.append(f"{path} is not as it was written. {advice}")
    click.echo("\n".join([*faults, f"The backup is {'damaged' if faults else 'sound'}."]))
    return int(bool(faults))
