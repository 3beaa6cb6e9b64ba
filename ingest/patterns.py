"""Naming schemes that a site declares: a pattern for the name, and shelfmarks made of its parts."""

import re
from dataclasses import dataclass
from typing import Any, Self

from ingest.errors import UnplacedError
from ingest.places import Place, levels_of, sort_key_below
from ingest.shelfmarks import unpadded
from ontology.iris import slugify
from ontology.messages import say
from ontology.order import natural_key
from ontology.terms import MS

DECLARED = "declared:"

_PART = re.compile(r"\{([^\W\d]\w*)(?::(\w*))?\}")
_KINDS = {
    "": "[^/]+?",
    "digits": r"\d+",
    "letters": r"[^\W\d_]+",
    "folio": r"\d+(?:bis|ter|[a-z])?[rv]?",
}
_KEYS = ("pattern", "regex", "levels", "page")


@dataclass(frozen=True)
class Pattern:
    """
    >>> pattern = Pattern.declared("or", {
    ...     "pattern": "Or_{volume:digits}_f{leaf:folio}",
    ...     "levels": ["Or.", "Or. {volume}"], "page": "Or. {volume}, f. {leaf}"})
    >>> pattern(("scans",), "or_00123_F007v").shelfmark
    'Or. 123, f. 7v'
    """

    name: str
    written: str
    expression: re.Pattern[str]
    levels: tuple[str, ...]
    page: str

    @classmethod
    def declared(cls, name: str, table: Any) -> Self:
        """A ValueError says what the table must be."""
        if not isinstance(table, dict) or not set(table) <= set(_KEYS):
            raise ValueError(
                f"a table of {', '.join(_KEYS)} and nothing else. Other settings go above it"
            )
        levels = table.get("levels")
        texts: list[Any] = [table.get("pattern") or table.get("regex"), table.get("page")]
        texts += levels if isinstance(levels, list) and levels else [None]
        if not all(isinstance(text, str) and text.strip() for text in texts):
            raise ValueError("given a pattern or a regex, a list of levels and a page, as text")
        source = _as_regex(texts[0]) if "pattern" in table else texts[0]
        try:
            expression = re.compile(source, re.IGNORECASE)
        except re.error as error:
            raise ValueError(f"given a pattern that can be read: {error.msg}") from None
        used = {part[1] for text in texts[1:] for part in _PART.finditer(text)}
        if unknown := sorted(used - set(expression.groupindex)):
            raise ValueError(f"given a pattern that has the part {{{unknown[0]}}}")
        if not _PART.search(texts[1]):
            raise ValueError("given a page that names a part, or all files would be one page")
        return cls(name, texts[0], expression, tuple(texts[2:]), texts[1])

    def __call__(self, folders: tuple[str, ...], stem: str) -> Place:
        depth = self.written.replace("[^/]", "").count("/")
        found = self.expression.fullmatch("/".join((*levels_of(folders), stem)[-depth - 1 :]))
        if not found:
            raise UnplacedError(
                say(
                    "its name does not fit the scheme %(name)s, which is %(pattern)s",
                    name=self.name,
                    pattern=self.written,
                )
            )
        parts = {name: unpadded(text) for name, text in found.groupdict("").items()}
        for name in re.findall(r"\{(\w+):folio\}", self.written):
            parts[name] = parts[name].lower()
        level = None
        for template in self.levels:
            if all(parts[part[1]] for part in _PART.finditer(template)):
                level = _below(level, _filled(template, parts), is_page=False)
        return _below(
            level or _below(None, self.name, is_page=False), _filled(self.page, parts), is_page=True
        )


def _as_regex(pattern: str) -> str:
    def group(part: re.Match[str]) -> str:
        if (kind := part[2] or "") not in _KINDS:
            raise ValueError(f"given parts that are digits, letters or folio, and not {kind}")
        return f"(?P<{part[1]}>{_KINDS[kind]})"

    pieces = re.split(r"(\{[^{}]*\})", re.sub(r"(?i)\.(tiff?|jpe?g|jp2|png|pdf)$", "", pattern))
    return "".join(
        group(part) if (part := _PART.fullmatch(piece)) else re.escape(piece) for piece in pieces
    )


def _filled(template: str, parts: dict[str, str]) -> str:
    return _PART.sub(lambda part: parts[part[1]], template).strip()


def _below(parent: Place | None, shelfmark: str, is_page: bool) -> Place:
    own = shelfmark
    if is_page and parent and re.match(rf"{re.escape(parent.shelfmark)}\W", shelfmark):
        own = shelfmark.removeprefix(parent.shelfmark).lstrip(" ,;:./_-") or shelfmark
    return Place(
        key=(parent.key if parent else DECLARED) + own.casefold() + ("" if is_page else "/"),
        kind=MS.Surface if is_page else MS.Collection,
        label=own,
        shelfmark=shelfmark,
        slug=slugify(shelfmark),
        sort_key=sort_key_below(parent, natural_key(own) or "-"),
        parent=parent,
    )
