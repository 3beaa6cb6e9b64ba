"""Makes the pages of a METS or TEI file, in its order, with its description and its contents."""

from collections.abc import Iterator
from contextlib import suppress

from pyoxigraph import Literal, NamedNode

from ingest import statements
from ingest.binding import Binding, Sheet, role_of
from ingest.describing.contents import set_contents
from ingest.describing.restating import Restating
from ingest.description import label_from
from ingest.fitting import size_without_image
from ingest.linked import Claim, Linked
from ingest.links import is_remote
from ingest.page_text import PageText
from ingest.register import Register, slug_of
from ingest.sources import Source
from ingest.volume import Link
from ontology.order import LEVEL_SEPARATOR, natural_key
from ontology.terms import DC, DCTERMS, MS, RDFS

_NO_TEXT = PageText([], None, None)


class VolumeImport:
    """A file that has not changed undoes nothing that editors have done since."""

    def __init__(self, register: Register, linked: Linked, binding: Binding) -> None:
        self._register, self._linked, self._binding = register, linked, binding
        self._change = Restating(register)
        checksum, self.top = linked.last_bound(binding.source)
        self.is_new = checksum != binding.checksum

    def write(self) -> bool:
        """Says whether anything changed."""
        binding, before = self._binding, self._register.view.position
        self._find_surfaces()
        is_own = not binding.sheets or any(sheet.is_own for sheet in binding.sheets)
        if is_own and self.top is None:
            self.top, quads = self._register.level_at(binding.level)
            self._register.write(binding.source.name, quads)
        self._make_surfaces()
        if self.top and self.is_new:
            self._describe(self.top)
            key, pages = f"contents:{binding.source.key}", [each.surface for each in binding.sheets]
            set_contents(self._change, self.top, key, binding.volume.divisions, pages)
        self._change.write(binding.source.name)
        self._linked.remember(binding.source, binding.checksum, self.top, dict(self._claims()))
        return self.is_new or before != self._register.view.position

    def _find_surfaces(self) -> None:
        """By their files first, since a page may have come in before, or been renumbered."""
        register, sheets = self._register, self._binding.sheets
        taken: set[NamedNode | None] = {None}
        for ways in (self._by_its_files, lambda sheet: iter([register.find(sheet.place.key)])):
            for sheet in sheets:
                if not sheet.surface:
                    sheet.surface = next((each for each in ways(sheet) if each not in taken), None)
                    taken.add(sheet.surface)

    def _by_its_files(self, sheet: Sheet) -> Iterator[NamedNode | None]:
        register = self._register
        for file, link in sorted(sheet.files, key=lambda each: not each[1].is_image):
            claim = self._linked.claim_on(file)
            if claim and claim.volume != self._binding.source.key:
                sheet.is_own = False
            known = register.find(f"file:{file.key}")
            yield register.link_of(known, MS.depicts if link.is_image else MS.layerOf)
            yield claim.surface if claim else None

    def _make_surfaces(self) -> None:
        register, name = self._register, self._binding.source.name
        minted: set[NamedNode] = set()
        for number, sheet in enumerate(self._binding.sheets, start=1):
            is_new, place = sheet.surface is None, sheet.place
            size = size_without_image(sheet.leaf.text or _NO_TEXT)
            if sheet.surface is None and not sheet.is_own:
                if (surface := register.find(place.key)) is None:
                    surface, quads = register.new_surface(place, size)
                    register.write(name, quads)
                sheet.surface = surface
            elif sheet.surface is None:
                sheet.surface = register.mint(place.slug, place.key, minted)
                minted.add(sheet.surface)
                key = (
                    place.key
                    if register.find(place.key) is None
                    else f"id:{slug_of(sheet.surface)}"
                )
                for quad in (
                    *statements.place(sheet.surface, place, None),
                    *statements.size(sheet.surface, size),
                ):
                    self._change.set(sheet.surface, {quad.predicate: [quad.object]})
                self._change.set(sheet.surface, {MS.ingestKey: [Literal(key)]})
            if is_new or self.is_new:
                self._shelve(sheet, sheet.surface, number)

    def _shelve(self, sheet: Sheet, surface: NamedNode, number: int) -> None:
        self._record(surface, sheet.leaf.links)
        if sheet.is_own and self.top:
            above = self._register.text_of(self.top, MS.sortKey) or ""
            order = Literal(above + LEVEL_SEPARATOR + natural_key(str(number)))
            self._change.set(surface, {DCTERMS.isPartOf: [self.top], MS.sortKey: [order]})
            if sheet.leaf.label:
                self._change.set(surface, {RDFS.label: [Literal(sheet.leaf.label)]})

    def _record(self, place: NamedNode, links: list[Link]) -> None:
        """Files that are kept elsewhere. They are never fetched."""
        for link in filter(is_remote, links):
            with suppress(ValueError):
                file = NamedNode(link.address.replace(" ", "%20"))
                if self._register.iris.path(file) is None:
                    self._change.add(place, DCTERMS.hasFormat, file)
                    said = {DC.type: link.group, DC.format: link.media_type}
                    self._change.set(file, {t: [Literal(v)] for t, v in said.items() if v})

    def _describe(self, top: NamedNode) -> None:
        volume, change = self._binding.volume, self._change
        change.set(top, {term: values for term, values in volume.facts.items() if values})
        if titles := volume.facts.get(DCTERMS.title):
            change.set(top, {RDFS.label: [Literal(label_from(titles[0].value))]})
        shelfmark = self._register.text_of(top, MS.shelfmark)
        if volume.shelfmark and volume.shelfmark != shelfmark:
            change.set(top, {MS.shelfmark: [Literal(volume.shelfmark)]})
            if shelfmark and len(self._register.view.members(top)):  # so it may have been cited
                change.add(top, MS.formerShelfmark, Literal(shelfmark))
        self._record(top, volume.links)

    def _claims(self) -> Iterator[tuple[Source, Claim]]:
        key = self._binding.source.key
        for sheet in self._binding.sheets:
            for file, link in sheet.files if sheet.surface else ():
                earlier = self._linked.claim_on(file)
                if sheet.surface and (earlier is None or earlier.volume == key):
                    yield file, Claim(sheet.surface, role_of(link), key)
