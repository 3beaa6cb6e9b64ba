"""The IRIs that a site mints."""

import hashlib
import re
from dataclasses import dataclass

from anyascii import anyascii
from pyoxigraph import NamedNode

_LONGEST_SLUG = 120


@dataclass(frozen=True)
class Iris:
    base: str

    def thing(self, slug: str) -> NamedNode:
        return NamedNode(f"{self.base}id/{slug}")

    def annotation(self, identifier: str) -> NamedNode:
        return NamedNode(f"{self.base}annotations/{identifier}")

    def agent(self, user_name: str) -> NamedNode:
        """Names that would share a slug are told apart."""
        slug = slugify(user_name)
        suffix = "" if slug == user_name.lower() else f"-{fingerprint(user_name, 8)}"
        return self.thing(f"user-{slug}{suffix}")

    def node(self, name: str) -> NamedNode:
        """What stands for a blank node."""
        return self.thing(f"node-{name}")

    def was_blank(self, iri: NamedNode) -> bool:
        return bool(re.fullmatch("id/node-[0-9a-f]{20}", self.path(iri) or ""))

    def image_service(self, identifier: str) -> NamedNode:
        return NamedNode(f"{self.base}iiif/3/{identifier}")

    def is_minted(self, iri: NamedNode) -> bool:
        """Whether it names something that only this site's graph can describe."""
        return iri.value.startswith((f"{self.base}id/", f"{self.base}annotations/"))

    def path(self, iri: NamedNode) -> str | None:
        """What follows the base, or None for an IRI from elsewhere."""
        return iri.value.removeprefix(self.base) if iri.value.startswith(self.base) else None


def document_of(iri: NamedNode) -> NamedNode:
    """What a client asks for when it looks up this IRI."""
    return NamedNode(iri.value.partition("#")[0]) if "#" in iri.value else iri


def slugify(name: str) -> str:
    """Lower-case ASCII words joined by underscores.

    There is never a hyphen in it: that sets off what we add, such as `-photo`, from people's names.

    >>> slugify("Procès Louise-Michel, f° 3")
    'proces_louise_michel_fo_3'
    """
    slug = "_".join(re.findall("[a-z0-9]+", anyascii(name.replace("°", "o")).lower()))
    if len(slug) > _LONGEST_SLUG:
        half = _LONGEST_SLUG // 2
        return f"{slug[:half].rstrip('_')}_{slug[-half:].lstrip('_')}"
    return slug or "untitled"


def fingerprint(text: str, length: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:length]
