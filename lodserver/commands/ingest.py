"""Bringing things in, or showing how they would be."""

import tempfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from ingest.errors import ClusterError, DiskFullError, HeldError
from ingest.options import Options, minding_the_disk
from ingest.plan import Page
from ingest.report import Report
from ingest.sources import find_sources
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from lodserver.intake.jobs import State
from lodserver.intake.logbook import Logbook


class _SpokenLogbook(Logbook):
    def __init__(self, folder: DataFolder, job: int, console: Console) -> None:
        super().__init__(folder.jobs, job, folder.iris)
        self._console = console

    def hold(self, path: Path, cause: HeldError | str) -> None:
        super().hold(path, cause)
        self._console.say(f"Held {self.name_of(path)}: {str(cause).removesuffix('.')}.")

    def warn(self, path: Path, warning: str) -> None:
        super().warn(path, warning)
        self._console.say(f"Warning for {self.name_of(path)}: {warning}.")

    def advance(self, done: int, total: int) -> None:
        super().advance(done, total)
        self._console.progress(done, total)


def ingest(
    folder: DataFolder,
    console: Console,
    paths: list[str],
    scheme: str,
    dry_run: bool = False,
    addresses: Sequence[str] = (),
    **choices: Any,
) -> int:
    if scheme not in folder.schemes:
        console.say(f"Error: There is no scheme {scheme}. Use one of {', '.join(folder.schemes)}.")
        return 2
    cluster, given = choices.pop("cluster", ""), [*map(Path, paths)]
    options = replace(folder.ingest_options(scheme, **choices), cluster=cluster)
    try:
        with minding_the_disk():
            if not dry_run:
                return _bring_in(folder, console, given, addresses, options)
            for address in addresses:
                print_line(console, f"{address}\tIIIF\t\t")
            return _try_out(folder, console, given, options)
    except DiskFullError as error:
        console.say(f"Error: {error} Make room, and run the ingest again.")
        return 1


def _bring_in(
    folder: DataFolder,
    console: Console,
    paths: list[Path],
    addresses: Sequence[str],
    options: Options,
) -> int:
    first, *others = [*(path.name for path in paths), *addresses]
    subject = first + ", …" * bool(others)
    job = folder.jobs.add("command", "", subject, State.RUNNING)
    state, trouble = State.STOPPED, ""
    try:
        with closing(_SpokenLogbook(folder, job, console)) as report:
            folder.ingest(paths, report, options, addresses)
        state = State.DONE
    except (ClusterError, DiskFullError) as error:
        trouble = str(error)
        raise
    finally:
        folder.jobs.move(job, (State.RUNNING,), state, trouble)
    print_line(console, _summary(report))
    return 1 if report.held else 0


def _summary(report: Report) -> str:
    others = {
        "statement": report.statements,
        "concept": report.concepts,
        "description": report.descriptions,
        "catalogue record": report.records,
        "remote page": report.canvases,
        "annotation": report.annotations,
        "headword": report.entries,
    }
    brought = [counted(number, noun) for noun, number in others.items() if number]
    if report.photos or report.lines or not brought:
        brought[:0] = counted(report.photos, "image"), counted(report.lines, "line")
    summary = f"Brought in {' and '.join(filter(None, (', '.join(brought[:-1]), brought[-1])))}."
    for number, outcome in (
        (report.unchanged, "Already in"),
        (report.ignored, "Passed over"),
        (len(report.held), "Held"),
    ):
        summary += f" {outcome}: {counted(number, 'file')}." if number else ""
    return summary


def _try_out(folder: DataFolder, console: Console, paths: list[Path], options: Options) -> int:
    report = Report()
    with (
        tempfile.TemporaryDirectory(dir=folder.path) as scratch,
        folder.ingesting(report, options, is_a_trial=True) as opened,
    ):
        trial = replace(opened, unpacked=Path(scratch))
        found, pages = trial.planned(find_sources(paths, trial.memory, report))
    rows = [row for page in pages for row in _rows(page)]
    for kind, sources in (
        ("catalogue record", found.records),
        ("IIIF", found.manifests),
        ("volume", found.volumes),
        ("finding aid", found.finding_aids),
        ("descriptions", found.descriptions),
        ("concepts", found.concepts),
        ("RDF", [*found.statements]),
    ):
        rows += [(source.path, kind, "", "") for source in sources]
    rows += [(path, "held", "", cause) for path, cause in report.held.items()]
    for path, *cells in rows:
        print_line(console, "\t".join(" ".join(c.split()) for c in (report.name_of(path), *cells)))
    for path, warning in report.warnings:
        console.say(f"Warning for {report.name_of(path)}: {warning}.")
    console.say(f"Nothing was brought in. {counted(len(report.held), 'file')} would be held.")
    return 1 if report.held else 0


def _rows(page: Page) -> list[tuple[Path, str, str, str]]:
    placing, levels = page.placing, [page.place]
    while above := levels[0].parent:
        levels.insert(0, above)
    how = " > ".join(level.label for level in levels)
    how += f", as {by} says" if (by := placing.overruled_by or placing.linked_by) else ""
    image = f"{placing.view} view" if placing.view else "image"
    files = [*((scan, image) for scan in page.scans), *((text, "text") for text in page.texts)]
    return [(source.path, kind, placing.place.shelfmark, how) for source, kind in files]


COMMANDS = (ingest,)
