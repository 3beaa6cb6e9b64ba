"""Makes the units of a finding aid into levels of the archive, and moves the scans into them."""

import json
from collections import Counter
from collections.abc import Iterator

from pyoxigraph import Literal, NamedNode

from ingest.describing.restating import Restating
from ingest.description import label_from
from ingest.formats.ead import FindingAid, Unit
from ingest.ledger import Ledger
from ingest.meeting import MEETING, UNIT, key_of, keys_of_level, keys_of_page
from ingest.register import Register
from ingest.shelfmarks import section_of
from ontology.iris import fingerprint, slugify
from ontology.order import LEVEL_SEPARATOR, natural_key
from ontology.terms import DCTERMS, MS, RDF, RDFS, lexical

_AFTER_LOOSE_PAGES = "~"


class AidImport:
    """A revised file changes only the properties of which it now says something else."""

    def __init__(self, register: Register, ledger: Ledger, aid: FindingAid) -> None:
        self._ledger = ledger
        self._register, self._view = register, register.view
        self._aid = aid
        self._prefix = f"{UNIT}{aid.identifier}/"
        self._change = Restating(register)
        self._iris: dict[Unit, NamedNode] = {}
        self._keys: dict[Unit, str] = {}
        self._units: set[NamedNode] = set()
        self._left: set[NamedNode] = set()
        """Levels that may be empty afterwards."""
        self._by_shelfmark: dict[str, Unit] = {}
        for unit in aid.top.all():
            key = key_of(unit.shelfmark)
            holder = register.find(MEETING + key)
            if key and (holder is None or self._is_ours(holder)):
                self._by_shelfmark.setdefault(key, unit)

    @property
    def top(self) -> NamedNode:
        return self._iris[self._aid.top]

    def write(self, name: str) -> bool:
        """Says whether anything changed."""
        levels, pages = self._met()
        self._name(self._aid.top, self._prefix, levels)
        self._describe(self._aid.top, *self._place_of_top())
        for place, unit in (*((each, u) for u in levels for each in levels[u]), *pages):
            self._move(place, self._iris[unit])
        for iri in self._units:
            self._order_below(iri)
        earlier = [*self._earlier_units(self.top)]
        for level in earlier:
            self._unsay(level)
        has_changed = self._change.write(name)
        with self._ledger.together():
            self._ledger.run("DELETE FROM units WHERE instr(key, ?) = 1", self._prefix)
            for unit, key in self._keys.items():
                self._ledger.run("REPLACE INTO units VALUES (?, ?)", key, json.dumps(_digest(unit)))
        for level in (*reversed(earlier), *self._left):
            self._register.remove_if_empty(level, self._may_go)
        return has_changed

    def _met(self) -> tuple[dict[Unit, list[NamedNode]], list[tuple[NamedNode, Unit]]]:
        """The levels that have the shelfmark of each unit, and the pages that belong in one."""
        levels: dict[Unit, list[NamedNode]] = {}
        pages = []
        for place, shelfmark in sorted(self._register.texts(MS.shelfmark), key=str):
            is_page = any(self._view.triples(place, RDF.type, MS.Surface))
            keys = (keys_of_page if is_page else keys_of_level)(shelfmark)
            unit = next((self._by_shelfmark[k] for k in keys if k in self._by_shelfmark), None)
            if unit and is_page:
                pages.append((place, unit))
            elif unit and not any(key.startswith(UNIT) for key in self._register.keys_of(place)):
                levels.setdefault(unit, []).append(place)
        return levels, pages

    def _name(self, unit: Unit, key: str, levels: dict[Unit, list[NamedNode]]) -> None:
        """A unit is what it was last time, else the level with its shelfmark, else new."""
        iri = self._register.find(key) or next(iter(levels.get(unit, ())), None)
        if iri is None:
            iri = self._register.mint(slugify(unit.shelfmark or _label(unit)), key, self._units)
        self._iris[unit], self._keys[unit] = iri, key
        self._units.add(iri)
        keys = [key, *(k for k in self._register.keys_of(iri) if not k.startswith(MEETING))]
        if self._by_shelfmark.get(key_of(unit.shelfmark)) is unit:
            keys.append(MEETING + key_of(unit.shelfmark))
        self._change.set(iri, {MS.ingestKey: [*map(Literal, keys)]})
        seen: Counter[str] = Counter()
        for part in unit.parts:
            own = key_of(part.shelfmark)
            if self._by_shelfmark.get(own) is not part:
                name = f"{key} {own} {part.identifier or _label(part)}"
                seen[name] += 1
                own = fingerprint(f"{name} {seen[name]}", 16)
            self._name(part, self._prefix + own, levels)

    def _place_of_top(self) -> tuple[NamedNode | None, str]:
        register, top = self._register, self._aid.top
        order = natural_key(top.shelfmark or _label(top)) or "-"
        if self._is_ours(self.top):  # an editor may have moved it since
            parent = register.link_of(self.top, DCTERMS.isPartOf)
            return parent, register.text_of(self.top, MS.sortKey) or order
        section = section_of(key_of(top.shelfmark))
        if section is None:
            return None, order
        parent, quads = register.level_at(section)
        for quad in quads:
            self._change.add(parent, quad.predicate, quad.object)
        return parent, section.sort_key + LEVEL_SEPARATOR + order

    def _describe(self, unit: Unit, parent: NamedNode | None, order: str) -> None:
        iri, change = self._iris[unit], self._change
        former = [*change.values(iri, MS.formerShelfmark)]
        shelfmark = self._register.text_of(iri, MS.shelfmark)
        if shelfmark and key_of(shelfmark) != key_of(unit.shelfmark):
            former.append(Literal(shelfmark))
        before, now = self._said_before(iri), _digest(unit)
        facts = {t: unit.facts[t] for t in unit.facts if before.get(t.value) != now.get(t.value)}
        change.set(iri, facts)
        change.add(iri, MS.formerShelfmark, *former)
        if not self._view.describes(iri):
            change.set(iri, {RDF.type: [MS.Collection]})
        if not before or facts.keys() & {DCTERMS.title, DCTERMS.date}:
            change.set(iri, {RDFS.label: [Literal(_label(unit))]})
        change.set(iri, {MS.sortKey: [Literal(order)]})
        change.set(iri, {MS.shelfmark: [Literal(unit.shelfmark)] if unit.shelfmark else []})
        self._set_parent(iri, parent)
        for position, part in enumerate(unit.parts, start=1):
            own = _AFTER_LOOSE_PAGES + natural_key(str(position))
            self._describe(part, iri, order + LEVEL_SEPARATOR + own)

    def _move(self, place: NamedNode, unit: NamedNode) -> None:
        if not self._register.is_within(place, unit, self._parent):
            self._set_parent(place, unit)
            self._order(place, self._key(unit))

    def _set_parent(self, place: NamedNode, parent: NamedNode | None) -> None:
        if (before := self._parent(place)) and before != parent:
            self._left.add(before)
        self._change.set(place, {DCTERMS.isPartOf: [parent] if parent else []})

    def _parent(self, place: NamedNode) -> NamedNode | None:
        parents = self._change.values(place, DCTERMS.isPartOf)
        return next((each for each in parents if isinstance(each, NamedNode)), None)

    def _order_below(self, level: NamedNode) -> None:
        """A sort key begins with that of the level above, so all below a moved level move too."""
        for member in self._view.subjects(DCTERMS.isPartOf, level):
            if member not in self._units and self._parent(member) == level:
                self._order(member, self._key(level))

    def _order(self, place: NamedNode, above: str) -> None:
        register = self._register
        if (key := register.text_of(place, MS.sortKey)) is None:
            return
        before = f"{register.text_of(register.link_of(place, DCTERMS.isPartOf), MS.sortKey)} "
        own = key.removeprefix(before) if key.startswith(before) else key.rpartition(" ")[2]
        if (new := above + LEVEL_SEPARATOR + own) != key:
            self._change.set(place, {MS.sortKey: [Literal(new)]})
            self._order_below(place)

    def _key(self, level: NamedNode) -> str:
        return lexical(self._change.values(level, MS.sortKey)[0])

    def _is_ours(self, level: NamedNode) -> bool:
        return any(key.startswith(self._prefix) for key in self._register.keys_of(level))

    def _earlier_units(self, level: NamedNode) -> Iterator[NamedNode]:
        """Those that the file no longer has."""
        for member in filter(self._is_ours, self._view.subjects(DCTERMS.isPartOf, level)):
            yield from [member] if member not in self._units else []
            yield from self._earlier_units(member)

    def _said_before(self, level: NamedNode) -> dict[str, str]:
        keys = [key for key in self._register.keys_of(level) if key.startswith(self._prefix)]
        rows = self._ledger.run("SELECT said FROM units WHERE key = ?", "".join(keys[:1]))
        return dict(json.loads(rows[0]["said"])) if rows else {}

    def _unsay(self, level: NamedNode) -> None:
        """It may have been marked internal. If it holds scans it stays, under its shelfmark."""
        said = [*map(NamedNode, self._said_before(level))]
        name = self._register.text_of(level, MS.shelfmark) or "–"
        self._change.set(level, {**{term: [] for term in said}, RDFS.label: [Literal(name)]})

    def _may_go(self, level: NamedNode) -> bool:
        return level not in self._units and self._view.value(level, DCTERMS.title) is None


def _digest(unit: Unit) -> dict[str, str]:
    said = {term: "".join(map(str, values)) for term, values in unit.facts.items() if values}
    return {term.value: fingerprint(values, 12) for term, values in said.items()}


def _label(unit: Unit) -> str:
    texts = [each.value for term in (DCTERMS.title, DCTERMS.date) for each in unit.facts[term]]
    return label_from(next(iter(texts), unit.shelfmark or "–"))
