"""The versions of a work, and the latest changes to any."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

from pyoxigraph import NamedNode

from ontology.iris import document_of
from ontology.terms import MS
from queries.works import Work, read_work
from store.journal import Signature
from store.past import Past
from store.view import View

_ENTRIES_LOOKED_AT = 500
_WORKS_OF_ONE_ENTRY = 10


@dataclass(frozen=True)
class Version:
    signature: Signature
    work: Work | None
    """None where it was deleted."""
    before: Work | None

    @property
    def subject(self) -> Work:
        work = self.work or self.before
        assert work  # or nothing would have changed
        return work


def versions(view: View, iri: NamedNode) -> list[Version]:
    """Oldest first. There are none of a work that has been taken out of the audience's sight."""
    if view.is_out_of_sight(iri):
        return []
    past = view.past()
    states = {position: _at(past, position, iri) for position in past.positions(iri)}
    parts = {part for work in states.values() if work for part in work.said}
    for part in parts:  # a zone may have been changed by itself
        for position in past.positions(part) if isinstance(part, NamedNode) else ():
            states[position] = states.get(position) or _at(past, position, iri)
    found: list[Version] = []
    for position, work in sorted(states.items()):
        before = found[-1].work if found else None
        if _differ(before, work):
            found.append(Version(view.signature(position), work, before))
    return found


def recent(view: View, before: int, most: int) -> tuple[list[Version], int]:
    """The newest first, and the position from which to go on; 0 at the beginning of time."""
    past = view.past()
    found: list[Version] = []
    signatures = view.edits(before, _ENTRIES_LOOKED_AT)
    for signature in signatures:
        found += islice(_changes(view, past, signature), _WORKS_OF_ONE_ENTRY)
        if len(found) >= most:
            return found, signature.position
    return found, signatures[-1].position if len(signatures) == _ENTRIES_LOOKED_AT else 0


def _changes(view: View, past: Past, signature: Signature) -> Iterator[Version]:
    position = signature.position
    subjects = {
        document_of(subject)
        for subject, (removed, added) in past.changes_at(position).items()
        if isinstance(subject, NamedNode)
        and any(quad.predicate not in (MS.position, MS.reads) for quad in removed + added)
    }
    for iri in sorted(subjects, key=str)[: 10 * _WORKS_OF_ONE_ENTRY]:
        before, work = _at(past, position - 1, iri), _at(past, position, iri)
        if _differ(before, work) and not view.is_out_of_sight(iri):
            yield Version(signature, work, before)


def _at(past: Past, position: int, iri: NamedNode) -> Work | None:
    return read_work(partial(past.quads, position), iri)


def _differ(one: Work | None, other: Work | None) -> bool:
    return (one and one.tag) != (other and other.tag)
