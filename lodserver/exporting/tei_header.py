"""A TEI header: what the text is, where it comes from, and who worked on it."""

import re

from babel.core import get_global
from pyoxigraph import NamedNode

from ingest.formats.xml import Element
from lodserver.exporting.elements import add
from lodserver.exporting.extract import Extract, Folio
from ontology.terms import DC, DCTERMS, MS, PROV

_IMPRINT = {DC.coverage: "pubPlace", DC.publisher: "publisher", DCTERMS.date: "date"}
_LANGUAGE_CODE = re.compile(r"[a-z]{2,3}(-[A-Za-z0-9]{2,8})*")


def add_header(root: Element, extract: Extract, folios: list[Folio]) -> Element:
    header = add(root, "teiHeader")
    description = add(header, "fileDesc")
    titles = add(description, "titleStmt")
    _title(titles, extract)
    _credit(titles, extract, folios)
    _publication(add(description, "publicationStmt"), extract)
    _source(add(description, "sourceDesc"), extract)
    if languages := _inherited(extract, DC.language):
        usage = add(add(header, "profileDesc"), "langUsage")
        for language in languages:
            add(usage, "language", language, ident=_tag(language) or "und")
    return header


def sole_language(extract: Extract) -> str:
    tags = {*map(_tag, _inherited(extract, DC.language))}
    return tags.pop() if len(tags) == 1 else ""


def _title(titles: Element, extract: Extract) -> None:
    own = [] if extract.reading else _said(extract, DCTERMS.title)
    for title in (*(own[:1] or [extract.title]), *_said(extract, DCTERMS.alternative)):
        add(titles, "title", title)
    for author in _said(extract, DC.creator):
        add(titles, "author", author)


def _credit(titles: Element, extract: Extract, folios: list[Folio]) -> None:
    archive = extract.archive
    lines = (NamedNode(line.names[0]) for folio in folios for line in folio.text.lines)
    terms = DCTERMS.creator, DCTERMS.contributor
    roles = {
        "transcription": [e for line in lines for term in terms for e in archive.links(line, term)],
        "order of reading": extract.reading.makers if extract.reading else [],
    }
    for role, agents in roles.items():
        if people := [e for e in dict.fromkeys(agents) if not archive.is_a(e, PROV.SoftwareAgent)]:
            statement = add(titles, "respStmt")
            add(statement, "resp", role)
            for person in people:
                add(statement, "name", archive.name(person), ref=person.value)


def _publication(publication: Element, extract: Extract) -> None:
    add(publication, "distributor", extract.base)
    add(publication, "idno", extract.subject.value if extract.subject else extract.base, type="URI")
    for licence in _said(extract, DC.rights):
        add(add(publication, "availability"), "licence", licence)


def _source(source: Element, extract: Extract) -> None:
    imprint = [(name, value) for term, name in _IMPRINT.items() for value in _said(extract, term)]
    shelfmarks = _said(extract, MS.shelfmark)
    if imprint or not shelfmarks:
        reference = add(source, "bibl")
        for name, value in (("title", extract.title), *imprint):
            add(reference, name, value)
    for shelfmark in shelfmarks:
        identifier = add(add(source, "msDesc"), "msIdentifier")
        # TEI asks for a repository before an idno, even where none is known.
        add(identifier, "repository", next(iter(_inherited(extract, DCTERMS.provenance)), None))
        add(identifier, "idno", shelfmark)


def _said(extract: Extract, term: NamedNode) -> list[str]:
    return extract.archive.texts(extract.top, term) if extract.top else []


def _inherited(extract: Extract, term: NamedNode) -> list[str]:
    """From the nearest level that says anything."""
    archive, top = extract.archive, extract.top
    levels = [top, *reversed(archive.ancestors(top))] if top else []
    return next(filter(None, (archive.texts(level, term) for level in levels)), [])


def _tag(language: str) -> str:
    """Catalogues have codes of their own, and words.

    >>> _tag("fre"), _tag("ar-Latn"), _tag("French")
    ('fr', 'ar-Latn', '')
    """
    if not _LANGUAGE_CODE.fullmatch(language):
        return ""
    shortest = get_global("language_aliases").get(language, language) if len(language) == 3 else ""
    return str(shortest or language).replace("_", "-")
