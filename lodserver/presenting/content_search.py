"""Answers in the forms of IIIF Content Search 1 and 2."""

from typing import NamedTuple

from ingest.iiif.values import Json
from lodserver.presenting.annotations import MOTIVATIONS
from lodserver.presenting.canvases import Frame
from lodserver.presenting.finding import Match
from lodserver.presenting.publisher import Publisher, sparse
from ontology.iris import fingerprint
from ontology.terms import MS

CONTEXTS = {version: f"http://iiif.io/api/search/{version}/context.json" for version in (1, 2)}

_AROUND = 80  # characters
_OLD_MOTIVATIONS = {
    MS.TranscriptionElement: "sc:painting",
    MS.Note: "oa:commenting",
    MS.ConceptTag: "oa:tagging",
}


class Paged(NamedTuple):
    """The addresses of one page of results and its neighbours."""

    this: str
    first: str
    previous: str | None
    following: str | None
    ignored: list[str]


def is_motivated_by(match: Match, wanted: list[str]) -> bool:
    own = {_OLD_MOTIVATIONS[match.work.kind].partition(":")[2]}
    own.add("supplementing" if match.work.kind == MS.TranscriptionElement else "non-painting")
    return not wanted or bool(own & set(wanted))


def results_1(publisher: Publisher, found: list[Match], paged: Paged) -> Json:
    resources = [
        {
            "@id": _identifier(match),
            "@type": "oa:Annotation",
            "motivation": _OLD_MOTIVATIONS[match.work.kind],
            "resource": {
                "@type": "cnt:ContentAsText",
                "chars": match.before + match.exact + match.after,
            },
            "on": _target(publisher, match),
        }
        for match in found
    ]
    hits = [
        {
            "@type": "search:Hit",
            "annotations": [_identifier(match)],
            **_quoted(match, "before", "match", "after"),
        }
        for match in found
    ]
    is_whole = not paged.previous and not paged.following
    layer = {
        "@type": "sc:Layer",
        "first": paged.first,
        **({"total": len(found)} if is_whole else {}),
    }
    return {
        "@context": ["http://iiif.io/api/presentation/2/context.json", CONTEXTS[1]],
        "@id": paged.this,
        "@type": "sc:AnnotationList",
        "within": layer | sparse({"ignored": paged.ignored}),
        **sparse({"prev": paged.previous, "next": paged.following}),
        "resources": resources,
        "hits": hits,
    }


def results_2(publisher: Publisher, found: list[Match], paged: Paged) -> Json:
    def page(address: str | None) -> Json:
        return {"id": address, "type": "AnnotationPage"} if address else {}

    items = [
        {
            "id": _identifier(match),
            "type": "Annotation",
            "motivation": MOTIVATIONS[match.work.kind],
            "body": {
                "type": "TextualBody",
                "value": match.before + match.exact + match.after,
                "format": "text/plain",
            },
            "target": _target(publisher, match),
        }
        for match in found
    ]
    highlights = [
        {
            "id": f"{_identifier(match)}-context",
            "type": "Annotation",
            "motivation": "contextualizing",
            "target": {
                "type": "SpecificResource",
                "source": _identifier(match),
                "selector": [
                    {"type": "TextQuoteSelector", **_quoted(match, "prefix", "exact", "suffix")}
                ],
            },
        }
        for match in found
    ]
    whole = {"id": f"{paged.first}#all", "type": "AnnotationCollection", "first": page(paged.first)}
    neighbours = {"prev": page(paged.previous), "next": page(paged.following)}
    return {
        "@context": CONTEXTS[2],
        **page(paged.this),
        **sparse(
            neighbours | {"partOf": any(neighbours.values()) and whole, "ignored": paged.ignored}
        ),
        "items": items,
        "annotations": [{"type": "AnnotationPage", "items": highlights}],
    }


def terms(
    version: int, address: str, words: list[tuple[str, int, str]], ignored: list[str]
) -> Json:
    """Each word comes with its count, and the address that searches for it."""
    head = {"@context": CONTEXTS[version], **sparse({"ignored": ignored})}
    if version == 1:
        listed = [{"match": word, "url": url, "count": count} for word, count, url in words]
        return head | {"@id": address, "@type": "search:TermList", "terms": listed}
    items = [{"type": "Term", "value": word, "total": count} for word, count, _ in words]
    return head | {"id": address, "type": "TermPage", "items": items}


def _identifier(match: Match) -> str:
    return f"{match.work.iri.value}#match-{fingerprint(f'{len(match.before)} {match.exact}', 8)}"


def _quoted(match: Match, *names: str) -> Json:
    return dict(
        zip(names, (match.before[-_AROUND:], match.exact, match.after[:_AROUND]), strict=True)
    )


def _target(publisher: Publisher, match: Match) -> str:
    frame = Frame.of(publisher.archive, match.surface)
    canvas = publisher.canvas_of(match.surface)
    return f"{canvas}#{frame.fragment(match.box)}" if match.box else canvas
