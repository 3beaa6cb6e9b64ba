"""Catalogue records as TEI, in the form that reading them again loses nothing from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode

from ingest.formats.tei.msdesc_slots import RELATORS, SLOTS, UNSPECIFIED, Slot
from ingest.formats.xml import Element
from lodserver.exporting.elements import XML, add, document, serialised
from lodserver.exporting.extract import File
from ontology.lists import code_of, term
from ontology.terms import DCTERMS, FOAF, MS, RDFS, SKOS, lexical
from queries.archive import Archive
from queries.catalogue.records import Node, Value, read_record
from shapes.forms import Field, Forms, Holds

_TEI = "http://www.tei-c.org/ns/1.0"
_STEP = re.compile(r"(\w+)(?:\[@(\w+)='(\w+)'\])?")
_TRUTH = {"yes": "true", "no": "false", "undetermined": "unknown"}
_NAMES = {RDFS.label: "standard", MS.transliteratedName: "transliterated", SKOS.altLabel: "variant"}
_LIVES = {MS.born: "birth", MS.died: "death", MS.profession: "occupation"}
_NEVER_EMPTY = ("msItem", "binding", "seal", "availability")


def manuscripts_in(archive: Archive, top: NamedNode | None) -> Iterator[NamedNode]:
    if top and archive.is_a(top, MS.Manuscript):
        yield top
    for member in archive.view.members(top)[:]:
        if archive.is_a(member, MS.Collection):
            yield from manuscripts_in(archive, member)


@dataclass
class RecordWriter:
    archive: Archive
    forms: Forms

    def file(self, iri: NamedNode) -> File:
        root = document(_TEI, "TEI")
        header = add(add(root, "teiHeader"), "fileDesc")
        add(add(header, "titleStmt"), "title", self.archive.name(iri))
        add(add(header, "publicationStmt"), "p", iri.value)
        description = add(add(header, "sourceDesc"), "msDesc", sameAs=iri.value)
        record, _ = read_record(self.archive.view.about, iri)
        if not record.text(MS.shelfmark):
            record.add(MS.shelfmark, Literal(self.archive.name(iri)))
        self._node(description, record, MS.Manuscript, self.forms.of(MS.Manuscript))
        add(add(add(root, "text"), "body"), "p")
        for each in root.iter(*(f"{{{_TEI}}}{name}" for name in _NEVER_EMPTY)):
            if all(str(child.tag).endswith("}locus") for child in each):
                add(each, "p")
        name = f"{iri.value.rpartition('/')[2]}.msdesc.xml"
        return File(name, serialised(root), "application/tei+xml")

    def _node(
        self, element: Element, node: Node, kind: NamedNode | None, fields: list[Field]
    ) -> None:
        is_a_note = str(element.tag).endswith("}note")
        slots = (Slot(None, "."),) if is_a_note else SLOTS.get(kind, (Slot(None, "."),))
        by_path = {each.path: each for each in fields}
        slotted = {s.field: s for s in slots if s.field in by_path}
        noted = [
            e for e in fields if e.path not in slotted or not self._fits(slotted[e.path], e, node)
        ]
        if kind == MS.CodicologicalPart and not is_a_note and not node.all(RDFS.label):
            _reach(element, "msIdentifier/idno")
        for slot in slots:
            if slot.field is None:
                for field, value in ((f, v) for f in noted for v in node.all(f.path)):
                    note = add(_reach(element, slot.path), "note", type="field", n=field.name)
                    self._value(note, field, value)
            elif "@" in slot.path.rpartition("/")[2][:1]:
                self._attribute(element, slot, by_path[slot.field], node)
            elif by_path[slot.field] not in noted:
                for value in _going_to(slot, node):
                    self._value(_reach(element, slot.path, slot.many), by_path[slot.field], value)

    def _fits(self, slot: Slot, field: Field, node: Node) -> bool:
        values = node.all(field.path)
        if field.holds == Holds.TERM and field.of:
            return len(values) < 2 and all(code_of(each, field.of) for each in values)
        return slot.many or len(values) < 2

    def _attribute(self, element: Element, slot: Slot, field: Field, node: Node) -> None:
        """Other readers are given the derived interval too."""
        holder, _, name = slot.path.rpartition("@")
        derived = {MS.earliest: MS.notBefore, MS.latest: MS.notAfter}.get(field.path)
        is_derived = derived and not node.all(MS.earliest) and not node.all(MS.latest)
        text = node.text(derived if derived and is_derived else field.path)
        if field.holds == Holds.TERM and field.of:
            concepts = node.links(field.path)
            text = next(filter(None, (code_of(each, field.of) for each in concepts)), "")
            if concepts and not text and node.is_a(MS.Dimensions):  # which can hold no note
                text = "_".join(self.archive.name(concepts[0]).split())
            text = text or UNSPECIFIED * (name == "type" and node.is_a(MS.Event))
            text = {"defective": _TRUTH.get(text, ""), "calendar": text and f"#{text}"}.get(
                name, text
            )
        elif not derived:
            text = text.replace("-", " ")
        if text:
            _reach(element, holder.rstrip("/") or ".").set(name, text)

    def _value(self, element: Element, field: Field, value: Value) -> None:
        is_a_note = element.get("type") == "field"
        if isinstance(value, Node) and field.holds == Holds.PART:
            self._node(element, value, field.of, self.forms.within(field))
        elif isinstance(value, Literal):
            _say(element, value)
        elif isinstance(value, NamedNode) and field.holds == Holds.AUTHORITY:
            role = RELATORS.get(field.path)
            self._authority(add(element, "name", role=role) if is_a_note else element, value)
        elif isinstance(value, NamedNode) and field.holds == Holds.TERM:
            add(element, "term", self.archive.name(value), ref=value.value)
        else:
            target = value.address if isinstance(value, Node) else lexical(value)
            (add(element, "ptr") if is_a_note else element).set("target", target)

    def _authority(self, element: Element, thing: NamedNode) -> None:
        said, _ = read_record(self.archive.view.about, thing)
        tag = "persName" if said.is_a(FOAF.Person) else "name"
        if said.is_a(FOAF.Organization):
            tag = "orgName"
        for predicate, kind in _NAMES.items():
            for name in said.all(predicate) or [Literal(self.archive.name(thing))] * (
                kind == "standard"
            ):
                _say(add(element, tag, type=kind), name)
        for predicate, kind in _LIVES.items():
            for each in said.all(predicate):
                _say(add(element, "note", type=kind), each)
        if key := said.text(MS.ingestKey):
            element.set("key", key.removeprefix("authority:"))
        if links := said.links(RDFS.seeAlso):
            element.set("ref", " ".join(each.value for each in links))


def _going_to(slot: Slot, node: Node) -> list[Value]:
    """Seals are kept apart from the other events as far as that keeps their order."""
    values = node.all(slot.field) if slot.field else []
    if slot.field != MS.hasEvent:
        return values
    seals = [isinstance(e, Node) and e.links(DCTERMS.type) == [term("event-seal")] for e in values]
    leading = [*seals, False].index(False)
    return values[:leading] if slot.kind else values[leading:]


def _reach(element: Element, path: str, is_new: bool = False) -> Element:
    """Makes what is missing of a path. A step with an attribute is always new."""
    steps = [] if path == "." else _STEP.findall(path)
    for number, (name, attribute, value) in enumerate(steps, start=1):
        found = element.findall(f"{{{_TEI}}}{name}")
        is_made = not found or attribute or (is_new and number == len(steps))
        element = add(element, name, **{attribute or "n": value}) if is_made else found[-1]
    return element


def _say(element: Element, value: Value) -> None:
    if isinstance(value, Literal):
        if len(element):
            element[-1].tail = value.value
        else:
            element.text = value.value
        if value.language:
            element.set(f"{XML}lang", value.language)
