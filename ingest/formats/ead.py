"""Finding aids in EAD 2002 and EAD3, with or without a namespace."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lxml import etree
from pyoxigraph import Literal

from ingest.description import Facts, days_of
from ingest.errors import HeldError
from ingest.formats.xml import Element, local_name, read_xml
from ingest.page_text import plain
from ontology.folding import fold
from ontology.messages import say
from ontology.order import natural_key
from ontology.terms import DC, DCTERMS, MS, RDFS

_COMPONENT = re.compile(r"c(0[1-9]|1[0-2])?")
_TEXTS = {
    DCTERMS.title: "did/unittitle",
    DCTERMS.abstract: "did/abstract",
    DCTERMS.description: "scopecontent",
    DCTERMS.extent: "did/physdesc did/physdescstructured did/physdescset/physdescstructured",
    DCTERMS.provenance: "custodhist acqinfo",
    DC.rights: "accessrestrict userestrict",
    RDFS.comment: "bioghist arrangement odd note did/note did/didnote",
}
_NAMES = ("persname", "corpname", "famname", "name")
_HEADINGS = {
    DC.subject: ("subject", *_NAMES),
    DC.coverage: ("geogname",),
    DC.type: ("genreform",),
}
_BLOCKS = ("p", "item", "lb", "chronitem", "defitem", "row", "head", "addressline")
_APART = ("part", "quantity", "unittype", "extent", "dimensions", "physfacet", "entry", "event")
_FORMER = re.compile("ancien|former|previous|obsol|^old|^alt")
_NO_SHELFMARK = re.compile("barcode|aspace|uri|url|ark|bib|accession|system")
_COUNTS_WITHIN = re.compile(
    r"(dossier|chemise|liasse|carton|boite|enveloppe|piece|(sub|sous)?series?|volume|vol|tome"
    r"|registre|box|folder|file|item|part|no?|ff?|fol|pp?|[ivx]+)\."
)


@dataclass(eq=False)
class Unit:
    """The fonds, or one of its components."""

    identifier: str
    shelfmark: str
    facts: Facts
    parts: list["Unit"] = field(default_factory=list)

    def all(self) -> Iterator["Unit"]:
        yield self
        for part in self.parts:
            yield from part.all()


class FindingAid(NamedTuple):
    identifier: str
    top: Unit
    warnings: list[str]


def read_ead(path: Path) -> FindingAid:
    warnings: list[str] = []
    root = read_xml(path, warnings)
    for element in root.iter("*"):
        element.tag = local_name(element).lower()
    internal = [e for e in root.iter("*") if e.get("audience", "").strip().lower() == "internal"]
    described = root.find("archdesc")
    if described is None:
        raise HeldError(say("it is EAD without an archdesc element"))
    if root in internal or described in internal:
        raise HeldError(say("all of it is marked for an internal audience, and the site is public"))
    for element in internal:
        element.tag = "internal"
    etree.strip_elements(root, "internal", with_tail=False)
    if internal:
        warnings.append(
            say(
                "what is marked for an internal audience was left out. Scans of it are not withheld"
            )
        )
    repeated = Counter(natural_key(_text(each)) for each in root.iterfind(".//did/unitid"))
    top = _unit(described, "", "", repeated)
    titles = _all(root, ".//titleproper")[:1]
    top.facts[DCTERMS.title] = top.facts[DCTERMS.title] or [*map(Literal, titles)]
    names = (*_all(root, "eadheader/eadid control/recordid"), top.shelfmark)
    title = "".join(each.value for each in top.facts[DCTERMS.title][:1])
    return FindingAid(natural_key(" ".join(names)) or natural_key(title), top, warnings)


def _unit(element: Element, above: str, fonds: str, repeated: Counter[str]) -> Unit:
    own, former = _shelfmarks(element)
    boxes = ", ".join(map(_container, element.iterfind("did/container")))
    shelfmark = own or (f"{fonds}, {boxes}" if fonds and boxes else "")
    if own and above and _counts_only_within(own, above, repeated):
        shelfmark = f"{above}, {own}"
    unit = Unit(element.get("id", ""), shelfmark, _facts(element))
    unit.facts[MS.formerShelfmark] = [*map(Literal, former)]
    within = shelfmark if own else above
    unit.parts = [_unit(each, within, fonds or own, repeated) for each in _components(element)]
    return unit


def _components(element: Element) -> Iterator[Element]:
    for child in element.iterchildren("*"):
        if child.tag == "dsc":
            yield from _components(child)
        elif _COMPONENT.fullmatch(str(child.tag)):
            yield child


def _shelfmarks(element: Element) -> tuple[str, list[str]]:
    found = [
        (fold(each.get("type") or each.get("localtype") or ""), text)
        for each in element.iterfind("did/unitid")
        if (text := _text(each, " "))
    ]
    former = [text for kind, text in found if _FORMER.search(kind)]
    own = (text for kind, text in found if text not in former and not _NO_SHELFMARK.search(kind))
    return next(own, ""), former


def _counts_only_within(own: str, above: str, repeated: Counter[str]) -> bool:
    """As "Dossier 2" or "12" does, which is a shelfmark only after that of its box."""
    key, start = natural_key(own), natural_key(above).partition(".")[0]
    if key.partition(".")[0] == start:
        return False
    is_a_number = re.fullmatch(
        r"(\d{1,4}([\W_]+|$)|[rv]o?\W*|bis\W*|ter\W*|[a-z]$)+", fold(own[:40])
    )
    return bool(is_a_number or repeated[key] > 2 or _COUNTS_WITHIN.match(f"{key}."))


def _container(element: Element) -> str:
    return f"{element.get('type') or element.get('localtype') or ''} {_text(element, ' ')}".strip()


def _facts(element: Element) -> Facts:
    texts = {term: _all(element, paths) for term, paths in _TEXTS.items()}
    for term, names in _HEADINGS.items():
        texts[term] = _all(element, " ".join(f"controlaccess//{name}" for name in names))
    texts[DC.creator] = [
        name
        for each in element.iterfind("did/origination")
        for name in _all(each, " ".join(_NAMES)) or [_text(each)]
    ]
    languages = element.findall("did/langmaterial//language")
    texts[DC.language] = [_text(each) or each.get("langcode", "") for each in languages] or _all(
        element, "did/langmaterial"
    )
    texts[DCTERMS.date], standard = _dates(element)
    facts = {term: [*map(Literal, _distinct(each))] for term, each in texts.items()}
    return facts | days_of(standard)


def _dates(element: Element) -> tuple[list[str], list[str]]:
    """As they are written, and in the most standard form that the file has."""
    dates = [*element.iterfind("did/unitdate"), *element.iterfind("did/unittitle//unitdate")]
    written = [_text(each) or each.get("normal", "") for each in dates]
    standard = [each.get("normal") or _text(each) for each in dates if _is_gregorian(each)]
    structured = []
    for each in element.xpath("did/unitdatestructured//*[self::datesingle or self::daterange]"):
        ends = [each] if each.tag == "datesingle" else [*each]
        structured.append("-".join(_text(end) or end.get("standarddate", "") for end in ends))
        standard += [end.get("standarddate") or _text(end) for end in ends]
    return written or structured, standard


def _is_gregorian(date: Element) -> bool:
    return bool(date.get("normal")) or date.get("calendar", "gregorian").lower() == "gregorian"


def _all(element: Element, paths: str) -> list[str]:
    holders = (element, *element.iterfind("descgrp"))
    found = (each for holder in holders for path in paths.split() for each in holder.iterfind(path))
    return _distinct(map(_text, found))


def _distinct(texts: Iterable[str]) -> list[str]:
    return [*dict.fromkeys(text for text in texts if text)]


def _text(element: Element, between_blocks: str = "\n") -> str:
    blocks = (plain(" ".join(each.split())) for each in "".join(_pieces(element)).split("\0"))
    return between_blocks.join(block for block in blocks if block)


def _pieces(element: Element) -> Iterator[str]:
    """A null stands between blocks, since a line end in XML is only a space."""
    yield element.text or ""
    for child in element:
        joint = "\0" if child.tag in _BLOCKS else " " if child.tag in _APART else ""
        if child.tag != "head":
            yield from (joint, *_pieces(child), joint)
        yield child.tail or ""
