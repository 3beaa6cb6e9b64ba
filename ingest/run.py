"""One ingest, from files to changes. Stopped at any moment, it is finished by running it again."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ingest.catalogue.importing import RecordImport
from ingest.catalogue.keeping import Keeper
from ingest.describing.tables import Tables
from ingest.documents import Documents
from ingest.entering import Entering
from ingest.errors import DiskFullError, HeldError, NameTakenError, WaitingError
from ingest.fetching import Fetcher
from ingest.formats.texts import is_plain_text
from ingest.iiif.importing import Importing
from ingest.inbox import tidy
from ingest.jobs import Job, Prepared, prepare
from ingest.layers import Layers
from ingest.ledger import Ledger
from ingest.linked import Linked
from ingest.memory import Memory
from ingest.naming import Naming
from ingest.options import Options, minding_the_disk
from ingest.photos import Photos
from ingest.places import Place, levels_of
from ingest.plan import Page, Plan
from ingest.provenance import are_twins
from ingest.register import Register
from ingest.report import Report
from ingest.review import Review
from ingest.shelfmarks import read_name
from ingest.sources import Source
from ingest.statement_files import StatementFiles
from ingest.survey import Survey, is_named_as_a_scan, survey
from ingest.unpacking import Unpacking, is_zip
from ingest.volumes import Volumes
from ingest.workers import Workers
from ontology.making import TEI, Making
from ontology.messages import say
from ontology.terms import MS
from tiles.scans import count_pages
from tiles.vault import LOSSLESS, Vault, image_id


@dataclass
class Ingest:
    register: Register
    vault: Vault
    unpacked: Path
    """The folder for what comes out of ZIP files."""
    memory: Memory
    ledger: Ledger
    rdf: StatementFiles
    workers: Workers
    options: Options
    report: Report
    keeper: Callable[[], Keeper]

    def __post_init__(self) -> None:
        self._review = Review(self.ledger)
        register, report, options = self.register, self.report, self.options
        linked = Linked(self.ledger, register)
        self._layers = layers = Layers(register, self.vault, self.memory, report, options.replaces)
        self._entering = Entering(register, self.memory, self._review, report, layers, linked)
        self._naming = Naming(options, register, self._review, linked)
        self._volumes = Volumes(
            register, self.vault, self._naming, layers, self.workers, options.limits, report
        )
        fetcher, check = Fetcher(options.fetching), self.workers.check_is_wanted
        self._importing = Importing(register, self.ledger, self.memory, fetcher, report, check)
        self._sources: list[Source] = []
        self._zips: list[Source] = []

    def run(self, sources: list[Source], addresses: Iterable[str] = ()) -> None:
        self.vault.sweep()
        is_finished = False
        try:
            with minding_the_disk():
                self.options.limits.check_room(self.vault.folder)
                self._enter(self._surveyed(sources, is_a_trial=False))
                for address in addresses:
                    self._importing.enter_address(address)
                is_finished = True
        finally:
            with minding_the_disk():
                self._review.settle(
                    self._sources, self.report, self.options, is_finished=is_finished
                )
                tidy(self.unpacked, self._review.paths())

    def planned(self, sources: list[Source]) -> tuple[Survey, list[Page]]:
        """Changes nothing in the archive, and decodes no image."""
        found = self._surveyed(sources, is_a_trial=True)
        self._volumes.rehearse()
        return found, self._pages(found)

    def _surveyed(self, sources: list[Source], is_a_trial: bool) -> Survey:
        offered = [*self._opened(sources)]
        offered += [*self._waiting_for(offered)]
        discarded = self._review.discarded_among(offered)
        for source in discarded:
            self.report.pass_over(source.path, say("an editor discarded it"))
        offered = [source for source in offered if source not in discarded]
        found = Survey(left_out=[each for each in discarded if is_named_as_a_scan(each)])
        while offered:
            self._sources += offered
            survey(offered, found, self.options.limits, self.memory, self.workers, self.report)
            offered = self._volumes.read(found, offered, is_a_trial)
        self._naming.offer_sidecars(found.sidecars)
        self._volumes.place(found)
        return found

    def _pages(self, found: Survey) -> list[Page]:
        return Plan(found, self._naming, self.report, self._count_pages).pages()

    def _enter(self, found: Survey) -> None:
        tables = Tables(self.register, self.ledger, self.report)
        documents = Documents(
            self.register, self.ledger, tables, self.memory, self.workers, self.report
        )
        documents.enter(found.finding_aids, documents.finding_aid)  # so that no scan need move
        if found.records:
            records = RecordImport(
                self.keeper(), self.vault, self.ledger, self.report, found.records
            )
            documents.enter(found.records, records.enter)
        self._volumes.bind()
        tasks = [(page, job) for page in self._pages(found) for job in self._jobs(page, found)]
        self._enter_pages(tasks, self.workers.map(prepare, (job for _, job in tasks)))
        self._volumes.enter_texts()
        documents.enter(found.concepts, documents.concepts)
        self._importing.enter_files(found.manifests)
        self.rdf.enter(found.statements)  # after the pages, since it may speak of them
        tables.meet_new_places()
        documents.enter(found.descriptions, documents.descriptions)
        for source in self._zips:
            if source.path not in self.report.faults:
                self.memory.remember(source.path, source.stamp, unpacked=True)

    def _opened(self, sources: list[Source]) -> Iterator[Source]:
        limits, stop = self.options.limits, self.workers.check_is_wanted
        unpacking = Unpacking(self.unpacked, limits, self.report, stop)
        for source in sources:
            if not is_zip(source) or self._review.discarded_among([source]):
                yield source
            elif not source.is_named and self.memory.recall(source.path, source.stamp):
                self.report.unchanged += 1
            else:
                self._zips.append(source)
                self._sources.append(source)
                yield from unpacking.files_of(source)

    def _waiting_for(self, sources: list[Source]) -> Iterator[Source]:
        """The texts in the queue whose images these are."""
        waiting, paths = self._review.waiting(), {source.path for source in sources}
        names = {_page_name(each) for each in sources if waiting and is_named_as_a_scan(each)}
        for entry in waiting:
            text = entry.source
            if text.path not in paths and (entry.image in paths or _page_name(text) in names):
                self.report.aliases[text.path] = entry.shown
                yield from [entry.afresh()] if text.path.is_file() else []

    def _count_pages(self, path: Path) -> int:
        count = self.workers.do(count_pages, path)
        return count if isinstance(count, int) else 0

    def _enter_pages(
        self, tasks: list[tuple[Page, Job]], results: Iterable[Prepared | HeldError | DiskFullError]
    ) -> None:
        failed: dict[str, tuple[Path, HeldError]] = {}  # by page
        for done, ((page, job), result) in enumerate(zip(tasks, results, strict=True), start=1):
            try:
                if isinstance(result, Exception):
                    raise result
                if not job.is_scan and page.place.key in failed:
                    self._check_can_do_without(page, job.source, *failed[page.place.key])
                self._entering.enter(page, job, result)
            except HeldError as error:
                if self._was_replaced(page, job.source, error):
                    self.report.pass_over(job.source.path, say("a newer image has replaced it"))
                else:
                    self.report.hold(job.source.path, error)
                    failed[page.place.key] = job.source.path, error
            self.report.advance(done, len(tasks))

    def _was_replaced(self, page: Page, scan: Source, error: HeldError) -> bool:
        photos = Photos(self.register)
        return isinstance(error, NameTakenError) and photos.had(page.key_of(scan), error.checksum)

    def _check_can_do_without(self, page: Page, text: Source, image: Path, why: HeldError) -> None:
        """ALTO and PAGE make a page alone, but must not land on another image than their own."""
        has_no_page = isinstance(self._entering.surface(page), Place)
        if isinstance(why, NameTakenError) or (has_no_page and is_plain_text(text.path)):
            raise WaitingError(image)

    def _jobs(self, page: Page, found: Survey) -> Iterator[Job]:
        """Scans come before text, so that lines are fitted to the image."""
        register, options = self.register, self.options
        for scan in page.scans:
            known = register.find(page.key_of(scan))
            checksum = register.text_of(known, MS.blake3)
            was_lossless = (register.text_of(known, MS.imageService) or "").endswith(LOSSLESS)
            is_lossless = options.is_lossless or was_lossless
            if (
                checksum
                and is_lossless == was_lossless
                and self._is_whole(scan, checksum, is_lossless)
            ):
                self.report.unchanged += 1
            else:
                to_keep = None if options.replaces else checksum
                yield Job(
                    scan, self.vault, options.limits, True, to_keep, is_lossless, options.replaces
                )
        for text in self._distinct_texts(page, found):
            known = register.find(page.key_of(text))
            checksum = register.text_of(known, MS.blake3)
            in_place = register.link_of(known, MS.layerOf) == self._entering.surface_of(text, page)
            in_place &= self._layers.is_up_to_date(known, checksum)
            if checksum and in_place and self._is_whole(text, checksum, None):
                self.report.unchanged += 1
            else:
                yield Job(
                    text, self.vault, options.limits, is_scan=False, replaces=options.replaces
                )

    def _is_whole(self, source: Source, checksum: str, is_lossless: bool | None) -> bool:
        """Whether a file is untouched since all of it went in. A text has no kind of pyramid."""
        recalled = self.memory.recall(source.path, source.stamp)
        pages = range(0 if is_lossless is None else recalled.get("pages", 0))
        kept = [self.vault.original(checksum)]
        kept += [self.vault.pyramid(image_id(checksum, page, bool(is_lossless))) for page in pages]
        return recalled.get("checksum") == checksum and all(path.exists() for path in kept)

    def _distinct_texts(self, page: Page, found: Survey) -> list[Source]:
        """One text in two formats goes in once: from the file that gave it before, if any."""
        kept: dict[Source, Making] = {}
        for text in sorted(page.texts, key=lambda text: not self.register.find(page.key_of(text))):
            facts = found.texts[text]
            stated = Making(facts.format, facts.kind, is_declared=facts.is_declared)
            making = self._entering.making(text, stated)
            twins = (kept[each] for each in kept if found.texts[each].wording == facts.wording)
            says_no_more = [t for t in twins if t.rank[1] >= making.rank[1] and t.format != TEI]
            if not any(are_twins(twin, making) for twin in says_no_more):
                kept[text] = making
        texts = [text for text in page.texts if text in kept]
        return [text for text in texts if found.texts[text].lines] or texts[:1]


def _page_name(source: Source) -> tuple[tuple[str, ...], str]:
    return () if read_name(source.stem) else levels_of(source.folders), source.stem.casefold()
