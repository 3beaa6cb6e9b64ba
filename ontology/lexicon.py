"""What a dictionary says of a word."""

from typing import NamedTuple


class Phrase(NamedTuple):
    text: str
    language: str = ""


class Sense(NamedTuple):
    grammar: str = ""
    definitions: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()
    translations: tuple[Phrase, ...] = ()
    synonyms: tuple[str, ...] = ()


class Entry(NamedTuple):
    headwords: tuple[str, ...]
    identifier: str = ""
    language: str = ""
    pronunciations: tuple[str, ...] = ()
    other_forms: tuple[str, ...] = ()
    grammar: str = ""
    part_of_speech: str = ""
    senses: tuple[Sense, ...] = ()
    text: str = ""
    lines: tuple[tuple[int, int], ...] = ()
    """The number of a leaf and of a line on it, each from 0."""
    within: int | None = None
    """The number of the entry that it is a part of."""
