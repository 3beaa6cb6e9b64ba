"""The meaning of like:, and the hits that it comes to."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from pyoxigraph import NamedNode

from ontology.messages import say
from ontology.terms import MS
from ontology.zones import Outline
from queries.analysis import Pictures
from queries.likeness import UPLOAD, Likeness, descriptor_of
from queries.search.errors import BadValueError
from queries.search.matching import Found, Matcher
from queries.search.tree import All, Among, Either, Kind, Like, Node, Not, leaves
from store.index.postings import Mask
from tiles.analysis.descriptors import Measure

MOST_HITS = 200

_WRITTEN = re.compile(
    rf"(?P<name>.*?)(?:(?:@|#xywh=)(?P<box>[^/@#]*))?(?:/(?P<measure>{'|'.join(Measure)}))?", re.S
)


@dataclass(frozen=True)
class Examples:
    pictures: Pictures
    likeness: Likeness

    def read(self, written: str, places: Callable[[str], frozenset[NamedNode]]) -> Like:
        parts = _WRITTEN.fullmatch(written)
        assert parts  # the name takes anything
        name, measure = parts["name"], Measure(parts["measure"]) if parts["measure"] else None
        typed = written.removesuffix(f"/{measure}")
        if (uploaded := self.likeness.upload(name)) is not None:
            return Like(uploaded.tobytes(), measure, typed)
        thing = self._thing(name, places)
        archive = self.pictures.archive
        surface, outline = archive.link(thing, MS.onSurface) or thing, archive.outline(thing)
        if parts["box"] is not None:
            outline = self._drawn(parts["box"], surface)
        if (descriptor := descriptor_of(self.pictures.of(surface, outline))) is None:
            raise BadValueError(
                say("This site has no image of %(name)s.", name=archive.name(surface))
            )
        itself = None if parts["box"] else thing
        return Like(descriptor.tobytes(), measure, typed, surface, outline, itself)

    def settled(self, tree: Node, matcher: Matcher) -> dict[Like, Among]:
        """Each example is compared only with what the rest of the search leaves."""
        found: dict[Like, dict[NamedNode, float]] = defaultdict(dict)
        # One example stands twice where the words beside it may also be a shelfmark.
        for like, among in self._settled(tree, matcher, Found(matcher.of_kind(*Kind))):
            found[like].update(zip(among.hits, among.scores, strict=True))
        return {like: Among(tuple(each), tuple(each.values())) for like, each in found.items()}

    def _settled(self, node: Node, matcher: Matcher, rest: Found) -> Iterator[tuple[Like, Among]]:
        match node:
            case Like():
                yield node, self._nearest(node, matcher, rest)
            case Not(part):
                yield from self._settled(part, matcher, rest)
            case All(parts) | Either(parts):
                if isinstance(node, All):
                    found = [rest, *(matcher.find(each) for each in parts if not examples_in(each))]
                    hits: Mask = reduce(np.logical_and, (each.hits for each in found))
                    rest = Found(hits, sum(each.scores for each in found))
                for part in parts:
                    yield from self._settled(part, matcher, rest)

    def _nearest(self, like: Like, matcher: Matcher, rest: Found) -> Among:
        """By the sum of two scores from 0 to 1: for the picture, and for the words."""
        snapshot, example = matcher.snapshot, np.frombuffer(like.descriptor, np.int8)
        allowed = rest.hits & ~snapshot.named([like.itself.value] if like.itself else [])
        found, distances = self.likeness.distances(example, like.measure, snapshot, allowed)
        if not len(found):
            return Among((), ())
        scores = 1 - (distances - distances.min()) / (np.ptp(distances) or 1)
        if isinstance(rest.scores, np.ndarray):
            scores = scores + rest.scores[found] / (rest.scores[found].max() or 1)
        best = np.argpartition(-scores, min(MOST_HITS, len(found)) - 1)[:MOST_HITS]
        hits = (NamedNode(snapshot.iri(each)) for each in found[best].tolist())
        return Among(tuple(hits), tuple(scores[best].tolist()))

    def _thing(self, name: str, places: Callable[[str], frozenset[NamedNode]]) -> NamedNode:
        archive, iris = self.pictures.archive, self.pictures.iris
        for naming in (iris.thing, iris.annotation, NamedNode):
            with suppress(ValueError):
                thing = naming(name)
                thing = archive.link(thing, MS.depicts) or thing
                if archive.is_a(thing, MS.Surface) or archive.link(thing, MS.onSurface):
                    return thing
        if name.startswith(UPLOAD):
            raise BadValueError(say("This picture is no longer kept. Upload it again."))
        if re.fullmatch(r"[\w-]+/[a-z]+", name) and not places(name):
            raise BadValueError(say("A measure is one of: %(names)s.", names=", ".join(Measure)))
        pages = [each for each in places(name) if archive.is_a(each, MS.Surface)]
        if len(pages) != 1:
            raise BadValueError(say("No one page or zone here is called “%(name)s”.", name=name))
        return pages[0]

    def _drawn(self, box: str, surface: NamedNode) -> Outline:
        given = Outline.from_selector(f"xywh={box}") if len(box) < 40 else None
        if outline := given and Outline.through(given.points, self.pictures.archive.size(surface)):
            return outline
        raise BadValueError(say("A zone is written @x,y,width,height, and must lie on its page."))


def examples_in(node: Node | None) -> list[Like]:
    return [leaf for leaf in leaves(node) if isinstance(leaf, Like)]


def with_hits(node: Node, settled: dict[Like, Among]) -> Node:
    match node:
        case Like():
            return settled.get(node, Among((), ()))
        case Not(part):
            return Not(with_hits(part, settled))
        case All(parts) | Either(parts):
            return replace(node, parts=tuple(with_hits(each, settled) for each in parts))
    return node
