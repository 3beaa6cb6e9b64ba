"""TEI manuscript descriptions, as records."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from pyoxigraph import Literal, NamedNode

from ingest.catalogue.dating import BadBoundError, by_its_words, span_of
from ingest.catalogue.naming import authority, new_term
from ingest.catalogue.values import BadValueError, Values
from ingest.formats.tei.msdesc_habits import tidy
from ingest.formats.tei.msdesc_slots import FIELD_NOTE, RELATORS, SLOTS, UNSPECIFIED, Slot
from ingest.formats.xml import Element
from ingest.page_text import plain
from ontology.messages import listed, say
from ontology.terms import DC, DCTERMS, FOAF, MS, RDFS, SKOS
from queries.catalogue.records import Node, Value
from shapes.forms import Field, Forms, Holds

_BLOCKS = {"p", "ab", "item", "lb", "pb", "label", "bibl", "seg", "locus", "desc", "note", "head"}
_APART = {"dimensions", "watermark", "catchwords"}  # which are fields wherever they stand
_RAISED = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
_ROLES = {code: role for role, code in RELATORS.items()} | {"own": MS.owner, "ill": MS.painter}
_ROLES |= {"scribe": MS.copyist, "copyist": MS.copyist, "owner": MS.owner}
_OF_AN_AUTHORITY = {"birth": MS.born, "death": MS.died, "occupation": MS.profession}
_NAMED = ".//persname | .//orgname[@role] | .//name[@role]"


@dataclass
class RecordReader:
    forms: Forms
    values: Values
    warnings: list[str] = field(default_factory=list)
    _used: set[Element] = field(default_factory=set)
    _named: set[Element] = field(default_factory=set)

    def read(self, description: Element) -> Node:
        """From an element without namespaces."""
        self.warnings += tidy(description)
        record = self._node(description, MS.Manuscript, self.forms.of(MS.Manuscript))
        for keyword in _at(description, "ancestor::tei[1]//textclass/keywords//term"):
            record.add(DC.subject, *self._literals(keyword))
        if left := sorted({*self._unmapped(description)}):
            why = say(
                "the record has no field for these, which stay in its source: %(names)s",
                names=listed(left),
            )
            self.warnings.append(why)
        return record

    def _node(self, element: Element, kind: NamedNode | None, fields: list[Field]) -> Node:
        node, by_name = Node.a(kind or MS.RecordPart), {each.name: each for each in fields}
        slots = (Slot(None, "."),) if element.tag == "note" else SLOTS.get(kind, ())
        for place in (slot.path.lower() for slot in slots if slot.field is None):
            for note in _at(element, f"{place}/{FIELD_NOTE}"):
                if noted := by_name.get(note.get("n", "")):
                    node.add(noted.path, *self._from_element(noted, note))
        in_notes, by_path = {*node.values}, {each.path: each for each in fields}
        for slot in slots:
            if slot.field in by_path and slot.field not in in_notes:
                self._fill(
                    node, by_path[slot.field], self._from_slot(by_path[slot.field], slot, element)
                )
        self._add_people_in_prose(node, element, by_path)
        if MS.work in by_path:
            keyed = (each for each in _at(element, "title[@key != '']") if not node.all(MS.work))
            for title in keyed:
                node.add(MS.work, *self._authorities(MS.Work, title))
        if MS.calendar in by_path:
            self._settle_dates(node)
        return node

    def _fill(self, node: Node, field: Field, values: Iterator[Value]) -> None:
        """Several texts for a field that takes one are joined."""
        node.add(field.path, *values)
        if field.is_single and len(found := node.all(field.path)) > 1:
            texts = [each.value for each in found if isinstance(each, Literal)]
            is_prose = field.holds == Holds.TEXT and not field.of and not field.pattern
            node.values[field.path] = [Literal("; ".join(texts))] if is_prose else found[:1]

    def _from_slot(self, field: Field, slot: Slot, element: Element) -> Iterator[Value]:
        own = "[not(@n='toc')]" * (field.path == MS.hasItem)
        found = element.xpath(" | ".join(filter(None, (slot.path + own, slot.also))).lower())
        for each in found if isinstance(found, list) else ():
            if isinstance(each, str):
                tokens = each.split() if field.holds == Holds.TERM else ["-".join(each.split())]
                yield from (v for token in tokens for v in self._from_text(field, token))
            elif isinstance(each, Element) and each not in self._used and not _is_a_field(each):
                yield from self._from_element(field, each)

    def _from_element(self, field: Field, element: Element) -> list[Value]:
        if field.holds == Holds.PART:
            part = self._node(element, field.of, self.forms.within(field))
            is_wordless = part.is_a(MS.Title) and not part.all(DCTERMS.title)
            return [] if part.is_empty or is_wordless else [part]
        if field.holds == Holds.AUTHORITY:
            return [*self._authorities(field.of or FOAF.Person, element)]
        if field.holds == Holds.TEXT and not field.of and not field.pattern:
            return [*self._literals(element)]
        pointers = _strings(element, "(. | ptr | term)/@*[name() = 'target' or name() = 'ref']")
        known = [
            each for each in pointers if field.holds != Holds.TERM or self.values.term(field, each)
        ]
        return self._from_text(field, next(iter([*known, self._text(element)])))

    def _from_text(self, field: Field, text: str) -> list[Value]:
        if text in ("", UNSPECIFIED):
            return []
        try:
            if field.holds != Holds.TERM:
                return [self.values.read(field, text, is_strict=True)]
            is_a_tag = field.path == MS.language and re.fullmatch(r"[a-z]{2,3}(-\w+)+", text)
            text = text.partition("-")[0] if is_a_tag else text.lstrip("#")
            words = re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda m: f" {m[0].lower()}", text)
            return [self.values.term(field, text) or new_term(field.of, words.replace("_", " "))]
        except BadValueError:
            why = say(
                "“%(text)s” does not fit %(field)s, and was left out",
                text=text[:80],
                field=field.name,
            )
            self.warnings.append(why)
            return []

    def _authorities(self, kind: NamedNode, element: Element) -> list[Node]:
        """The names in one element are the forms of one name."""
        holder = next(iter(_at(element, "self::note/*[1]")), element)
        forms = _at(holder, "persname | orgname[@type] | name") or [holder]
        forms.sort(key=lambda each: each.get("type") != "standard")
        self._named.update(_at(element, f". | {_NAMED}"))
        names = [(each, name) for each in forms for name in self._literals(each, but=("foreign",))]
        names += [(e, n) for form in forms for e in _at(form, "foreign") for n in self._literals(e)]
        self._used.add(element)
        if not names:
            return []
        is_a_body = kind == FOAF.Person and "orgname" in (holder.tag, names[0][0].tag)
        found = authority(FOAF.Organization if is_a_body else kind, names[0][1])
        for each, name in names[1:]:
            is_latin = (
                "-latn" in each.get("lang", "").lower() or each.get("type") == "transliterated"
            )
            found.add(MS.transliteratedName if is_latin else SKOS.altLabel, name)
        keys = (each.get("key", "").replace(" ", "") for each in (holder, *forms))
        found.add(MS.ingestKey, *[Literal(f"authority:{key}") for key in keys if key][:1])
        links = (link for each in (holder, *forms) for link in each.get("ref", "").split())
        for link in (each for each in links if each.startswith("http")):
            with suppress(ValueError):
                found.add(RDFS.seeAlso, NamedNode(link))
        for fact, predicate in _OF_AN_AUTHORITY.items():
            found.add(
                predicate,
                *(v for e in _at(holder, f"note[@type='{fact}']") for v in self._literals(e)),
            )
        return [found]

    def _add_people_in_prose(
        self, node: Node, element: Element, fields: dict[NamedNode, Field]
    ) -> None:
        """To the nearest part that has a field for their role."""
        for name in _at(element, _NAMED):
            roles = (
                _ROLES.get(e) for e in f"{name.get('role', '')} {name.get('type', '')}".split()
            )
            role = next(filter(None, roles), MS.copyist if node.is_a(MS.Hand) else MS.otherPerson)
            if name not in self._named and role in fields and not _at(name, "ancestor::bibl"):
                node.add(role, *self._authorities(FOAF.Person, name))

    def _settle_dates(self, node: Node) -> None:
        """Bounds that only repeat the words are left to be derived from them."""
        try:
            span = span_of(node)
        except BadBoundError:
            stated = "–".join(node.text(each) for each in (MS.earliest, MS.latest))
            self.warnings.append(
                say(
                    "“%(text)s” does not fit %(field)s, and was left out",
                    text=stated,
                    field="notBefore, notAfter",
                )
            )
            span = by_its_words(node)
        if span == by_its_words(node):
            node.values |= {MS.earliest: [], MS.latest: []}
        if not any(span) and re.search(r"\d", words := node.text(DCTERMS.date)):
            self.warnings.append(
                say("the calendar or the meaning of “%(words)s” cannot be told", words=words)
            )

    def _literals(self, element: Element, but: tuple[str, ...] = ()) -> list[Literal]:
        if not (text := self._text(element, but)):
            return []
        with suppress(ValueError):
            return (
                [Literal(text, language=element.get("lang") or None)]
                if element.tag != "idno"
                else [Literal(text)]
            )
        return [Literal(text)]

    def _text(self, element: Element, but: tuple[str, ...] = ()) -> str:
        def pieces(each: Element) -> Iterator[str]:
            yield each.text or "…" * (each.tag == "gap")
            for child in each:
                is_taken = child in self._used and child.tag == "locus"
                if isinstance(child.tag, str) and not (
                    is_taken or _is_a_field(child) or child.tag in (*_APART, *but)
                ):
                    inner, edge = "".join(pieces(child)), " " * (child.tag in _BLOCKS)
                    is_raised = child.get("rend", "").startswith("sup")
                    yield edge + (inner.translate(_RAISED) if is_raised else inner) + edge
                yield child.tail or ""

        text = " ".join(plain("".join(pieces(element))).split())
        self._used.add(element)
        return text

    def _unmapped(self, element: Element) -> Iterator[str]:
        if element not in self._used:
            if any(each.strip(" \t\r\n.,;:") for each in _strings(element, "text()")):
                yield str(element.tag)
            for child in element.iterchildren("*"):
                yield from self._unmapped(child)


def _is_a_field(element: Element) -> bool:
    return element.tag == "note" and element.get("type") == "field"


def _at(element: Element, path: str) -> list[Element]:
    found = element.xpath(path)
    return [each for each in found if isinstance(each, Element)] if isinstance(found, list) else []


def _strings(element: Element, path: str) -> list[str]:
    found = element.xpath(path)
    return [str(each) for each in found] if isinstance(found, list) else []
