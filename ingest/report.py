"""What an ingest tells whoever started it."""

from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import NamedNode

from ingest.errors import HeldError


@dataclass
class Report:
    photos: int = 0
    """Photos added or replaced."""
    lines: int = 0
    """Lines added or read afresh."""
    statements: int = 0
    """Statements in the RDF files that went in."""
    concepts: int = 0
    """Concepts in the tables that went in."""
    descriptions: int = 0
    """Levels and pages that a table or a finding aid described."""
    records: int = 0
    canvases: int = 0
    annotations: int = 0
    """That came with a manifest."""
    entries: int = 0
    """Dictionary entries."""
    unchanged: int = 0
    """Files that were in already."""
    ignored: int = 0
    """Files of no use to us, or that an editor discarded."""
    faults: dict[Path, HeldError] = field(default_factory=dict)
    """The files that stayed out."""
    warnings: list[tuple[Path, str]] = field(default_factory=list)
    aliases: dict[Path, str] = field(default_factory=dict)
    """What their sender calls the files that lie in the inbox."""

    @property
    def held(self) -> dict[Path, str]:
        return {path: str(error) for path, error in self.faults.items()}

    def name_of(self, path: Path) -> str:
        return self.aliases.get(path, str(path))

    def hold(self, path: Path, cause: HeldError | str) -> None:
        self.faults[path] = HeldError(cause) if isinstance(cause, str) else cause

    def warn(self, path: Path, warning: str) -> None:
        self.warnings.append((path, warning))

    def pass_over(self, path: Path, why: str) -> None:
        self.ignored += 1

    def enter(self, path: Path, place: NamedNode | None = None) -> None:
        """Called for each file that has changed the archive, for a subclass to show."""

    def advance(self, done: int, total: int) -> None:
        """Called as each page is finished, for a subclass to show."""
