"""Stores a record: one change, of what differs from the record as it stands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from pyoxigraph import Literal, NamedNode, Quad

from ingest.catalogue.dating import BadBoundError, set_interval
from ingest.catalogue.naming import Naming
from ingest.catalogue.withholding import Placement, graph_for
from ingest.register import Register
from ontology.lists import EVENTS_OF_OWNING, IMAGES, OWNERS, WHOLE_RECORD, term
from ontology.messages import say
from ontology.records import NAME_FORMS
from ontology.terms import DCTERMS, MS, OA, RDF, RDFS, SKOS, lexical
from queries import authorities
from queries.archive import Archive
from queries.catalogue.records import Node, Value, read_record
from queries.catalogue.terms import Terms
from shapes.forms import Field, Forms, Holds
from shapes.violations import Violation
from store.change import PUBLIC_GRAPH, WITH_WITHHELD, Change, InvalidError
from store.gate import Gate


@dataclass
class Keeper:
    register: Register
    """One that reads what is withheld."""
    gate: Gate
    forms: Forms

    def __post_init__(self) -> None:
        self.archive = Archive(self.register.view, self.forms.vocabulary)
        self.naming = Naming(self.register, Terms(self.archive))

    def read(self, iri: NamedNode) -> Node:
        return read_record(self.register.view.about, iri)[0]

    def save(
        self, iri: NamedNode, record: Node, author: str, reason: str, version: int | None = None
    ) -> None:
        """Raises what the gate does. The parts have their names afterwards, even then."""
        try:
            with self.gate.turn():
                placement = self._placed(iri, record)
                expected = {} if version is None else {iri: version}
                self._apply(placement, Change(author=author, reason=reason, expected=expected))
        except Exception:
            self.naming.forget()
            raise
        self.naming.said.clear()

    def merge(self, loser: NamedNode, winner: NamedNode, author: str) -> None:
        """The winner takes the other's names and uses, and the other's IRI leads to it."""
        with self.gate.turn():
            view, placement = self.register.view, Placement(self.register)
            graph = graph_for(placement.is_withheld(winner))
            own, links = [*view.about(loser)], [*view.quads(None, None, loser)]
            placement.stored |= {*own, *links}
            taken = {*authorities.names_of(view, winner)}
            for _, predicate, value, _ in own:
                is_settled = predicate in (MS.born, MS.died, RDF.type) and view.value(
                    winner, predicate
                )
                is_a_repeat = predicate in NAME_FORMS and lexical(value) in taken
                if not is_settled and not is_a_repeat and value != winner:
                    as_what = (
                        SKOS.altLabel if predicate in (RDFS.label, SKOS.prefLabel) else predicate
                    )
                    placement.want([Quad(winner, as_what, value, graph)])
            placement.want(
                Quad(s, p, winner, g) for s, p, _, g in links if s not in (winner, loser)
            )
            placement.want([Quad(loser, DCTERMS.isReplacedBy, winner, graph)])
            self._apply(placement, Change(author=author, reason="Merge authorities"))

    def _apply(self, placement: Placement, change: Change) -> None:
        """What follows from a statement is left to follow it."""
        placement.place_authorities()
        wanted = placement.wanted
        entailed = set(self.gate.rules.entailed_by(wanted))
        removed, added = placement.stored - wanted - entailed, wanted - entailed - placement.stored
        self.gate.apply(replace(change, removed=removed, added=added), WITH_WITHHELD)

    def _placed(self, iri: NamedNode, record: Node) -> Placement:
        before, stored = read_record(self.register.view.about, iri)
        placement, fields = Placement(self.register, stored), fields_of(self.forms, record)
        self.naming.resolve(record)
        _name_parts(record, {node.name for node in before.walk()})
        if faults := [*self._complete(iri, record, fields, count(1))]:
            raise InvalidError(faults)
        above = [
            e
            for level in self.archive.ancestors(iri)
            for e in self.archive.links(level, MS.withholds)
        ]
        withheld = {*record.links(MS.withholds), *{WHOLE_RECORD, IMAGES}.intersection(above)}
        is_whole = WHOLE_RECORD in withheld if record.is_a(MS.Collection) else _is_out(stored)
        placement.want(self._quads(iri, record, fields, withheld, is_whole))
        placement.want(self.naming.said)
        if (withheld | {*before.links(MS.withholds)}) & {WHOLE_RECORD, IMAGES} or _is_out(stored):
            placement.place_what_is_in(iri, is_whole, IMAGES in withheld)
        return placement

    def _complete(
        self, iri: NamedNode, node: Node, fields: list[Field], numbers: Iterator[int]
    ) -> Iterator[Violation]:
        """Adds what is derived, and gives the dates that cannot be."""
        if any(field.path == MS.calendar for field in fields):
            try:
                set_interval(node)
            except BadBoundError as error:
                why = say(
                    "must be a year or a day that exists, with the earliest before the latest"
                )
                yield Violation(node.iri(iri), why, error.path)
        if node.all(MS.colophon) and not node.all(MS.presence):
            node.add(MS.presence, term("presence-yes"))
        for field in (each for each in fields if each.holds == Holds.PART):
            for part in node.parts(field.path):
                part.values |= {MS.inRecord: [iri], MS.ordinal: [Literal(next(numbers))]}
                if part.is_a(MS.Division):
                    above: list[Value] = [node.iri(iri)] if node.is_a(MS.Division) else []
                    part.values |= {MS.divisionOf: [iri], MS.subordinateTo: above}
                yield from self._complete(iri, part, self.forms.within(field), numbers)

    def _quads(
        self,
        iri: NamedNode,
        node: Node,
        fields: list[Field],
        withheld: set[NamedNode],
        is_out: bool,
    ) -> Iterator[Quad]:
        by_path = {field.path: field for field in fields}
        for predicate, values in node.values.items():
            field = by_path.get(predicate)
            is_secret = predicate == MS.withholds or bool(field and field.withheld_with in withheld)
            for value in values:
                is_hidden = is_out or is_secret or self._is_hidden(value, withheld, iri)
                target = value.iri(iri) if isinstance(value, Node) else value
                yield Quad(node.iri(iri), predicate, target, graph_for(is_hidden))
                if isinstance(value, Node):
                    inner = self.forms.within(field) if field and field.holds == Holds.PART else []
                    yield from self._quads(iri, value, inner, withheld, is_hidden)

    def _is_hidden(self, value: Value, withheld: set[NamedNode], record: NamedNode) -> bool:
        """An event that is withheld, or a page of another record that is."""
        if not isinstance(value, Node):
            is_a_page = isinstance(value, NamedNode) and self.archive.is_a(value, MS.Surface)
            return is_a_page and self._is_anothers_secret(NamedNode(lexical(value)), record)
        is_of_owning = value.all(MS.owner) or EVENTS_OF_OWNING & {*value.links(DCTERMS.type)}
        return bool(
            value.text(MS.isWithheld) == "true"
            or (OWNERS in withheld and value.is_a(MS.Event) and is_of_owning)
            or any(self._is_anothers_secret(page, record) for page in value.links(OA.hasSource))
        )

    def _is_anothers_secret(self, page: NamedNode, record: NamedNode) -> bool:
        is_out = _is_out({*self.register.view.about(page)})
        return is_out and not self.register.is_within(page, record)


def fields_of(forms: Forms, record: Node) -> list[Field]:
    """Those of all its classes."""
    found: dict[NamedNode, Field] = {}
    for kind in sorted(record.links(RDF.type), key=lambda kind: kind != MS.Manuscript):
        for field in forms.of(kind):
            found.setdefault(field.path, field)
    return [*found.values()]


def _is_out(stored: set[Quad]) -> bool:
    return bool(stored) and all(quad.graph_name != PUBLIC_GRAPH for quad in stored)


def _name_parts(record: Node, taken: set[str]) -> None:
    taken |= {node.name for node in record.walk()}
    free = (name for number in count(1) if (name := f"part-{number}") not in taken)
    for node in record.walk():
        for part in node.parts():
            part.name = part.name or next(free)
