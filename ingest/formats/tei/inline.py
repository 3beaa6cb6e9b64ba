"""What TEI's elements mean within a line: marks, glyphs and choices."""

import re
from dataclasses import dataclass, field

from ingest.formats.xml import Element, words_in
from ingest.page_text import Line, on_one_line, plain
from ontology.markup import Mark, tidied

ELEMENTS = {
    "del": ("deleted", "rend"),
    "add": ("added", "place"),
    "unclear": ("unclear", "reason"),
    "gap": ("gap", "reason"),
    "supplied": ("supplied", "reason"),
    "ex": ("expanded", "n"),
    "fw": ("forme-work", "type"),
    "note": ("note", "type"),
}
"""The mark for each, and the attribute that is its value."""
CHOICES = {"sic": ("sic", "corr"), "abbr": ("abbreviated", "expan"), "orig": ("original", "reg")}
"""The mark for each, and the element that says how to read it."""

_RENDITIONS = {
    "italic": r"i|it|italics?|italique|kursiv",
    "bold": r"b|bold|gras|fett",
    "underline": r"u|ul|(double-?)?underlined?|souligne",
    "superscript": r"sup|super|superscript|exposant",
    "subscript": r"sub|subscript|indice",
    "small-caps": r"sc|k|small-?caps|smallcapitals",
    "deleted": r"strike-?through|line-through|overstrike",
}
_KNOWN_GLYPHS = {r"(.*[_-])?(s[_-]?long|long[_-]?s)|u?017f": "ſ", r"r[_-]?rot(unda)?": "ꝛ"}
_KNOWN_GLYPHS |= {r"(char:)?eol(un)?hyphen": "-"}
_SPACE = re.compile(r"[ \t\r\n]+")
_RUNNING_ON, _LINE_END = "\x01", "\x02"  # which XML cannot hold
_BROKEN_WORD = re.compile(r"[-¬]?[ \x02]{0,9}\x01[ \x02]*|(?<=\w)[-¬] ?\x02[ \x02]*")
PARTS_OF_AN_ENTRY = ("form", "gramgrp", "sense", "def", "cit", "entry", "pron", "gram")

Meaning = tuple[str, str]
"""A mark's name and value."""


@dataclass
class Draft:
    """A line, as it is being written down."""

    pieces: list[str] = field(default_factory=list)
    length: int = 0
    marks: list[Mark] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    zone: Element | None = None
    has_its_blocks_zone: bool = False
    has_letters: bool = False

    def write(self, text: str, keeps_spaces: bool = False) -> None:
        if not keeps_spaces:
            is_after_a_space = not self.pieces or self.pieces[-1].endswith(" ")
            text = _SPACE.sub(" ", text).removeprefix(" " * is_after_a_space)
        if text := on_one_line(text):
            self.pieces.append(text)
            self.length += len(text)
            self.has_letters |= not text.isspace()

    def ends_with(self, signs: str) -> bool:
        return bool(self.pieces) and self.pieces[-1][-1] in signs

    def open(self, meaning: Meaning) -> int:
        self.marks.append(Mark(meaning[0], self.length, self.length, meaning[1]))
        return len(self.marks) - 1

    def close(self, index: int) -> None:
        self.marks[index] = self.marks[index]._replace(end=self.length)

    def line(self) -> Line:
        text, marks = tidied("".join(self.pieces), self.marks)
        return Line(text, (), marks, names=tuple(self.names))


def meanings(element: Element, named: dict[str, Element]) -> list[Meaning]:
    tag = str(element.tag)
    if tag == "unclear" and not element.text and not len(element):
        tag = "gap"
    if tag in ELEMENTS:
        return [(ELEMENTS[tag][0], plain(element.get(ELEMENTS[tag][1], "")))]
    if tag in CHOICES:
        name, other = CHOICES[tag]
        parent = element.getparent()
        edited = parent.find(other) if parent is not None and parent.tag == "choice" else None
        return [(name, words_in(edited) or plain(element.get(other, "")))]
    if tag == "seg" and element.get("type") in ("forme-work", "note", "gap"):
        return [(element.attrib["type"], plain(element.get("subtype", "")))]
    if tag == "ref" and re.match(r"https?://|\.\./", element.get("target", "")):
        return [("link", plain(element.attrib["target"]))]
    if tag == "foreign" and element.get("lang"):
        return [("language", plain(element.attrib["lang"]))]
    if tag in ("hi", "emph"):
        rend = plain(element.get("rend") or element.get("rendition") or element.get("style") or "")
        styles = _styles(element, named) or ["italic"] * (tag == "emph")
        return [(style, "") for style in styles] or [("highlighted", rend)]
    return [(style, "") for style in _styles(element, named)]


def _styles(element: Element, named: dict[str, Element]) -> list[str]:
    declared = (named.get(name.lstrip("#")) for name in element.get("rendition", "").split())
    said = [element.get(name, "") for name in ("rend", "rendition", "style")]
    css = re.sub(r"[\w-]+\s*:\s*false", "", " ".join([*said, *map(words_in, declared)]).lower())
    words = re.findall(r"[\w-]+", css)
    return [s for s, spelt in _RENDITIONS.items() if any(re.fullmatch(spelt, w) for w in words)]


def as_written(choice: Element) -> Element | None:
    """Of the children of a `choice` or an `app`, the one that stands on the page."""
    children = [*choice.iterchildren("*")]
    return min(children, key=lambda each: each.tag not in (*CHOICES, "am", "lem"), default=None)


def glyph(element: Element, named: dict[str, Element]) -> tuple[str, str]:
    """The letters that a `g` stands for, and its name. No font has letters for private use."""
    name = plain(element.get("ref") or element.get("type") or "").rpartition("#")[2]
    declared = named.get(name)
    mappings = [] if declared is None else declared.findall("mapping")
    exact = [e for e in mappings if re.search("(?i)unicode|diplom|exact|code", e.get("type", ""))]
    known = [v for spelt, v in _KNOWN_GLYPHS.items() if re.fullmatch(spelt, name.lower())]
    choices = [*map(_mapped, exact), *known, words_in(element), *map(_mapped, mappings)]
    choices = [letters for letters in choices if letters]
    return min(choices, key=lambda c: bool(re.search("[\ue000-\uf8ff]", c)), default=""), name


def _mapped(mapping: Element) -> str:
    code = re.fullmatch(
        r"(?:U\+|0x)((?:10|0?[0-9a-fA-F])?[0-9a-fA-F]{4})", text := words_in(mapping)
    )
    return plain(chr(int(code[1], 16)).encode(errors="ignore").decode()) if code else text


def reading_of(element: Element, named: dict[str, Element]) -> str:
    """All its words as they run on, with broken ones joined."""
    text = _BROKEN_WORD.sub("", _SPACE.sub(" ", "".join(_running(element, named))))
    return " ".join(plain(text.replace(_LINE_END, " ")).split())


def _running(element: Element, named: dict[str, Element]) -> list[str]:
    if element.tag == "g":
        return [glyph(element, named)[0]]
    if element.tag in ("lb", "pb", "cb"):
        return [_RUNNING_ON if element.get("break") == "no" else _LINE_END]
    if element.tag in ("choice", "app"):
        chosen = as_written(element)
        return [] if chosen is None else _running(chosen, named)
    if element.tag == "fw":
        return []
    parts = [element.text or ""]
    for child in element.iterchildren("*"):
        apart = " " * (child.tag in PARTS_OF_AN_ENTRY)
        parts += [apart, *_running(child, named), child.tail or ""]
    return parts
