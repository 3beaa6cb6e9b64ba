"""Shelfmarks read from the file names of the Bibliothèque de Genève."""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from lark import Lark, Token, Tree, UnexpectedInput
from pyoxigraph import NamedNode

from ingest.errors import UnplacedError
from ingest.meeting import key_of
from ingest.places import Place, sort_key_below
from ontology.iris import slugify
from ontology.messages import say
from ontology.order import natural_key
from ontology.terms import MS

_SECTIONS = {"ms_fr": "Ms. fr.", "arch_saussure": "Arch. Saussure"}
_SECTION_KEYS = {key_of(section): section for section in _SECTIONS}
# How each kind of item is cited, in the order in which a reader meets them.
_ITEMS = {
    "dossier": "dossier",
    "env": "env.",
    "1ere_couv": "1re de couv.",
    "2eme_couv": "2e de couv.",
    "garde_ant": "garde ant.",
    "f": "f. ",
    "p": "p. ",
    "piece_": "pièce ",
    "garde_post": "garde post.",
    "3eme_couv": "3e de couv.",
    "4eme_couv": "4e de couv.",
}
_ENDINGS = {"": "", "r": "r", "v": "v", "_v": " v", "bis": "bis", "bis_v": "bis v"}
_WORD = re.compile(r"[^\W_]+")
_NUMBER = re.compile(r"(\d*)(bis_v|bis|_v|r|v)?")
_ITEM = re.compile(rf"_(?:(0+|z+)_)?({'|'.join(sorted(_ITEMS, key=len, reverse=True))})(.*)")


class Item(NamedTuple):
    cited: str
    sort_key: str


class Parts(NamedTuple):
    """A name as an editor or a sidecar splits it."""

    section: str = ""
    box: str = ""
    subdivision: str = ""
    leaf: str = ""
    rest: str = ""


@dataclass(frozen=True)
class GenevaName:
    """The parts of a name as they are written; those that it lacks are empty."""

    section: str
    box: str
    subdivision: str
    leaf: str
    rest: str
    items: tuple[Item, ...]

    @property
    def parts(self) -> Parts:
        return Parts(self.section, self.box, self.subdivision, self.leaf, self.rest)

    @property
    def verdict(self) -> str:
        if not self.box or not self.leaf:
            return f"refused: no {'leaf' if self.box else 'box'}"
        return "ambiguous" if self.rest else "accepted"


def read_name(stem: str) -> GenevaName | None:
    """The parts of a file name, or None if it does not begin with one of the library's sections.

    >>> name = read_name("ms_fr_03963_1_f019v_ameliore")
    >>> name.verdict, name.leaf, name.rest
    ('ambiguous', 'f019v', 'ameliore')
    """
    stem = stem.lower()
    if not stem.startswith(tuple(_SECTIONS)):
        return None
    try:
        tree = _parser().parse(stem)
    except UnexpectedInput as error:
        end = error.pos_in_stream
        start = read_name(stem[:end]) if end else None
        return start and replace(start, rest=stem[end:].removeprefix("_") or "_")
    section, box, subdivision, leaf = map(_written, tree.children)
    items = tuple(_item(*map(str, item.children)) for item in tree.find_data("item"))
    return GenevaName(section, box, subdivision if box else "", leaf, "", items)


def place_of(name: GenevaName) -> Place:
    """
    >>> place_of(read_name("ms_fr_03951_10_f031v_032")).shelfmark
    'Ms. fr. 3951/10, f. 31v-32'
    """
    if name.verdict != "accepted":
        raise UnplacedError(_why_held(name))
    return _place(name, _SECTIONS[name.section])


def place_of_parts(parts: Parts) -> Place:
    """The parts are believed, in whichever spelling, even where the grammar would refuse them.

    >>> place_of_parts(Parts("Ms. fr.", "3951", "10", "f. 31v-32")).slug
    'ms_fr_3951_10_f31v_32'
    >>> place_of_parts(Parts("arch_saussure", leaf="Tableau")).shelfmark
    'Arch. Saussure, Tableau'
    """
    section, box, subdivision, leaf = ("_".join(_WORD.findall(each.lower())) for each in parts[:4])
    if not (section and leaf):
        raise UnplacedError(say("a shelfmark needs a section and a leaf"))
    section = _SECTION_KEYS.get(key_of(section), section)
    leaf = re.sub(r"(?<![^_])(f|p)(?:ol)?_(?=\d)", r"\1", leaf.replace("pièce", "piece"))
    read = read_name(f"ms_fr_1_{leaf}")
    as_written = Item(parts.leaf.replace("_", " "), f"500.99.{natural_key(leaf)}")
    items = read.items if read and read.leaf == leaf and not read.rest else (as_written,)
    cited = _SECTIONS.get(section) or parts.section.replace("_", " ")
    return _place(GenevaName(section, box, subdivision, leaf, "", items), cited)


def section_of(key: str) -> Place | None:
    """The section that a longer shelfmark lies in."""
    for start, section in _SECTION_KEYS.items():
        if key.startswith(f"{start}."):
            return _section(section, _SECTIONS[section])
    return None


def _section(section: str, cited: str) -> Place:
    return _below(None, MS.Section, section, cited, natural_key(cited))


def _place(name: GenevaName, cited: str) -> Place:
    place = _section(name.section, cited)
    for kind, part, joint in ((MS.Box, name.box, " "), (MS.Subdivision, name.subdivision, "/")):
        if part:
            cited += joint + unpadded(part).replace("_", " ")
            place = _below(place, kind, part, cited, natural_key(part))
    leaf = " – ".join(item.cited for item in name.items)
    # The hyphen puts a box's own leaves before its envelopes.
    order = "-" + "+".join(item.sort_key for item in name.items)
    return _below(place, MS.Surface, name.leaf, f"{cited}, {leaf}", order, label=leaf)


@cache
def _parser() -> Lark:
    return Lark.open("shelfmarks.lark", rel_to=__file__, parser="lalr")


def _written(part: Token | Tree[Token] | None) -> str:
    tokens = part.scan_values(lambda _: True) if isinstance(part, Tree) else [part or ""]
    return "".join(tokens).removeprefix("_")


def unpadded(part: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", part)


def _item(token: str, facing: str = "") -> Item:
    ((run, kind, number),) = _ITEM.findall(token)
    numbers = [_NUMBER.findall(text)[0] for text in (number, facing[1:]) if text]
    cited = "-".join(unpadded(digits) + _ENDINGS[ending] for digits, ending in numbers)
    # A longer run goes further towards its end of the envelope, as it does among file names.
    first_or_last = 500 + len(run) * (-1 if run.startswith("0") else 1)
    order = [f"{first_or_last}.{list(_ITEMS).index(kind):02}"]
    order += [f"{natural_key(digits)}.{list(_ENDINGS).index(end)}" for digits, end in numbers]
    return Item(_ITEMS[kind] + cited, ".".join(order))


def _below(
    parent: Place | None, kind: NamedNode, part: str, shelfmark: str, order: str, label: str = ""
) -> Place:
    # Neither the padding of a number nor the length of a run makes another place.
    same = re.sub(r"(?<![^_])z+(?=_)", "z", unpadded(part)) if label else unpadded(part)
    return Place(
        key=(parent.key if parent else "geneva:") + same + ("" if label else "/"),
        kind=kind,
        label=label or shelfmark,
        shelfmark=shelfmark,
        slug=slugify(f"{parent.slug}_{part}" if parent else part),
        sort_key=sort_key_below(parent, order),
        parent=parent,
    )


def _why_held(name: GenevaName) -> str:
    if name.verdict == "ambiguous":
        return say(
            "its name is ambiguous: “%(rest)s” follows the leaf %(leaf)s. "
            "Rename it so that it ends with the leaf",
            rest=name.rest,
            leaf=name.leaf,
        )
    example = f"{name.section}_{name.box or '0123'}_f001"
    if name.box:
        return say("its name is refused: no leaf. A whole name is like %(name)s", name=example)
    return say("its name is refused: no box. A whole name is like %(name)s", name=example)
