"""TEI P5: a facsimile with a zone for each line, and a text that points at them."""

from collections.abc import Iterator, Mapping

from lxml import etree
from pyoxigraph import NamedNode

from ingest.formats.tei.entries import AS_WRITTEN
from ingest.formats.tei.text import HEADWORDS, SOFT_HYPHEN
from ingest.formats.xml import Element
from ingest.lines import outline_of
from ingest.provenance import declaration
from ingest.stored_lines import written_points
from lodserver.exporting.elements import XML, add, document, serialised
from lodserver.exporting.extract import Extract, File, Folio
from lodserver.exporting.tei_header import add_header, sole_language
from lodserver.exporting.tei_inline import LANGUAGE_TAG, Inline, append
from ontology.lexicon import Sense
from ontology.terms import MS
from queries.entries import Dictionary

MEDIA_TYPE = "application/tei+xml"

_ID = f"{XML}id"


def files(extract: Extract) -> Iterator[File]:
    folios = [*extract.folios()]
    images = {f.iri: f.photo.whole() for f in folios if f.photo}
    yield File(f"{extract.name}.tei.xml", written(extract, folios, images), MEDIA_TYPE)


def written(extract: Extract, folios: list[Folio], images: Mapping[NamedNode, str]) -> bytes:
    root = document("http://www.tei-c.org/ns/1.0", "TEI")
    header = add_header(root, extract, folios)
    facsimile = add(root, "facsimile") if folios else root
    for folio in folios:
        _surface(facsimile, folio, images.get(folio.iri))
    text = add(root, "text")
    block = add(add(text, "body", **{f"{XML}lang": sole_language(extract)}), "ab")
    if not extract.reading:
        _entries(text, extract, folios)
    etree.indent(root)  # before the lines, in which a space would be text
    inline = Inline()
    _lines(block, extract, folios, inline)
    if inline.glyphs:
        declared = add(add(header, "encodingDesc"), "charDecl")
        for name in inline.glyphs:
            add(declared, "char", **{_ID: name})
    return serialised(root, is_indented=False)


def _surface(facsimile: Element, folio: Folio, image: str | None) -> None:
    corners = {"ulx": 0, "uly": 0, "lrx": folio.size.width, "lry": folio.size.height}
    names = {_ID: f"{folio.identifier}-surface", "n": folio.label, "source": folio.iri.value}
    surface = add(facsimile, "surface", **names, **corners)
    if image:
        add(surface, "graphic", url=image)
    add(surface, "note", declaration(folio.text.making.kind), type="layer")
    if software := folio.text.making.software:
        add(surface, "note", software, type="software")
    for name, line in folio.numbered_lines():
        if outline := outline_of(line):
            x, y, width, height = outline.box
            box = {"ulx": x, "uly": y, "lrx": x + width, "lry": y + height}
            polygon = None if outline.is_rectangle else written_points(outline.points)
            zone = add(surface, "zone", **{_ID: f"{name}-zone"}, type="line", points=polygon, **box)
            if len(line.baseline) > 1:
                add(zone, "path", type="baseline", points=written_points(line.baseline))


def _lines(block: Element, extract: Extract, folios: list[Folio], inline: Inline) -> None:
    begun: set[int] = set()
    runs_on = False
    for folio, lines in extract.runs(folios):
        append(block, "\n")
        name = {_ID: None if folio.number in begun else folio.identifier}
        add(block, "pb", **name, n=folio.label, facs=f"#{folio.identifier}-surface")
        begun.add(folio.number)
        for identifier, line in lines:
            is_aside = any(mark.name in ("forme-work", "note") for mark in line.marks)
            zone = f"#{identifier}-zone" if outline_of(line) else None
            append(block, "\n")
            add(
                block,
                "lb",
                **{_ID: identifier, "break": "no" if runs_on and not is_aside else None},
                facs=zone,
            )
            inline.write(block, line)
            runs_on = runs_on if is_aside else line.text.endswith(SOFT_HYPHEN)
    if runs_on:
        add(block, "lb", **{"break": "no"})
    append(block, "\n")


def _entries(text: Element, extract: Extract, folios: list[Folio]) -> None:
    dictionary = Dictionary(extract.archive)
    iris = dictionary.within(extract.top)
    if not iris:
        return
    names = {line.names[0]: name for folio in folios for name, line in folio.numbered_lines()}
    listing = add(add(text, "back"), "div", type=HEADWORDS)
    holders: dict[NamedNode | None, Element] = {}
    for iri in iris:
        entry, above = dictionary.entry(iri), extract.archive.link(iri, MS.subordinateTo)
        lines = (f"#{names[e.value]}" for e in dictionary.lines_of(iri) if e.value in names)
        language = {f"{XML}lang": LANGUAGE_TAG.fullmatch(entry.language) and entry.language}
        element = add(holders.get(above, listing), "entry", corresp=" ".join(lines), **language)
        holders[iri] = element
        lemma = add(element, "form", type="lemma")
        for name, values in (("orth", entry.headwords), ("pron", entry.pronunciations)):
            for value in values:
                add(lemma, name, value)
        for form in entry.other_forms:
            add(add(element, "form", type="variant"), "orth", form)
        _grammar(element, entry.grammar)
        for sense in entry.senses:
            _sense(add(element, "sense"), sense)
        if entry.text:
            add(element, "dictScrap", entry.text, n=AS_WRITTEN)


def _grammar(holder: Element, labels: str) -> None:
    if labels:
        add(add(holder, "gramGrp"), "gram", labels)


def _sense(element: Element, sense: Sense) -> None:
    _grammar(element, sense.grammar)
    for definition in sense.definitions:
        add(element, "def", definition)
    for example in sense.examples:
        add(add(element, "cit", type="example"), "quote", example)
    for words, language in sense.translations:
        add(add(element, "cit", type="translation", **{f"{XML}lang": language}), "quote", words)
    for synonym in sense.synonyms:
        add(add(element, "xr", type="synonymy"), "ref", synonym)
