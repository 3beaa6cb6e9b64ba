"""What the Web Annotation Data Model requires of a document, whatever it annotates."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any, TypeAlias

from pyoxigraph import NamedNode

Json: TypeAlias = dict[str, Any]

CONTEXT = "http://www.w3.org/ns/anno.jsonld"
# IIIF's context takes in the other.
_CONTEXTS = (
    CONTEXT,
    CONTEXT.replace("p:", "ps:"),
    "http://iiif.io/api/presentation/3/context.json",
)
SETS = ("Choice", "List", "Composite", "Independents")
_WITH_A_VALUE = ("TextualBody", "FragmentSelector", "CssSelector", "XPathSelector")


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def is_iri(value: Any) -> bool:
    with suppress(ValueError, TypeError):
        return bool(NamedNode(value))
    return False


def _is_time(value: Any) -> bool:
    with suppress(ValueError, TypeError):
        return bool(datetime.fromisoformat(value)) and "T" in value
    return False


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_resource(value: Any) -> bool:
    return isinstance(value, dict) or is_iri(value)


_Test: TypeAlias = Callable[[Any], bool]
_ONE: dict[tuple[str, ...], tuple[_Test, str]] = {
    ("id", "canonical"): (is_iri, "IRI"),
    ("created", "modified", "generated"): (_is_time, "time, such as 2026-01-28T12:00:00Z"),
    ("value", "bodyValue", "exact", "prefix", "suffix"): (_is_text, "string"),
    ("processingLanguage", "visibility"): (_is_text, "string"),
    ("textDirection",): (("ltr", "rtl", "auto").__contains__, "of ltr, rtl and auto"),
    ("source",): (_is_resource, "IRI or object"),
    ("start", "end"): (lambda value: type(value) is int and value >= 0, "whole number"),
}
_ANY_NUMBER: dict[tuple[str, ...], tuple[_Test, str]] = {
    ("rights", "via"): (is_iri, "IRIs"),
    ("type", "format", "language", "motivation", "purpose"): (_is_text, "strings"),
    ("body", "target", "selector", "items", "generator"): (_is_resource, "IRIs or objects"),
    ("creator",): (lambda value: isinstance(value, dict | str), "IRIs or objects"),
}
_NESTING = ("body", "target", "source", "selector", "items", "refinedBy")


def faults(document: Any) -> Iterator[str]:
    """All of them, so that one refusal tells a client everything that it has to mend."""
    if not isinstance(document, dict):
        yield "the document must be one JSON object"
        return
    if not any(context in _CONTEXTS for context in listed(document.get("@context"))):
        yield f"@context must be or include {CONTEXT}"
    if "Annotation" not in listed(document.get("type")):
        yield "type must be or include Annotation"
    if not listed(document.get("target")):
        yield "target is missing"
    if "body" in document and "bodyValue" in document:
        yield "body and bodyValue cannot both be given"
    yield from _faults_of(document, "")


def _faults_of(node: Json, path: str) -> Iterator[str]:
    for keys, (is_right, wanted) in _ONE.items():
        for key in (key for key in keys if node.get(key) is not None):
            if isinstance(node[key], list) or not is_right(node[key]):
                yield f"{path}{key} must be one {wanted}"
    for keys, (is_right, wanted) in _ANY_NUMBER.items():
        wrong = (key for key in keys if not all(map(is_right, listed(node.get(key)))))
        yield from (f"{path}{key} must hold only {wanted}" for key in wrong)
    types = listed(node.get("type"))
    needs = {"value": _WITH_A_VALUE, "source": ["SpecificResource"], "exact": ["TextQuoteSelector"]}
    for key, kinds in needs.items():
        if node.get(key) is None and any(kind in types for kind in kinds):
            yield f"{path}{key} is missing"
    if "items" in node and sum(kind in types for kind in SETS) != 1:
        yield f"{path}items needs exactly one type among {', '.join(SETS)}"
    for key in _NESTING:
        for inner in listed(node.get(key)):
            yield from _faults_of(inner, f"{path}{key}.") if isinstance(inner, dict) else ()
