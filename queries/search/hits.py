"""What is shown of one hit: the lines that match, among their neighbours."""

from dataclasses import dataclass
from typing import NamedTuple

from pyoxigraph import NamedNode

from ontology.terms import MS
from queries.archive import Archive
from queries.search.documents import Texts
from queries.search.marking import Marked, Marker, Stretch, terms_in
from queries.search.tree import Kind

LINES_SHOWN = 3
_AROUND_A_MATCH = 100  # characters


class Line(NamedTuple):
    source: NamedNode
    stretches: Marked

    @property
    def text(self) -> str:
        return "".join(stretch.text for stretch in self.stretches)


class Match(NamedTuple):
    number: int
    before: Line | None
    line: Line
    after: Line | None


@dataclass(frozen=True)
class Hit:
    iri: NamedNode
    kind: Kind
    place: NamedNode
    """Its page or collection."""
    shelfmark: str
    matches: list[Match]
    """The best line first. Where no line matches, the first line stands in."""
    more: int
    """How many other lines match."""

    @property
    def in_reading_order(self) -> list[Match]:
        return sorted(self.matches, key=lambda match: match.number)

    @property
    def snippet(self) -> str:
        return " … ".join(match.line.text for match in self.in_reading_order) or self.shelfmark

    @property
    def annotation(self) -> NamedNode | None:
        """The line, note or tag to open the viewer on."""
        if self.iri != self.place:
            return None if self.kind == Kind.ENTRY else self.iri
        is_line = self.kind == Kind.TRANSCRIPTION and terms_in(self.matches[0].line.stretches)
        return source if is_line and (source := self.matches[0].line.source) != self.iri else None


def read_hit(archive: Archive, iri: NamedNode, shown: bytes, marker: Marker) -> Hit:
    place = archive.link(iri, MS.onSurface) or archive.link(iri, MS.foundIn) or iri
    kind, texts = Texts.unpacked(shown)
    matches: list[Match] = []
    found: set[int] = set()
    for passages in texts:
        marked = marker.marked([passage.text for passage in passages])
        lines = [Line(p.source, _shortened(m)) for p, m in zip(passages, marked, strict=True)]
        terms = {term for line in lines for term in terms_in(line.stretches)}
        if lines and lines[0].source != iri and found and terms <= found:
            continue  # another layer of the page says the same
        found |= terms
        around = zip([None, *lines], lines, [*lines[1:], None], strict=False)
        matches += [Match(number, *each) for number, each in enumerate(around, len(matches))]
    matching = [match for match in matches if terms_in(match.line.stretches)]
    best, more = _best(matching) or matches[:1], max(len(matching) - LINES_SHOWN, 0)
    return Hit(iri, kind or Kind.SHELFMARK, place, archive.name(place), best, more)


def _best(matches: list[Match]) -> list[Match]:
    """Those that show the most terms between them."""
    best: list[Match] = []
    shown: set[int] = set()
    left = {match.number: (match, terms_in(match.line.stretches)) for match in matches}
    while left and len(best) < LINES_SHOWN:
        match, terms = max(left.values(), key=lambda each: (len(each[1] - shown), len(each[1])))
        best.append(match)
        shown |= terms
        del left[match.number]
    return best


def _shortened(line: Marked) -> Marked:
    """A long note is cut to what stands around its first match."""
    if sum(len(stretch.text) for stretch in line) <= 3 * _AROUND_A_MATCH:
        return line
    first, *others = line
    if others and first.term is None and len(first.text) > _AROUND_A_MATCH:
        first = Stretch("… " + first.text[-_AROUND_A_MATCH:].split(" ", 1)[-1])
    kept: Marked = []
    room = 3 * _AROUND_A_MATCH
    for stretch in (first, *others):
        if len(stretch.text) > room:
            cut = stretch.text[:room].rsplit(" ", 1)[0]
            return [*kept, stretch._replace(text=cut), Stretch(" …")]
        kept.append(stretch)
        room -= len(stretch.text)
    return kept
