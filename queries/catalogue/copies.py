"""Setting copies of a text beside one another."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import regex
from pyoxigraph import NamedNode
from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from ontology.names import bare
from ontology.readings import clean
from ontology.terms import MS, lexical
from queries.archive import Archive
from queries.catalogue.records import Node

MOST_WORDS = 20_000
_WORD = regex.compile(r"[\p{L}\p{N}][\p{L}\p{N}\p{M}]*")
# Nearly every Arabic text begins with these, so they tell nothing.
_FORMULAS = re.compile(
    r"^(بسم الله( الرحمن الرحيم)?|و?به (نستعين|ثقتي)|رب يسر"
    r"|الحمد لله( رب العالمين)?|bism\w*|incipit| )+"
)
_LETTERS_COMPARED, _ALIKE, _MOST_ALIKE = 80, 72, 30


class Beginning(NamedTuple):
    likeness: int
    manuscript: NamedNode
    text: str


def beginning_like(archive: Archive, text: str) -> list[Beginning]:
    wanted, found = _telling(text), []
    for opening, _, incipit in archive.view.triples(None, MS.incipit) if wanted else ():
        own = _telling(lexical(incipit))
        is_long_enough = min(len(own), len(wanted)) >= min(len(wanted), 15)
        likeness = round(fuzz.partial_ratio(wanted, own)) * is_long_enough
        manuscript = archive.link(NamedNode(lexical(opening)), MS.inRecord)
        if likeness >= _ALIKE and manuscript:
            found.append(Beginning(likeness, manuscript, lexical(incipit)))
    return sorted(found, key=lambda each: (-each.likeness, each.manuscript.value))[:_MOST_ALIKE]


def _telling(text: str) -> str:
    words = " ".join(_WORD.findall(bare(clean(text[:1000]))))
    return _FORMULAS.sub("", words)[:_LETTERS_COMPARED]


def without_chapters(record: Node) -> Node:
    """An inner item with no more than a title is a heading, of which there may be dozens."""
    for item in record.every(MS.Item):
        inner = item.parts(MS.hasItem)
        item.values[MS.hasItem] = [
            e for e in inner if {*e.values} & {MS.author, MS.hasOpening, MS.hasColophon}
        ]
    return record


def words_of(archive: Archive, thing: NamedNode) -> Iterator[str]:
    """Of a reading, a page, or all the pages of a collection."""
    if reading := archive.work(thing):
        steps = sorted(reading.links(MS.hasStep), key=lambda e: int(reading.text(MS.rank, e)))
        lines = [archive.text(e, MS.text) for step in steps for e in reading.links(MS.reads, step)]
        yield from _WORD.findall(clean("\n".join(lines)))
    for page in archive.surfaces_in(thing):
        yield from _WORD.findall(clean("\n".join(line.text for line in archive.lines(page))))


class Place(NamedTuple):
    """What each witness has there."""

    readings: list[str]
    agrees: bool


def collate(witnesses: list[list[str]]) -> list[Place]:
    """Each is aligned with the first. Case, accents and vowel marks make no variant.

    >>> [each.readings for each in collate([["a", "b", "c"], ["a", "x", "y", "c"]])]
    [['a', 'a'], ['b', 'x y'], ['c', 'c']]
    """
    base = [*map(bare, witnesses[0])]
    # Even slots lie between the base's words, and odd ones are those words.
    slots: list[list[list[str]]] = [[[] for _ in witnesses] for _ in range(2 * len(base) + 1)]
    for number, words in enumerate(witnesses):
        for edit in Levenshtein.opcodes(base, [*map(bare, words)]):
            for step, word in enumerate(words[edit.dest_start : edit.dest_end]):
                slot = (
                    2 * (edit.src_start + step) + 1 if edit.tag != "insert" else 2 * edit.src_start
                )
                slots[slot][number].append(word)
    runs: list[tuple[bool, list[list[str]]]] = []
    for place in filter(any, slots):
        agrees = len({bare(" ".join(each)) for each in place}) == 1
        if not runs or runs[-1][0] != agrees:
            runs.append((agrees, [[] for _ in witnesses]))
        for run, words in zip(runs[-1][1], place, strict=True):
            run += words
    return [Place([*map(" ".join, readings)], agrees) for agrees, readings in runs]
