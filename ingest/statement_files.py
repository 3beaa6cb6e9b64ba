"""Puts the statements of RDF files in the public graph, each file whole or not at all."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat

from ingest.formats.rdf import RdfError, Statements
from ingest.memory import Memory
from ingest.options import minding_the_disk
from ingest.report import Report
from ingest.sources import Source, unreadable
from ontology.blank_nodes import renamed
from ontology.iris import Iris
from store.canonical import names_for_blank_nodes
from store.change import PUBLIC, PUBLIC_GRAPH, Change, InvalidError, RefusedError
from store.gate import Gate
from store.snapshots import Snapshots
from store.view import View

MOST_IN_MEMORY = 100_000
_MOST_OPEN = 500  # files at once
# Not the author of ingested lines, so that what a file says of a line counts as an edit to it.
_AUTHOR = "lodserver ingest, from RDF"
_MERGED = "its graphs are merged into the public one. To keep their names, use /store"


def as_public(quad: Quad) -> Quad:
    """A graph's name decides who sees it here, and what is ingested is for everyone."""
    if not PUBLIC.may_see(quad.graph_name):
        raise RdfError(f"it holds the private graph {quad.graph_name}, which would become public")
    return Quad(*quad.triple) if isinstance(quad.graph_name, NamedNode) else quad


def warnings_for(statements: Statements, syntax: RdfFormat) -> list[str]:
    """A file that says nothing is most likely a failed export, and is refused."""
    if not statements:
        raise RdfError(
            "; ".join([f"it holds no statements, when read as {syntax.name}", *statements.warnings])
        )
    has_graphs = syntax.supports_datasets and any(q.graph_name != PUBLIC_GRAPH for q in statements)
    return statements.warnings + [_MERGED] * has_graphs


class _Contents:
    """A file's statements as they will be stored. Only those with blank nodes are ever all held."""

    def __init__(self, statements: Statements, iris: Iris) -> None:
        self._statements = statements
        self._names = names_for_blank_nodes(map(as_public, statements), iris)

    def __iter__(self) -> Iterator[Quad]:
        return (renamed(as_public(quad), self._names) for quad in self._statements)


@dataclass
class StatementFiles:
    gate: Gate
    view: View
    snapshots: Snapshots
    iris: Iris
    memory: Memory
    report: Report
    read: Callable[[Path, RdfFormat], Statements]

    def enter(self, files: dict[Source, RdfFormat]) -> None:
        """Files that rely on each other may come in any order."""
        refused: dict[Source, str] = {}
        for source, syntax in files.items():
            # A folder is offered again at every start, and must not bring back what was deleted.
            if not source.is_named and self.memory.recall(source.path, source.stamp):
                self.report.unchanged += 1
                continue
            try:
                self._write({source: syntax}, may_warn=True)
            except InvalidError as error:
                refused[source] = str(error)
            except RefusedError as error:
                self.report.hold(source.path, str(error))
            except OSError as error:
                self.report.hold(source.path, unreadable(error))
        while len(files) > 1 and self._retry(refused, files):
            pass
        for source, cause in refused.items():
            self.report.hold(source.path, cause)

    def _retry(self, refused: dict[Source, str], files: dict[Source, RdfFormat]) -> bool:
        """Tries the refused files all together, then each alone. Says whether any went in."""
        before = len(refused)
        together = [list(refused)] if 1 < before <= _MOST_OPEN else []
        for group in (*together, *([source] for source in refused)):
            if refused.keys() >= set(group):
                try:
                    self._write({source: files[source] for source in group})
                except (RefusedError, OSError) as error:
                    refused.update({group[0]: str(error)} if len(group) == 1 else {})
                else:
                    for source in group:
                        del refused[source]
        return len(refused) < before

    def _write(self, files: dict[Source, RdfFormat], may_warn: bool = False) -> None:
        with minding_the_disk(), ExitStack() as opened:
            read = [opened.enter_context(closing(self.read(s.path, files[s]))) for s in files]
            for (source, syntax), statements in zip(files.items(), read, strict=True):
                for warning in warnings_for(statements, syntax) if may_warn else ():
                    self.report.warn(source.path, warning)
            before, count = self.view.position, sum(map(len, read))
            contents = [_Contents(statements, self.iris) for statements in read]
            reason = f"Ingest {', '.join(source.name for source in files)}"
            if count > MOST_IN_MEMORY:
                scratch = opened.enter_context(self.snapshots.scratch())
                self.gate.add_in_parts(lambda: chain(*contents), _AUTHOR, reason, scratch)
            else:
                self.gate.apply(Change(added=[*chain(*contents)], author=_AUTHOR, reason=reason))
        if self.view.position == before:
            self.report.unchanged += len(files)
        else:
            self.report.statements += count
            for source in files:
                self.report.enter(source.path)
        for source in files:
            self.memory.remember(source.path, source.stamp, statements=True)
