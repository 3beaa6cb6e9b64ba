"""Reads a SPARQL Update into operations that need nothing but queries to carry out.

Store.update cannot be used on the data: it reads every graph, fetches what LOAD names, and does
not say what it changed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeAlias

from lark import Lark, Tree, UnexpectedInput
from pyoxigraph import Store

from ontology.terms import PREFIXES
from store.sparql.errors import QueryError, ServiceRefusedError, misread, syntax_error
from store.sparql.outline import Dataset, QueryOutline

DEFAULT, NAMED, ALL = "DEFAULT", "NAMED", "ALL"  # never an IRI, which has a colon


@dataclass(frozen=True)
class Group:
    """A part of the request between braces, and the declarations that hold there."""

    text: str
    prologue: str
    line: int
    column: int

    def between(self, before: str, after: str = "") -> str:
        return f"{self.prologue} {before}\n{self.text} {after}"

    def relocate(self, line: int, column: int) -> tuple[int, int]:
        """From a place in what `between` made to that place in the request."""
        return self.line + max(line - 2, 0), column + (self.column - 1 if line == 2 else 0)


@dataclass(frozen=True)
class Modify:
    """INSERT DATA and DELETE DATA are those that have no `where`."""

    deleting: Group | None = None
    inserting: Group | None = None
    where: Group | None = None
    within: str | None = None
    using: Dataset = field(default_factory=Dataset)


@dataclass(frozen=True)
class Clear:
    target: str


@dataclass(frozen=True)
class Transfer:
    verb: str
    source: str
    target: str


Operation: TypeAlias = Modify | Clear | Transfer


def read_operations(request: str, base: str) -> list[Operation]:
    try:
        steps = _parser().parse(request).children
    except UnexpectedInput as error:
        if QueryOutline(request).form:
            raise QueryError(
                "That is a query, and not an update. Send it as the parameter query."
            ) from None
        raise misread("update", error.line, error.column) from None
    reader = _Reader(request, base)
    return [operation for step in steps for operation in reader.read(step)]


@cache
def _parser() -> Lark:
    return Lark.open("update.lark", rel_to=__file__, parser="lalr", maybe_placeholders=False)


class _Reader:
    def __init__(self, request: str, base: str) -> None:
        self._request = request
        self._base = base
        self._prefixes: dict[str, str] = {}

    def read(self, step: Any) -> Iterator[Operation]:
        parts = [part for part in step.children if getattr(part, "type", None) != "SILENT"]
        match step.data:
            case "base":
                self._base = self._name(parts[0])
            case "prefix":
                self._prefixes[parts[0]] = self._name(parts[1])
            case "insert_data":
                yield Modify(inserting=self._group(parts[0]))
            case "delete_data":
                yield Modify(deleting=self._group(parts[0]))
            case "delete_where":
                yield Modify(deleting=self._group(parts[0]), where=self._group(parts[0]))
            case "modify":
                yield self._modify(parts)
            case "clear":
                yield Clear(self._name(parts[0]))
            case "transfer":
                yield Transfer(parts[0].type, self._name(parts[1]), self._name(parts[2]))
            case "load":
                raise ServiceRefusedError(
                    "LOAD is refused, since this site fetches nothing. Send the document to /store."
                )
            # CREATE has nothing to do: a graph exists while it holds something.

    def _modify(self, parts: list[Tree[Any]]) -> Modify:
        def all_of(kind: str) -> list[Any]:
            return [part.children[-1] for part in parts if part.data == kind]

        return Modify(
            deleting=next(map(self._group, all_of("deleting")), None),
            inserting=next(map(self._group, all_of("inserting")), None),
            where=self._group(parts[-1]),
            within=next(map(self._name, all_of("within")), None),
            using=Dataset(*([*map(self._name, all_of(kind))] for kind in ("using", "using_named"))),
        )

    def _group(self, group: Any) -> Group:
        opening, closing = group.children[0], group.children[-1]
        declared = "".join(f" PREFIX {name} <{iri}>" for name, iri in self._prefixes.items())
        text = self._request[opening.start_pos : closing.end_pos]
        return Group(text, f"BASE <{self._base}>{declared}", opening.line, opening.column)

    def _name(self, part: Any) -> str:
        """The IRI as Oxigraph resolves it, or one of the keywords that stand for graphs."""
        token: Any = part.children[0] if isinstance(part, Tree) else part
        if token.type in (DEFAULT, NAMED, ALL):
            return str(token.type)
        prefixes = PREFIXES | {name[:-1]: iri for name, iri in self._prefixes.items()}
        try:
            query = f"SELECT ?iri {{ VALUES ?iri {{ {token} }} }}"
            solutions: Any = Store().query(query, base_iri=self._base, prefixes=prefixes)
        except SyntaxError as error:
            place = (token.line or 1, token.column or 1)
            raise syntax_error("update", error, lambda *_: place) from None
        return str(next(solutions)[0].value)
