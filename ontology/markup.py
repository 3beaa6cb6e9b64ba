"""A line's markup as marks on stretches of its text: what lies between one format and another."""

import html
import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ontology import rich_text

_TAGS = {
    "bold": "b",
    "italic": "i",
    "underline": "u",
    "superscript": "sup",
    "subscript": "sub",
    "deleted": "del",
    "added": "ins",
}
_MEANINGS = {tag: name for name, tag in _TAGS.items()}
_MEANINGS |= {"strong": "bold", "em": "italic", "s": "deleted"}
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')

NAMES = {*_TAGS, *rich_text.CLASSES, "link", "language", "break"}
CHOICES = ("sic", "abbreviated", "original")
"""Their value is what an editor would put in the place of what is written."""


class Mark(NamedTuple):
    name: str
    start: int
    end: int
    value: str = ""


class Marked(NamedTuple):
    mark: Mark
    content: "Content"


Content: TypeAlias = list[str | Marked]


def nested(text: str, marks: Iterable[Mark]) -> Content:
    """A mark that overlaps the end of another is cut in two there."""
    waiting = deque(sorted(marks, key=lambda mark: (mark.start, mark.end > mark.start, -mark.end)))
    cuts = {0, len(text), *(end for mark in waiting for end in (mark.start, mark.end))}
    opened = [Marked(Mark("", 0, len(text) + 1), [])]
    for here, following in pairwise([*sorted(cuts), len(text)]):
        ended = next((n for n, each in enumerate(opened) if each.mark.end <= here), len(opened))
        starting = [each.mark for each in opened[ended:] if each.mark.end > here]
        del opened[ended:]
        while waiting and waiting[0].start == here:
            starting.append(waiting.popleft())
        for mark in starting:
            opened[-1].content.append(marked := Marked(mark, []))
            opened += [marked] * (mark.end > here)
        opened[-1].content.extend(filter(None, [text[here:following]]))
    return opened[0].content


def as_html(text: str, marks: Iterable[Mark]) -> str:
    """
    >>> as_html("a<b c", [Mark("bold", 0, 3), Mark("sic", 2, 5, "d")])
    '<b>a&lt;<span class="sic" title="d">b</span></b><span class="sic" title="d"> c</span>'
    """
    return rich_text.sanitised("".join(_html(nested(text, marks))))


def _html(content: Content) -> Iterator[str]:
    for part in content:
        if isinstance(part, str):
            yield html.escape(part, quote=False)
        elif part.mark.name == "break":
            yield "<br>"
        else:
            tag, attributes = _element(part.mark)
            written = (f' {name}="{html.escape(v)}"' for name, v in attributes.items() if v)
            yield from (f"<{tag}{''.join(written)}>", *_html(part.content), f"</{tag}>")


def _element(mark: Mark) -> tuple[str, dict[str, str]]:
    if mark.name == "link":
        return "a", {"href": mark.value}
    if mark.name == "language":
        return "span", {"lang": mark.value}
    if mark.name in _TAGS:
        return _TAGS[mark.name], {"title": mark.value}
    return "span", {"class": mark.name, "title": mark.value}


def from_html(clean: str) -> tuple[str, tuple[Mark, ...]]:
    """The text on one line: where it had a line end, it has a space that is marked as a break.

    >>> text, marks = from_html("<p><em>a</em></p><p>b</p>")
    >>> text, [mark[:3] for mark in marks]
    ('a b', [('italic', 0, 1), ('break', 1, 2)])
    """
    text = ""
    marks: list[Mark] = []
    opened: list[range] = []
    for markup, letters in rich_text.pieces(clean):
        if markup.startswith("</"):
            for index in opened.pop():
                marks[index] = marks[index]._replace(end=len(text))
        elif markup.startswith("<") and markup != "<br>":
            new = [Mark(name, len(text), len(text), value) for name, value in _meanings(markup)]
            opened.append(range(len(marks), len(marks) + len(new)))
            marks += new
        text += letters
    marks += [Mark("break", *end.span()) for end in re.finditer("\n", text)]
    return tidied(text.replace("\n", " "), marks)


def _meanings(opening: str) -> Iterator[tuple[str, str]]:
    said = {name: html.unescape(value) for name, value in _ATTRIBUTE.findall(opening)}
    names = [_MEANINGS.get(opening.strip("<>").split()[0]), *said.get("class", "").split()]
    yield from ((name, said.get("title", "")) for name in names if name)
    for name, attribute in (("link", "href"), ("language", "lang")):
        yield from [(name, said[attribute])] if said.get(attribute) else []


def tidied(text: str, marks: Sequence[Mark]) -> tuple[str, tuple[Mark, ...]]:
    """In NFC and without outer spaces. Marks stay on their letters, and empty ones go."""
    moved, clean, done = {}, "", 0
    for cut in sorted({len(text), *(end for mark in marks for end in (mark.start, mark.end))}):
        end = min(max(cut, done), len(text))
        while end < len(text) and unicodedata.combining(text[end]):
            end += 1
        clean += unicodedata.normalize("NFC", text[done:end])
        moved[cut], done = len(clean), end
    lead, clean = len(clean) - len(clean.lstrip()), unicodedata.normalize("NFC", clean.strip())
    kept = []
    for name, start, end, value in marks:
        start, end = (min(max(moved[cut] - lead, 0), len(clean)) for cut in (start, end))
        if start < end or name == "gap" or (value and name in CHOICES):
            kept.append(Mark(name, start, max(start, end), value))
    return clean, tuple(sorted(dict.fromkeys(kept), key=lambda mark: (mark.start, -mark.end)))


def normalised(text: str, marks: Sequence[Mark]) -> str | None:
    """As an editor would read it, if that is not how it is written.

    >>> normalised("ye olde fox", [Mark("abbreviated", 0, 2, "the"), Mark("deleted", 3, 7)])
    'the fox'
    """
    words = "".join(_edited(nested(text, marks))).split()
    return " ".join(words) if words and words != text.split() else None


def _edited(content: Content) -> Iterator[str]:
    for part in content:
        if isinstance(part, str):
            yield part
        elif part.mark.name in CHOICES and part.mark.value:
            yield part.mark.value
        elif part.mark.name != "deleted":
            yield from _edited(part.content)
