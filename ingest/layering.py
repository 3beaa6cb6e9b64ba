"""One change that puts a file's lines on a page, among the layers that are there."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pyoxigraph import NamedNode, Quad

from ingest import statements
from ingest.fitting import fit, size_without_image
from ingest.lending import lent_outlines
from ingest.lines import AGENT, StoredLayer, as_main, outline_of, set_aside
from ingest.page_text import Line, PageText, Shape
from ingest.places import Place
from ingest.register import AUTHOR, Origin, Register
from ontology.making import MACHINE, PLAIN
from ontology.messages import say
from ontology.terms import DCTERMS, MS, OA, PROV, RDFS
from ontology.zones import Outline
from queries.layers import every_line, layers_of


@dataclass
class Layering:
    register: Register
    where: NamedNode | Place
    page: PageText
    orientation: int
    pins: Mapping[str, Shape] = field(default_factory=dict)
    """Where another file says that lines of these names lie."""

    def __post_init__(self) -> None:
        register, where, page = self.register, self.where, self.page
        self._removed: list[Quad] = []
        if isinstance(where, Place):
            size = size_without_image(page)
            self.surface, self._added = register.new_surface(where, size)
        else:
            self.surface, self._added, size = where, [], register.size_of(where)
            if page.size and self._has_no_frame(where):
                self._removed, size = statements.size(where, size), size_without_image(page)
                self._added = statements.size(where, size)
        fitted, self.warnings = fit(page, size, self.orientation)
        self.lines = [*map(self._pinned, fitted)]
        self._others = [] if isinstance(where, Place) else layers_of(register.view, where)

    def write(self, origin: Origin, replacing: NamedNode | None) -> NamedNode:
        register, surface = self.register, self.surface
        was_on = register.link_of(replacing, MS.layerOf)
        kept = replacing if was_on == surface else None
        layer = StoredLayer(
            register, kept or register.mint_for(surface, "text", origin.key), surface
        )
        identifiers = layer.identifiers(self.page.lines)
        if replacing and was_on:
            self._removed += StoredLayer(register, replacing, was_on).unedited(identifiers)
            self._leave(replacing, was_on)
        self._choose_main(layer.iri, self._share_zones(layer.iri))
        self._added += layer.described(origin, self.page.making)
        self._added += layer.elements(identifiers, self.lines)
        register.write(origin.name, self._added, self._removed)
        return layer.iri

    def retire(self, layer: NamedNode, origin: Origin) -> None:
        """A layer stays, though its file's name now stands for another text."""
        self._removed += statements.about(layer, {MS.ingestKey: origin.key})

    def lend_zones(self, origin: Origin) -> None:
        """All that a file has to give, if its words are there already."""
        self._share_zones(None)
        self.register.write(origin.name, self._added, self._removed)

    def _has_no_frame(self, surface: NamedNode) -> bool:
        has_a_photo = any(self.register.view.subjects(MS.depicts, surface))
        return not has_a_photo and not self.register.links_to(surface, OA.hasSource)

    def _pinned(self, line: Line) -> Line:
        shapes = tuple(self.pins[name] for name in line.names if name in self.pins)
        return line._replace(shapes=line.shapes or shapes[:1])

    def _leave(self, layer: NamedNode, old_surface: NamedNode) -> None:
        register = self.register
        if old_surface != self.surface:
            rest = [e.iri for e in layers_of(register.view, old_surface) if e.iri != layer]
            self._removed += set_aside(register, old_surface)
            self._removed += register.links_to(layer, PROV.wasDerivedFrom)
            self._added += as_main(rest[0], rest) if rest else []

    def _choose_main(self, new: NamedNode, zoned: set[NamedNode]) -> None:
        """A main text that people have chosen or worked on stays so."""
        view, own = self.register.view, self.page.making
        makings = {each.iri: each.making for each in self._others} | {new: own}
        if not self.lines:
            del makings[new]
        self._removed += set_aside(self.register, self.surface)
        if not makings:
            return

        def merit(iri: NamedNode) -> tuple[bool, tuple[int, int]]:
            """A .txt file that is aligned with nothing may be no transcription at all."""
            return makings[iri].format != PLAIN or iri in zoned or not zoned, makings[iri].rank

        current = next(iter(makings))
        is_settled = view.value(self.surface, MS.status) or view.authors(current) - {AUTHOR}
        main = current if is_settled else max(makings, key=merit)  # the first of equals
        self._added += as_main(main, makings)
        is_as_good = own.kind != MACHINE and own.rank[0] >= makings[main].rank[0]
        if main != new and self.lines and is_as_good and not view.describes(new):
            self.warnings.append(
                say(
                    "its lines differ from those of %(name)s, which stays the page's main text",
                    name=self.register.text_of(main, RDFS.label),
                )
            )

    def _share_zones(self, own: NamedNode | None) -> set[NamedNode]:
        """Returns the layers that then have any."""
        stored = every_line(self.register.view, self.surface) if self._others else []
        zoned, placed = set(), [(line.text, outline_of(line)) for line in self.lines]
        for iri in (each.iri for each in self._others if each.iri != own):
            lines = [line for line in stored if line.layer == iri]
            theirs = [(line.text, line.outline) for line in lines]
            lent = lent_outlines(theirs, placed)
            for number, outline in lent.items():
                self._give_zone(iri, lines[number].iri, outline)
            for number, outline in lent_outlines(placed, theirs).items():
                self.lines[number] = self.lines[number]._replace(shapes=(outline.points,))
                placed[number] = placed[number][0], outline
            zoned |= {iri} if lent or any(line.outline for line in lines) else set()
        return zoned | ({own} if own and any(line.shapes for line in self.lines) else set())

    def _give_zone(self, layer: NamedNode, line: NamedNode, outline: Outline) -> None:
        """Not to a line that someone put on the whole page."""
        register = self.register
        if register.link_of(line, DCTERMS.creator) == register.iris.thing(AGENT):
            self._removed.append(Quad(line, OA.hasTarget, self.surface))
            self._added += StoredLayer(register, layer, self.surface).target(line, outline)
