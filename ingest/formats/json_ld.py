"""What JSON-LD would drop without a word, brought to light."""

from collections.abc import Iterable, Iterator
from itertools import chain

from pyoxigraph import Literal, NamedNode, Quad

from ingest.errors import HeldError
from ontology.terms import PREFIXES

_UNDEFINED = "urn:undefined-key:"
_MOST_NAMED = 5


def with_every_key_defined(pieces: Iterable[str]) -> Iterator[str]:
    """The document inside a context that gives a mark to each key that its own leaves out."""
    return chain([f'{{"@context": {{"@vocab": "{_UNDEFINED}"}}, "@graph": '], pieces, ["}"])


def losses(leniently_read: Iterable[Quad]) -> list[str]:
    """Warnings for keys that mean nothing. A bad IRI or language is refused, as in Turtle."""
    predicates: set[str] = set()
    for quad in leniently_read:
        predicates.add(quad.predicate.value)
        for term in quad:
            _check(term)
    keys = [each.removeprefix(_UNDEFINED) for each in predicates if each.startswith(_UNDEFINED)]
    prefixes = [name for name in PREFIXES if any(p.startswith(f"{name}:") for p in predicates)]
    return [
        f"{words}: {', '.join(sorted(names)[:_MOST_NAMED])}"
        for words, names in (
            ("keys that its @context does not define were left out", keys),
            ("prefixes that its @context does not define were kept as they stand", prefixes),
        )
        if names
    ]


def _check(term: object) -> None:
    try:
        if isinstance(term, NamedNode) and not term.value.startswith(_UNDEFINED):
            NamedNode(term.value)
        elif isinstance(term, Literal) and term.language:
            Literal("", language=term.language)
    except ValueError as error:
        raise HeldError(f"it has {str(term)[:200]}, which is not valid: {error}") from None
