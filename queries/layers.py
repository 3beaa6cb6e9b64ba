"""A page's text layers, and how one of them reads beside the truth."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import NamedNode

from ontology.alignment import Group, align, can_align
from ontology.error_rates import COUNTS, Errors
from ontology.making import CLASSES, UNSTATED, Making
from ontology.terms import DC, DCTERMS, MS, PROV, RDF, RDFS, Term, by_subject, lexical
from ontology.zones import Outline
from queries.named import named_query
from store.view import View


@dataclass(frozen=True)
class Line:
    """A transcription element; or a note or a tag, which is shown in the same way."""

    iri: NamedNode
    text: str
    outline: Outline | None
    position: int = 0
    layer: NamedNode | None = None


class Layer(NamedTuple):
    iri: NamedNode
    name: str
    making: Making
    is_set_aside: bool
    """Whether another is the page's main text."""
    was_corrected_here: bool


def layers_of(view: View, surface: NamedNode) -> list[Layer]:
    """Those that have lines: the main one, and then the others from the best down."""
    iris = sorted(
        set(view.subjects(MS.layerOf, surface)), key=lambda iri: (len(iri.value), iri.value)
    )
    layers = [read_layer(view, iri) for iri in iris if _is_ours_with_lines(view, iri)]
    return sorted(layers, key=lambda each: (not each.is_set_aside, each.making.rank), reverse=True)


def _is_ours_with_lines(view: View, layer: NamedNode) -> bool:
    return any(view.subjects(MS.inLayer, layer)) and view.value(layer, MS.sharedBy) is None


def read_layer(view: View, iri: NamedNode) -> Layer:
    said = by_subject(view.triples(iri)).get(iri, {})
    kind = next(
        (name for name, term in CLASSES.items() if term in said.get(RDF.type, ())), UNSTATED
    )
    agents = (each for each in said.get(PROV.wasAttributedTo, ()) if isinstance(each, NamedNode))
    software = next((_text(view.value(agent, RDFS.label)) for agent in agents), "")
    making = Making(_text(view.value(iri, DC.format)), kind, software, is_declared=True)
    name = _text(view.value(iri, RDFS.label))
    return Layer(iri, name, making, DCTERMS.isReplacedBy in said, PROV.wasDerivedFrom in said)


def every_line(view: View, surface: NamedNode) -> list[Line]:
    """Of all its layers, each layer's in reading order."""
    lines: dict[NamedNode, Line] = {}
    for row in view.select(named_query("lines", surface=surface)):
        outline = Outline.from_selector(row["outline"].value) if row["outline"] else None
        if outline or row["element"] not in lines:
            position = int(_text(row["position"]) or 0)
            line = Line(row["element"], row["text"].value, outline, position, row["layer"])
            lines[line.iri] = line
    return list(lines.values())


@dataclass(frozen=True)
class Showing:
    """Which layers' lines are to be seen."""

    layers: list[Layer]
    chosen: NamedNode | None = None

    def has(self, layer: Term | None) -> bool:
        """Lines in no layer go with the main text."""
        aside = {each.iri for each in self.layers if each.is_set_aside}
        return layer == self.chosen if self.chosen in aside else layer not in aside


@dataclass(frozen=True)
class Collation:
    layer: Layer
    truth: list[Line]
    read: list[Line]

    @cached_property
    def groups(self) -> list[Group]:
        return align(*self._texts)

    @cached_property
    def errors(self) -> Errors:
        return Errors.of_page(*self._texts, self.groups)

    def pairs(self) -> list[tuple[list[Line], list[Line]]]:
        """True lines, and those that were read for them. Either may be none."""
        truth, read = (dict(enumerate(lines)) for lines in (self.truth, self.read))
        met = [([*map(truth.pop, g.truth)], [*map(read.pop, g.read)]) for g in self.groups]
        return [*met, *(([t], []) for t in truth.values()), *(([], [r]) for r in read.values())]

    @property
    def _texts(self) -> tuple[list[str], list[str]]:
        return [line.text for line in self.truth], [line.text for line in self.read]


def collations(view: View, surface: NamedNode, layers: list[Layer]) -> list[Collation]:
    """Of each layer for which the main text can stand as the truth."""
    judged = [e for e in layers[1:] if e.is_set_aside and layers[0].making.is_truth_for(e.making)]
    lines, main = every_line(view, surface) if judged else [], Showing(layers)
    truth = [line for line in lines if main.has(line.layer)]
    found = (Collation(e, truth, [line for line in lines if line.layer == e.iri]) for e in judged)
    return [each for each in found if can_align(*each._texts)]


def errors_of(view: View, thing: NamedNode) -> Errors | None:
    """As they are stored for a layer, a page or a collection."""
    if view.value(thing, MS.characters) is None:
        return None
    return Errors(*(int(_text(view.value(thing, term)) or 0) for term in COUNTS))


def _text(value: Term | None) -> str:
    return "" if value is None else lexical(value)
