"""The annotations of a IIIF page or list, of version 2 or 3."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from pyoxigraph import NamedNode

from ingest.iiif.values import Json, id_of, kind_of, listed, objects, string, text, whole_letters
from ingest.page_text import plain
from ontology import rich_text, selectors
from ontology.iris import fingerprint
from ontology.terms import MS
from ontology.zones import Outline, Size
from queries.contents import Quote, Target, Wording

_LONGEST_TEXT, _DEEPEST = 50_000, 4
_LANGUAGE = re.compile(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*")


class Remark(NamedTuple):
    identifier: str
    kind: NamedNode
    canvas: str
    selectors: tuple[Json, ...]
    wording: Wording
    links: tuple[str, ...]
    """The bodies that are other things, such as a concept."""
    author: str
    created: str

    @property
    def original(self) -> NamedNode | None:
        """Every site that imports one without an id gives it the same, and so knows it again."""
        if self.identifier or not self.canvas or "#" in self.canvas:
            return NamedNode(self.identifier) if self.identifier else None
        said = fingerprint(ascii((self.selectors, self.wording.text)), 12)
        return NamedNode(f"{self.canvas}#annotation-{said}")

    def target(self, canvas: Size, surface: Size) -> Target:
        """The most exact selector that can be read; with none, the whole page."""
        by_kind = {kind_of(each): each for each in self.selectors}
        readers = {"SvgSelector": selectors.from_svg, "FragmentSelector": selectors.from_fragment}
        for kind, read in readers.items():
            given = by_kind.get(kind, {})
            with suppress(selectors.SelectorError):
                outline = read(string(given.get("value") or given.get("chars")), canvas)
                across, down = surface.width / canvas.width, surface.height / canvas.height
                return Outline.through(((x * across, y * down) for x, y in outline.points), surface)
        quote = Quote(*(string(by_kind.get("TextQuoteSelector", {}).get(n)) for n in Quote._fields))
        return quote if quote.exact and self.kind == MS.Note else None


def remarks_in(page: Json, canvas: str = "") -> Iterator[Remark]:
    """`canvas` is the one that has the page, for a target that names none."""
    for annotation in objects(page, "items", "resources"):
        bodies = [*_flattened(objects(annotation, "body", "resource"))]
        bodies += [{"value": annotation["bodyValue"]}] if "bodyValue" in annotation else []
        wording = _wording(bodies)
        is_text = {"supplementing", "painting", "transcribing"} & _motivations(annotation)
        named = (body for body in bodies if "value" not in body and "chars" not in body)
        links = tuple(filter(None, (id_of(_source(body)) for body in named)))
        if not wording.text and links and not is_text:
            wording = Wording(
                " ".join(text(body.get("label")) for body in bodies).strip() or links[0]
            )
        targets = [*map(target_of, objects(annotation, "target", "on"))]
        if wording.text and targets:
            author = next(iter(objects(annotation, "creator", "annotatedBy")), {})
            yield Remark(
                id_of(annotation),
                MS.TranscriptionElement if is_text else MS.Note,
                targets[0][0] or canvas,
                targets[0][1],
                wording,
                links,
                text(author.get("name") or author.get("nickname") or author.get("label"))[:200],
                moment(annotation.get("created") or annotation.get("annotatedAt")),
            )


def target_of(target: Json) -> tuple[str, tuple[Json, ...]]:
    """A canvas, and the selectors on it."""
    canvas, _, fragment = id_of(_source(target)).partition("#")
    found = [*_flattened(objects(target, "selector"))]
    found += [{"type": "FragmentSelector", "value": fragment}] * ("xywh" in fragment)
    return canvas if "xywh" in fragment or not fragment else f"{canvas}#{fragment}", tuple(found)


def _source(thing: Json) -> Json:
    return next(iter(objects(thing, "source", "full")), thing)


def _motivations(annotation: Json) -> set[str]:
    return {re.split("[:#]", string(each))[-1] for each in listed(annotation.get("motivation"))}


def _flattened(things: list[Json], depth: int = _DEEPEST) -> Iterator[Json]:
    for thing in things:
        inner = objects(thing, "default", "item", "items") if depth else []
        yield from _flattened(inner, depth - 1) if inner else [thing]


def _wording(bodies: list[Json]) -> Wording:
    """Several texts, such as one in each language, are kept one below another."""
    said = [(b, v) for b in bodies if isinstance(v := b.get("value", b.get("chars")), str)]
    pieces, has_markup = [], False
    for body, value in said:
        value = "\n".join(map(plain, whole_letters(value[:_LONGEST_TEXT]).splitlines()))
        stated = string(body.get("format"))
        is_html = stated.startswith("text/html") or (
            not stated and re.fullmatch(r"(?s)<\w.*</\w+>", value)
        )
        pieces.append(rich_text.sanitised(value, "\0") if is_html else rich_text.as_html(value))
        has_markup |= bool(is_html) and "<" in pieces[-1]
    html = re.sub(r'(<a) href="(?!https?://)[^"]*"', r"\1", "<br>".join(filter(None, pieces)))
    language = string(said[0][0].get("language")) if len(said) == 1 else ""
    language = language if _LANGUAGE.fullmatch(language) else ""
    return Wording(rich_text.plain(html), html if has_markup else None, language)


def moment(written: object) -> str:
    with suppress(ValueError, OverflowError):
        time = datetime.fromisoformat(string(written))
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).astimezone(UTC).isoformat()
    return ""
