"""What each command does with an open data folder, in whichever process has it open.

Each returns the exit status: 0 when done, 1 when something was refused or held.
"""

import sqlite3
from collections.abc import Callable
from typing import Any

from ingest.errors import ClusterError
from lodserver.accounts import AccountError
from lodserver.commands import (
    accounts,
    analysis,
    archive,
    export,
    ingest,
    partners,
    safekeeping,
    schema,
    sources,
)
from lodserver.console import Console
from lodserver.federation.registry import SourceError
from lodserver.folder import DataFolder
from queries.search.errors import SearchError
from shapes.schema import SchemaError
from store.change import RefusedError
from store.sparql.errors import QueryError

_ALL: tuple[Callable[..., int], ...] = tuple(
    command
    for module in (
        accounts,
        analysis,
        archive,
        export,
        ingest,
        partners,
        safekeeping,
        schema,
        sources,
    )
    for command in module.COMMANDS
)
COMMANDS = {command.__name__: command for command in _ALL}
_REFUSALS = (
    AccountError,
    ClusterError,
    QueryError,
    RefusedError,
    SchemaError,
    SearchError,
    SourceError,
)


def run(folder: DataFolder, console: Console, name: str, arguments: dict[str, Any]) -> int:
    try:
        if name != "validate":
            mention_new_schema(folder, console)
        if folder.is_behind_its_files:
            console.say("The site's Turtle files have changed. Restart the server to enforce them.")
        return COMMANDS[name](folder, console, **arguments)
    except _REFUSALS as error:
        console.say(f"Error: {error}")
    except (BrokenPipeError, ConnectionResetError):
        raise  # whoever was listening has left
    except (OSError, sqlite3.Error) as error:
        console.say(f"Error: {error}. Nothing that was stored is lost; mend this and run it again.")
    return 1


def mention_new_schema(folder: DataFolder, console: Console) -> None:
    if folder.has_new_schema:
        folder.has_new_schema = False
        console.say("New classes or shapes are in force. `lodserver validate` checks the old data.")
