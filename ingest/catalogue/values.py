"""A field's values from text, as a form or a file gives them, and back to text."""

import re
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import parse_qs, urlsplit

from pyoxigraph import Literal, NamedNode

from ingest.catalogue.naming import Naming, authority, new_term
from ingest.statements import MEDIA_FRAGMENTS
from ontology import selectors
from ontology.folding import fold
from ontology.messages import listed, say
from ontology.terms import DCTERMS, FOAF, MS, OA, RDF, SKOS, XSD, lexical
from queries import authorities
from queries.archive import Archive
from queries.catalogue.records import Node, Value
from shapes.forms import Field, Holds

_NUMBERS = (XSD.integer, XSD.decimal)
_PICKED = re.compile(r".*\[([^\s\[\]]+)\]")


class BadValueError(ValueError):
    pass


@dataclass
class Values:
    archive: Archive
    naming: Naming

    def term(self, field: Field, name: str) -> NamedNode | None:
        return self.naming.terms.called(field.of, name)

    def name(self, thing: NamedNode, language: str) -> str:
        declared = self.archive.vocabulary.wording(thing, SKOS.prefLabel, language)
        is_stored = self.archive.view.describes(thing)
        return self.archive.name(thing) if is_stored or not declared else declared

    def written(self, field: Field, value: Value, language: str) -> str | None:
        """None for a value that its field cannot show, and so must leave alone."""
        if isinstance(value, Node):
            return value.address if field.holds == Holds.AREA else None
        if field.holds == Holds.CHOICE:
            return lexical(value) if value in field.choices else None
        if isinstance(value, Literal) != (field.holds in (Holds.TEXT, Holds.FLAG)):
            return None
        if not isinstance(value, NamedNode) or field.holds in (Holds.AREA, Holds.LINK):
            return lexical(value) if field.holds != Holds.PART else None
        if field.holds == Holds.AUTHORITY:
            return f"{self.archive.name(value)} [{self._short(value)}]"
        return self.name(value, language) if field.holds == Holds.TERM else None

    def read(self, field: Field, text: str, is_strict: bool = False) -> Value:
        """Unless it is strict, it leaves to the shapes what they can judge."""
        readers = {Holds.TERM: self._term, Holds.AUTHORITY: self._authority, Holds.AREA: self._area}
        if field.holds in readers:
            return readers[field.holds](field, text)
        if field.holds == Holds.CHOICE:
            with suppress(StopIteration):
                return next(each for each in field.choices if lexical(each) == text)
            raise BadValueError(say("This is not one of the choices."))
        if field.holds == Holds.LINK:
            with suppress(ValueError):
                return NamedNode(text)
            raise BadValueError(say("A link begins with https://"))
        if field.of in _NUMBERS or field.pattern.startswith("^[0-9]"):
            text = re.sub(" ?[-–] ?", "-", fold(text)).replace(",", ".").replace("٫", ".")
        is_no_number = field.of in _NUMBERS and not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text)
        if is_strict and (is_no_number or not re.search(field.pattern, text)):
            raise BadValueError(text)
        return (
            Literal(text, datatype=field.of)
            if field.of not in (None, RDF.langString)
            else Literal(text)
        )

    def picked(self, text: str) -> NamedNode | None:
        """An authority, from "its name [its slug]"."""
        if (found := _PICKED.fullmatch(text)) and (known := self._thing(found[1])):
            known = self.archive.link(known, DCTERMS.isReplacedBy) or known
            return (
                known
                if authorities.class_of(self.archive.view, known) or "://" in found[1]
                else None
            )
        return None

    def _term(self, field: Field, text: str) -> Value:
        if known := self.term(field, text.removeprefix("+")):
            return known
        if text.startswith("+") and text[1:].strip():
            return new_term(field.of, text[1:].strip())
        raise BadValueError(
            say("The list has no “%(name)s”. To add it, type + before it.", name=text)
        )

    def _authority(self, field: Field, text: str) -> Value:
        if known := self.picked(text):
            return known
        if len(found := self.naming.named(field.of, text)) > 1:
            names = listed([f"{self.archive.name(each)} [{self._short(each)}]" for each in found])
            raise BadValueError(say("Several have this name. Pick one: %(names)s", names=names))
        return found[0] if found else authority(field.of or FOAF.Person, Literal(text))

    def _area(self, field: Field, text: str) -> Value:
        """From the link that the viewer gives to a page, to a view of it, or to an annotation."""
        archive, address = self.archive, urlsplit(text.replace("[", ""))
        page = self._thing(address.path.rpartition("/id/")[2])
        if "/annotations/" in address.path and (marked := self._thing(text)):
            page = archive.link(marked, MS.onSurface)
            address = address._replace(query=f"line={address.path.rpartition('/')[2]}")
        if not page or not archive.is_a(page, MS.Surface):
            raise BadValueError(say("Open the page, copy a link to the view, and paste that here."))
        lines = (re.sub(r"[^\w-]", "", e) for e in parse_qs(address.query).get("line", ()))
        outline = next(
            (archive.outline(self.naming.register.iris.annotation(e)) for e in lines), None
        )
        try:
            if address.fragment:
                outline = selectors.from_fragment(address.fragment, archive.size(page))
        except selectors.SelectorError as error:
            raise BadValueError(*error.args) from None
        if outline is None or field.of == MS.Surface:
            return page
        selector = Node.a(OA.FragmentSelector).add(DCTERMS.conformsTo, MEDIA_FRAGMENTS)
        selector.add(RDF.value, Literal("xywh={},{},{},{}".format(*outline.box)))
        return Node.a(MS.Zone).add(OA.hasSource, page).add(OA.hasSelector, selector)

    def _thing(self, name: str) -> NamedNode | None:
        with suppress(ValueError):
            return NamedNode(name) if "://" in name else self.naming.register.iris.thing(name)
        return None

    def _short(self, thing: NamedNode) -> str:
        return thing.value.removeprefix(f"{self.naming.register.iris.base}id/")
