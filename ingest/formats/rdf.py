"""RDF documents in the six standard syntaxes.

They are parsed in a worker, since entities that multiply or brackets without end would take the
server down. Oxigraph's parsers open nothing that a document names.
"""

import codecs
import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, ClassVar

from pyoxigraph import BlankNode, Literal, Quad, RdfFormat, Triple, parse, serialize

from ingest.errors import HeldError
from ingest.formats.json_ld import losses, with_every_key_defined
from ingest.formats.plain_xml import NO_LANGUAGE, plain_xml
from ingest.formats.xml import possible_encodings
from store.change import RefusedError, TooLargeError
from store.sparql.errors import BusyError, QueryError
from store.sparql.results import spooled
from store.sparql.workers import Workers

SYNTAXES = {
    ".ttl": RdfFormat.TURTLE,
    ".nt": RdfFormat.N_TRIPLES,
    ".nq": RdfFormat.N_QUADS,
    ".trig": RdfFormat.TRIG,
    ".rdf": RdfFormat.RDF_XML,
    ".jsonld": RdfFormat.JSON_LD,
}
_RARER = {".turtle": ".ttl", ".n3": ".ttl", ".ntriples": ".nt", ".nquads": ".nq", ".owl": ".rdf"}
_OF_ANY_CONTENT = {".json": ".jsonld", ".xml": ".rdf", ".txt": ".nt"}
_RDF_ROOT = re.compile(rb"\W*(?:<[?!][^<]*)*<(?:\w+:)?RDF\b")
_TURTLE_PROLOGUE = re.compile(rb"\W*?(?:#.*\s+)*(?:@prefix|@base|PREFIX|BASE)\s")
_GZIP = b"\x1f\x8b"
_BLOCK = 1024 * 1024
_BYTES_A_SECOND = 100_000  # slow enough for a compressed file on a busy machine
_BYTES_A_STATEMENT = 1024


class RdfError(RefusedError):
    """A document cannot be read. The message gives the cause, and calls the document "it"."""


def syntax_of(name: str, start: bytes, is_meant_as_rdf: bool = False) -> RdfFormat | None:
    """By how a file begins, else by its extension.

    >>> syntax_of("Records.TTL.gz", b"").name, syntax_of("a.json", b"{")
    ('Turtle', None)
    """
    extension = Path(name.lower().removesuffix(".gz")).suffix
    extension = (_RARER | (_OF_ANY_CONTENT if is_meant_as_rdf else {})).get(extension, extension)
    start = start.replace(b"\0", b"")
    if extension in (*SYNTAXES, ".xml") and _RDF_ROOT.match(start):
        return RdfFormat.RDF_XML
    if extension in (".rdf", ".nt") and _TURTLE_PROLOGUE.match(start):
        return RdfFormat.TURTLE
    return SYNTAXES.get(extension)


class Statements:
    """What a document says, kept on disk, to be gone through any number of times."""

    def __init__(self, n_quads: IO[bytes]) -> None:
        self._n_quads = n_quads
        self._count = 0
        self.warnings: list[str] = []
        for line in n_quads:
            if line.startswith(b"#"):
                self.warnings.append(json.loads(line[1:]))
            else:
                self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Quad]:
        self._n_quads.seek(0)
        while lines := self._n_quads.readlines(_BLOCK):
            yield from parse(b"".join(lines), RdfFormat.N_QUADS, lenient=True)

    def close(self) -> None:
        self._n_quads.close()


@dataclass(frozen=True)
class Document:
    noun: ClassVar = "document"
    reads_store: ClassVar = False

    path: Path
    syntax: RdfFormat
    base: str
    most_statements: int | None = None
    encoding: str | None = None

    def read(self, workers: Workers, patiently: bool = True) -> Statements:
        seconds = self.path.stat().st_size / _BYTES_A_SECOND
        try:
            with closing(workers.perform(self, seconds, patiently)) as chunks:
                return Statements(spooled(chunks))
        except BusyError:
            raise
        except QueryError as error:
            raise RdfError(f"it is too much for the parser. {error}".removesuffix(".")) from None

    def __reduce__(self) -> tuple[Any, ...]:
        fields = (self.path, self.syntax.media_type, self.base, self.most_statements, self.encoding)
        return _unpickled, fields

    def run(self, snapshot: Path, output: Any) -> None:
        try:
            encoding = self._encoding()
            pieces = self._text(encoding)
            is_xml = self.syntax == RdfFormat.RDF_XML
            quads = self._parsed(plain_xml(pieces) if is_xml else pieces)
            serialize(self._checked(quads), output, RdfFormat.N_QUADS)
            if self.syntax == RdfFormat.JSON_LD:
                marked = self._parsed(with_every_key_defined(self._text(encoding)), lenient=True)
                output.write("".join(f"#{json.dumps(each)}\n" for each in losses(marked)).encode())
        except HeldError as error:
            raise RdfError(str(error)) from None
        except SyntaxError as error:
            raise RdfError(self._explained(error)) from None
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise RdfError(f"it is a damaged gzip file: {error}") from None

    def _text(self, encoding: str) -> Iterator[str]:
        with io.TextIOWrapper(self._opened(), encoding, newline="") as text:
            yield text.read(1024).lstrip("\ufeff")
            yield from iter(partial(text.read, _BLOCK), "")

    def _parsed(self, pieces: Iterator[str], lenient: bool = False) -> Iterator[Quad]:
        source: Any = _Utf8(pieces)
        return parse(
            source, self.syntax, base_iri=self.base, rename_blank_nodes=True, lenient=lenient
        )

    def _opened(self) -> Any:
        with self.path.open("rb") as file:
            is_compressed = file.read(2) == _GZIP
        return gzip.open(self.path) if is_compressed else self.path.open("rb")

    def _encoding(self) -> str:
        with self._opened() as file:
            start = file.read(1024)
        if self.syntax == RdfFormat.RDF_XML:
            candidates = possible_encodings(start)
        else:
            candidates = [json.detect_encoding(start[:4])]
        if self.encoding:
            candidates.append(self.encoding)
        for encoding in candidates:
            if not (fault := self._fault_as(encoding)):
                return encoding
        raise RdfError(f"{fault}, which is not {encoding}. Save it as UTF-8")

    def _fault_as(self, encoding: str) -> str | None:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        with self._opened() as file:
            try:
                while block := file.read(_BLOCK):
                    line += decoder.decode(block).count("\n")
                decoder.decode(b"", final=True)
            except UnicodeDecodeError as error:
                line += error.object.count(b"\n", 0, error.start)
                return f"line {line} has the byte 0x{error.object[error.start]:02X}"
            except UnicodeError:
                return "it has no byte-order mark"
        return None

    def _checked(self, quads: Iterator[Quad]) -> Iterator[Quad]:
        size = 0
        for count, quad in enumerate(quads, start=1):
            if isinstance(quad.object, Triple):
                raise RdfError("it has a triple as a value, which RDF 1.1 cannot express")
            if self.most_statements:
                size += len(str(quad))
                if max(count, size // _BYTES_A_STATEMENT) > self.most_statements:
                    raise TooLargeError.past_statements(self.most_statements)
            yield _plain(quad)

    def _explained(self, error: SyntaxError) -> str:
        if "remote context" in error.msg.lower():
            return (
                "its @context is an address, and nothing is fetched. Put the context in its place"
            )
        return f"it is not valid {self.syntax.name}: {error.msg[:500]}"


def _plain(quad: Quad) -> Quad:
    value, graph = quad.object, quad.graph_name
    if isinstance(value, Literal) and value.language == NO_LANGUAGE:
        quad = Quad(quad.subject, quad.predicate, Literal(value.value), graph)
    return Quad(*quad.triple) if isinstance(graph, BlankNode) else quad


def _unpickled(path: Path, media_type: str, *more: Any) -> Document:
    return Document(path, RdfFormat.from_media_type(media_type) or RdfFormat.TURTLE, *more)


class _Utf8(io.RawIOBase):
    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = filter(None, pieces)
        self._pending = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if data := self._pending.read(size):
            return data
        self._pending = io.BytesIO(next(self._pieces, "").encode())
        return self._pending.read(size)
