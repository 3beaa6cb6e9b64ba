"""Backing up and checking."""

from pathlib import Path

from lodserver.console import Console, counted, print_line
from lodserver.errors import SiteError
from lodserver.folder import DataFolder
from lodserver.safekeeping import backups
from lodserver.safekeeping.checking import faults_in
from lodserver.safekeeping.copying import Copier

NEEDS_A_NEW_GRAPH = 3
"""What `check` tells the command line, which then has the folder closed."""


def backup(folder: DataFolder, console: Console, destination: str) -> int:
    try:
        manifest, copier = backups.back_up(folder.path, Path(destination))
    except SiteError as error:
        console.say(f"Error: {error}")
        return 1
    return told(console, f"Backed up {counted(manifest.position, 'change')}", copier)


def told(console: Console, done: str, copier: Copier) -> int:
    for path in copier.damaged:
        console.say(
            f"Warning: the original {path} has changed. `lodserver check` says whose it is."
        )
    print_line(
        console, f"{done}, and copied {counted(copier.copied, 'file')} to {copier.destination}"
    )
    return int(bool(copier.damaged))


def check(folder: DataFolder, console: Console, repair: bool, cluster: str = "") -> int:
    left = mended = 0
    for fault in faults_in(folder, repair, cluster, console.say):
        if repair and fault.is_of_the_graph and not left:
            print_line(console, f"{fault.text}. It is made again.")
            return NEEDS_A_NEW_GRAPH
        print_line(console, fault.text + (". It was made again." if fault.is_mended else ""))
        left, mended = left + (not fault.is_mended), mended + fault.is_mended
    verdict = f"has {counted(left, 'fault')}" if left else "is sound"
    after = f", after {counted(mended, 'repair')}" if mended else ""
    print_line(console, f"The data folder {verdict}{after}.")
    return int(left > 0)


COMMANDS = (backup, check)
