"""Gives each row of a table to the level or page that has its shelfmark, now or when it comes."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode

from ingest.describing.restating import Restating
from ingest.description import Facts
from ingest.formats.description_table import DescriptionTable
from ingest.ledger import Ledger
from ingest.meeting import key_of, keys_of_level
from ingest.register import Register
from ingest.report import Report
from ingest.sources import Source, stem_of
from ontology.messages import say
from ontology.terms import MS, lexical

_OPENING = re.compile(r"(.*, [fp]\. )(\w+)-(\w+)")
_NAMING = (MS.shelfmark, MS.formerShelfmark, MS.fileName)
_ROWS_NAMED = 100


class Shelfmarks:
    """Every way in which a table may name a place. The whole shelfmark comes before a part."""

    def __init__(self, register: Register) -> None:
        self._whole: dict[str, set[NamedNode]] = defaultdict(set)
        self._loose: dict[str, set[NamedNode]] = defaultdict(set)
        for term in _NAMING:
            for thing, name in register.texts(term):
                place = register.link_of(thing, MS.depicts) if term == MS.fileName else thing
                for rank, key in enumerate(_keys(term, name) if place else ()):
                    is_whole = term == MS.shelfmark and not rank
                    (self._whole if is_whole else self._loose)[key].add(place or thing)

    def named_by(self, key: str) -> set[NamedNode]:
        return self._whole.get(key) or self._loose.get(key) or set()


def _keys(term: NamedNode, name: str) -> list[str]:
    if term != MS.shelfmark:
        return [key_of(stem_of(name) if term == MS.fileName else name)]
    opening = _OPENING.fullmatch(name)
    leaves = [opening[1] + side for side in opening.groups()[1:]] if opening else []
    return [*keys_of_level(name), *map(key_of, leaves)]


@dataclass
class Tables:
    register: Register
    ledger: Ledger
    report: Report

    def enter(self, source: Source, table: DescriptionTable) -> bool:
        """Says whether the archive changed."""
        shelfmarks, warnings = Shelfmarks(self.register), []
        matched: dict[NamedNode, Facts] = defaultdict(dict)
        unmatched: dict[str, Facts] = defaultdict(dict)
        for where, shelfmark, facts in table.rows:
            key = key_of(_without_extension(shelfmark))
            places = shelfmarks.named_by(key) if key else set()
            if len(places) == 1:
                _merge(matched[min(places, key=str)], facts)
            elif places:
                warnings.append(
                    say(
                        "row %(row)s was left out, since %(count)s places are called “%(name)s”",
                        row=where,
                        count=len(places),
                        name=shelfmark,
                    )
                )
            else:
                _merge(unmatched[key], facts)
                warnings.append(
                    say(
                        "row %(row)s matches nothing yet: no shelfmark here is “%(name)s”",
                        row=where,
                        name=shelfmark,
                    )
                )
        if more := len(warnings[_ROWS_NAMED:]):
            warnings[_ROWS_NAMED:] = [say("%(count)s more rows were not matched", count=more)]
        for warning in (*table.warnings, *warnings):
            self.report.warn(source.path, warning)
        has_changed = self._write(source.name, matched)
        self._keep(source, unmatched)
        return has_changed

    def meet_new_places(self) -> None:
        rows = self.ledger.run("SELECT * FROM unmatched ORDER BY rowid")
        view = self.register.view
        position = view.position
        added = view.past().added_since(min((row["position"] for row in rows), default=position))
        new = {
            key
            for quad in added
            if quad.predicate in _NAMING
            for key in _keys(quad.predicate, lexical(quad.object))
        }
        # All the archive is read only to make sure that no other place has the same name.
        if rows := [row for row in rows if row["shelfmark"] in new]:
            shelfmarks = Shelfmarks(self.register)
            rows = [row for row in rows if len(shelfmarks.named_by(row["shelfmark"])) == 1]
            matched: dict[NamedNode, Facts] = defaultdict(dict)
            for row in rows:
                matched[min(shelfmarks.named_by(row["shelfmark"]), key=str)] |= _read(row["facts"])
            self._write("rows that waited for their shelfmarks", matched)
        with self.ledger.together():
            self.ledger.run("UPDATE unmatched SET position = ?", position)
            for row in rows:
                self.ledger.run("DELETE FROM unmatched WHERE shelfmark = ?", row["shelfmark"])

    def _write(self, name: str, matched: dict[NamedNode, Facts]) -> bool:
        change = Restating(self.register)
        with self.register.turn():
            for place, facts in matched.items():
                former = [*change.values(place, MS.formerShelfmark)]
                change.set(place, facts)
                change.add(place, MS.formerShelfmark, *former)
            has_changed = change.write(name)
        self.report.descriptions += len(matched) * has_changed
        return has_changed

    def _keep(self, source: Source, unmatched: dict[str, Facts]) -> None:
        with self.ledger.together():
            self.ledger.run("DELETE FROM unmatched WHERE origin = ?", source.key)
            for key, facts in unmatched.items():
                row = key, source.key, _written(facts), self.register.view.position
                self.ledger.run("INSERT INTO unmatched VALUES (?, ?, ?, ?)", *row)


def _without_extension(name: str) -> str:
    return stem_of(name) if re.search(r"(?i)\.(tiff?|jpe?g|jp2|png|webp|pdf)$", name) else name


def _merge(facts: Facts, more: Facts) -> None:
    """Rows with one shelfmark add to each other."""
    for term, values in more.items():
        facts[term] = [*facts.get(term, ()), *values]
    for term, extreme in ((MS.notBefore, min), (MS.notAfter, max)):
        if facts.get(term):
            facts[term] = [extreme(facts[term], key=lexical)]


def _written(facts: Facts) -> str:
    return json.dumps(
        {
            term.value: [(each.value, each.language, each.datatype.value) for each in values]
            for term, values in facts.items()
        }
    )


def _read(written: str) -> Facts:
    return {
        NamedNode(term): [
            Literal(text, language=language)
            if language
            else Literal(text, datatype=NamedNode(kind))
            for text, language, kind in values
        ]
        for term, values in json.loads(written).items()
    }
