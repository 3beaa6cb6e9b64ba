"""The meanings of has: and date:, and the links of a record that the index keeps."""

import difflib
import re
from datetime import date

from pyoxigraph import NamedNode

from ontology.calendars import Calendar
from ontology.folding import fold
from ontology.lists import YES, term
from ontology.messages import say
from ontology.records import PLACES, ROLES
from ontology.terms import DCTERMS, MS
from ontology.written_dates import Span, read_date
from queries.search.errors import BadValueError
from queries.search.tree import Bearing, Either, Having, Linked, Node, Overlapping


def _one_of(predicate: NamedNode, scheme: str, *names: str) -> Linked:
    return Linked(predicate, frozenset(term(f"{scheme}-{name}") for name in names))


_ANSWERED = {"catchwords": MS.catchwords, "title-page": MS.titlePage, "music": MS.music}
_ANSWERED |= {"tables": MS.tables, "figures": MS.figures, "verse": MS.verse}
_ANSWERED |= {"formulae": MS.formulae, "marginal-notes": MS.marginalNotes}
PRESENT = {"incipit": MS.incipit, "watermark": MS.watermark, "binding": MS.hasBinding}
PRESENT |= {"decoration": MS.hasDecoration, "author": MS.author, "copyist": MS.copyist}
PRESENT |= {"owner": MS.owner, "parts": MS.hasCodicologicalPart, "divisions": MS.hasDivision}
FEATURES: dict[str, Node] = {
    "colophon": _one_of(MS.presence, "presence", "yes", "torn"),
    "contents": Either(
        (Having(MS.hasDivision), _one_of(MS.contentsTable, "table", "subject", "sura", "chapter"))
    ),
    "seal": _one_of(DCTERMS.type, "event", "seal"),
    "miniature": _one_of(DCTERMS.type, "decoration", "miniature"),
    **{name: Having(predicate) for name, predicate in PRESENT.items()},
    **{name: Linked(predicate, frozenset([YES])) for name, predicate in _ANSWERED.items()},
}
NAMING = (*ROLES, *PLACES, MS.work)
LINKS = (
    *NAMING,
    *(MS.subject, MS.tradition, MS.script, MS.alphabet, MS.language, MS.support, MS.paper),
    *(DCTERMS.type, MS.presence, MS.contentsTable, MS.standing, *_ANSWERED.values()),
)


def having(value: str, terms: frozenset[NamedNode], classes: frozenset[NamedNode]) -> Node:
    """A record's feature, or any kind of event or decoration; or a class of object on a page."""
    name = re.sub("[ _]", "-", fold(value))
    on_a_page = [Bearing(classes)] if classes else []
    if feature := FEATURES.get(name) or FEATURES.get(name.removesuffix("s")):
        return Either((feature, *on_a_page))
    if not terms and not classes:
        raise BadValueError(
            say(
                "A record can have %(names)s, or a kind of event or decoration. A page can have "
                "marginalia, or any other class of its layout.",
                names=", ".join(FEATURES),
            ),
            difflib.get_close_matches(name, [*FEATURES, "marginalia", "illustration"], 1, 0)[0],
        )
    return Either((Linked(DCTERMS.type, terms), Linked(MS.standing, terms), *on_a_page))


def overlapping(value: str) -> Overlapping:
    """Years are Gregorian, unless either end names an era, as in 600..700AH."""
    start, dots, end = (each.strip() for each in value.partition(".."))
    era = re.sub(r"^[\d-]*", "", end or start) or re.sub(r"^[\d-]*", "", start)
    spans = [
        read_date(f"{each} {era}" if each[-1].isdigit() else each, Calendar.GREGORIAN)
        if each
        else Span(None, None)
        for each in (start, end if dots else start)
    ]
    if not (spans[0] and spans[1] and (start or end)):
        raise BadValueError(say("A date is written 1300, 1200..1300 or 600..700AH."), None)
    first, last = spans[0].first or date.min, spans[1].last or date.max
    if first > last:
        raise BadValueError(say("This range ends before it begins."), f"{end}..{start}")
    return Overlapping(first.isoformat(), last.isoformat())
