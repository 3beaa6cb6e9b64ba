"""A line as statements, and back again. Its coordinates are its surface's."""

import json
from collections.abc import Iterator
from contextlib import suppress

from pyoxigraph import Literal, NamedNode, Quad

from ingest.formats.xml import number, points
from ingest.page_text import Line, Shape, Word, on_one_line
from ingest.statements import about, part
from ontology import markup, rich_text
from ontology.terms import DC, MS, OA, RDF, XSD
from ontology.zones import Outline, corners_of
from queries.contents import HTML, Annotation
from queries.works import Work

OF_THE_WORDS = (MS.wordBoxes, MS.confidence, MS.normalisedText)
"""What is no longer true once a line's words have changed."""


def wording(element: NamedNode, line: Line) -> Iterator[Quad]:
    body = part(element, "body")
    html = markup.as_html(line.text, line.marks) if line.marks else None
    text = rich_text.plain(html) if html else line.text
    yield from about(element, {RDF.type: MS.TranscriptionElement, MS.text: text, OA.hasBody: body})
    yield from about(
        body, {RDF.type: OA.TextualBody, RDF.value: html or text, DC.format: html and HTML}
    )
    sure = (
        None if line.confidence is None else Literal(f"{line.confidence:.4f}", datatype=XSD.decimal)
    )
    normalised = markup.normalised(line.text, line.marks) if html else None
    yield from about(element, {MS.confidence: sure, MS.normalisedText: normalised})
    yield from detail(element, line)


def detail(element: NamedNode, line: Line) -> list[Quad]:
    """What is known of where it lies, beyond its zone."""
    words = json.dumps([*map(_packed, line.words)], ensure_ascii=False, separators=(",", ":"))
    facts = {MS.wordBoxes: words if line.words else None}
    return about(element, facts | {MS.baseline: written_points(line.baseline) or None})


def written_points(shape: Shape) -> str:
    return " ".join(f"{round(x)},{round(y)}" for x, y in shape)


def line_of(work: Work) -> Line:
    content = Annotation.of(work)
    html = content.wording.html or rich_text.as_html(content.wording.text)
    text, marks = markup.from_html(html)
    outlines = content.outlines
    if len(outlines) > 1:
        outlines = [*filter(None, [Outline.around(outlines)])]
    line = Line(
        on_one_line(text),
        tuple(outline.points for outline in outlines),
        marks,
        words_in(work.text(MS.wordBoxes)),
        points(work.text(MS.baseline)),
        number(work.text(MS.confidence)),
        (work.iri.value,),
    )
    return line._replace(words=tuple(word for word, _, _ in line.placed_words()))


def words_in(packed: str) -> tuple[Word, ...]:
    with suppress(ValueError, TypeError, KeyError):  # anyone with SPARQL may have written it
        return tuple(
            Word(
                on_one_line(each["text"]),
                tuple(corners_of(*map(int, each["xywh"]))) if "xywh" in each else (),
                min(max(float(each["confidence"]), 0), 1) if "confidence" in each else None,
                on_one_line(each.get("whole", "")),
            )
            for each in json.loads(packed)
        )
    return ()


def _packed(word: Word) -> dict[str, object]:
    outline = Outline.through(word.shape)
    said = {
        "xywh": outline and outline.box,
        "confidence": word.confidence,
        "whole": word.whole or None,
    }
    return {"text": word.text} | {name: value for name, value in said.items() if value is not None}
