"""Analyses pages: one for someone who is waiting, or many in worker processes."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import tee
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.workers import Workers
from lodserver.analysing.profiles import profile_for
from lodserver.analysing.recording import SOFTWARE, Recorder
from lodserver.analysing.runs import Sought
from lodserver.annotating.errors import UnfitError
from ontology.line_order import is_right_to_left
from ontology.messages import say
from ontology.terms import MS
from ontology.zones import Outline, Point
from queries.analysis import Pictures, Proposal
from store.change import RefusedError
from tiles.analysis.classes import Layout
from tiles.analysis.reading_order import is_flush_right
from tiles.analysis.tasks import Method, Task, layout_in, lines_in, zones_in

DIRECTIONS = {"": None, "left-to-right": False, "right-to-left": True, "ltr": False, "rtl": True}

_NO_PIXELS = say("its image is missing or damaged. Ingest its scan again")
_two_at_a_time = threading.Semaphore(2)


class Outcome(NamedTuple):
    found: int = 0
    trouble: str = ""
    is_passed_over: bool = False


@dataclass(frozen=True)
class Analyst:
    pictures: Pictures
    recorder: Recorder

    def find_lines(self, surface: NamedNode, direction: str, author: str) -> int:
        task = self._needed_task(surface, direction)
        with _two_at_a_time:
            found = lines_in(task)
        if found is None:
            raise UnfitError(self._unread(surface, _NO_PIXELS))
        return self._propose(surface, found, task, author)

    def layout(self, surface: NamedNode, method: Method) -> Layout:
        found = _layout_in(self._needed_task(surface).pyramid, method)
        if found is None:
            _layout_in.cache_clear()
            raise UnfitError(self._unread(surface, _NO_PIXELS))
        return found

    def go_through(
        self, pages: list[NamedNode], sought: Sought, direction: str, workers: Workers
    ) -> Iterator[Outcome]:
        """One for each page. Lines are not sought where there are some already."""
        is_for_lines = sought == Sought.LINES
        tasks, ahead = tee(
            None if is_for_lines and self._has_lines(each) else self._task(each, direction)
            for each in pages
        )
        results = workers.map(lines_in if is_for_lines else zones_in, filter(None, ahead))
        for page, task in zip(pages, tasks, strict=True):
            workers.check_is_wanted()
            yield (
                self._record(page, sought, task, next(results))
                if task
                else Outcome(is_passed_over=True)
            )

    def _record(self, page: NamedNode, sought: Sought, task: Task, result: object) -> Outcome:
        if not isinstance(result, list):
            return Outcome(0, self._unread(page, str(result or _NO_PIXELS)))
        try:
            with self.recorder.gate.turn():
                if sought == Sought.LAYOUT:
                    return Outcome(self.recorder.mark(page, result))
                return Outcome(
                    0 if self._has_lines(page) else self._propose(page, result, task, SOFTWARE)
                )
        except (RefusedError, HeldError) as error:
            return Outcome(0, self._unread(page, str(error)))

    def _propose(
        self, surface: NamedNode, lines: list[list[Point]], task: Task, author: str
    ) -> int:
        width, height = size = self.pictures.archive.size(surface)
        outlines = (Outline.through([(x * width, y * height) for x, y in e], size) for e in lines)
        kept, stated = tuple(filter(None, outlines)), task.is_right_to_left
        proposal = Proposal(kept, _is_flush_right(kept) if stated is None else stated)
        with self.recorder.gate.turn():
            self.recorder.propose(surface, proposal, author)
        return len(proposal.outlines)

    def _has_lines(self, surface: NamedNode) -> bool:
        archive = self.pictures.archive
        return bool(Proposal.on(archive, surface)) or any(e.outline for e in archive.lines(surface))

    def _task(self, surface: NamedNode, direction: str = "") -> Task | None:
        if crop := self.pictures.of(surface):
            profile, _ = profile_for(self.pictures.archive, surface)
            task = Task(crop.pyramid, profile.method, DIRECTIONS[direction], profile.examples)
            return task if direction else task._replace(is_right_to_left=self._is_rtl(surface))
        return None

    def _needed_task(self, surface: NamedNode, direction: str = "") -> Task:
        if task := self._task(surface, direction):
            return task
        name = self.pictures.archive.name(surface)
        raise UnfitError(say("This site has no image of %(name)s.", name=name))

    def _is_rtl(self, surface: NamedNode) -> bool | None:
        """As its own lines are written, or as is stated of its volume. Else the page must tell."""
        archive = self.pictures.archive
        if lines := archive.lines(surface):
            return 2 * sum(is_right_to_left(each.text) for each in lines) > len(lines)
        stated = (archive.text(level, MS.direction) for level in archive.ancestors(surface)[::-1])
        return DIRECTIONS.get(next(filter(None, stated), ""))

    def _unread(self, surface: NamedNode, cause: str) -> str:
        name = self.pictures.archive.name(surface)
        return say("%(name)s could not be analysed: %(cause)s", name=name, cause=cause)


def _is_flush_right(lines: tuple[Outline, ...]) -> bool:
    x, y, width, height = np.reshape([each.box for each in lines], (-1, 4)).T
    return bool(lines) and is_flush_right(np.c_[x, x + width, y + height / 2] / np.median(height))


@lru_cache(maxsize=32)
def _layout_in(pyramid: Path, method: Method) -> Layout | None:
    """Every click of someone who is training needs it again."""
    with _two_at_a_time:
        return layout_in(Task(pyramid, method))
