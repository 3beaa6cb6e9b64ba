"""What can be told of a query without parsing it: its form, prefixes, dataset and depth.

Nothing here keeps anything safe. A query that this misreads is still confined to its audience's
graphs, to a worker process, and by `services.py`.
"""

import re
from dataclasses import dataclass, field
from urllib.parse import urljoin

from ontology.terms import PREFIXES
from store.change import RDFLIB_DEFAULT_GRAPH

# SPARQL's white space and keywords are ASCII, whatever Unicode calls a space or the same letter.
AS_SPARQL = re.IGNORECASE | re.ASCII | re.DOTALL
_LETTER = r"\w.\x80-\U0010ffff-"
GAP = r"(?:\s|#[^\r\n]*+)*+"
IRI = r'<[^<>"{}|^`\x00-\x20]*+>'
NAME = rf"[{_LETTER}]*+:(?:[:%{_LETTER}]|\\.)*+"

_DECLARATION = re.compile(rf"{GAP}(?:BASE|PREFIX{GAP}([{_LETTER}]*+):){GAP}({IRI})", AS_SPARQL)
_FORM = re.compile(rf"{GAP}(SELECT|ASK|CONSTRUCT|DESCRIBE)", AS_SPARQL)
_UPDATE = re.compile(rf"{GAP}(INSERT|DELETE|WITH|LOAD|CLEAR|CREATE|DROP|COPY|MOVE|ADD)", AS_SPARQL)
_TOKENS = (
    rf"FROM{GAP}(?P<named>NAMED{GAP})?(?P<graph>{IRI}|{NAME})",
    r"(?P<open>[({\[])|(?P<close>[)}\]])",
    rf"#[^\r\n]*+|{IRI}|\\.|[?$@]?[:{_LETTER}]++",
    *(rf"{q * 3}(?:[^{q}\\]|\\.|{q}(?!{q * 2}))*+{q}*" for q in "\"'"),
    *(rf"{q}(?:[^{q}\\\n]|\\.)*+{q}?" for q in "\"'"),
)
_TOKEN = re.compile("|".join(_TOKENS), AS_SPARQL)
_RDFLIBS_GRAPH = f"GRAPH <{RDFLIB_DEFAULT_GRAPH}>"


@dataclass(frozen=True)
class Dataset:
    """The graphs that a request asks for."""

    default: list[str] = field(default_factory=list)
    named: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.default or self.named)


def without_rdflibs_graph(pattern: str) -> str:
    """rdflib wraps an update's patterns in a name for the default graph, which has none.

    >>> without_rdflibs_graph("{GRAPH <urn:x-rdflib:default> {}}").replace(" ", "")
    '{{}}'
    """
    if _RDFLIBS_GRAPH not in pattern:
        return pattern
    tokens = re.compile(f"(?P<clause>{_RDFLIBS_GRAPH})|{_TOKEN.pattern}", AS_SPARQL)
    return tokens.sub(lambda token: " " * len(token[0]) if token["clause"] else token[0], pattern)


class QueryOutline:
    """
    >>> outline = QueryOutline("PREFIX g: <urn:g:> CONSTRUCT FROM g:1 WHERE { ?s ?p '((' }")
    >>> outline.form, outline.dataset.default, outline.depth
    ('CONSTRUCT', ['urn:g:1'], 1)
    """

    def __init__(self, query: str, base: str = "") -> None:
        self._base = base
        self._prefixes = dict(PREFIXES)
        body = self._read_prologue(query)
        form = _FORM.match(query, body)
        self.form = form[1].upper() if form else None
        self.is_update = bool(_UPDATE.match(query, body))
        self.dataset = Dataset()
        self.depth = self._read_body(query, form.end() if form else body)

    @property
    def gives_graph(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")

    def expand(self, term: str) -> str:
        """The IRI that a bracketed IRI or a prefixed name stands for."""
        if term.startswith("<"):
            return term[1:-1] if re.match("<[a-zA-Z][^/?#]*:", term) else self._resolve(term[1:-1])
        prefix, _, name = term.partition(":")
        return self._prefixes.get(prefix, f"{prefix}:") + name.replace("\\", "")

    def _resolve(self, reference: str) -> str:
        try:
            return urljoin(self._base, reference)
        except ValueError:  # the parser will say what is wrong with it
            return reference

    def _read_prologue(self, query: str) -> int:
        position = 0
        while declaration := _DECLARATION.match(query, position):
            prefix, iri = declaration.groups()
            if prefix is None:
                self._base = self.expand(iri)
            else:
                self._prefixes[prefix] = self.expand(iri)
            position = declaration.end()
        return position

    def _read_body(self, query: str, start: int) -> int:
        depth = deepest = 0
        for token in _TOKEN.finditer(query, start):
            if token["open"]:
                depth += 1
                deepest = max(deepest, depth)
            elif token["close"]:
                depth -= 1
            elif token["graph"] and depth == 0:
                graphs = self.dataset.named if token["named"] else self.dataset.default
                graphs.append(self.expand(token["graph"]))
        return deepest
