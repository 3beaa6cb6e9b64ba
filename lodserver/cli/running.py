"""Where a command runs: here, or in the server that has the folder, or after another command."""

import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from lodserver.errors import InUseError, SiteError

if TYPE_CHECKING:
    from lodserver.console import Console
    from lodserver.folder import DataFolder

_MAY_AWAIT_A_SITE = {"ontology", "shapes", "lock", "lost+found", "accounts.sqlite"}


def open_folder(data: Path, base_url: str | None = None, title: str | None = None) -> "DataFolder":
    from lodserver.folder import DataFolder
    from lodserver.relay import forget_server

    was_there = {each.name for each in data.glob("[!.]*")}
    folder = DataFolder(data, base_url, title)
    forget_server(data)
    if folder.is_new and (others := was_there - _MAY_AWAIT_A_SITE):
        warning = (
            f"Warning: the new site shares {data} with other files, such as {min(others)}, and no "
            "scan in it is read. --data names a folder for the site alone."
        )
        print(warning, file=sys.stderr)
    if folder.lost_its_accounts:
        warning = (
            f"Warning: {data} had no file of accounts. Nobody can sign in until it is put back."
        )
        print(warning, file=sys.stderr)
    return folder


def check_is_a_data_folder(data: Path) -> None:
    """For commands to which a new, empty site would seem to be in order."""
    if not (settings := data / "lodserver.toml").exists():
        if (data / "journal.sqlite").exists():
            raise SiteError(f"{settings} is missing. Put it back from a backup's state folder.")
        raise SiteError(f"{data} is not a data folder. Name one with --data.")


def run(data: Path, command: str, /, **arguments: Any) -> NoReturn:
    sys.exit(status_of(data, command, **arguments))


def status_of(data: Path, command: str, /, **arguments: Any) -> int:
    from lodserver import commands

    def here(console: "Console") -> int:
        with closing(open_folder(data)) as folder:
            if folder.is_new and command != "ingest":
                console.say(f"Made a new, empty site in {folder.path}. --data names another.")
            return commands.run(folder, console, command, arguments)

    return status_wherever(data, here, command, arguments)


def status_wherever(
    data: Path, here: Callable[["Console"], int], command: str, arguments: dict[str, Any]
) -> int:
    from lodserver.console import Terminal
    from lodserver.relay import relay

    console, status, waited = Terminal(), None, False
    while status is None:
        try:
            status = here(console)
        except InUseError as in_use:
            if (status := relay(data, console, command, arguments)) is None:
                if not waited:
                    console.say(f"{in_use} Waiting for it to finish.")
                waited = True
                time.sleep(0.2)
    return status
