"""The tasks that read: a query, and a copy of whole graphs."""

import gzip
import io
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar

from pyoxigraph import QueryResultsFormat, QueryTriples, RdfFormat, serialize

from ontology.terms import PREFIXES
from store.change import PUBLIC_GRAPH, GraphName
from store.sparql.outline import Dataset
from store.sparql.scope import Scope, open_snapshot
from store.sparql.services import check_services

_NAMELESS_ELEMENT = b"<oxprefix: "  # what Oxigraph writes for a property that ends in no name


@dataclass(frozen=True)
class Query:
    noun: ClassVar = "query"
    reads_store: ClassVar = True

    text: str
    media_type: str
    scope: Scope
    dataset: Dataset
    services: tuple[str, ...]

    def run(self, snapshot: Path, output: Any) -> None:
        check_services(self.text, self.scope.base, self.services)
        store = open_snapshot(snapshot)
        dataset = self.scope.dataset(store, self.dataset, [*self.scope.audience.graphs])
        results = store.query(self.text, base_iri=self.scope.base, prefixes=PREFIXES, **dataset)
        output = _fit_for(self.media_type, output)
        if isinstance(results, QueryTriples):
            results.serialize(output, RdfFormat.from_media_type(self.media_type))
        else:
            results.serialize(output, QueryResultsFormat.from_media_type(self.media_type))


@dataclass(frozen=True)
class Dump:
    """One graph, or for None every graph that the audience may see."""

    noun: ClassVar = "download"
    reads_store: ClassVar = True

    graph: GraphName | None
    media_type: str
    scope: Scope
    gzipped: bool = False

    def run(self, snapshot: Path, output: Any) -> None:
        store, syntax = open_snapshot(snapshot), RdfFormat.from_media_type(self.media_type)
        with ExitStack() as stack:
            if self.gzipped:
                output = stack.enter_context(gzip.GzipFile("", "wb", 3, output, mtime=0))
            output = _fit_for(self.media_type, output)
            if self.graph is None:
                graphs = [PUBLIC_GRAPH, *self.scope.named_in(store)]
                quads = (store.quads_for_pattern(None, None, None, graph) for graph in graphs)
                serialize(chain.from_iterable(quads), output, syntax, prefixes=PREFIXES)
            elif self.scope.audience.may_see(self.graph):
                store.dump(output, syntax, from_graph=self.graph, prefixes=PREFIXES)


def _fit_for(media_type: str, output: Any) -> Any:
    return _Xml(output) if media_type.endswith("xml") else output


class _Xml(io.RawIOBase):
    def __init__(self, output: Any) -> None:
        self._output = output
        self._tail = b""

    def write(self, data: Any) -> int:
        recent = self._tail + data
        if _NAMELESS_ELEMENT in recent:
            raise ValueError("one of its properties cannot be written in RDF/XML; ask for Turtle")
        self._tail = recent[-len(_NAMELESS_ELEMENT) :]
        # An XML parser would read a bare carriage return as a line feed.
        self._output.write(bytes(data).replace(b"\r", b"&#13;"))
        return len(data)
