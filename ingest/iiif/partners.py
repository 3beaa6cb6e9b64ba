"""Follows other sites' IIIF Change Discovery feeds, for their annotations on our pages."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.fetching import Fetcher, FetchError
from ingest.iiif.annotations import Remark, moment
from ingest.iiif.importing import surfaces_for
from ingest.iiif.manifests import read_manifest
from ingest.iiif.receiving import Receiving
from ingest.iiif.shelf import Shelf
from ingest.iiif.values import Json, id_of, kind_of, objects, text, web_address
from ingest.ledger import Ledger, packed, unpacked
from ingest.register import Register, slug_of
from ingest.statements import about
from ontology.iris import slugify
from ontology.messages import say
from ontology.terms import MS, RDF, RDFS

FEED = "iiif/activity"

_GONE = ("Delete", "Remove")


class Partner(NamedTuple):
    iri: NamedNode
    name: str
    feed: str
    asked: str
    """When it last was."""
    trouble: str


@dataclass
class Partners:
    register: Register
    ledger: Ledger

    def all(self) -> list[Partner]:
        register, found = self.register, []
        for iri in register.view.subjects(RDF.type, MS.Partner):
            rows = self.ledger.run(
                "SELECT asked, trouble FROM partners WHERE slug = ?", slug_of(iri)
            )
            asked, trouble = (rows[0]["asked"], unpacked(rows[0]["trouble"])) if rows else ("", "")
            name, feed = (
                register.text_of(iri, term) or "" for term in (RDFS.label, MS.fetchedFrom)
            )
            found.append(Partner(iri, name, feed, asked, trouble))
        return sorted(found, key=lambda partner: partner.name)

    def add(self, address: str, name: str, fetcher: Fetcher) -> Partner:
        """By the address of its feed, or of its site if that is a lodserver."""
        feed, document = _feed_at(web_address({"id": address}) or address, Shelf(fetcher))
        if self.register.iris.path(NamedNode(web_address(document) or feed)) is not None:
            raise HeldError(say("it is this site's own"))
        if known := next((each for each in self.all() if each.feed == feed), None):
            return known
        name = text(name) or text(document.get("summary")) or urlsplit(feed).netloc
        iri = self.register.mint(f"partner-{slugify(name)}", feed)
        facts = {RDF.type: MS.Partner, MS.fetchedFrom: NamedNode(feed)}
        self.register.write(name, [*about(iri, facts), *about(iri, {RDFS.label: name[:200]})])
        return Partner(iri, name[:200], feed, "", "")

    def remove(self, partner: Partner) -> None:
        """Its annotations go with it."""
        register = self.register
        with register.turn():
            works = register.view.subjects(MS.sharedBy, partner.iri)
            for key in {key for work in works for key in register.keys_of(work)}:
                _keep_only(Receiving(register, key, partner.name, partner.iri), set())
            register.write(partner.name, [], register.said_of([partner.iri]))
        for table in ("partners", "followed"):
            self.ledger.run(f"DELETE FROM {table} WHERE slug = ?", slug_of(partner.iri))

    def ask(
        self, partner: Partner, fetcher: Fetcher, check_is_wanted: Callable[[], None]
    ) -> Partner:
        """A manifest that cannot be had is asked for again next time."""
        slug, shelf, trouble = slug_of(partner.iri), Shelf(fetcher), ""
        rows = self.ledger.run("SELECT since FROM partners WHERE slug = ?", slug)
        since = reached = rows[0]["since"] if rows else ""
        try:
            changes = _changes(shelf, partner.feed, since)
        except HeldError as error:
            changes, trouble = {}, str(error)
        newest = max((time for time, _ in changes.values()), default="")
        for manifest, (time, is_gone) in changes.items():
            check_is_wanted()
            try:
                # One more change in the second of the newest would have the same time.
                if time == newest or not self._has(slug, manifest, time):
                    self._read(partner, shelf, manifest, is_gone)
                self.ledger.run("REPLACE INTO followed VALUES (?, ?, ?)", slug, manifest, time)
                reached = max(reached, time)
            except HeldError as error:
                trouble = say("%(name)s was not read, since %(why)s", name=manifest, why=str(error))
        now = datetime.now(UTC).isoformat(timespec="seconds")
        row = slug, since if trouble else reached, now, packed(trouble)
        self.ledger.run("REPLACE INTO partners VALUES (?, ?, ?, ?)", *row)
        return partner._replace(asked=now, trouble=trouble)

    def _has(self, slug: str, manifest: str, time: str) -> bool:
        """Whether it was read at this time of change, and that was not the newest then."""
        query = (
            "SELECT 1 FROM followed JOIN partners USING (slug) "
            "WHERE slug = ? AND manifest = ? AND time = ? AND time != since"
        )
        return bool(time and self.ledger.run(query, slug, manifest, time))

    def _read(self, partner: Partner, shelf: Shelf, manifest: str, is_gone: bool) -> None:
        receiving = Receiving(
            self.register, f"{slug_of(partner.iri)}:{manifest}", partner.name, partner.iri
        )
        try:
            document = {} if is_gone else shelf.document(manifest)
        except FetchError as error:
            if error.status not in (404, 410):
                raise
            document = {}
        annotated: set[NamedNode] = set()
        for canvas in read_manifest(document).canvases:
            if not (surfaces := set(surfaces_for(self.register, canvas.identifier)) - annotated):
                continue
            remarks = shelf.remarks(canvas.pages[1:], canvas.identifier)
            on_it = (each for each in remarks if each.canvas == canvas.identifier)
            if theirs := [each for each in on_it if self._is_news(each, receiving)]:
                annotated |= surfaces
                for surface in sorted(surfaces, key=str):
                    receiving.keep(surface, canvas.size, theirs)
        _keep_only(receiving, annotated)

    def _is_news(self, remark: Remark, receiving: Receiving) -> bool:
        """Not one of ours that has come back, nor one that we have from somewhere else."""
        if (iri := remark.original) is None:
            return True
        register = self.register
        copies = register.view.subjects(MS.original, iri)
        return not register.iris.is_minted(iri) and all(
            receiving.key in register.keys_of(e) for e in copies
        )


def _keep_only(receiving: Receiving, surfaces: set[NamedNode]) -> None:
    for surface in receiving.surfaces() - surfaces:
        receiving.keep(surface, receiving.register.size_of(surface), [])


def _feed_at(address: str, shelf: Shelf) -> tuple[str, Json]:
    fault: HeldError = HeldError(say("it is no IIIF Change Discovery feed"))
    for each in (address, f"{address.rstrip('/')}/{FEED}"):
        try:
            if kind_of(document := shelf.document(each)) == "OrderedCollection":
                return each, document
        except FetchError as error:
            fault = error if each == address or error.status != 404 else fault
        except HeldError:
            continue
    raise fault


def _changes(shelf: Shelf, feed: str, since: str) -> dict[str, tuple[str, bool]]:
    """Of each manifest, the time of its latest activity and whether that took it away."""
    latest: dict[str, tuple[str, bool]] = {}
    for activity in _newest_first(shelf, shelf.document(feed)):
        time = moment(activity.get("endTime") or activity.get("startTime"))
        if time and time < since:
            break
        kind = kind_of(activity)
        for thing in objects(activity, "object"):
            if kind_of(thing) in ("Manifest", "") and id_of(thing):
                latest.setdefault(id_of(thing), (time, kind in (*_GONE, "Move")))
        for thing in objects(activity, "target") if kind == "Move" else ():
            latest.setdefault(id_of(thing), (time, False))
    return dict(reversed(latest.items()))


def _newest_first(shelf: Shelf, feed: Json) -> Iterator[Json]:
    pages, seen = objects(feed, "last"), set()
    yield from reversed(objects(feed, "orderedItems"))
    while pages and id_of(pages[0]) not in seen:
        seen.add(id_of(pages[0]))
        page = shelf.whole(pages[0], "orderedItems")
        yield from reversed(objects(page, "orderedItems"))
        pages = objects(page, "prev")
