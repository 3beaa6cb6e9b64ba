"""A record as the rows of a form, and what was typed into them as a record."""

import secrets
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field

from pyoxigraph import Literal, NamedNode
from werkzeug.datastructures import MultiDict

from ingest.catalogue.values import BadValueError, Values
from ontology.terms import MS, lexical, shorten
from queries.catalogue.records import Node, Value
from shapes.forms import Field, Forms, Holds
from shapes.violations import Violation
from store.integrity import UNWRITABLE

_DEEPEST = 12


@dataclass
class Row:
    field: Field
    name: str
    texts: list[str]
    parts: list["Sheet"]
    errors: list[str]
    has_room: bool

    @property
    def needs_a_look(self) -> bool:
        return bool(self.errors or self.has_room) or any(e.needs_a_look for e in self.parts)


@dataclass
class Sheet:
    node: Node
    rows: list[Row]

    @property
    def needs_a_look(self) -> bool:
        return any(row.needs_a_look for row in self.rows)


@dataclass
class RecordForm:
    """A field that was not sent, and a value that its field cannot show, stay as they are."""

    forms: Forms
    values: Values
    language: str
    sent: MultiDict[str, str] = field(default_factory=MultiDict)
    errors: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def fill(self, node: Node, fields: list[Field], depth: int = _DEEPEST) -> None:
        for each in fields:
            name = name_of(node, each.name)
            if each.holds == Holds.PART and depth:
                self._fill_parts(node, each, depth)
            elif name in self.sent and each.holds != Holds.PART:
                self._fill_values(node, each, name)

    def sheet(self, node: Node, fields: list[Field]) -> Sheet:
        rows = []
        for each in fields:
            name = name_of(node, each.name)
            parts = [self.sheet(e, self.forms.within(each)) for e in self._parts(node, each)]
            typed = [*filter(None, map(_tidy, self.sent.getlist(name)))]
            texts = typed if name in self.sent else [*self._shown(node, each)]
            has_room = self.sent.get("add") == name
            rows.append(Row(each, name, texts, parts, self.errors.get(name, []), has_room))
        return Sheet(node, rows)

    def note(self, violations: list[Violation], record: NamedNode) -> None:
        """Beside their fields; or, under no name, those that have none."""
        for each in violations:
            part = lexical(each.node).removeprefix(record.value).removeprefix("#")
            name = f"{part}.{shorten(each.path.value)}" if each.path else ""
            if name in self.sent:
                self.errors[name].append(each.message)
            else:
                self.errors[""].append(str(each))

    def _fill_values(self, node: Node, field: Field, name: str) -> None:
        shown = self._shown(node, field)
        new = [each for each in node.all(field.path) if not self._text(field, each)]
        typed = [*dict.fromkeys(filter(None, map(_tidy, self.sent.getlist(name))))]
        typed = ["true"] if field.holds == Holds.FLAG and "true" in typed else typed
        gone = [value for text, value in shown.items() if text not in typed]
        for text in typed:
            try:
                same = [e for e in node.all(field.path) if self._text(field, e) == text]
                new += same or [_in_the_language_of(gone, self.values.read(field, text))]
            except BadValueError as error:
                self.errors[name].append(error.args[0])
        node.values[field.path] = new

    def _fill_parts(self, node: Node, field: Field, depth: int) -> None:
        name = name_of(node, field.name)
        known = {part.name: part for part in node.parts(field.path)}
        if name not in self.sent:
            return
        names = [e for e in dict.fromkeys(self.sent.getlist(name)) if e in known or _is_a_name(e)]
        names += [f"part-{secrets.token_hex(4)}"] * (self.sent.get("add") == name)
        if (raised := self.sent.get("raise")) in names[1:]:
            place = names.index(raised or "")
            names[place - 1 : place + 1] = names[place], names[place - 1]
        parts = []
        for each in (e for e in names if e != self.sent.get("remove")):
            parts.append(known.get(each) or Node(Node.a(field.of or MS.RecordPart).values, each))
            self.fill(parts[-1], self.forms.within(field), depth - 1)
        others = (each for each in node.all(field.path) if not isinstance(each, Node))
        node.values[field.path] = [*parts, *others]

    def _parts(self, node: Node, field: Field) -> list[Node]:
        return node.parts(field.path) if field.holds == Holds.PART else []

    def _shown(self, node: Node, field: Field) -> dict[str, Value]:
        return {text: e for e in node.all(field.path) if (text := self._text(field, e))}

    def _text(self, field: Field, value: Value) -> str:
        """As it comes back from a browser, which keeps line ends only in a long field."""
        text = _tidy(self.values.written(field, value, self.language) or "")
        return text if field.is_long else text.replace("\n", " ")


def name_of(node: Node, field_name: str) -> str:
    return f"{node.name}.{field_name}"


def without_empty_parts(node: Node) -> None:
    for part in node.parts():
        without_empty_parts(part)
    for values in node.values.values():
        values[:] = [each for each in values if not (isinstance(each, Node) and each.is_empty)]


def _is_a_name(text: str) -> bool:
    return text.startswith("part-") and text[5:].isascii() and text[5:].isalnum() and len(text) < 20


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", UNWRITABLE.sub("", text.replace("\r\n", "\n"))).strip()


def _in_the_language_of(replaced: list[Value], value: Value) -> Value:
    old = replaced[0] if len(replaced) == 1 else None
    if isinstance(old, Literal) and old.language and isinstance(value, Literal):
        return Literal(value.value, language=old.language)
    return value
