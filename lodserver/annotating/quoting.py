"""Keeps a note's quotation from showing a line to people who may not see that line."""

from dataclasses import replace

from lodserver.annotating.errors import UnfitError
from ontology.messages import say
from ontology.terms import MS
from queries.archive import Archive
from queries.contents import Annotation, Quote, Target
from store.change import PUBLIC_GRAPH, GraphName


def discreet(archive: Archive, note: Annotation, graph: GraphName) -> Annotation:
    """Words around a quotation that would do so are dropped. If it would itself, it is refused."""
    lines = [w for w in archive.works_on(note.surface) if w.kind == MS.TranscriptionElement]
    shared = [line for line in lines if line.graph in (PUBLIC_GRAPH, graph)]
    if len(shared) == len(lines):
        return note
    all_text, shared_text = (
        _squeezed("".join(w.text(MS.text) for w in s)) for s in (lines, shared)
    )

    def if_shared(words: str) -> str:
        return words if _squeezed(words) in shared_text else ""

    def checked(target: Target) -> Target:
        if not isinstance(target, Quote):
            return target
        if _squeezed(target.exact) in all_text and not if_shared(target.exact):
            raise UnfitError(say("This note quotes a line that not all its readers may see."))
        return Quote(target.exact, if_shared(target.prefix), if_shared(target.suffix))

    return replace(note, targets=tuple(map(checked, note.targets)))


def _squeezed(text: str) -> str:
    return "".join(text.split())
