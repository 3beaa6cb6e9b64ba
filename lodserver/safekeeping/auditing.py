"""Validates a whole site on all cores, or on a cluster."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import tee
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import RdfFormat, Store, parse, serialize

from ingest.errors import HeldError
from ingest.workers import Workers
from lodserver.folder import DataFolder
from ontology.iris import Iris
from shapes.schema import Schema
from shapes.violations import Violation
from store.audit import audit_batch, audit_store, batches_of
from store.change import GraphName
from store.entries import pack, unpack
from store.rules import Rules


class _Batch(NamedTuple):
    snapshot: Path
    seal: str
    """A cluster's worker may have seen another checkpoint of that name."""
    base: str
    schema: bytes
    graph: GraphName
    quads: bytes


def violations_in(folder: DataFolder, workers: Workers | None) -> Iterator[Violation]:
    """A batch that a worker fails on is judged here."""
    with folder.snapshots.current() as snapshot:
        store, rules = Store.read_only(str(snapshot)), Rules(folder.schema, folder.iris)
        if workers is None:
            yield from audit_store(store, rules)
            return
        schema = serialize(folder.schema.triples, format=RdfFormat.N_TRIPLES) or b""
        site = snapshot, folder.journal.seal(int(snapshot.name)), folder.iris.base, schema
        batches, ahead = tee(
            _Batch(*site, graph, pack(quads)) for graph, quads in batches_of(store)
        )
        for batch, found in zip(batches, workers.map(_audit, ahead), strict=True):
            if isinstance(found, HeldError):
                yield from audit_batch(store, rules, batch.graph, unpack(batch.quads))
            else:
                yield from found


def _audit(batch: _Batch) -> list[Violation]:
    store, rules = _opened(batch.snapshot, batch.seal, batch.base, batch.schema)
    return audit_batch(store, rules, batch.graph, unpack(batch.quads))


@lru_cache(maxsize=1)
def _opened(snapshot: Path, _seal: str, base: str, schema: bytes) -> tuple[Store, Rules]:
    triples = (quad.triple for quad in parse(schema, RdfFormat.N_TRIPLES))
    return Store.read_only(str(snapshot)), Rules(Schema(triples), Iris(base))
