"""Where a text layer comes from, and how far it is to be trusted."""

from typing import NamedTuple

from ontology.terms import MS

MACHINE, UNSTATED, CORRECTED = KINDS = "machine", "unstated", "corrected"
PLAIN, TEI, PDF, IIIF = "plain text", "TEI", "PDF", "IIIF"
CLASSES = {MACHINE: MS.MachineLayer, CORRECTED: MS.CorrectedLayer}


class Making(NamedTuple):
    format: str = ""
    kind: str = UNSTATED
    software: str = ""
    is_declared: bool = False
    """Whether the file gives its kind in so many words, so that its name has no say."""

    @property
    def rank(self) -> tuple[int, int]:
        """Of two of a kind, the format that can say more is the better."""
        return KINDS.index(self.kind), {PDF: 0, PLAIN: 1, TEI: 3}.get(self.format, 2)

    def is_truth_for(self, other: "Making") -> bool:
        return self.kind != MACHINE and self.rank[0] > other.rank[0]
