"""What a MODS record says of a volume. Its names are bare and in lower case by now."""

from ingest.description import Facts, facts_of
from ingest.formats.xml import Element, words_in
from ontology.terms import DC, DCTERMS, RDFS

_PATHS = {
    DCTERMS.abstract: "abstract",
    DC.subject: "subject/topic | subject/geographic | subject/temporal | subject/name/namepart",
    DC.language: "language/languageterm[1]",
    DC.type: "genre",
    DCTERMS.extent: "physicaldescription/extent",
    DCTERMS.provenance: "location/physicallocation",
    DC.rights: "accesscondition",
    DC.identifier: "identifier[not(@invalid)]",
    RDFS.comment: "note",
}
_NOT_AUTHORS = {"fnd", "funder", "spn", "sponsor", "fmo", "own", "dte", "his", "isb"}
_PUBLISHERS = {"pbl", "prt", "publisher", "printer"}


def read_mods(mods: Element) -> tuple[str, Facts]:
    """Its shelfmark, and the rest."""
    titles = [*filter(None, map(_title, sorted(mods.findall("titleinfo"), key=_is_a_variant)))]
    host = [_title(each) for each in mods.iterfind("relateditem[@type='host']/titleinfo")]
    part = [" ".join(map(words_in, each)) for each in mods.iterfind("part/detail")]
    origins = [each for each in mods.iterfind("origininfo") if not _is_of_the_scan(each)]
    said = {term: texts_at(mods, path) for term, path in _PATHS.items()} | {
        DCTERMS.title: titles[:1] or [", ".join([*host[:1], *part[:1]])],
        DCTERMS.alternative: [*titles[1:], *part] if titles else [],
        DCTERMS.date: [date for each in origins for date in _dates(each)][:1],
        DC.coverage: [
            t for o in origins for t in texts_at(o, "place/placeterm[not(@type='code')]")
        ],
        DC.publisher: [name for each in origins for name in texts_at(each, "publisher")],
        DC.creator: [],
    }
    for name in mods.iterfind("name"):
        roles = {role.lower() for role in texts_at(name, "role/roleterm")}
        if not roles or roles - _NOT_AUTHORS:
            said[DC.publisher if roles & _PUBLISHERS else DC.creator].append(_name(name))
    return words_in(mods.find("location//shelflocator")), facts_of(said)


def texts_at(holder: Element, path: str) -> list[str]:
    return [*filter(None, map(words_in, holder.xpath(path)))]


def title_in(mods: Element) -> str:
    return next(map(_title, mods.iterfind("titleinfo")), "")


def _title(info: Element) -> str:
    article, title = words_in(info.find("nonsort")), words_in(info.find("title"))
    joint = "" if article.endswith(("'", "’", "-")) else " "
    rest = texts_at(info, "subtitle | partnumber | partname")
    return " : ".join(filter(None, [(article + joint + title).strip(), *rest]))


def _is_a_variant(title: Element) -> bool:
    return "type" in title.attrib


def _is_of_the_scan(origin: Element) -> bool:
    is_said_to_be = origin.get("eventtype", "").lower().startswith(("digiti", "captur"))
    is_electronic = "electronic" in words_in(origin.find("edition")).lower()
    return is_said_to_be or (is_electronic and origin.find("datecaptured") is not None)


def _dates(origin: Element) -> list[str]:
    dates = origin.findall("dateissued") or origin.findall("datecreated")
    ends = [words_in(each) for each in dates if each.get("point")]
    return [" - ".join(ends)] if ends else [*filter(None, map(words_in, dates))]


def _name(name: Element) -> str:
    parts = texts_at(name, "namepart[@type='family']")
    parts += texts_at(name, "namepart[not(@type='family' or @type='date')]")
    return words_in(name.find("displayform")) or ", ".join(parts)
