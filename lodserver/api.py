"""The Python API: a small, stable face on the data folder."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyoxigraph as ox

from lodserver.errors import SiteError
from lodserver.folder import DataFolder
from store.change import PUBLIC, Change, as_iri


class Site:
    """An open data folder, as `open_site` gives it. It may be used from several threads."""

    def __init__(self, folder: DataFolder) -> None:
        self._opened = folder

    @property
    def _folder(self) -> DataFolder:
        if self._opened.is_closed:
            raise SiteError("The site is closed. Use it inside the `with` block that opened it.")
        return self._opened

    @property
    def base_url(self) -> str:
        """What every IRI of this site begins with."""
        return self._folder.iris.base

    def apply(self, change: Change) -> int:
        """Validates a change and makes it, whole or not at all. Returns the journal's position."""
        return self._folder.gate.apply(change)

    def version(self, resource: ox.NamedNode | str) -> int:
        """The position of the last change to a resource, for `Change.expected`; 0 if none."""
        return self._folder.view().version(as_iri(resource))

    def query(self, sparql: str) -> list[ox.QuerySolution] | list[ox.Triple] | bool:
        """Answers a query on the public graph, under the limits of /sparql."""
        pool = self._folder.queries
        if pool.outline(sparql).gives_graph:
            with pool.run(sparql, ox.RdfFormat.N_TRIPLES.media_type, PUBLIC) as result:
                return [quad.triple for quad in ox.parse(result.read(), ox.RdfFormat.N_TRIPLES)]
        with pool.run(sparql, ox.QueryResultsFormat.JSON.media_type, PUBLIC) as result:
            answer = ox.parse_query_results(result.read(), ox.QueryResultsFormat.JSON)
        return bool(answer) if isinstance(answer, ox.QueryBoolean) else list(answer)


@contextmanager
def open_site(data: str | os.PathLike[str]) -> Iterator[Site]:
    """Opens a data folder, making it if need be. No other process can open it meanwhile."""
    with closing(DataFolder(Path(data))) as folder:
        yield Site(folder)
