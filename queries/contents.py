"""What a work says, apart from who made it and who may see it."""

from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

from pyoxigraph import NamedNode

from ontology import rich_text
from ontology.terms import DC, MS, OA, RDF, RDFS
from ontology.zones import Outline
from queries.works import Work

HTML = "text/html"
DIRECTIONS = {"ltr": OA.ltrDirection, "rtl": OA.rtlDirection, "auto": OA.autoDirection}


class Quote(NamedTuple):
    """A stretch of a page's text. It is known by its words, so it outlives edits around it."""

    exact: str
    prefix: str = ""
    suffix: str = ""


Target: TypeAlias = Outline | Quote | None
"""None is the whole page."""


class Wording(NamedTuple):
    text: str
    html: str | None = None
    language: str = ""
    direction: str = ""


@dataclass(frozen=True)
class Annotation:
    kind: NamedNode
    surface: NamedNode
    targets: tuple[Target, ...]
    wording: Wording
    concepts: tuple[NamedNode, ...]
    rest: str
    """JSON: what a program sent with it that we have no use for."""

    @classmethod
    def of(cls, work: Work) -> Self:
        is_tag = work.kind == MS.ConceptTag
        return cls(
            work.kind,
            work.links(MS.onSurface)[0],
            tuple(_target(work, each) for each in work.links(OA.hasTarget)),
            Wording("") if is_tag else _wording(work),
            tuple(work.links(OA.hasBody)) if is_tag else (),
            work.text(MS.otherProperties),
        )

    @property
    def outlines(self) -> list[Outline]:
        return [target for target in self.targets if isinstance(target, Outline)]

    @property
    def quote(self) -> Quote | None:
        return next((target for target in self.targets if isinstance(target, Quote)), None)


@dataclass(frozen=True)
class Reading:
    label: str
    elements: tuple[NamedNode, ...]

    @classmethod
    def of(cls, work: Work) -> Self:
        steps = sorted(work.links(MS.hasStep), key=lambda step: int(work.text(MS.rank, step) or 0))
        elements = (element for step in steps for element in work.links(MS.reads, step))
        return cls(work.text(RDFS.label), tuple(elements))


Content: TypeAlias = Annotation | Reading


def content_of(work: Work) -> Content:
    return Reading.of(work) if work.kind == MS.Transcription else Annotation.of(work)


def textual_body(work: Work) -> NamedNode | None:
    bodies = work.links(OA.hasBody)
    return next((body for body in bodies if OA.TextualBody in work.links(RDF.type, body)), None)


def _wording(work: Work) -> Wording:
    """ms:text decides: markup that no longer says the same is passed over."""
    text, body = work.text(MS.text), textual_body(work)
    if body is None:
        return Wording(text)
    is_html = work.text(DC.format, body) == HTML
    html = rich_text.sanitised(work.text(RDF.value, body)) if is_html else None
    directions = work.links(OA.textDirection, body)
    return Wording(
        text,
        html if html and rich_text.plain(html) == text else None,
        work.text(DC.language, body),
        next((name for name, term in DIRECTIONS.items() if term in directions), ""),
    )


def _target(work: Work, target: NamedNode) -> Target:
    for selector in work.links(OA.hasSelector, target):
        if work.values(OA.exact, selector):
            return Quote(*(work.text(each, selector) for each in (OA.exact, OA.prefix, OA.suffix)))
        if outline := Outline.from_selector(work.text(RDF.value, selector)):
            return outline
    return None
