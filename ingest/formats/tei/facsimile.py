"""The surfaces of a TEI file, and where its zones lie on them."""

from dataclasses import dataclass, field

from ingest.formats.words import box_between
from ingest.formats.xml import Element, number, points, size, words_in
from ingest.page_text import Line, Shape, plain
from ingest.volume import Leaf, Link

_POINTERS = ("facs", "corresp", "sameas", "synch")


@dataclass(eq=False)
class Sheet:
    """A page, as it is being read."""

    leaf: Leaf
    size: tuple[float, float] | None = None
    origin: tuple[float, float] = (0, 0)
    lines: list[Line] = field(default_factory=list)
    remarks: str = ""
    software: str = ""


class Facsimile:
    def __init__(self, root: Element) -> None:
        self.named = {each.attrib["id"]: each for each in root.iterfind(".//*[@id]")}
        self.missing: dict[str, None] = {}
        self.sheets: list[Sheet] = []
        self._sheet_of: dict[Element, Sheet] = {}
        self._starting = {
            each.attrib["start"].lstrip("#"): each
            for each in root.xpath(".//surface[@start] | .//zone[@start]")
        }
        pages = ".//facsimile//graphic[not(ancestor::surface)] | .//surface[not(ancestor::surface)]"
        for element in root.xpath(pages):
            same = self.target(element)
            sheet = self.sheet_of(same) or self._new_sheet(element)
            self._sheet_of[element] = sheet
            graphics = element.findall("graphic") if element.tag == "surface" else [element]
            sheet.leaf.links += filter(None, map(_link, graphics))
            sheet.leaf.links += images_named_by(element)
            sheet.leaf.names.update(filter(None, (each.get("id") for each in element.iter("*"))))
            sheet.size = sheet.size or next(filter(None, map(_pixels, graphics)), None)

    def target(self, pointer: Element) -> Element | None:
        """The surface, image or zone that an element says it is on."""
        for attribute in _POINTERS:
            for name in pointer.get(attribute, "").split():
                found = self.named.get(name.removeprefix("#"))
                if found is not None and self.sheet_of(found):
                    return found
                if found is None and attribute == "facs" and name.startswith("#") and self.sheets:
                    self.missing[name] = None
        return self._starting.get(pointer.get("id", ""))

    def sheet_of(self, element: Element | None) -> Sheet | None:
        around = () if element is None else (element, *element.iterancestors())
        return next((self._sheet_of[each] for each in around if each in self._sheet_of), None)

    def placed(self, line: Line, zone: Element | None) -> Line:
        sheet = self.sheet_of(zone)
        if zone is None or sheet is None or zone in self._sheet_of:
            return line
        if zone.tag == "line" and not _shapes(zone):
            return self.placed(line, _zone_of(zone))
        left, top = sheet.origin
        path = zone.find("path")
        baseline, *shapes = (
            tuple((x - left, y - top) for x, y in shape)
            for shape in (() if path is None else points(path.get("points")), *_shapes(zone))
        )
        names = (*line.names, *filter(None, [zone.get("id")]))
        return line._replace(shapes=tuple(shapes), baseline=baseline, names=names)

    def _new_sheet(self, element: Element) -> Sheet:
        label = element.get("folio") or element.get("n") or words_in(element.find("label"))
        sheet = Sheet(Leaf(plain(label)))
        corner = [element.get(side, "0") for side in ("ulx", "uly")]
        if box := box_between(*corner, element.get("lrx"), element.get("lry")):
            sheet.origin = (left, top) = box[0]
            sheet.size = size(str(box[2][0] - left), str(box[2][1] - top))
        sheet.remarks = words_in(element.find("note[@type='layer']"))
        sheet.software = words_in(element.find("note[@type='software']"))
        self.sheets.append(sheet)
        return sheet


def _zone_of(line: Element) -> Element | None:
    """The zone that holds this line and no other."""
    zone = line.getparent()
    is_alone = zone is not None and zone.tag == "zone" and len(zone.findall("line")) == 1
    return zone if is_alone else None


def images_named_by(element: Element) -> list[Link]:
    """Its `facs` may be the address of an image, and not a pointer."""
    facs = plain(element.get("facs", ""))
    names = facs.split() if all("." in name for name in facs.split()) else [facs]
    return [Link(name, True) for name in names if "." in name and not name.startswith("#")]


def _link(graphic: Element) -> Link | None:
    address = plain(graphic.get("url") or graphic.get("target") or "")
    return Link(address, True, media_type=plain(graphic.get("mimetype", ""))) if address else None


def _pixels(graphic: Element) -> tuple[float, float] | None:
    return size(*(graphic.get(side, "").removesuffix("px") for side in ("width", "height")))


def _shapes(zone: Element) -> list[Shape]:
    sides = [zone.get(side) for side in ("ulx", "uly", "lrx", "lry")]
    box = box_between(*sides) if any(map(number, sides)) else ()
    return [shape for shape in (points(zone.get("points")), box) if shape]
