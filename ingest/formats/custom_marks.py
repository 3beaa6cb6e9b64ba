"""Marks in the notation of PAGE's `custom` attribute, as Transkribus writes it."""

import re
from collections.abc import Iterable

from ingest.formats.words import STYLES, styles_switched_on
from ingest.page_text import on_one_line
from ontology.markup import NAMES, Mark

# The tag and the property that stand for a mark and its value, where they are not our own names.
_THEIRS = {
    "abbreviated": ("abbrev", "expansion"),
    "sic": ("sic", "correction"),
    "added": ("add", "place"),
    "deleted": ("del", "rend"),
    "gap": ("gap", "reason"),
    "unclear": ("unclear", "reason"),
}
_OURS = {name: (name, "value") for name in NAMES}
_OURS |= {tag: (name, value) for name, (tag, value) in _THEIRS.items()}
_SWITCHES = {"underline": "underlined", "small-caps": "smallCaps"}
_TAG = re.compile(r"(?<![\w-])([\w-]+)\s*\{([^{}]*)\}")
_MOST_MARKS = 1000


def read_marks(custom: str) -> list[Mark]:
    """
    >>> [tuple(mark) for mark in read_marks(r"abbrev {offset:0; length:2; expansion:a\\u003bb;}")]
    [('abbreviated', 0, 2, 'a;b')]
    """
    marks = []
    for tag, body in _TAG.findall(custom):
        said = {k.strip(): v for k, _, v in (each.partition(":") for each in body.split(";"))}
        start, length = (said.get(name, "").strip() for name in ("offset", "length"))
        if not all(re.fullmatch("[0-9]{1,8}", each) for each in (start, length)):
            continue
        span = int(start), int(start) + int(length)
        if tag == "textStyle":
            marks += [Mark(style, *span) for style in styles_switched_on(said.items())]
        elif tag in _OURS:
            name, value = _OURS[tag]
            marks.append(Mark(name, *span, _unescaped(said.get(value, "").strip())))
    return marks[:_MOST_MARKS]


def written_marks(marks: Iterable[Mark]) -> str:
    return " ".join(map(_written, marks))


def _written(mark: Mark) -> str:
    span = f"offset:{mark.start}; length:{mark.end - mark.start};"
    if mark.name in STYLES and mark.name not in _THEIRS:
        return f"textStyle {{{span} {_SWITCHES.get(mark.name, mark.name)}:true;}}"
    tag, name = _THEIRS.get(mark.name, (mark.name, "value"))
    value = re.sub(r"[\\:;{} ]", lambda sign: f"\\u{ord(sign[0]):04x}", mark.value)
    return f"{tag} {{{span}{f' {name}:{value};' if value else ''}}}"


def _unescaped(value: str) -> str:
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), value)
    return on_one_line(text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore"))
