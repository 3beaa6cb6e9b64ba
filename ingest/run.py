"""One ingest, from paths to changes. Stopped at any moment, it is finished by running it again."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from ingest.concept_schemes import SchemeImport
from ingest.entering import Entering, rival_warning
from ingest.errors import HeldError, NameTakenError
from ingest.formats.concept_table import read_table
from ingest.jobs import Job, Prepared, prepare
from ingest.memory import Memory
from ingest.places import Place
from ingest.plan import Page, plan
from ingest.register import Register
from ingest.report import Report
from ingest.schemes import Scheme
from ingest.sources import Source, find_sources, unreadable
from ingest.statement_files import StatementFiles
from ingest.survey import Survey, survey
from ingest.workers import Workers
from ontology.terms import MS
from tiles.vault import Vault, image_id


class Ingest:
    def __init__(
        self, register: Register, vault: Vault, memory: Memory, report: Report, rdf: StatementFiles
    ) -> None:
        self._rdf = rdf
        self._register = register
        self._vault = vault
        self._memory = memory
        self._report = report
        self._entering = Entering(register, vault, memory, report)

    def run(self, paths: Sequence[Path], scheme: Scheme, worker_count: int) -> None:
        self._vault.sweep()
        named = {path.parent.resolve() / path.name for path in paths}
        with closing(Workers(worker_count)) as workers:
            sources = find_sources(paths, self._memory, self._report)
            found = survey(sources, named, self._memory, workers, self._report)
            pages = plan(found, scheme, self._is_known, self._report)
            tasks = [(page, job) for page in pages for job in self._jobs(page, found)]
            self._enter_all(tasks, workers.map(prepare, (job for _, job in tasks)))
        for table in found.tables:
            self._enter_table(table, is_named=table.path in named)
        self._rdf.enter(found.statements, named)  # last, since they may speak of the pages

    def _enter_table(self, source: Source, is_named: bool) -> None:
        # A folder is offered again at every start, and must not undo what editors have done.
        if not is_named and self._memory.recall(source.path, source.stamp):
            self._report.unchanged += 1
            return
        try:
            table = read_table(source.path)
            for warning in table.warnings:
                self._report.warn(source.path, warning)
            before = self._register.view.position
            scheme = SchemeImport(self._register, source.stem)
            self._register.write(source.name, *scheme.changes_for(table))
        except (HeldError, OSError) as error:
            cause = unreadable(error) if isinstance(error, OSError) else str(error)
            self._report.hold(source.path, cause)
            return
        if self._register.view.position == before:
            self._report.unchanged += 1
        else:
            self._report.concepts += len(table.concepts)
        self._memory.remember(source.path, source.stamp, concepts=True)

    def _enter_all(
        self, tasks: list[tuple[Page, Job]], results: Iterable[Prepared | HeldError]
    ) -> None:
        disputed: dict[str, str] = {}  # the pages whose scan is not the one that we have
        for done, ((page, job), result) in enumerate(zip(tasks, results, strict=True), start=1):
            try:
                if isinstance(result, HeldError):
                    raise result
                if not job.is_scan and page.place.key in disputed:
                    raise HeldError(f"its image, {disputed[page.place.key]}, is held")
                self._entering.enter(page, job, result)
            except HeldError as error:
                self._report.hold(job.source.path, str(error))
                if isinstance(error, NameTakenError):
                    disputed[page.place.key] = job.source.name
            self._report.advance(done, len(tasks))

    def _is_known(self, place: Place) -> bool:
        return self._register.find(place.key) is not None

    def _jobs(self, page: Page, found: Survey) -> Iterator[Job]:
        """Scans come before text, so that lines are fitted to the image."""
        register, text = self._register, self._chosen_text(page, found)
        for source in (*page.scans, *([text] if text else [])):
            is_scan, known = source is not text, register.find(page.key_of(source))
            checksum = register.text_of(known, MS.blake3)
            in_place = is_scan or register.link_of(known, MS.layerOf) == self._entering.surface(
                page
            )
            if checksum and in_place and self._is_whole(source, checksum, is_scan):
                self._report.unchanged += 1
            else:
                yield Job(source, self._vault, is_scan, checksum if is_scan else None)

    def _is_whole(self, source: Source, checksum: str, is_scan: bool) -> bool:
        """Whether a file is untouched since all of it went in, without reading it again."""
        recalled = self._memory.recall(source.path, source.stamp)
        pages = range(recalled.get("pages", 0) if is_scan else 0)
        kept = [self._vault.original(checksum)]
        kept += [self._vault.pyramid(image_id(checksum, page)) for page in pages]
        return recalled.get("checksum") == checksum and all(path.exists() for path in kept)

    def _chosen_text(self, page: Page, found: Survey) -> Source | None:
        """A page gets its lines once: from the file that gave them before, else the fullest."""
        if not page.texts:
            return None
        earlier = (
            text
            for text in page.texts
            if found.texts[text].lines and self._register.find(page.key_of(text))
        )
        chosen = next(earlier, page.texts[0])
        for rival in page.texts:
            facts = found.texts[rival]
            if facts.lines and facts.wording != found.texts[chosen].wording:
                self._report.warn(rival.path, rival_warning(chosen.key))
        return chosen
