"""A Web Annotation that was sent, as content for one of our pages.

What we have no use for goes into `rest`, from which `sending.py` puts it back.
"""

import json
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from pyoxigraph import NamedNode

from lodserver.annotating.conformance import CONTEXT, SETS, Json, faults, is_iri, listed
from lodserver.annotating.errors import MalformedError, UnfitError
from lodserver.annotating.sending import BASE, EXTENSION, MOTIVATIONS
from ontology import rich_text, selectors
from ontology.messages import say
from ontology.terms import MS, SKOS
from queries.archive import Archive
from queries.contents import HTML, Annotation, Quote, Target, Wording

LONGEST_TEXT, LONGEST_QUOTE, MOST_TARGETS, DEEPEST = 50_000, 5_000, 50, 20

_OURS = {"id", "body", "bodyValue", "target", "creator", "created", "modified"}
_OURS |= {"@context", "type", "motivation", "visibility", "held", "unreviewed"}
_OF_A_BODY = ("id", "type", "value", "format", "language", "textDirection")
_ADDRESSES = ("email", "email_sha1", "mbox", "foaf:mbox", "schema:email")
_AROUND_A_QUOTE = 32


def parsed(data: bytes) -> Any:
    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a number in JSON")

    try:
        document = json.loads(data, parse_constant=refuse)
        json.dumps(document, ensure_ascii=False, allow_nan=False).encode()  # no lone surrogate
        return _without_addresses(document, DEEPEST)
    except (ValueError, RecursionError) as error:
        raise MalformedError(f"The body is not JSON that can be kept: {error}.") from None


def _without_addresses(value: Any, levels: int) -> Any:
    """E-mail addresses never reach the graph, so they go before anything else is read."""
    if not levels:
        raise ValueError(f"it is nested more than {DEEPEST} deep")
    if isinstance(value, list):
        return [_without_addresses(each, levels - 1) for each in value if not _is_address(each)]
    if isinstance(value, dict):
        kept = {k: v for k, v in value.items() if k not in _ADDRESSES and not _is_address(v)}
        return {key: _without_addresses(each, levels - 1) for key, each in kept.items()}
    return value


def _is_address(value: Any) -> bool:
    return isinstance(value, str) and value.lower().startswith("mailto:") and is_iri(value)


@dataclass(frozen=True)
class Receiver:
    archive: Archive
    base: str
    concepts_called: Callable[[str], frozenset[NamedNode]]

    def annotation(self, document: Any, iri: NamedNode) -> Annotation:
        if found := list(faults(document)):
            raise MalformedError(f"This is not a valid Web Annotation: {'; '.join(found)}.")
        surface, targets, about_targets = self._targets(document["target"])
        bodies = [self._cleaned(each) for each in listed(document.get("body"))]
        if "bodyValue" in document:
            bodies = [{"type": "TextualBody", "value": document["bodyValue"]}]
        kind = _kind(listed(document.get("motivation")), bodies)
        wording, rest = Wording(""), {"targets": about_targets}
        concepts: list[NamedNode] = []
        if kind == MS.ConceptTag:
            concepts, about_bodies = self._concepts(bodies)
        else:
            wording, about_bodies = _wording(bodies)
        if kind == MS.TranscriptionElement and any(isinstance(t, Quote) for t in targets):
            raise UnfitError(say("A transcription is of a zone or a page, and not of a text."))
        everything = rest | about_bodies | {"annotation": self._rest(document, kind, iri)}
        kept = {key: value for key, value in everything.items() if value}
        written = json.dumps(kept, ensure_ascii=False, sort_keys=True) if kept else ""
        return Annotation(
            kind, surface, targets, wording, tuple(concepts), written.replace(self.base, BASE)
        )

    def _rest(self, document: Json, kind: NamedNode, iri: NamedNode) -> Json:
        rest = {key: value for key, value in document.items() if key not in _OURS}
        usual = {"@context": (CONTEXT, EXTENSION), "type": ["Annotation"]}
        for key, values in (usual | {"motivation": [MOTIVATIONS[kind]]}).items():
            if any(each not in values for each in listed(document.get(key))):
                rest[key] = document[key]
        vias = listed(rest.get("via"))
        if document.get("id") not in (None, iri.value, *vias):
            rest["via"] = [*vias, document["id"]] if vias else document["id"]
        return rest

    def _cleaned(self, body: Any) -> Any:
        """HTML is sanitised wherever in the bodies it stands."""
        if isinstance(body, list):
            return [self._cleaned(each) for each in body]
        if not isinstance(body, dict):
            return body
        cleaned = {key: self._cleaned(value) for key, value in body.items()}
        if _is_html(body) and isinstance(body.get("value"), str):
            markup = unicodedata.normalize("NFC", _within_length(body["value"]))
            cleaned["value"] = rich_text.sanitised(markup, self.base)
        return cleaned

    def _concepts(self, bodies: list[Any]) -> tuple[list[NamedNode], Json]:
        concepts, others, about = set(), [], {}
        for body in bodies:
            if not (concept := self._concept(body)):
                others.append(body)
                continue
            concepts.add(concept)
            if body != concept.value:
                about[concept.value.removeprefix(self.base)] = body
        if not concepts:
            raise UnfitError(
                say("A tag's body is a concept of this site: its IRI, or its name as text.")
            )
        return sorted(concepts, key=str), {"bodies": others, "concepts": about}

    def _concept(self, body: Any) -> NamedNode | None:
        if isinstance(body, dict) and "value" in body and "source" not in body:
            called = self.concepts_called(body["value"])
            return next(iter(called)) if len(called) == 1 else None
        iri = _iri_of(body)
        return NamedNode(iri) if iri and self.archive.is_a(NamedNode(iri), SKOS.Concept) else None

    def _targets(self, given: Any) -> tuple[NamedNode, tuple[Target, ...], list[Json]]:
        flat = list(_flattened(given))
        if not 0 < len(flat) <= MOST_TARGETS:
            raise UnfitError(say("An annotation has 1 to %(most)s targets.", most=MOST_TARGETS))
        found = [self._target(each if isinstance(each, dict) else {"id": each}) for each in flat]
        surfaces = {surface for surface, _, _ in found}
        if len(surfaces) > 1:
            raise UnfitError(say("The targets of an annotation must all be on one page."))
        rests = {target: rest for _, target, rest in found}
        return surfaces.pop(), tuple(rests), list(rests.values()) * any(rests.values())

    def _target(self, target: Json) -> tuple[NamedNode, Target, Json]:
        address, _, fragment = (_iri_of(target) or "").partition("#")
        source = NamedNode(address) if address else None
        line = source and self.archive.link(source, MS.onSurface) and self.archive.work(source)
        surface = line.links(MS.onSurface)[0] if line else source
        is_of_a_note = line and line.kind != MS.TranscriptionElement
        if not surface or is_of_a_note or not self.archive.is_a(surface, MS.Surface):
            raise UnfitError(
                say("The target %(iri)s is not a page of this site.", iri=address or "given")
            )
        choices = [each for each in _flattened(target.get("selector")) if isinstance(each, dict)]
        choices += [{"type": "FragmentSelector", "value": fragment}] * bool(fragment)
        rest = {k: v for k, v in target.items() if k not in ("id", "source", "selector")}
        rest = {key: value for key, value in rest.items() if value != "SpecificResource"}
        text = line.text(MS.text) if line else None
        if not choices and not target.get("selector"):
            return surface, Quote(text) if text else None, rest
        chosen = self._chosen(choices, surface, text)
        return surface, chosen, rest

    def _chosen(self, choices: list[Json], surface: NamedNode, line: str | None) -> Target:
        """Selectors say the same thing in several ways, and the most exact is taken."""
        by_type = {kind: each for each in reversed(choices) for kind in listed(each.get("type"))}
        errors = []
        readers = {"SvgSelector": selectors.from_svg, "FragmentSelector": selectors.from_fragment}
        for kind, read in readers.items():
            if kind in by_type and not line:
                try:
                    return read(by_type[kind].get("value") or "", self.archive.size(surface))
                except selectors.SelectorError as error:
                    errors.append(str(error))
        if (quote := by_type.get("TextQuoteSelector")) and quote["exact"].strip():
            parts = (_within_length(quote.get(key) or "", LONGEST_QUOTE) for key in Quote._fields)
            return Quote(*map(_composed, parts))
        if line and (span := by_type.get("TextPositionSelector")):
            start, end = span.get("start") or 0, span.get("end") or 0
            if line[start:end].strip():
                before = line[:start][-_AROUND_A_QUOTE:]
                return Quote(line[start:end], before, line[end:][:_AROUND_A_QUOTE])
        raise UnfitError(
            errors[0]
            if errors
            else say(
                "This selector does not mark out a part of a page. "
                "Give a FragmentSelector, an SvgSelector or a TextQuoteSelector in full."
            )
        )


def _kind(motivations: list[str], bodies: list[Any]) -> NamedNode:
    purposes = {p for b in bodies if isinstance(b, dict) for p in listed(b.get("purpose"))}
    names = {each.replace("#", ":").rpartition(":")[2] for each in motivations}
    if not names and len(purposes) == 1:
        names = purposes
    kinds = (kind for kind, motivation in MOTIVATIONS.items() if motivation in names)
    return next(kinds, MS.Note)


def _wording(bodies: list[Any]) -> tuple[Wording, Json]:
    texts = [each for each in bodies if isinstance(each, dict) and "value" in each]
    texts.sort(key=lambda each: "tagging" in listed(each.get("purpose")))
    if not texts:  # its bodies are elsewhere, or are choices: it reads as what they say or name
        said = (_text_of(each) or _iri_of(each) or "" for each in _flattened(bodies))
        return Wording(_not_empty("\n".join(said))), {"bodies": bodies, "only": True}
    body = texts[0]
    languages = listed(body.get("language"))
    rest = {key: value for key, value in body.items() if key not in _OF_A_BODY}
    rest |= {"language": languages} if len(languages) > 1 else {}
    rest |= (
        {"format": body["format"]} if body.get("format") not in (None, HTML, "text/plain") else {}
    )
    wording = Wording(
        _not_empty(_text_of(body)),
        body["value"] if _is_html(body) else None,
        "".join(languages[:1]),
        body.get("textDirection") or "",
    )
    return wording, {"body": rest, "bodies": [each for each in bodies if each is not body]}


def _text_of(body: Any) -> str:
    value = _within_length(body.get("value") or "") if isinstance(body, dict) else ""
    return rich_text.plain(value) if value and _is_html(body) else _composed(value).strip()


def _is_html(body: Json) -> bool:
    return any(str(each).lower().startswith(HTML) for each in listed(body.get("format")))


def _not_empty(text: str) -> str:
    if not text.strip():
        raise UnfitError(say("An annotation cannot be empty. Give it a text, or delete it."))
    return text.strip()


def _within_length(text: str, most: int = LONGEST_TEXT) -> str:
    if len(text) > most:
        raise UnfitError(say("A text has at most %(most)s characters.", most=most))
    return text


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n"))


def _iri_of(resource: Any) -> str | None:
    if isinstance(resource, dict):
        return _iri_of(resource.get("source") or resource.get("id"))
    return str(resource) if resource else None


def _flattened(resources: Any) -> Iterator[Any]:
    for each in listed(resources):
        is_a_set = isinstance(each, dict) and any(kind in listed(each.get("type")) for kind in SETS)
        yield from _flattened(each.get("items")) if is_a_set else [each]
