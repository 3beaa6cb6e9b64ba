"""A work as the JSON that the Web Annotation Protocol speaks."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pyoxigraph import NamedNode

from ingest.statements import MEDIA_FRAGMENTS
from lodserver.annotating.conformance import CONTEXT, Json
from lodserver.annotating.rights import visibility_of
from ontology import rich_text
from ontology.terms import DCTERMS, MS, PREFIXES, PROV
from ontology.zones import Outline
from queries.archive import Archive
from queries.contents import HTML, Annotation, Reading, Target, Wording
from queries.works import Work

MOTIVATIONS = {
    MS.TranscriptionElement: "supplementing",
    MS.Note: "commenting",
    MS.ConceptTag: "tagging",
}
EXTENSION = {"supplementing": f"{PREFIXES['iiif']}supplementing"}
BASE = "urn:lodserver:base:"
"""Stands for the site's address in what is kept as JSON, where a rebase does not reach."""
_AGENTS = {PROV.Person: "Person", PROV.SoftwareAgent: "Software"}
_REST = {"annotation": dict, "body": dict, "bodies": list, "concepts": dict, "targets": list}


@dataclass(frozen=True)
class Sender:
    archive: Archive
    base: str

    def work(self, work: Work) -> Json:
        creators = [self._agent(each) for each in work.links(DCTERMS.creator)]
        facts = {
            "id": work.iri.value,
            "creator": _one_or_all(creators),
            "created": work.created,
            "modified": work.modified,
            "visibility": visibility_of(work.graph),
            "held": work.is_held,
            "unreviewed": work.is_unreviewed,
        }
        content = _reading(work) if work.kind == MS.Transcription else self._annotation(work)
        return {"@context": None, "id": None} | content | {k: v for k, v in facts.items() if v}

    def _annotation(self, work: Work) -> Json:
        annotation = Annotation.of(work)
        rest = _rest_of(annotation.rest.replace(BASE, self.base))
        is_extended = work.kind == MS.TranscriptionElement
        usual = {
            "@context": [CONTEXT, EXTENSION] if is_extended else CONTEXT,
            "type": "Annotation",
            "motivation": MOTIVATIONS[work.kind],
        }
        extras = [each if isinstance(each, dict) else {} for each in rest["targets"]]
        extras += [{}] * len(annotation.targets)
        pairs = zip(annotation.targets, extras, strict=False)
        targets = [_target(annotation.surface, *each) for each in pairs]
        bodies = self._bodies(annotation, rest) + rest["bodies"]
        content = {"body": _one_or_all(bodies), "target": _one_or_all(targets)}
        return usual | dict(rest["annotation"]) | content

    def _bodies(self, annotation: Annotation, rest: Json) -> list[Any]:
        if annotation.kind == MS.ConceptTag:
            iris = [concept.value for concept in annotation.concepts]
            return [rest["concepts"].get(iri.removeprefix(self.base), iri) for iri in iris]
        return [] if rest.get("only") else [self._text(annotation.wording) | rest["body"]]

    def _text(self, wording: Wording) -> Json:
        html = wording.html and rich_text.sanitised(wording.html, relinked_to=self.base)
        body = {
            "type": "TextualBody",
            "value": html or wording.text,
            "format": HTML if html else "text/plain",
            "language": wording.language,
            "textDirection": wording.direction,
        }
        return {key: value for key, value in body.items() if value}

    def _agent(self, agent: NamedNode) -> Json | str:
        if not self.archive.view.describes(agent):
            return agent.value
        kinds = [name for kind, name in _AGENTS.items() if self.archive.is_a(agent, kind)]
        typed = {"type": kinds[0]} if kinds else {}
        return {"id": agent.value, **typed, "name": self.archive.name(agent)}


def _reading(work: Work) -> Json:
    reading = Reading.of(work)
    return {
        "@context": CONTEXT,
        "type": "AnnotationCollection",
        "label": reading.label,
        "items": [element.value for element in reading.elements],
        "approved": work.is_approved,
    }


def _rest_of(kept: str) -> Json:
    """An editor can write anything there as RDF, so only what has the right form is used."""
    rest = {}
    with suppress(ValueError, TypeError, RecursionError):
        rest = dict(json.loads(kept))
    return rest | {key: kind() for key, kind in _REST.items() if type(rest.get(key)) is not kind}


def _target(surface: NamedNode, target: Target, rest: Json) -> Json | str:
    if target is None:
        is_specific = "type" not in rest
        named = {"type": "SpecificResource", "source": surface.value}
        return (named if is_specific else {"id": surface.value}) | rest if rest else surface.value
    if not isinstance(target, Outline):
        selector = {"type": "TextQuoteSelector"} | {k: v for k, v in target._asdict().items() if v}
    elif target.is_rectangle:
        kind = {"type": "FragmentSelector", "conformsTo": MEDIA_FRAGMENTS.value}
        selector = kind | {"value": target.selector}
    else:
        selector = {"type": "SvgSelector", "value": target.selector}
    return rest | {"type": "SpecificResource", "source": surface.value, "selector": selector}


def _one_or_all(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values
