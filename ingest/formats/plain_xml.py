"""XML rewritten as it streams by, into the plain form that Oxigraph's parser reads rightly.

That parser takes a file that was cut short for a whole one, and knows only some ways of declaring
entities. expat knows them all, and stops those that multiply.
"""

from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from ingest.errors import HeldError

NO_LANGUAGE = "x-none"
"""Stands for xml:lang="", which that parser refuses."""


def plain_xml(pieces: Iterable[str]) -> Iterator[str]:
    """
    >>> "".join(plain_xml(["<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;", "<![CDATA[<]]></a>"]))
    '<a>c&lt;</a>'
    """
    written: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if attributes.get("xml:lang") == "":
            attributes["xml:lang"] = NO_LANGUAGE
        written.append(f"<{name}{''.join(f' {k}={quoteattr(v)}' for k, v in attributes.items())}>")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: written.append(f"</{name}>")
    parser.CharacterDataHandler = lambda text: written.append(escape(text, {"\r": "&#13;"}))
    parser.ExternalEntityRefHandler = parser.SkippedEntityHandler = _refuse_outside_entity
    try:
        for number, piece in enumerate(pieces):
            parser.Parse(piece if number else piece.lstrip())
            yield "".join(written)
            written.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise HeldError(f"it is not well-formed XML: {error}") from None
    yield "".join(written)


def _refuse_outside_entity(*_: object) -> NoReturn:
    raise HeldError("it uses an entity from another file, and nothing is fetched")
