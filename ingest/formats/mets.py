"""METS 1 and 2: which files make up each page, in what order, and under what headings."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath

from ingest.description import facts_of
from ingest.formats.mods import read_mods, texts_at, title_in
from ingest.formats.words import box_between
from ingest.formats.xml import Element, number, points, without_namespaces, words_in
from ingest.page_text import Shape, plain
from ingest.volume import Division, Leaf, Link, Tie, Volume
from ontology.messages import listed, say
from ontology.order import natural_key
from ontology.terms import DC, DCTERMS

METS = "METS"

_IMAGES = re.compile(r"(?i)\.(tiff?|jpe?g|jp2|jpx|j2k|png|webp|gif)$")
_A_PAGE = re.compile(r"(?i)(\w+[ _-])?(page|seite)|pagina|leaf|folio|image|surface")
_DUBLIN_CORE = {DCTERMS.title: "title", DCTERMS.date: "date", DC.creator: "creator"}
_DUBLIN_CORE |= {DC.publisher: "publisher", DC.language: "language", DC.rights: "rights"}


def read_mets(root: Element) -> Volume:
    return _Reader(without_namespaces(root)).volume()


class _Reader:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._named = {each.get("id"): each for each in root.iterfind(".//*[@id]")}
        self._files = {
            each: link for each in root.iterfind("filesec//file") if (link := _link(each))
        }
        self._missing: dict[str, None] = {}
        maps = sorted(root.iter("structmap"), key=_is_logical)
        physical = [each for each in maps if each.find(".//fptr") is not None]
        self._pages = [*self._pages_in(physical[0])] if physical else []
        if all(page.get("type", "").lower() == "item" for page in self._pages):  # files, not pages
            is_grouped = any(file.get("groupid") for file in self._files)
            self._pages, maps = (
                ([], [*filter(_is_logical, maps)]) if is_grouped else (self._pages, maps)
            )
        # A lone map that holds the pages may hold them under headings.
        self._logical = next(filter(_is_logical, maps), maps[0] if maps else None)
        self._numbers = {page: index for index, page in enumerate(self._pages)}
        self._leaves = [*map(self._leaf, self._pages)] or self._leaves_of_groups()
        self._leaves_with: dict[str, list[int]] = defaultdict(list)
        for index, leaf in enumerate(self._leaves):
            for address in {link.address for link in leaf.links}:
                self._leaves_with[address].append(index)
        self._linked: dict[str, list[int]] = defaultdict(list)
        for source, target in self._structural_links():
            self._linked[source] += self._pages_under(self._element(target))

    def volume(self) -> Volume:
        volume = Volume(METS, leaves=self._leaves)
        volume.links = [
            link for link in self._files.values() if link.address not in self._leaves_with
        ]
        volume.links += [
            Link(address, False, "mptr")
            for e in self._root.iter("mptr")
            if (address := _address(e))
        ]
        top = self._top()
        self._describe(volume, top)
        volume.divisions = [] if top is None else self._divisions(top)
        self._tie_lines()
        if self._missing:
            names = listed(self._missing)
            volume.warnings.append(say("it points at parts that it lacks: %(names)s", names=names))
        return volume

    def _element(self, identifier: str | None) -> Element | None:
        name = (identifier or "").strip().lstrip("#")
        if name and name not in self._named:
            self._missing[name] = None
        return self._named.get(name)

    def _pages_in(self, holder: Element) -> Iterator[Element]:
        for div in _in_order(holder.findall("div")):
            has_parts = div.find("div//fptr") is not None or div.find("div") is not None
            files = [link for link, _ in self._pointed_at(div.findall("fptr"))]
            is_said_to_be = _A_PAGE.fullmatch(div.get("type", "").strip())
            has_pages = any(_A_PAGE.fullmatch(e.get("type", "")) for e in div.iterfind("div"))
            has_its_image = any(link.is_image for link in files) and holder.tag != "structmap"
            if not has_pages and (is_said_to_be or has_its_image or (files and not has_parts)):
                yield div
            else:
                yield from self._pages_in(div)

    def _pointed_at(self, holders: list[Element]) -> Iterator[tuple[Link, Element]]:
        for pointer in (each for holder in holders for each in holder.iter("fptr", "area")):
            file = self._element(pointer.get("fileid"))
            if file is not None and file in self._files:
                yield self._files[file], pointer

    def _leaf(self, page: Element) -> Leaf:
        links: dict[str, Link] = {}
        for link, pointer in self._pointed_at([*page.findall("fptr"), *page.findall("div")]):
            known = links.get(link.address, link)
            links[link.address] = known._replace(start=known.start or _begins_at(pointer))
        return Leaf(plain(page.get("orderlabel") or page.get("label") or ""), [*links.values()])

    def _leaves_of_groups(self) -> list[Leaf]:
        """With no map of the pages, files go together by their GROUPID or else their stem."""
        leaves: dict[str, Leaf] = defaultdict(Leaf)
        files = sorted(self._files, key=lambda file: number(file.get("seq")) or 0)
        for file in files:
            link, name = self._files[file], PurePosixPath(self._files[file].address).name
            group = file.get("groupid", "").removeprefix("Group-") or name.partition(".")[0]
            group = link.address if "://" in link.address and not file.get("groupid") else group
            is_text = "xml" in link.media_type or name.lower().endswith((".xml", ".hocr"))
            if link.is_image or is_text or (name.endswith(".txt") and file.get("groupid")):
                leaves[natural_key(group)].links.append(link)
        if any(link.is_image for link in self._files.values()):
            return [leaf for leaf in leaves.values() if any(link.is_image for link in leaf.links)]
        return [*leaves.values()]

    def _structural_links(self) -> Iterator[tuple[str, str]]:
        for link in self._root.iter("smlink"):
            self._element(link.get("from"))
            yield link.get("from", "").lstrip("#"), link.get("to", "")
        for group in self._root.iter("smlinkgrp"):
            ends = {e.get("label"): e.get("href", "") for e in group.iterfind("smlocatorlink")}
            for arc in group.iterfind("smarclink"):
                yield ends.get(arc.get("from"), "").lstrip("#"), ends.get(arc.get("to"), "")

    def _pages_under(self, div: Element | None) -> list[int]:
        near = () if div is None else (*div.iterancestors("div"), *div.iter("div"))
        return [self._numbers[each] for each in near if each in self._numbers]

    def _top(self) -> Element | None:
        """A volume's own division may lie within one that points at the whole work."""
        top = None if self._logical is None else self._logical.find("div")
        while top is not None and top.find("mptr") is not None and top.find("div") is not None:
            top = top.find("div")
        return top

    def _record(self, div: Element | None) -> Element | None:
        names = "" if div is None else div.get("dmdid") or div.get("mdid") or ""
        records = (
            each.find(".//mods") for each in map(self._element, names.split()) if each is not None
        )
        return next((each for each in records if each is not None), None)

    def _describe(self, volume: Volume, top: Element | None) -> None:
        mods = self._record(top)
        mods = self._root.find(".//mods") if mods is None else mods
        if mods is not None:
            volume.shelfmark, volume.facts = read_mods(mods)
        else:
            paths = {term: f"(.//dmdsec)[1]//{name}" for term, name in _DUBLIN_CORE.items()}
            volume.facts = facts_of({t: texts_at(self._root, path) for t, path in paths.items()})
        if not volume.facts.get(DCTERMS.title):
            label = (top is not None and top.get("label")) or self._root.get("label")
            volume.facts |= facts_of({DCTERMS.title: [plain(label or "")]})

    def _divisions(self, holder: Element) -> list[Division]:
        divisions = []
        for div in _in_order(holder.findall("div")):
            if div in self._numbers and not _is_logical(self._logical):
                continue
            mods, parts = self._record(div), self._divisions(div)
            label = plain(div.get("label", "")) or ("" if mods is None else title_in(mods))
            kind = plain(div.get("type", "")).replace("_", " ")
            leaves = {*self._linked[div.get("id", "")], *self._pages_under(div)}
            for link, _ in self._pointed_at([div]):
                pages = self._leaves_with.get(link.address, [])
                leaves.update(pages if len(pages) == 1 else ())
            leaves.update(leaf for part in parts for leaf in part.leaves)
            # Newspapers are mapped down to each paragraph, which makes no table of contents.
            is_a_heading = label or (
                kind and (div.find(".//area") is None or div.find("mptr") is not None)
            )
            divisions += (
                [Division(label or kind, kind, sorted(leaves), parts)] if is_a_heading else parts
            )
        return divisions

    def _tie_lines(self) -> None:
        for div in self._root.iterfind(".//div[fptr]"):
            areas = [] if div in self._numbers else [*self._pointed_at(div.findall("fptr"))]
            names = tuple(
                (link.address, start) for link, area in areas if (start := _begins_at(area))
            )
            shape = next(filter(None, (_shape(area) for _, area in areas)), ())
            own = (self._leaves_with.get(link.address, []) for link, _ in areas)
            pages = self._pages_under(div)[:1] or next((each for each in own if len(each) == 1), [])
            if pages and names and len(names) == len(dict(names)) and (shape or len(names) > 1):
                self._leaves[pages[0]].ties.append(Tie(names, shape))


def _is_logical(structure: Element | None) -> bool:
    return structure is not None and structure.get("type", "").lower().startswith("logi")


def _in_order(divs: list[Element]) -> list[Element]:
    """One without an ORDER stays after the one before it."""
    orders, latest = {}, 0.0
    for div in divs:
        stated = number(div.get("order"))
        orders[div] = latest = latest if stated is None else stated
    return sorted(divs, key=orders.__getitem__)


def _link(file: Element) -> Link | None:
    addresses = [*filter(None, map(_address, file.iterfind("flocat")))]
    if not addresses:
        return None
    address = min(addresses, key=lambda each: each.lower().startswith("http"))
    media_type = plain(file.get("mimetype", ""))
    group = next((g.get("use") or g.get("id") for g in file.iterancestors("filegrp")), None)
    is_image = media_type.startswith("image/") or bool(_IMAGES.search(address))
    checksum = file.get("checksumtype", "").strip(), file.get("checksum", "").strip()
    return Link(address, is_image, plain(file.get("use") or group or ""), media_type, "", checksum)


def _address(locator: Element) -> str:
    return plain(locator.get("href") or locator.get("locref") or words_in(locator))


def _begins_at(area: Element) -> str:
    is_by_name = area.get("betype", "IDREF").upper() in ("IDREF", "XPTR")
    return re.sub(r"""^#|^.*id\(['"]?|['"]?\)+$""", "", area.get("begin", "")) if is_by_name else ""


def _shape(area: Element) -> Shape:
    corners = points(area.get("coords"))
    if len(corners) == 2:
        return box_between(*(str(value) for corner in corners for value in corner))
    return corners if len(corners) > 2 else ()
