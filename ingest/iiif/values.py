"""IIIF's JSON as it really comes: version 2 or 3, with one value or a list for anything."""

import json
import re
from contextlib import suppress
from typing import Any, TypeAlias
from urllib.parse import quote

from pyoxigraph import NamedNode

from ingest.errors import HeldError
from ingest.formats.encodings import decoded
from ingest.page_text import plain
from ontology import rich_text
from ontology.messages import say

Json: TypeAlias = dict[str, Any]

ACCEPT = (
    'application/ld+json;profile="http://iiif.io/api/presentation/3/context.json", '
    "application/ld+json;q=0.9, application/json;q=0.9, */*;q=0.1"
)

_SIGN = re.compile(rb"iiif\.io\\?/api\\?/presentation|shared-canvas\.org")
_LANGUAGES = {"none": 0, "en": 1, "fr": 2}


def is_iiif(start: bytes, end: bytes) -> bool:
    """Its context may be its last key."""
    start, end = (each.replace(b"\0", b"") for each in (start, end))
    context = re.search(rb'"@context"\s*:\s*(\[[^\]]*|"[^"]*)', start + end)
    is_typed = re.search(rb'"@type"\s*:\s*"sc:(Manifest|Collection|AnnotationList)"', start)
    return bool(is_typed or (context and _SIGN.search(context[1])))


def parsed(data: bytes) -> Json:
    try:
        document = json.loads(decoded(data)[0], strict=False)
    except (ValueError, RecursionError) as error:
        is_a_page = data.lstrip()[:1] == b"<"
        raise HeldError(
            say("it is a web page or XML, and not IIIF. Give the address of the manifest")
            if is_a_page
            else say("it is not JSON: %(detail)s", detail=str(error)[:100])
        ) from None
    return document if isinstance(document, dict) else {}


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def objects(holder: Json, *keys: str) -> list[Json]:
    """A bare address stands for the thing that has it."""
    values = (each for key in keys for each in listed(holder.get(key)))
    return [{"id": e} if isinstance(e, str) else e for e in values if isinstance(e, str | dict)]


def kind_of(thing: Json) -> str:
    return str(next(iter(listed(thing.get("type") or thing.get("@type"))), "")).rpartition(":")[2]


def id_of(thing: Json) -> str:
    """As an IRI, or nothing."""
    written = string(thing.get("id") or thing.get("@id"))
    for spelling in (written, quote(written, safe="%/:?#=&;,+@!$'()*~")):
        with suppress(ValueError):
            return NamedNode(spelling).value
    return ""


def web_address(thing: Json) -> str:
    return address if (address := id_of(thing)).lower().startswith(("http://", "https://")) else ""


def string(value: Any) -> str:
    is_a_value = isinstance(value, str | int | float) and not isinstance(value, bool)
    return plain(whole_letters(str(value))) if is_a_value else ""


def whole_letters(text: str) -> str:
    """JSON can hold half a character."""
    return text.encode(errors="ignore").decode()


def side(value: Any) -> int:
    with suppress(ValueError, OverflowError):
        return length if 0 < (length := round(float(string(value)))) < 10**8 else 0
    return 0


def texts(value: Any) -> list[str]:
    """In every language, English first, and without markup."""
    found: list[tuple[str, Any]] = []
    for each in listed(value):
        if not isinstance(each, dict):
            found.append(("none", each))
        elif "@value" in each:
            found.append((string(each.get("@language")), each["@value"]))
        else:
            found += [(language, text) for language in each for text in listed(each[language])]
    found.sort(key=lambda each: _LANGUAGES.get(each[0].partition("-")[0], len(_LANGUAGES)))
    return [*dict.fromkeys(filter(None, (_without_markup(string(text)) for _, text in found)))]


def text(value: Any) -> str:
    return next(iter(texts(value)), "")


def _without_markup(text: str) -> str:
    is_html = re.search(r"</\w+>|<br", text)
    return " ".join((rich_text.plain(rich_text.sanitised(text)) if is_html else text).split())
