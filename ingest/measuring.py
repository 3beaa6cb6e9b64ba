"""Keeps the error rates of lines, layers, pages and collections in step with the text."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from pyoxigraph import NamedNode

from ingest.describing.restating import Restating
from ingest.errors import HeldError
from ingest.register import Register
from ontology.error_rates import COUNTS, RATES, Errors
from ontology.making import CLASSES
from ontology.terms import DCTERMS, MS, Term
from queries.layers import collations, errors_of, layers_of
from store.entries import Delta

_OF_A_LINE_OR_LAYER = {MS.text, MS.position, MS.inLayer, DCTERMS.isReplacedBy}
_UNMEASURED: dict[NamedNode, list[Term]] = {term: [] for term in (*COUNTS, *RATES)}


@dataclass
class Measuring:
    register: Register

    def follow(self, delta: Delta) -> None:
        """Its own changes touch nothing that it follows."""
        with suppress(HeldError):  # a site's own shapes may forbid these properties
            for surface in self._pages_in(delta):
                self._measure(surface)
            for level in self._levels_in(delta):
                self._add_up(level)

    def _pages_in(self, delta: Delta) -> set[NamedNode]:
        pages: set[Term | None] = set()
        others: set[Term] = set()
        placed: set[Term] = set()
        for subject, predicate, value, _ in (*delta.removed, *delta.added):
            if predicate in (MS.onSurface, MS.layerOf):
                pages.add(value)
                placed.add(subject)
            elif predicate == MS.status:
                pages.add(subject)
            elif predicate in _OF_A_LINE_OR_LAYER or value in CLASSES.values():
                others.add(subject)
        link = self.register.link_of
        for each in others - placed:
            if isinstance(each, NamedNode):
                pages.add(link(each, MS.onSurface) or link(each, MS.layerOf))
        return {page for page in pages if isinstance(page, NamedNode)}

    def _measure(self, surface: NamedNode) -> None:
        view, change = self.register.view, Restating(self.register)
        iris = [*view.subjects(MS.layerOf, surface)]
        measured = [each for each in iris if errors_of(view, each)]
        before = errors_of(view, surface)
        if len(iris) < 2 and not measured and not before:
            return
        for layer in measured:
            change.set(layer, _UNMEASURED)
            for line in view.subjects(MS.inLayer, layer):
                change.set(line, dict.fromkeys(RATES, ()))
        layers = layers_of(view, surface)
        found = collations(view, surface, layers)
        for each in found:
            change.set(each.layer.iri, _stated(each.errors))
            for truth, read in each.pairs():
                rates = Errors.between((t.text for t in truth), (r.text for r in read)).rates()
                for line in (line.iri for line in read if truth):
                    change.set(line, {term: [rate] for term, rate in rates.items()})
        # What nobody has corrected yet would count as read without fault.
        is_done = view.value(surface, MS.status) in (MS.ToReview, MS.Approved)
        counts = found and (is_done or not layers[0].was_corrected_here)
        self._restate(change, surface, before, found[0].errors if counts else None)

    def _restate(
        self, change: Restating, place: NamedNode, before: Errors | None, after: Errors | None
    ) -> None:
        """The levels above it gain and lose as much as it does."""
        difference = [
            new - old for old, new in zip(before or Errors(), after or Errors(), strict=True)
        ]
        change.set(place, _stated(after or Errors()))
        for level in self._above(place) if any(difference) else ():
            total = Errors.total([errors_of(self.register.view, level) or Errors(), difference])
            change.set(level, _stated(total))
        change.write("error rates")

    def _levels_in(self, delta: Delta) -> set[NamedNode]:
        """Those that something measured has joined or left."""
        quads = (*delta.removed, *delta.added)
        counted = {quad.subject for quad in quads if quad.predicate == MS.characters}
        return {
            level
            for place, predicate, level, _ in quads
            if predicate == DCTERMS.isPartOf
            and isinstance(level, NamedNode)
            and isinstance(place, NamedNode)
            and (place in counted or errors_of(self.register.view, place))
        }

    def _add_up(self, lowest: NamedNode) -> None:
        view = self.register.view
        for level in filter(view.describes, (lowest, *self._above(lowest))):
            members = (errors_of(view, each) for each in view.subjects(DCTERMS.isPartOf, level))
            change = Restating(self.register)
            change.set(level, _stated(Errors.total(filter(None, members))))
            change.write("error rates")

    def _above(self, place: NamedNode) -> Iterator[NamedNode]:
        level = self.register.parent_of(place)
        while level:
            yield level
            level = self.register.parent_of(level)


def _stated(errors: Errors) -> dict[NamedNode, list[Term]]:
    return _UNMEASURED | {term: [value] for term, value in errors.facts().items()}
