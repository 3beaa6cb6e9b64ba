"""Puts the statements of RDF files in the public graph, each file whole or not at all."""

from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat

from ingest.errors import HeldError
from ingest.formats.rdf import RdfError, Statements
from ingest.memory import Memory
from ingest.register import Register
from ingest.report import Report
from ingest.sources import Source, unreadable
from store.canonical import skolemised
from store.change import PUBLIC, RefusedError

# Not the author of ingested lines, so that what a file says of a line counts as an edit to it.
_AUTHOR = "lodserver ingest, from RDF"


def as_public(quad: Quad) -> Quad:
    """A graph's name decides who sees it here, and what is ingested is for everyone."""
    if not PUBLIC.may_see(quad.graph_name):
        raise RdfError(f"it holds the private graph {quad.graph_name}, which would become public")
    return Quad(*quad.triple) if isinstance(quad.graph_name, NamedNode) else quad


@dataclass
class StatementFiles:
    register: Register
    memory: Memory
    report: Report
    read: Callable[[Path, RdfFormat], Statements]
    most_statements: int

    def enter(self, files: dict[Source, RdfFormat], named: Collection[Path]) -> None:
        """Files that rely on each other may come in any order."""
        refused: dict[Source, str] = {}
        for source, syntax in files.items():
            # A folder is offered again at every start, and must not bring back what was deleted.
            if source.path not in named and self.memory.recall(source.path, source.stamp):
                self.report.unchanged += 1
                continue
            try:
                self._write([source], self._quads(source, syntax, may_warn=True))
            except HeldError as error:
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
        together = [list(refused)] if before > 1 else []
        for group in (*together, *([source] for source in refused)):
            if refused.keys() >= set(group):
                try:
                    self._write(group, self._all_quads(group, files))
                except (HeldError, RefusedError, OSError) as error:
                    refused.update({group[0]: str(error)} if len(group) == 1 else {})
                else:
                    for source in group:
                        del refused[source]
        return len(refused) < before

    def _all_quads(self, group: list[Source], files: dict[Source, RdfFormat]) -> list[Quad]:
        quads: list[Quad] = []
        for source in group:
            quads += self._quads(source, files[source])
            if len(quads) > self.most_statements:
                raise HeldError("they are too many for one change")
        return quads

    def _quads(self, source: Source, syntax: RdfFormat, may_warn: bool = False) -> list[Quad]:
        with closing(self.read(source.path, syntax)) as statements:
            quads = list(statements)
        if not quads:
            raise RdfError(f"it holds no statements, when read as {syntax.name}")
        public = [as_public(quad) for quad in quads]
        if may_warn and public != quads:
            warning = "its graphs are merged into the public one. To keep their names, use /store"
            self.report.warn(source.path, warning)
        return skolemised(public, self.register.iris)

    def _write(self, sources: list[Source], quads: list[Quad]) -> None:
        before = self.register.view.position
        self.register.write(", ".join(source.name for source in sources), quads, author=_AUTHOR)
        if self.register.view.position == before:
            self.report.unchanged += len(sources)
        else:
            self.report.statements += len(set(quads))
        for source in sources:
            self.memory.remember(source.path, source.stamp, statements=True)
