"""Where a search's words stand in a volume, and how a word that is begun may go on."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import regex
from pyoxigraph import NamedNode

from ingest.stored_lines import line_of
from ontology.folding import fold
from ontology.readings import clean
from ontology.terms import MS
from ontology.zones import Box, Outline
from queries.archive import Archive
from queries.contents import Annotation
from queries.search.compiler import Asked
from queries.search.errors import SearchError
from queries.search.marking import Marked
from queries.search.searcher import Answer, Searcher
from queries.works import Work

HITS_AT_A_TIME = 50

_WORD = regex.compile(r"[\p{L}\p{N}\p{M}]+")
_HITS_LOOKED_AT, _MOST_WORDS = 300, 20


class Match(NamedTuple):
    work: Work
    surface: NamedNode
    box: Box | None
    before: str
    exact: str
    after: str


def answer_to(searcher: Searcher, words: str) -> Answer:
    """People type prose into a viewer, so what is no query is taken for just its words."""
    with suppress(SearchError):
        return searcher.search(Asked(words))
    return searcher.search(Asked(" ".join(_WORD.findall(words)).lower()))


def matches(
    archive: Archive, answer: Answer, places: frozenset[NamedNode], page: int
) -> tuple[list[Match], bool]:
    """And whether there are more."""
    hits, total = answer.hits_on(places, slice((page - 1) * HITS_AT_A_TIME, page * HITS_AT_A_TIME))
    found: list[Match] = []
    for _, (_, texts) in hits:
        on_it: list[Match] = []
        for passages in texts:
            # Another layer of a page is looked at only if the main text has nothing.
            marked = [] if on_it else answer.marker.marked([each.text for each in passages])
            for passage, stretches in zip(passages, marked, strict=False):
                is_marked = any(stretch.term is not None for stretch in stretches)
                work = archive.work(passage.source) if is_marked else None
                if work and not work.links(MS.sharedBy):
                    on_it += _matches_in(work, stretches)
        found += on_it
    return found, total > page * HITS_AT_A_TIME


def _matches_in(work: Work, stretches: Marked) -> Iterator[Match]:
    content, text = Annotation.of(work), "".join(stretch.text for stretch in stretches)
    line = line_of(work) if work.kind == MS.TranscriptionElement else None
    words = [*line.placed_words()] if line and line.text == text else []
    end = 0
    for stretch in stretches:
        start, end = end, end + len(stretch.text)
        if stretch.term is not None:
            own = (
                Outline.through(w.shape) for w, first, last in words if first < end and start < last
            )
            outline = Outline.around([*filter(None, own)] or content.outlines)
            yield Match(
                work,
                content.surface,
                outline.box if outline else None,
                text[:start],
                stretch.text,
                text[end:],
            )


def completions(
    searcher: Searcher, begun: str, places: frozenset[NamedNode]
) -> list[tuple[str, int]]:
    """The commonest, sorted, each with how often it stands in the first hits."""
    *earlier, last = _WORD.findall(begun) or [""]
    if not last:
        return []
    hits, _ = answer_to(searcher, f"word:{last.lower()}*").hits_on(places, slice(_HITS_LOOKED_AT))
    texts = (
        clean("\n".join(e.text for e in passages))
        for _, shown in hits
        for passages in shown.passages[:1]
    )
    words = Counter(word.lower() for text in texts for word in _WORD.findall(text))
    wanted = Counter(
        {word: count for word, count in words.items() if fold(word).startswith(fold(last))}
    )
    return sorted(
        (" ".join([*earlier, word]), count) for word, count in wanted.most_common(_MOST_WORDS)
    )
