"""The terms of the catalogue's lists that the code has to know."""

from pyoxigraph import NamedNode

LISTS = "https://w3id.org/lodserver/lists#"


def term(name: str) -> NamedNode:
    return NamedNode(LISTS + name)


def code_of(concept: object, scheme: NamedNode) -> str:
    """What one of our own terms is called within its list; nothing for a site's."""
    iri, prefix = getattr(concept, "value", ""), f"{scheme.value}-"
    return iri.removeprefix(prefix) if iri.startswith(prefix) else ""


YES = term("answer-yes")
OWNERS, IMAGES, WHOLE_RECORD = (term(f"withheld-{each}") for each in ("owners", "images", "record"))
EVENTS_OF_OWNING = {term(f"event-{each}") for each in ("ownership", "seal", "acquisition")}
