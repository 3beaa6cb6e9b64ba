"""Makes a manifest's canvases into surfaces, and keeps them in step with it."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from pyoxigraph import Literal, NamedNode

from ingest.describing.contents import set_contents
from ingest.describing.restating import Restating
from ingest.description import label_from
from ingest.errors import HeldError
from ingest.iiif.manifests import Canvas, Manifest, description_of, shelfmark_of, viewing_of
from ingest.iiif.receiving import Receiving
from ingest.iiif.recognising import known_pages, pages_under, volume_key
from ingest.iiif.values import Json, id_of, text, texts
from ingest.ledger import Ledger
from ingest.register import AUTHOR, Register, slug_of
from ingest.statements import about, leaves
from ontology.iris import fingerprint, slugify
from ontology.order import LEVEL_SEPARATOR, natural_key
from ontology.terms import DCTERMS, MS, OA, PROV, RDF, RDFS, XSD, Term, lexical
from queries.sequences import Leaf

_LONGEST_NAME = 60  # of a volume, in its pages' shelfmarks


@dataclass
class VolumeImport:
    """Only what upstream now says differently is changed, so editors' changes outlive a refresh."""

    register: Register
    ledger: Ledger
    document: Json
    address: str
    manifest: Manifest = field(default_factory=Manifest)

    def __post_init__(self) -> None:
        register, identifier = self.register, id_of(self.document)
        self.key = volume_key(register, identifier, self.address, self.manifest.canvases)
        self.label = label_from(text(self.document.get("label")) or identifier)
        self.top = register.find(self.key) or register.mint(slugify(_short(self.label)), self.key)
        self.surfaces: list[NamedNode] = []
        self._shelfmark = _short(shelfmark_of(self.document))
        self.receiving = Receiving(self.register, f"{self.key} annotations", self.label)
        self._change = Restating(self.register)
        self._said: dict[str, str] = {}

    def write(self, above: NamedNode | None, number: int) -> list[str]:
        """Returns the shelfmarks of the pages that upstream no longer has, and that were kept."""
        register, manifest = self.register, self.manifest
        before = pages_under(register, self.key)
        order = self._describe(above, number)
        self._find_surfaces(manifest.canvases)
        for position, (canvas, surface) in enumerate(
            zip(manifest.canvases, self.surfaces, strict=True), 1
        ):
            self._describe_page(
                canvas, surface, order + LEVEL_SEPARATOR + natural_key(str(position))
            )
        set_contents(
            self._change, self.top, f"{self.key} contents", manifest.divisions, self.surfaces
        )
        self._set_orders(manifest.orders)
        self._change.write(self.label)
        with self.ledger.together():
            for key, said in self._said.items():
                self.ledger.run("REPLACE INTO units VALUES (?, ?)", key, said)
        gone = sorted(before - set(self.surfaces), key=str)
        return [
            register.text_of(e, MS.shelfmark) or "" for e in gone if not self._withdraw(e, order)
        ]

    def _revise(self, subject: NamedNode, facts: Mapping[NamedNode, Sequence[Term]]) -> None:
        key = f"iiif:{slug_of(subject)}"
        rows = self.ledger.run("SELECT said FROM units WHERE key = ?", key)
        before = (
            json.loads(rows[0]["said"]) if rows and self.register.view.describes(subject) else {}
        )
        now = {t.value: fingerprint("".join(map(str, v)), 8) for t, v in facts.items() if v}
        self._change.set(
            subject, {t: v for t, v in facts.items() if before.get(t.value) != now.get(t.value)}
        )
        if now != before:
            self._said[key] = json.dumps(now)

    def _describe(self, above: NamedNode | None, number: int) -> str:
        """Returns its sort key."""
        register, top, titles = self.register, self.top, texts(self.document.get("label"))
        self._revise(
            top,
            description_of(self.document)
            | viewing_of(self.document)
            | {
                RDF.type: [MS.Collection],
                RDFS.label: [Literal(self.label)],
                MS.shelfmark: [Literal(self._shelfmark)] * bool(self._shelfmark),
                DCTERMS.title: [*map(Literal, titles[:1])],
                DCTERMS.alternative: [*map(Literal, titles[1:])],
                MS.original: [NamedNode(id_of(self.document))],
                MS.fetchedFrom: [NamedNode(self.address or id_of(self.document))],
                MS.ingestKey: [Literal(self.key)],
            },
        )
        order = register.text_of(top, MS.sortKey) or natural_key(self.label) or "-"
        if (
            above
            and register.parent_of(top) in (None, above)
            and not register.is_within(above, top)
        ):
            order = (
                f"{register.text_of(above, MS.sortKey)}{LEVEL_SEPARATOR}{natural_key(str(number))}"
            )
            self._change.set(top, {DCTERMS.isPartOf: [above]})
        self._change.set(top, {MS.sortKey: [Literal(order)]})
        return order

    def _find_surfaces(self, canvases: list[Canvas]) -> None:
        register, minted = self.register, {self.top}
        for canvas, known in zip(canvases, known_pages(register, self.key, canvases), strict=True):
            slug = f"{slug_of(self.top)}_{slugify(canvas.label[:_LONGEST_NAME])}"
            self.surfaces.append(known or register.mint(slug, canvas.identifier, minted))
            minted.add(self.surfaces[-1])

    def _describe_page(self, canvas: Canvas, surface: NamedNode, order: str) -> None:
        """Zones that were drawn here stay on their writing when the canvas changes its size."""
        size, is_drawn_on = canvas.size, bool(self.register.links_to(surface, OA.hasSource))
        frame = size.at_width(self.register.size_of(surface).width) if is_drawn_on else size
        sides = dict(
            zip((MS.width, MS.height, MS.originalWidth), (*frame, size.width), strict=True)
        )
        label = label_from(canvas.label)
        self._revise(
            surface,
            canvas.facts
            | {term: [Literal(length)] for term, length in sides.items()}
            | {
                RDF.type: [MS.Surface],
                RDFS.label: [Literal(label)],
                MS.shelfmark: [Literal(f"{self._shelfmark or _short(self.label)}, {label}")],
                MS.original: [NamedNode(canvas.identifier)],
                MS.originalHeight: [Literal(size.height)],
                MS.ingestKey: [Literal(f"{self.key} page")],
                DCTERMS.isPartOf: [self.top],
            },
        )
        self._change.set(surface, {MS.sortKey: [Literal(order)], PROV.invalidatedAtTime: []})
        self._set_photos(canvas, surface, frame.width / size.width)

    def _set_photos(self, canvas: Canvas, surface: NamedNode, scale: float) -> None:
        view, change = self.register.view, self._change
        for old in view.subjects(MS.depicts, surface):
            if view.value(old, MS.imageFile):
                change.unsay(old)
        plain = next((each for each in canvas.pictures if not each.placed), None)
        for number, picture in enumerate(canvas.pictures, start=1):
            box = [
                round(int(n) * scale) or int(int(n) > 0) for n in picture.placed[5:].split(",") if n
            ]
            width, height = picture.size or box[2:] or canvas.size
            said: dict[NamedNode, Term | str | int | None] = {
                RDF.type: MS.Photo,
                MS.depicts: surface,
                MS.view: None if picture is plain else MS.Detail if box else MS.OtherView,
                MS.fileName: picture.name,
                RDFS.label: picture.label,
                MS.width: width,
                MS.height: height,
                MS.imageFile: NamedNode(picture.file),
                MS.imageService: NamedNode(picture.service) if picture.service else None,
                MS.serviceProfile: picture.profile,
                MS.placedAt: "xywh={},{},{},{}".format(*box) if box else None,
                MS.croppedTo: picture.crop,
            }
            photo = self.register.iris.thing(f"{slug_of(surface)}-remote-{number}")
            change.state(about(photo, {term: value or None for term, value in said.items()}))

    def _set_orders(self, orders: dict[str, tuple[str, list[int]]]) -> None:
        register, key = self.register, f"{self.key} order"
        view, iris = (
            register.view,
            {
                name: register.iris.thing(f"{slug_of(self.top)}-order-{fingerprint(name, 6)}")
                for name in orders
            },
        )
        old = {*view.subjects(MS.ingestKey, Literal(key))}
        edited = {each for each in (*old, *iris.values()) if view.authors(each) - {AUTHOR}}
        for each in old - edited:
            for node in (
                each,
                *(NamedNode(lexical(t.object)) for t in view.triples(each, MS.hasLeaf)),
            ):
                self._change.unsay(node)
        for name, (label, numbers) in orders.items():
            if numbers and (iri := iris[name]) not in edited:
                self._change.state(
                    about(
                        iri,
                        {
                            RDF.type: MS.PageOrder,
                            RDFS.label: label,
                            MS.arranges: self.top,
                            MS.ingestKey: key,
                        },
                    )
                )
                self._change.state(leaves(iri, [Leaf(self.surfaces[n]) for n in numbers]))

    def _withdraw(self, surface: NamedNode, order: str) -> bool:
        """Says whether it is gone. One that people here have worked on stays, after the others."""
        register = self.register
        self.receiving.keep(surface, register.size_of(surface), [])
        photos = [
            p
            for p in register.view.subjects(MS.depicts, surface)
            if register.view.value(p, MS.imageFile)
        ]
        with suppress(HeldError):  # something is on it
            if register.view.authors(surface) == {AUTHOR}:
                register.write(self.label, [], register.said_of([surface, *photos]))
                return True
        if register.view.value(surface, PROV.invalidatedAtTime) is None:
            now = Literal(datetime.now(UTC).isoformat(timespec="seconds"), datatype=XSD.dateTime)
            last = Literal(f"{order}{LEVEL_SEPARATOR}~{natural_key(slug_of(surface))}")
            change = Restating(register)
            change.set(surface, {PROV.invalidatedAtTime: [now], MS.sortKey: [last]})
            change.write(self.label)
        return False


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME].rsplit(' ', 1)[0]}…"
