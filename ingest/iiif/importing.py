"""Brings in manifests, collections and pages of annotations, from files and from addresses."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.fetching import Fetcher
from ingest.iiif.annotations import Remark
from ingest.iiif.manifests import read_manifest
from ingest.iiif.receiving import Receiving
from ingest.iiif.recognising import key_of
from ingest.iiif.shelf import Shelf
from ingest.iiif.values import ACCEPT, Json, id_of, kind_of, objects, parsed
from ingest.iiif.volumes import VolumeImport
from ingest.jobs import reading
from ingest.ledger import Ledger
from ingest.memory import Memory
from ingest.options import MB
from ingest.register import Register
from ingest.report import Report
from ingest.sources import Source
from ontology.iris import fingerprint
from ontology.messages import listed, say
from ontology.terms import MS, RDF
from queries.archive import canvas_size

_KINDS = ("Collection", "Manifest", "AnnotationPage", "AnnotationList")
_MEMBERS = ("items", "members", "collections", "manifests")
_DEEPEST_COLLECTION = 10
_OF_ANOTHER_KIND = say("it is no IIIF manifest, collection or page of annotations")


def surfaces_for(register: Register, canvas: str) -> list[NamedNode]:
    """One of our own, or those that were imported from it."""
    if not canvas:
        return []
    imported = sorted(register.view.subjects(MS.original, NamedNode(canvas)), key=str)
    known = (NamedNode(canvas), *imported)
    return [each for each in known if any(register.view.triples(each, RDF.type, MS.Surface))]


@dataclass
class Importing:
    register: Register
    ledger: Ledger
    memory: Memory
    fetcher: Fetcher
    report: Report
    check_is_wanted: Callable[[], None]

    def __post_init__(self) -> None:
        self._shelf = Shelf(self.fetcher)
        self._done: set[str] = set()

    def enter_address(self, address: str) -> None:
        path, self._shelf.may_fetch = self._path_for(address), True
        try:
            document = parsed(self.fetcher.get(address, ACCEPT).body)
            self._enter(
                path, {"id": address} | document if not id_of(document) else document, address
            )
        except HeldError as error:
            self.report.hold(path, error)

    def enter_files(self, sources: list[Source]) -> None:
        """Those that others refer to are taken as parts of those."""
        documents = {}
        for source in sources:
            try:
                documents[source] = self._read(source.path)
            except HeldError as error:
                self.report.hold(source.path, error)
        self._shelf.files = {id_of(each): each for each in documents.values()}
        order = {kind: rank for rank, kind in enumerate(_KINDS)}
        is_known = all(
            self.memory.recall(e.path, e.stamp).get("imported") and not e.is_named
            for e in documents
        )
        for source in sorted(documents, key=lambda each: order.get(kind_of(documents[each]), 9)):
            self._shelf.may_fetch = source.is_named
            try:
                if kind_of(documents[source]) not in _KINDS and not source.is_named:
                    self.report.pass_over(source.path, _OF_ANOTHER_KIND)
                elif is_known:  # a folder is offered at every start, and must not undo a refresh
                    self.report.unchanged += 1
                elif id_of(documents[source]) not in self._shelf.used:
                    self._enter(source.path, documents[source], "")
                self.memory.remember(source.path, source.stamp, imported=True)
            except HeldError as error:
                self.report.hold(source.path, error)

    def _read(self, path: Path) -> Json:
        most = self.fetcher.limits.megabytes
        with reading(path):
            if path.stat().st_size > most * MB:
                raise HeldError(
                    say(
                        "it is larger than %(most)s MB, the limit in the setting fetch_max_mb",
                        most=most,
                    )
                )
            return parsed(path.read_bytes())

    def _path_for(self, address: str) -> Path:
        path = Path(fingerprint(address, 16))
        self.report.aliases[path] = address
        return path

    def _enter(
        self,
        path: Path,
        document: Json,
        address: str,
        above: tuple[NamedNode, ...] = (),
        number: int = 0,
    ) -> None:
        kind, identifier = kind_of(document), id_of(document)
        if kind not in _KINDS:
            raise HeldError(_OF_ANOTHER_KIND)
        if not identifier:
            raise HeldError(say("it has no id, by which to know it again"))
        if self.register.iris.path(NamedNode(identifier)) is not None:
            raise HeldError(say("it is this site's own"))
        self._done |= {address, identifier} if kind == "Collection" else {address}
        before = self.register.view.position
        if kind.startswith("Annotation"):
            top = self._enter_annotations(document)
        elif kind == "Manifest":
            top = self._enter_manifest(path, document, address, above, number)
        else:
            volume = VolumeImport(self.register, self.ledger, document, address)
            self._enter_collection(path, volume, above, number)
            top = volume.top
        if before == self.register.view.position:
            self.report.unchanged += 1
        else:
            self.report.enter(path, top)

    def _enter_collection(
        self, path: Path, volume: VolumeImport, above: tuple[NamedNode, ...], number: int
    ) -> None:
        if len(above) >= _DEEPEST_COLLECTION:
            raise HeldError(
                say("its collections are nested more than %(most)s deep", most=_DEEPEST_COLLECTION)
            )
        members = self._shelf.run_of(volume.document, *_MEMBERS)
        with self.register.turn():
            volume.write(above[-1] if above else None, number)
        for position, member in enumerate(members, start=1):
            self.check_is_wanted()
            address = id_of(member)
            own = self._path_for(address or self.report.name_of(path))
            try:
                if not address or address not in self._done:
                    whole = self._shelf.whole(member, *_MEMBERS, "sequences")
                    self._enter(own, whole, address, (*above, volume.top), position)
            except HeldError as error:
                self.report.hold(own, error)
            if not above:
                self.report.advance(position, len(members))

    def _enter_manifest(
        self, path: Path, document: Json, address: str, above: tuple[NamedNode, ...], number: int
    ) -> NamedNode:
        unread: dict[str, str] = {}
        manifest = read_manifest(self._with_sequences(document, unread))
        if not manifest.canvases:
            raise HeldError(
                say("it has only sound or film, and no pages")
                if manifest.without_a_size
                else say("it has no canvases")
            )
        before = self.register.view.position
        with self.register.turn():
            volume = VolumeImport(self.register, self.ledger, document, address, manifest)
            kept = volume.write(above[-1] if above else None, number)
        self.report.canvases += len(manifest.canvases) * (before != self.register.view.position)
        self._receive(volume, unread)
        if manifest.without_a_size:
            self.report.warn(
                path,
                say(
                    "%(count)s of its canvases are sound or film, and were left out",
                    count=manifest.without_a_size,
                ),
            )
        if kept:
            self.report.warn(
                path,
                say(
                    "it no longer has these pages, which are kept for the work on them: %(names)s",
                    names=listed(kept),
                ),
            )
        if unread:
            why, names = next(iter(unread.values())), listed(unread, 5)
            self.report.warn(
                path,
                say("these parts were not read, since %(why)s: %(names)s", why=why, names=names),
            )
        return volume.top

    def _with_sequences(self, document: Json, unread: dict[str, str]) -> Json:
        sequences = []
        for sequence in objects(document, "sequences"):
            try:
                sequences.append(self._shelf.whole(sequence, "canvases"))
            except HeldError as error:
                unread[id_of(sequence)] = str(error)
        return document | {"sequences": sequences}

    def _receive(self, volume: VolumeImport, unread: dict[str, str]) -> None:
        """A page whose annotations cannot all be had keeps those that it has."""
        receiving = volume.receiving
        had = receiving.surfaces()
        shared = self._remarks(objects(volume.document, "annotations"), "", unread)
        of_the_volume = _by_canvas(shared or [])
        for canvas, surface in zip(volume.manifest.canvases, volume.surfaces, strict=True):
            self.check_is_wanted()
            own = self._remarks(canvas.pages, canvas.called, unread)
            remarks = [
                e for e in own or () if key_of(e.canvas) == key_of(canvas.called)
            ] + of_the_volume[canvas.identifier]
            is_whole = own is not None and shared is not None
            if (is_whole or surface not in had) and (remarks or surface in had):
                self.report.annotations += receiving.keep(surface, canvas.size, remarks)

    def _remarks(
        self, pages: list[Json], canvas: str, unread: dict[str, str]
    ) -> list[Remark] | None:
        found: list[Remark] = []
        for page in pages:
            try:
                found += self._shelf.remarks([page], canvas)
            except HeldError as error:
                unread[id_of(page)] = str(error)
                return None
        return found

    def _enter_annotations(self, document: Json) -> NamedNode:
        by_canvas = _by_canvas(self._shelf.remarks([document], ""))
        pages = [(page, each) for each in by_canvas for page in surfaces_for(self.register, each)]
        if not pages:
            raise HeldError(
                say("its annotations are on no page that is here. Bring in their manifest first")
            )
        receiving = Receiving(self.register, f"{key_of(id_of(document))} list", id_of(document))
        for page, canvas in pages:
            size = canvas_size(self.register.view, page)
            self.report.annotations += receiving.keep(page, size, by_canvas[canvas])
        return pages[0][0]


def _by_canvas(remarks: list[Remark]) -> dict[str, list[Remark]]:
    found: dict[str, list[Remark]] = defaultdict(list)
    for remark in remarks:
        found[remark.canvas].append(remark)
    return found
