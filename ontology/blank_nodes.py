"""Names for blank nodes that come out the same whenever the same thing is said."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from pyoxigraph import BlankNode, NamedNode, Quad


def steady_names(quads: Iterable[Quad], base: str = "") -> dict[BlankNode, str]:
    """A name for each blank node, made from all that is said in its cluster of blank nodes.

    So reading a file again gives the same names, even after its other statements or its base
    have changed.
    """
    names: dict[BlankNode, str] = {}
    twins: Counter[str] = Counter()
    for cluster in _clusters(quads):
        cluster.sort(key=lambda quad: _written(quad, {}, base))
        nodes = dict.fromkeys(node for quad in cluster for node in _blanks(quad))
        numbers = {node: number for number, node in enumerate(nodes)}
        digest = _digest("\n".join(sorted(_written(quad, numbers, base) for quad in cluster)))
        twins[digest] += 1
        names |= {node: _digest(f"{digest} {twins[digest]} {numbers[node]}") for node in nodes}
    return names


def renamed(quad: Quad, names: Mapping[BlankNode, NamedNode | BlankNode]) -> Quad:
    subject, value = quad.subject, quad.object
    if not (isinstance(subject, BlankNode) or isinstance(value, BlankNode)):
        return quad
    return Quad(
        names[subject] if isinstance(subject, BlankNode) else subject,
        quad.predicate,
        names[value] if isinstance(value, BlankNode) else value,
        quad.graph_name,
    )


def _clusters(quads: Iterable[Quad]) -> Iterator[list[Quad]]:
    mentions: dict[BlankNode, list[Quad]] = defaultdict(list)
    for quad in quads:
        for node in _blanks(quad):
            mentions[node].append(quad)
    for first in list(mentions):
        cluster = mentions.pop(first, [])
        for quad in cluster:  # grows as further nodes are reached
            for node in _blanks(quad):
                cluster += mentions.pop(node, ())
        if cluster:
            yield list(dict.fromkeys(cluster))


def _blanks(quad: Quad) -> list[BlankNode]:
    return [term for term in (quad.subject, quad.object) if isinstance(term, BlankNode)]


def _written(quad: Quad, numbers: Mapping[BlankNode, int], base: str) -> str:
    terms = (quad.subject, quad.predicate, quad.object, quad.graph_name)
    return " ".join(
        f"_{numbers.get(t, '')}" if isinstance(t, BlankNode) else str(t).removeprefix(f"<{base}")
        for t in terms
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
