"""What an ingest tells whoever started it."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Report:
    photos: int = 0
    """Photos added."""
    lines: int = 0
    """Lines added or read afresh."""
    statements: int = 0
    """Statements in the RDF files that went in."""
    concepts: int = 0
    """Concepts in the tables that went in."""
    unchanged: int = 0
    """Files that were in already."""
    ignored: int = 0
    """Files that are neither scans, page text nor RDF."""
    held: dict[Path, str] = field(default_factory=dict)
    """The files that stayed out, each with its cause."""
    warnings: list[tuple[Path, str]] = field(default_factory=list)

    def hold(self, path: Path, cause: str) -> None:
        self.held[path] = cause

    def warn(self, path: Path, warning: str) -> None:
        self.warnings.append((path, warning))

    def advance(self, done: int, total: int) -> None:
        """Called as each page is finished, for a subclass to show."""
