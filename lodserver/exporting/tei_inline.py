"""A line's marks as TEI elements."""

import re
from dataclasses import dataclass, field

from ingest.formats.tei.inline import CHOICES, ELEMENTS
from ingest.formats.tei.text import SOFT_HYPHEN, WITHIN_A_ZONE
from ingest.formats.xml import Element, local_name
from ingest.page_text import Line
from lodserver.exporting.elements import XML, add
from ontology.markup import Content, Mark, nested, tidied

LANGUAGE_TAG = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")

_ELEMENTS = {name: (tag, attribute) for tag, (name, attribute) in ELEMENTS.items()}
_CHOICES = {name: (tag, other) for tag, (name, other) in CHOICES.items()}
_INNERMOST = {"expanded": 1, "glyph": 2}  # TEI lets these hold no other markup
_A_NAME = re.compile(r"(?!page-)[A-Za-z_][\w.-]*", re.ASCII)


@dataclass
class Inline:
    glyphs: dict[str, None] = field(default_factory=dict)
    """Those that the header must declare."""

    def write(self, holder: Element, line: Line) -> None:
        text, marks = tidied(line.text.removesuffix(SOFT_HYPHEN), line.marks)
        if "  " in text:
            holder = add(holder, "seg", **{f"{XML}space": "preserve"})
        innermost_last = sorted(marks, key=lambda mark: _INNERMOST.get(mark.name, 0))
        self._fill(holder, nested(text, innermost_last), len(text))

    def _fill(self, holder: Element, content: Content, length: int) -> None:
        for part in content:
            if isinstance(part, str):
                append(holder, part)
            elif (tag := local_name(holder)) == "g" or (tag == "ex" and part.mark.name != "glyph"):
                self._fill(holder, part.content, length)
            elif part.mark.name == "break":
                add(holder, "lb", type=WITHIN_A_ZONE)
            else:
                self._fill(self._element(holder, part.mark, length), part.content, length)

    def _element(self, holder: Element, mark: Mark, length: int) -> Element:
        name, value = mark.name, mark.value
        if name in _CHOICES:
            tag, other = _CHOICES[name]
            choice = add(holder, "choice") if value else holder
            written = add(choice, tag)
            if value:
                add(choice, other, value)
            return written
        if name in ("forme-work", "note") and mark.end - mark.start < length:
            return add(holder, "seg", type=name, subtype=_token(value))  # it stays in its line
        if name == "gap" and mark.end > mark.start:
            return add(holder, "seg", type=name, subtype=_token(value))
        if name in _ELEMENTS:
            tag, attribute = _ELEMENTS[name]
            return add(
                holder, tag, **{attribute: _token(value) if attribute == "type" else _words(value)}
            )
        return self._other(holder, name, value)

    def _other(self, holder: Element, name: str, value: str) -> Element:
        if name == "glyph" and _A_NAME.fullmatch(value):
            self.glyphs[value] = None
            return add(holder, "g", ref=f"#{value}")
        if name == "glyph":
            return add(holder, "g", type=_token(value))
        if name == "link":
            return add(holder, "ref", target=re.sub(r"\s", "%20", value))
        if name == "language":
            return add(holder, "foreign", **{f"{XML}lang": LANGUAGE_TAG.fullmatch(value) and value})
        return add(holder, "hi", rend=_words(value) if name == "highlighted" else name)


def append(holder: Element, text: str) -> None:
    if len(holder):
        holder[-1].tail = (holder[-1].tail or "") + text
    else:
        holder.text = (holder.text or "") + text


def _words(value: str) -> str:
    return " ".join("".join(filter(str.isprintable, word)) for word in value.split()).strip()


def _token(value: str) -> str:
    return "-".join(_words(value).split())
