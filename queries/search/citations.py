"""Shelfmarks as people cite them, in which only the parts and their order count."""

import unicodedata
from dataclasses import replace

import regex

from ontology.readings import as_cited
from queries.search.tree import All, Cited, Either, IsCollection, Node

_WILDCARDS = {"*": "zzanyzz", "?": "zzonezz"}  # as letters, so that they stay in their words
_FOLIO = ("f", "ff", "fo", "fol", "fols", "folio", "feuillet", "p", "pp", "page")
_ANY_FOLIO = f"({'|'.join(_FOLIO)})"
_PARTICLES = ("de", "du", "des")  # Arch. de Saussure
_SHORTEST_INFIX = 3


def citation(typed: str, *, inside_words: bool = False) -> Cited | None:
    """
    >>> citation("Ms. 03951, fol. 32r").parts
    ('ms', '3951[^ 0-9]*', '(f|ff|fo|fol|fols|folio|feuillet|p|pp|page)', '32r?')
    """
    text = unicodedata.normalize("NFC", typed)
    for sign, letters in _WILDCARDS.items() if inside_words else ():
        text = text.replace(sign, letters)
    parts = as_cited(text).split()
    is_numbered = any(part[0].isdigit() for part in parts)
    needed = parts[:1] + [part for part in parts[1:] if not (is_numbered and part in _PARTICLES)]
    patterns = tuple(_pattern(part, inside_words) for part in needed)
    return Cited(patterns, tuple(parts)) if parts else None


def whole_shelfmark(typed: str) -> Cited | None:
    parts = tuple(as_cited(unicodedata.normalize("NFC", typed)).split())
    return Cited(parts, parts, is_whole=True) if parts else None


def cited_in_passing(typed: str) -> Node | None:
    """What plain words cite. With no number in them they would cite every page of a section."""
    if (cited := citation(typed)) is None:
        return None
    if has_number(cited):
        return cited
    ending = replace(cited, at_end=True)
    return Either((ending, All((cited, IsCollection()))))


def to_the_letter(cited: Cited) -> Cited:
    """With no other side of a leaf, and no longer word. Any way of writing folio is still one."""
    parts = (_ANY_FOLIO if part in _FOLIO else regex.escape(part) for part in cited.as_typed)
    return replace(cited, parts=tuple(parts))


def has_number(cited: Cited) -> bool:
    return any(part[0].isdigit() for part in cited.as_typed)


def _pattern(part: str, inside_words: bool) -> str:
    if inside_words and any(letters in part for letters in _WILDCARDS.values()):
        pattern = part.replace(_WILDCARDS["*"], "[^ ]*").replace(_WILDCARDS["?"], "[^ ]")
        return pattern if pattern.replace("[^ ]*", "") else "[^ ]+"
    if part in _FOLIO:
        return _ANY_FOLIO
    if part.isdigit():  # a leaf has both its sides
        return f"{part}[^ 0-9]*"
    if regex.fullmatch("[0-9]+r", part):  # the recto often goes unmarked
        return f"{part}?"
    is_infix = inside_words and len(part) >= _SHORTEST_INFIX and not part[0].isdigit()
    return f"[^ ]*{part}[^ ]*" if is_infix else part
