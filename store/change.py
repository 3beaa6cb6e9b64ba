"""The one form that every write takes, and the ways in which it can be turned down."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias
from urllib.parse import quote, unquote

from pyoxigraph import DefaultGraph, NamedNode, Quad, Triple

from shapes.violations import Violation

GraphName: TypeAlias = DefaultGraph | NamedNode

PUBLIC_GRAPH = DefaultGraph()
RDFLIB_DEFAULT_GRAPH = "urn:x-rdflib:default"  # what that client says when it means no graph
MOST_PUBLISHED_GRAPHS = 1000
_PRIVATE = "urn:lodserver:"
_USER, _GROUP, _HELD = (f"{_PRIVATE}{kind}:" for kind in ("user", "group", "held"))
_VIOLATIONS_SHOWN = 10
WITHHELD = NamedNode(f"{_PRIVATE}withheld")
"""What the catalogue keeps from the public. Editors read it."""


def graph_of_user(name: str) -> NamedNode:
    return NamedNode(_USER + quote(name))


def graph_of_group(name: str) -> NamedNode:
    return NamedNode(_GROUP + quote(name))


def group_of(graph: GraphName) -> str | None:
    is_a_groups = isinstance(graph, NamedNode) and graph.value.startswith(_GROUP)
    return unquote(str(graph)[1:-1].removeprefix(_GROUP)) if is_a_groups else None


def held_graph_of(name: str) -> NamedNode:
    """Where a contributor's public work waits for an editor."""
    return NamedNode(_HELD + quote(name))


def is_held(graph: object) -> bool:
    return isinstance(graph, NamedNode) and graph.value.startswith(_HELD)


def owner_of_held(graph: GraphName) -> NamedNode:
    """The private graph of the person whose held work this is."""
    return NamedNode(_USER + str(graph)[1:-1].removeprefix(_HELD))


def in_graph(quad: Quad, graph: GraphName) -> Quad:
    return Quad(quad.subject, quad.predicate, quad.object, graph)


def is_published(graph: object) -> bool:
    """Whether it is a named graph that anyone may read, by asking for it by name."""
    return isinstance(graph, NamedNode) and not graph.value.lower().startswith(_PRIVATE)


@dataclass(frozen=True)
class Audience:
    """Whose eyes a read is for. Everyone sees the public graph; `own_graphs` are seen beside it."""

    own_graphs: tuple[NamedNode, ...] = ()

    @property
    def graphs(self) -> tuple[GraphName, ...]:
        return (PUBLIC_GRAPH, *self.own_graphs)

    def may_see(self, graph: object) -> bool:
        return graph in self.graphs or is_published(graph)


PUBLIC = Audience()
WITH_WITHHELD = Audience((WITHHELD,))


@dataclass(frozen=True, kw_only=True)
class Change:
    """Quads to remove and then to add, all or none of them."""

    author: str
    reason: str
    removed: Collection[Quad] = ()
    added: Collection[Quad] = ()
    expected: Mapping[NamedNode, int] = field(default_factory=dict)
    """The version that each of these resources must still have; 0 for one that never existed."""

    def __post_init__(self) -> None:
        # The gate reads the quads more than once, which would silently empty an iterator.
        for name in ("removed", "added"):
            quads = [
                Quad(*each) if isinstance(each, Triple) else each for each in getattr(self, name)
            ]
            object.__setattr__(self, name, quads)
        object.__setattr__(self, "expected", {as_iri(k): v for k, v in self.expected.items()})


def as_iri(resource: NamedNode | str) -> NamedNode:
    return NamedNode(resource) if isinstance(resource, str) else resource


def validated_with(graph: GraphName) -> set[GraphName]:
    """Private work on a page must not keep that page from being withheld."""
    is_private = isinstance(graph, NamedNode) and not is_published(graph)
    return {PUBLIC_GRAPH, graph, *([WITHHELD] if is_private else [])}


class RefusedError(Exception):
    """A change was turned down, and the store is as it was."""


class ForbiddenError(RefusedError):
    """The change reaches into a graph that is not its author's."""


class TooLargeError(RefusedError):
    """The change is past a limit of the site."""

    @classmethod
    def past_statements(cls, limit: int) -> "TooLargeError":
        return cls(
            f"The change has more than {limit:,} statements, the limit in the setting "
            "max_change_statements. Make it in parts, or use `lodserver ingest`."
        )


class StaleError(RefusedError):
    """Someone else changed a resource since the author read it."""


class InvalidError(RefusedError):
    """The graph would break its rules."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = sorted(set(violations), key=str)
        lines = [f"- {violation}" for violation in self.violations[:_VIOLATIONS_SHOWN]]
        if more := len(self.violations[_VIOLATIONS_SHOWN:]):
            lines.append(f"- and {more} more")
        super().__init__("\n".join(["The change would make the data invalid:", *lines]))


class StoreError(Exception):
    """The files of the store cannot be used as they are."""
