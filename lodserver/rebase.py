"""Moves a data folder to a new base. Stopped at any moment, it is finished by running it again."""

import os
import shutil
from contextlib import closing
from pathlib import Path

from pyoxigraph import NamedNode

from ingest.sources import DATA_FOLDER_MARK
from lodserver.console import Console, print_line
from lodserver.errors import SiteError
from lodserver.folder import GRAPH, JOURNAL, explained, locked
from lodserver.settings import read_settings, set_base_url
from shapes.schema import SchemaFiles
from store.graph import Graph
from store.journal import Journal
from store.rebase import Move, base_of, rewrite_journal


def rebase(path: Path, console: Console, base: str) -> int:
    settings = path / DATA_FOLDER_MARK
    if read_settings(settings, {"LODSERVER_BASE_URL": base, **os.environ}).base_url != base:
        raise SiteError("The variable LODSERVER_BASE_URL would overrule the new base. Unset it.")
    if not (path / JOURNAL).exists():
        raise SiteError(f"{path} is not a data folder. Name one with --data.")
    with explained(path), locked(path):
        move = Move(base_of(path / JOURNAL), base)
        if move.old != move.new:
            _check_schema_files(path, move)
            _check_data(path, move)
            discarded = path / "snapshots" / GRAPH  # where anything left behind is swept away
            shutil.rmtree(discarded, ignore_errors=True)
            discarded.parent.mkdir(exist_ok=True)
            (path / GRAPH).rename(discarded)
            shutil.rmtree(discarded)
            rewrite_journal(path / JOURNAL, move)
        set_base_url(settings, base)
        with closing(Journal(path / JOURNAL, base)) as journal:
            _carry_over_schema(path, journal, move)
            Graph(path / GRAPH, journal).close()  # made again from the journal
    moved = f"Moved from {move.old}. " if move.old != base else ""
    print_line(console, f"{moved}The site's IRIs begin with {base}")
    return 0


def _carry_over_schema(path: Path, journal: Journal, move: Move) -> None:
    """The same files under a new base are no new schema."""
    old, new = (SchemaFiles.of_site(path, base).fingerprint for base in (move.old, move.new))
    if (adopted := journal.adopted).fingerprint == old:
        with journal.writing() as pen:
            pen.adopt(adopted._replace(fingerprint=new))


def _check_schema_files(path: Path, move: Move) -> None:
    for file in SchemaFiles.of_site(path, move.old).own:
        before, after = (SchemaFiles([file], base).schema.triples for base in (move.old, move.new))
        for old, new in zip(before, after, strict=False):
            for term, now in zip(old, new, strict=True):
                if isinstance(term, NamedNode) and move.term(term) != now:
                    raise SiteError(
                        f"{file} spells out {term}, which would be left behind. Write it as "
                        f"<{term.value.removeprefix(move.old)}>, and it moves with the site."
                    )


def _check_data(path: Path, move: Move) -> None:
    with (
        closing(Journal(path / JOURNAL, move.old)) as journal,
        closing(Graph(path / GRAPH, journal)) as graph,
    ):
        if obstacle := move.obstacle(graph):
            raise SiteError(
                f"The data already has the IRI {obstacle}, which the move would give to something "
                "of this site's. Take those statements out first."
            )
