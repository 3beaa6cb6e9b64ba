"""The life of a server: open the folder, serve, and pause for what needs the folder closed."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ingest.sources import DATA_FOLDER_MARK
from lodserver import allocator, commands, server
from lodserver.app import create_app
from lodserver.cli.running import check_is_a_data_folder, open_folder
from lodserver.cli.safekeeping import rebuild
from lodserver.console import Console, Terminal
from lodserver.errors import SiteError
from lodserver.federation.publishing import MOST_WATCHERS
from lodserver.federation.rounds import MOST_UNDER_WAY
from lodserver.folder import DataFolder
from lodserver.intake.runner import running_jobs
from lodserver.monitoring import set_up_the_log
from lodserver.rebase import rebase
from lodserver.relay import taking_commands
from lodserver.settings import read_settings
from lodserver.tiles_only import tile_app

_WAITING_ON_OTHERS = MOST_WATCHERS + MOST_UNDER_WAY
_WITH_THE_FOLDER_CLOSED: dict[str, tuple[Callable[..., int], str]] = {
    "rebase": (rebase, "the site is moved"),
    "rebuild": (rebuild, "the graph is made again"),
}


@dataclass
class _Pause:
    work: Callable[[], int]
    console: Console
    status: int = 1
    is_over: threading.Event = field(default_factory=threading.Event)


def serve_tiles(data: Path, host: str, port: int) -> None:
    check_is_a_data_folder(data)
    app = tile_app(data, read_settings(data / DATA_FOLDER_MARK, os.environ))
    address = server.Address.free(host, port)
    ready = partial(Terminal().result, f"Serving at {address.url}\n".encode())
    server.serve(app, address, waiting=0, ready=ready, stopping=lambda: None)


def _load_the_index(folder: DataFolder) -> None:
    """Ahead of the first search."""
    folder.searcher()
    allocator.give_back()


class Serving:
    def __init__(self, data: Path, host: str, port: int, watched: Sequence[Path] = ()) -> None:
        self._data = data
        self._watched = watched
        self._console = Terminal()
        self.address = server.Address.free(host, port)
        self._is_up = threading.Event()
        self._commands_changed = threading.Condition()
        self._commands_running = 0
        self._pause: _Pause | None = None

    def run(
        self, prepare: Callable[[DataFolder, Console], object], title: str | None = None
    ) -> None:
        """Returns on Ctrl-C or SIGTERM."""
        allocator.share_among_threads()
        with self.address.reserved():
            self._serve(prepare, title)
            while pause := self._pause:
                with suppress(ConnectionError):  # whoever asked for it may have left
                    try:
                        pause.status = pause.work()
                    except SiteError as error:
                        pause.console.say(f"Error: {error}")
                self._serve(None, title)

    def _serve(
        self, prepare: Callable[[DataFolder, Console], object] | None, title: str | None
    ) -> None:
        address, ending, self._pause = self.address, self._pause, None
        self._folder = open_folder(self._data, address.url, title)
        with (
            closing(self._folder) as folder,
            taking_commands(self._data, self._command),
            ThreadPoolExecutor(1) as background,
        ):
            set_up_the_log(folder.settings.log_format == "json")
            commands.mention_new_schema(folder, self._console)
            if prepare:
                prepare(folder, self._console)
            background.submit(_load_the_index, folder)
            settings = folder.settings
            if settings.base_url != address.url:
                self._console.say(f"This site's IRIs begin with {settings.base_url}")
            with running_jobs(folder, self._watched) as self._end_jobs:
                server.serve(
                    create_app(folder),
                    server.Address.free(address.host, address.port),
                    waiting=settings.sparql_workers + settings.sparql_queue + _WAITING_ON_OTHERS,
                    stopping=folder.publishing.end,
                    ready=partial(self._ready, ending),
                )
            self._is_up.clear()

    def _ready(self, ending: _Pause | None) -> None:
        self._is_up.set()
        if ending:
            ending.is_over.set()
        else:
            self._console.result(f"Serving at {self.address.url}\n".encode())

    def _command(self, console: Console, name: str, arguments: dict[str, Any]) -> int:
        if name not in _WITH_THE_FOLDER_CLOSED:
            with self._beside_others():
                return commands.run(self._folder, console, name, arguments)
        if self._folder.is_behind_its_files:  # the server might not come back
            console.say("Error: The site's Turtle files have changed. Restart the server first.")
            return 1
        with self._commands_changed:
            self._commands_changed.wait_for(lambda: not self._commands_running)
            self._is_up.wait()
            self._end_jobs()  # a job might otherwise wait for the turn that is taken below
            # With the turn, no request is in the middle of a write when the folder closes.
            with self._folder.gate.turn():
                work, why = _WITH_THE_FOLDER_CLOSED[name]
                console.say(f"The server pauses while {why}.")
                self._pause = pause = _Pause(
                    partial(work, self._data, console, **arguments), console
                )
                os.kill(os.getpid(), signal.SIGTERM)
                pause.is_over.wait()
            return pause.status

    @contextmanager
    def _beside_others(self) -> Iterator[None]:
        with self._commands_changed:
            self._commands_running += 1
        try:
            yield
        finally:
            with self._commands_changed:
                self._commands_running -= 1
                self._commands_changed.notify_all()
