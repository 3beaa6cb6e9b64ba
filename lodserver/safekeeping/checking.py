"""Looks for damage in a data folder while it is in use, and mends what can be made again."""

import re
import shutil
import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import tee
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode, Store

from ingest.linked import Linked
from ingest.memory import Memory
from ingest.workers import Workers
from lodserver.folder import (
    ACCOUNTS,
    GRAPH,
    JOURNAL,
    LOST_ACCOUNTS,
    SOURCES,
    DataFolder,
    explained,
    locked,
)
from lodserver.safekeeping.auditing import violations_in
from lodserver.safekeeping.copying import ORIGINALS, files_in
from lodserver.safekeeping.databases import IRREPLACEABLE, damage_in
from ontology.terms import MS, lexical
from store.change import WITH_WITHHELD
from store.graph import agrees_with
from tiles.soundness import Pyramid, is_intact, is_readable, remade

_LARGE = 50_000  # statements. For fewer, starting workers takes longer than validating
_MOST_NAMED = 3
_IMAGE = re.compile(r"iiif/3/([0-9a-f]{32}[\w-]*)")


class Fault(NamedTuple):
    text: str
    is_mended: bool = False
    is_of_the_graph: bool = False


def faults_in(
    folder: DataFolder, repairs: bool, cluster: str = "", tell: Callable[[str], None] | None = None
) -> Iterator[Fault]:
    """Nothing else can be judged by a graph that is wrong. A large site's stages are told."""
    is_large = folder.journal.statements > _LARGE

    def begin(stage: str) -> None:
        if tell and is_large:
            tell(f"Checking {stage}.")

    begin("the databases and the graph")
    if faults := [*_of_the_databases(folder)] or [*_of_the_graph(folder)]:
        yield from faults
        return
    with closing(folder.workers_for_files(cluster)) as workers:
        begin("the data against the shapes")
        helpers = workers if cluster or is_large else None
        yield from (Fault(str(each)) for each in violations_in(folder, helpers))
        begin("the text index")
        if wrong := folder.index.disagreements(folder.gate.turn, repairs):
            text = f"The text index is wrong about {len(wrong):,}, such as {wrong[0]}"
            yield Fault(text, repairs)
        begin("the originals and the pyramids")
        yield from _of_the_files(folder, workers, repairs)


def discard_the_graph(path: Path) -> None:
    """With the index. Both are made again from the journal when the folder is opened."""
    with explained(path), locked(path):
        shutil.rmtree(discarded := path / "snapshots" / GRAPH, ignore_errors=True)
        discarded.parent.mkdir(exist_ok=True)
        for each in (*path.glob("index.sqlite*"), *path.glob("likeness.sqlite*")):
            each.unlink()
        with suppress(FileNotFoundError):
            (path / GRAPH).rename(discarded)  # at once, so that a kill leaves no half of it


def _of_the_databases(folder: DataFolder) -> Iterator[Fault]:
    if folder.lost_its_accounts and folder.accounts.is_unused():
        yield Fault(
            f"{ACCOUNTS} was missing, and must come from a backup. "
            f"To do without it, make an account or delete {folder.path / LOST_ACCOUNTS}"
        )
    for name in IRREPLACEABLE:
        if damage := damage_in(folder.path / name):
            yield Fault(f"{name} is damaged, and must come from a backup: {damage}")


def _of_the_graph(folder: DataFolder) -> Iterator[Fault]:
    if folder.lost_its_graph:  # which its last checkpoint would not show
        yield Fault("The graph's folder is missing", is_of_the_graph=True)
        return
    try:
        with folder.snapshots.current() as snapshot:
            if not agrees_with(Store.read_only(str(snapshot)), folder.journal):
                yield Fault("The graph is not what the journal makes it", is_of_the_graph=True)
    except (zlib.error, SyntaxError, sqlite3.DatabaseError) as error:
        yield Fault(f"{JOURNAL} is damaged, and must come from a backup: {error}")
    except (OSError, RuntimeError) as error:
        yield Fault(f"The graph cannot be read: {error}", is_of_the_graph=True)


def _of_the_files(folder: DataFolder, workers: Workers, repairs: bool) -> Iterator[Fault]:
    pyramids, owners = _pyramids(folder)
    owners = _layers(folder) | owners
    volumes = Linked(folder.ledger, folder.register()).volumes()
    paths, ahead = tee(files_in(folder.path / ORIGINALS))
    lost = {each for each in (*owners, *volumes) if not folder.vault.original(each).exists()}
    lost |= {
        p.name for p, ok in zip(paths, workers.map(is_intact, ahead), strict=True) if ok is not True
    }
    for checksum in sorted(lost):
        path = folder.vault.original(checksum)
        name = _named(folder, owners.get(checksum, [])) or volumes.get(checksum)
        of_what = f", of {name}," if name else ""
        state = "has changed" if path.exists() else "is missing"
        yield Fault(f"The original {path}{of_what} {state}. Put it back from a backup")
    for each, is_sound in zip(pyramids, workers.map(is_readable, pyramids), strict=True):
        if is_sound is not True:
            is_mended = repairs and each.checksum not in lost and workers.do(remade, each) is True
            what = _named(folder, owners.get(each.checksum, [])) or each.image
            why = ", as is its original" * (each.checksum in lost)
            yield Fault(f"The pyramid of {what} is missing or damaged{why}", is_mended)


def _pyramids(folder: DataFolder) -> tuple[list[Pyramid], dict[str, list[NamedNode]]]:
    """With what has each checksum."""
    archive, pyramids = folder.archive(WITH_WITHHELD), {}
    owners: dict[str, list[NamedNode]] = defaultdict(list)
    for layer, _, source in archive.view.triples(None, MS.sourceFile):
        owners[lexical(source)] += [layer] if isinstance(layer, NamedNode) else []
    for photo, _, service in archive.view.triples(None, MS.imageService):
        if isinstance(photo, NamedNode) and isinstance(service, NamedNode):
            checksum = archive.text(photo, MS.blake3)
            if image := _IMAGE.fullmatch(folder.iris.path(service) or ""):
                pyramids[image[1]] = Pyramid(folder.vault, image[1], checksum)
                owners[checksum].append(photo)
    owners.pop("", None)
    return [*pyramids.values()], dict(owners)


def _layers(folder: DataFolder) -> dict[str, list[NamedNode]]:
    """By the checksum of their file. One that came as RDF from another site never had it here."""
    view, layers = folder.view(WITH_WITHHELD), defaultdict(list)
    with closing(Memory(folder.path / SOURCES)) as memory:
        for layer, _, _ in view.triples(None, MS.layerOf):
            if isinstance(layer, NamedNode) and (stated := view.value(layer, MS.blake3)):
                checksum = lexical(stated)
                if folder.vault.original(checksum).exists() or memory.sightings(checksum):
                    layers[checksum].append(layer)
    return dict(layers)


def _named(folder: DataFolder, owners: list[NamedNode]) -> str:
    """File names repeat from one volume to the next, so each has its page."""
    archive = folder.archive(WITH_WITHHELD)
    names = [
        f"{archive.text(each, MS.fileName) or archive.name(each)} ({archive.name(page)})"
        if (page := archive.link(each, MS.depicts) or archive.link(each, MS.layerOf))
        else archive.name(each)
        for each in sorted(owners, key=str)[:_MOST_NAMED]
    ]
    return ", ".join(names) + f" and {len(owners) - len(names):,} more" * (len(owners) > len(names))
