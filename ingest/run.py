"""One ingest, from paths to changes. Stopped at any moment, it is finished by running it again."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.jobs import Job, Prepared, prepare
from ingest.lines import set_lines
from ingest.memory import Memory
from ingest.photos import add_photo
from ingest.places import Place
from ingest.plan import Page, plan
from ingest.register import Register
from ingest.report import Report
from ingest.schemes import Scheme
from ingest.sources import Source, find_sources
from ingest.survey import Survey, survey
from ingest.workers import Workers
from ontology.terms import MS
from tiles.pyramid import orientation_of
from tiles.vault import Vault, image_id


@dataclass
class Ingest:
    register: Register
    vault: Vault
    memory: Memory
    report: Report

    def run(self, paths: Sequence[Path], scheme: Scheme, worker_count: int) -> None:
        self.vault.sweep()
        named = {path.parent.resolve() / path.name for path in paths}
        with closing(Workers(worker_count)) as workers:
            sources = find_sources(paths, self.memory, self.report)
            found = survey(sources, named, self.memory, workers, self.report)
            pages = plan(found, scheme, self._is_known, self.report)
            tasks = [(page, job) for page in pages for job in self._jobs(page, found)]
            results = workers.map(prepare, (job for _, job in tasks))
            for done, ((page, job), result) in enumerate(zip(tasks, results, strict=True), start=1):
                try:
                    if isinstance(result, HeldError):
                        raise result
                    self._enter(page, job, result)
                except HeldError as error:
                    self.report.hold(job.source.path, str(error))
                self.report.advance(done, len(tasks))

    def _is_known(self, place: Place) -> bool:
        return self.register.find(place.key) is not None

    def _jobs(self, page: Page, found: Survey) -> Iterator[Job]:
        """Scans come before text, so that lines are fitted to the image."""
        text = self._chosen_text(page, found)
        for source in (*page.scans, *([text] if text else [])):
            is_scan = source is not text
            known = self.register.text_of(self.register.find(page.key_of(source)), MS.blake3)
            if known and self._is_whole(source, known, is_scan):
                self.report.unchanged += 1
            else:
                yield Job(source, self.vault, is_scan, known if is_scan else None)

    def _is_whole(self, source: Source, checksum: str, is_scan: bool) -> bool:
        """Whether a file is untouched since all of it went in, without reading it again."""
        recalled = self.memory.recall(source.path, source.stamp)
        pages = range(recalled.get("pages", 0) if is_scan else 0)
        kept = [self.vault.original(checksum)]
        kept += [self.vault.pyramid(image_id(checksum, page)) for page in pages]
        return recalled.get("checksum") == checksum and all(path.exists() for path in kept)

    def _chosen_text(self, page: Page, found: Survey) -> Source | None:
        """A page gets its lines once: from the file that gave them before, else the fullest."""
        if not page.texts:
            return None
        earlier = (text for text in page.texts if self.register.find(page.key_of(text)))
        chosen = next(earlier, page.texts[0])
        for rival in page.texts:
            facts = found.texts[rival]
            if facts.lines and facts.wording != found.texts[chosen].wording:
                self._warn_of_rival(rival, chosen.key)
        return chosen

    def _warn_of_rival(self, text: Source, chosen: str) -> None:
        warning = f"its lines differ from those of {chosen} for the same page, and were left out"
        self.report.warn(text.path, warning)

    def _enter(self, page: Page, job: Job, prepared: Prepared) -> None:
        before = self.register.view.position
        pages = len(prepared.pictures if job.is_scan else prepared.pages)
        for index in range(pages):
            key = page.key_of(job.source) + (f"//{index + 1}" if index else "")
            where = self._surface(page, index)
            if job.is_scan:
                origin = {"name": job.source.name, "key": key, "checksum": prepared.checksum}
                self.report.photos += add_photo(
                    self.register, where, prepared.pictures[index], **origin
                )
            else:
                self._enter_text(job.source, where, key, prepared, index)
        self.report.unchanged += before == self.register.view.position
        self.memory.remember(
            job.source.path, job.source.stamp, checksum=prepared.checksum, pages=pages
        )

    def _enter_text(
        self, source: Source, where: NamedNode | Place, key: str, prepared: Prepared, index: int
    ) -> None:
        register, text = self.register, prepared.pages[index]
        own_layer = register.find(key)
        if register.text_of(own_layer, MS.blake3) == prepared.checksum:
            return
        if not own_layer and (held := self._lines_on(where)):
            if text.lines and sorted(held) != sorted(line.text for line in text.lines):
                self._warn_of_rival(source, "an earlier file")
            return
        origin = {"name": source.name, "key": key, "checksum": prepared.checksum}
        orientation = self._orientation(where)
        for warning in set_lines(register, where, text, orientation=orientation, **origin):
            self.report.warn(source.path, warning)
        self.report.lines += len(text.lines)

    def _surface(self, page: Page, index: int) -> NamedNode | Place:
        """The surface that any of a page's files went to before, or else the place for one."""
        place = page.place.further_page(index)
        if surface := self.register.find(place.key):
            return surface
        for sources, link in ((page.scans, MS.depicts), (page.texts, MS.layerOf)):
            for source in sources if index == 0 else ():
                known = self.register.find(page.key_of(source))
                if known and isinstance(found := self.register.view.value(known, link), NamedNode):
                    return found
        return place

    def _lines_on(self, where: NamedNode | Place) -> list[str]:
        if isinstance(where, Place):
            return []
        view = self.register.view
        return [
            self.register.text_of(element, MS.text) or ""
            for layer in view.subjects(MS.layerOf, where)
            for element in view.subjects(MS.inLayer, layer)
        ]

    def _orientation(self, where: NamedNode | Place) -> int:
        photos = () if isinstance(where, Place) else self.register.view.subjects(MS.depicts, where)
        first = min(photos, key=lambda photo: len(photo.value), default=None)
        checksum = self.register.text_of(first, MS.blake3)
        return orientation_of(self.vault.original(checksum)) if checksum else 1
