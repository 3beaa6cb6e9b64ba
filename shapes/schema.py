"""The ontology and shapes that a site runs under: ours, and those in its data folder."""

import hashlib
from collections import deque
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Self

from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple, parse

from ontology.terms import OWL, PREFIXES, RDF, SH, Term, by_subject, lexical, reachable
from ontology.vocabulary import CLASS_KINDS, ONTOLOGY_FILES, Vocabulary, as_text, read_turtle
from shapes.violations import show

SITE_FOLDERS = ("ontology", "shapes")
_CORE_FILES = (
    *ONTOLOGY_FILES,
    *(Path(__file__).with_name(f"{name}.ttl") for name in ("shapes", "catalogue")),
)


class SchemaError(Exception):
    """A Turtle file of classes or shapes cannot be used."""


class Schema:
    """Any file may hold both classes and shapes: they are told apart by what is said of them."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        self.triples = list(dict.fromkeys(triples))

    @cached_property
    def shapes(self) -> Vocabulary:
        return Vocabulary([each for each in self.triples if each.subject in self._of_shapes])

    @cached_property
    def vocabulary(self) -> Vocabulary:
        classes = Vocabulary(self.triples).terms(*CLASS_KINDS)  # one may be its own shape
        return Vocabulary(
            [
                triple
                for triple in self.triples
                if triple.subject not in self._of_shapes
                or (triple.subject in classes and not _is_shacl(triple))
            ]
        )

    def name_of(self, node: Term) -> str:
        """For a message. A blank node goes by the nearest named thing that has it."""
        holders = reachable(
            node, lambda part: (t.subject for t in self.triples if t.object == part)
        )
        owner = next((show(each) for each in holders if isinstance(each, NamedNode)), "A shape")
        path = self.shapes.value(node, SH.path)
        return f"{owner}, on {show(path)}," if isinstance(path, NamedNode) else owner

    @cached_property
    def _of_shapes(self) -> set[Term]:
        subjects = by_subject(self.triples)

        def blank_values(node: Term) -> list[Term]:
            values = (value for values in subjects.get(node, {}).values() for value in values)
            return [value for value in values if isinstance(value, BlankNode)]

        shapes = {triple.subject for triple in self.triples if _is_shacl(triple)}
        parts = {part for shape in shapes for part in reachable(shape, blank_values)}
        return {part for part in parts if OWL.onProperty not in subjects.get(part, {})}


class SchemaFiles:
    """The files as they were at one moment. They are parsed only if something needs them."""

    def __init__(self, paths: Iterable[Path], base: str) -> None:
        # So <#Charter> is a term that this site's own reference page explains.
        self._base = f"{base}ontology"
        self.contents: Mapping[Path, bytes] = {path: _read(path) for path in paths}

    @classmethod
    def of_site(cls, folder: Path, base: str) -> Self:
        own = [path for name in SITE_FOLDERS for path in turtle_files(folder / name)]
        return cls([*_CORE_FILES, *own], base)

    @property
    def own(self) -> list[Path]:
        return [path for path in self.contents if path not in _CORE_FILES]

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(
            b"\0".join([self._base.encode(), *self.contents.values()])
        ).hexdigest()

    @cached_property
    def prefixes(self) -> dict[str, str]:
        """Ours, and any others that the site's files declare."""
        declared: dict[str, str] = {}
        for path in self.own:
            parser = parse(as_text(self.contents[path]), RdfFormat.TURTLE, base_iri=self._base)
            deque(parser, maxlen=0)  # it knows them once it has read to the end
            declared |= parser.prefixes
        declared = {name or "site": iri for name, iri in declared.items()}
        ours = {*PREFIXES, *PREFIXES.values()}
        return PREFIXES | {name: iri for name, iri in declared.items() if not {name, iri} & ours}

    @cached_property
    def schema(self) -> Schema:
        return _schema_in(tuple(self.contents.items()), self._base)


@lru_cache(maxsize=4)
def _schema_in(files: tuple[tuple[Path, bytes], ...], base: str) -> Schema:
    return Schema(triple for path, content in files for triple in _parsed(path, content, base))


def _parsed(path: Path, content: bytes, base: str) -> list[Triple]:
    try:
        triples = read_turtle(content, base)
    except UnicodeDecodeError:
        raise SchemaError(f"{path} is not in UTF-8. Save it in that encoding.") from None
    except SyntaxError as error:
        raise SchemaError(f"{path} is not valid Turtle: {error.msg}.") from None
    if any(isinstance(triple.object, Triple) for triple in triples):
        raise SchemaError(f"{path} has a triple as a value, which RDF 1.1 cannot express.")
    return triples


def core_schema() -> Schema:
    return SchemaFiles(_CORE_FILES, "urn:").schema


def turtle_files(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() == ".ttl" and not path.name.startswith(".") and not path.is_dir()
    )


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise SchemaError(f"{path} cannot be read: {error.strerror}.") from None


def _is_shacl(triple: Triple) -> bool:
    term = triple.object if triple.predicate == RDF.type else triple.predicate
    return lexical(term).startswith(PREFIXES["sh"])
