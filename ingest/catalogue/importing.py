"""Makes each msDesc of a TEI file a manuscript, or revises the one that it made before."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import Literal, NamedNode

from ingest.catalogue.keeping import Keeper
from ingest.catalogue.shelving import shelve
from ingest.catalogue.values import Values
from ingest.errors import HeldError
from ingest.formats.tei.msdesc import RecordReader
from ingest.formats.xml import read_xml, without_namespaces
from ingest.jobs import reading
from ingest.ledger import Ledger
from ingest.meeting import RECORD, key_of, keys_of_level
from ingest.places import level_by_folders
from ingest.register import AUTHOR, slug_of
from ingest.report import Report
from ingest.sources import Source
from ontology.iris import fingerprint, slugify
from ontology.messages import say
from ontology.terms import MS, RDF, lexical
from queries.catalogue.records import Node, Value
from store.change import RefusedError
from tiles.vault import Vault


@dataclass
class RecordImport:
    """A revised file changes only the fields of which it now says something else."""

    keeper: Keeper
    vault: Vault
    ledger: Ledger
    report: Report
    offered: list[Source]

    def __post_init__(self) -> None:
        self._register = self.keeper.register
        self._taken: set[NamedNode] = set()

    def enter(self, source: Source) -> bool:
        """Says whether the archive changed."""
        before = self._register.view.position
        with reading(source.path), self.vault.keeping(source.path) as checksum:
            root = without_namespaces(read_xml(source.path))
        for description in root.iter("msdesc"):
            reader = RecordReader(
                self.keeper.forms, Values(self.keeper.archive, self.keeper.naming)
            )
            with reading(source.path):
                record = reader.read(description)
            if not record.text(MS.shelfmark):
                raise HeldError(say("a manuscript in it has no shelfmark, in msIdentifier/idno"))
            position = self._register.view.position
            with self._register.turn():
                iri = self._write(source, record, description.get("sameas", ""), checksum)
            if position != self._register.view.position:
                self.report.records += 1
                self.report.enter(source.path, iri)
                for warning in dict.fromkeys(reader.warnings):
                    self.report.warn(source.path, warning)
        return before != self._register.view.position

    def _write(self, source: Source, given: Node, same_as: str, checksum: str) -> NamedNode:
        register, shelfmark = self._register, given.text(MS.shelfmark)
        keys = (
            _key(source, shelfmark),
            f"{RECORD}{key_of(given.text(MS.repository))} {key_of(shelfmark)}",
        )
        known = next(self._known(keys, same_as, shelfmark, checksum), None)
        iri = known or register.mint(slugify(shelfmark), keys[0])
        record = self.keeper.read(iri)
        rows = self.ledger.run("SELECT said FROM units WHERE key = ?", RECORD + slug_of(iri))
        before = json.loads(rows[0]["said"]) if rows and known else {}
        now = {term.value: fingerprint(_digest(v), 12) for term, v in given.values.items() if v}
        for term in map(NamedNode, {*before, *now} - {RDF.type.value}):
            if before.get(term.value) != now.get(term.value):
                _replace(record, term, given.all(term))
        record.add(MS.ingestKey, *map(Literal, keys)).add(MS.sourceFile, Literal(checksum))
        parent = None if known else self._level_of(source, shelfmark)
        shelve(register, record, parent, is_new=not known)
        try:
            self.keeper.save(iri, record, AUTHOR, f"Ingest {source.name}")
        except RefusedError as error:
            raise HeldError(str(error)) from error
        self.ledger.run("REPLACE INTO units VALUES (?, ?)", RECORD + slug_of(iri), json.dumps(now))
        if not known and any(
            e != iri for e in register.view.subjects(MS.ingestKey, Literal(keys[1]))
        ):
            self.report.warn(
                source.path, say("another record has the shelfmark %(name)s too", name=shelfmark)
            )
        self._taken.add(iri)
        return iri

    def _known(
        self, keys: tuple[str, str], same_as: str, shelfmark: str, checksum: str
    ) -> Iterator[NamedNode]:
        """Two files that are offered together are two records, even with one shelfmark."""
        view, archive = self._register.view, self.keeper.archive
        with suppress(ValueError):
            if archive.is_a(NamedNode(same_as), MS.Manuscript):
                yield NamedNode(same_as)
        yield from view.subjects(MS.ingestKey, Literal(keys[0]))
        namesakes = sorted(view.subjects(MS.ingestKey, Literal(keys[1])), key=str)
        yield from (each for each in namesakes if checksum in archive.texts(each, MS.sourceFile))
        others = {_key(each, shelfmark) for each in self.offered} if namesakes else set()
        for each in (*namesakes, *self._uncatalogued.get(key_of(shelfmark), ())):
            if each not in self._taken and others.isdisjoint(self._register.keys_of(each)):
                yield each

    @cached_property
    def _uncatalogued(self) -> dict[str, list[NamedNode]]:
        """The levels that no file has described, such as a folder of scans, by their shelfmarks."""
        archive = self.keeper.archive
        found: dict[str, list[NamedNode]] = {}
        for level in sorted(archive.view.subjects(RDF.type, MS.Collection), key=str):
            if not archive.text(level, MS.sourceFile) and not archive.is_a(level, MS.Sequence):
                for key in keys_of_level(archive.text(level, MS.shelfmark)):
                    found.setdefault(key, []).append(level)
        return found

    def _level_of(self, source: Source, shelfmark: str) -> NamedNode | None:
        place = level_by_folders(source.folders) if source.folders else None
        if place and key_of(shelfmark) in keys_of_level(place.shelfmark):
            place = place.parent  # the file lies among the manuscript's own scans
        if place is None:
            return None
        level, missing = self._register.level_at(place)
        self._register.write(source.name, missing)
        return level


def _key(source: Source, shelfmark: str) -> str:
    return f"{RECORD}{source.key} {key_of(shelfmark)}"


def _replace(record: Node, term: NamedNode, values: list[Value]) -> None:
    """Which of the new events were withheld cannot be told, so all of them are."""
    old, new = Node({term: record.all(term)}), Node({term: values})
    if any(each.text(MS.isWithheld) == "true" for each in old.walk()):
        for event in new.every(MS.Event):
            event.values[MS.isWithheld] = [Literal(True)]
    record.values[term] = [*values, *(old.all(term) if term == MS.withholds else ())]


def _digest(values: list[Value]) -> str:
    return "".join(
        str([(term.value, _digest(v)) for term, v in each.values.items() if v])
        if isinstance(each, Node)
        else lexical(each)
        for each in values
    )
