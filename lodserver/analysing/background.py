"""What a server does unasked: describing new pictures, and the analyses that are queued."""

import logging
import threading
from contextlib import closing

from pyoxigraph import NamedNode

from ingest.errors import StoppedError
from lodserver.analysing.analyst import Analyst
from lodserver.analysing.recording import Recorder
from lodserver.analysing.runs import Run
from lodserver.folder import DataFolder
from lodserver.intake.jobs import State
from queries.archive import Archive
from store.change import WITH_WITHHELD

_SECONDS_BETWEEN_LOOKS, _SECONDS_AFTER_A_FAULT = 2, 60
_SECONDS_FOR_READERS = 0.05

_log = logging.getLogger(__name__)


def analyst_for(folder: DataFolder, archive: Archive | None = None) -> Analyst:
    """With no archive given, it sees what is withheld, and keeps its findings there."""
    archive = archive or folder.archive(WITH_WITHHELD)
    return Analyst(folder.pictures(archive), Recorder(archive, folder.gate, folder.iris))


def work_until(ending: threading.Event, folder: DataFolder) -> None:
    """Descriptors give way to an ingest, an analysis, and the index that searches wait for."""
    while not ending.is_set():
        folder.runs.has_work.clear()
        try:
            if run := folder.runs.next():
                _do(run, folder, ending)
            elif not (folder.is_ingesting or folder.index.is_loading) and folder.likeness.work():
                ending.wait(_SECONDS_FOR_READERS)
            elif not ending.is_set():
                folder.runs.has_work.wait(_SECONDS_BETWEEN_LOOKS)
        except Exception:
            _log.exception("Page analysis will be tried again.")
            ending.wait(_SECONDS_AFTER_A_FAULT)


def _do(run: Run, folder: DataFolder, ending: threading.Event) -> None:
    runs, analyst, found, troubles = folder.runs, analyst_for(folder), run.found, run.troubles
    place = NamedNode(run.place if ":" in run.place else folder.iris.base + run.place)
    pages = [*analyst.pictures.archive.surfaces_in(place)]
    runs.move(run.id, State.RUNNING)
    runs.advance(run.id, done := run.done, len(pages), found, troubles)
    try:
        with closing(folder.workers_for_files(stop=ending)) as pool:
            outcomes = analyst.go_through(pages[run.done :], run.kind, run.direction, pool)
            for done, outcome in enumerate(outcomes, start=run.done + 1):
                found += outcome.found
                troubles += filter(None, [outcome.trouble])
                if not runs.advance(run.id, done, len(pages), found, troubles):
                    return
    except StoppedError:
        return
    except Exception as error:
        _log.exception("Analysis %d failed.", run.id)
        runs.advance(run.id, done, len(pages), found, [str(error), *troubles])
        runs.move(run.id, State.FAILED)
    runs.move(run.id, State.DONE)
