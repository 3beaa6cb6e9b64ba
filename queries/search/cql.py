"""Reads CQL by putting it into our own language, so that the two come to the same tree."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Tree, UnexpectedInput

from queries.search.fields import FIELDS, WHERE_TO_LOOK

LONGEST, DEEPEST = 1000, 20
CONTEXT_SETS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "lod": "https://w3id.org/lodserver/cql",
}
INDEXES: dict[str, dict[str, tuple[str, ...]]] = {
    "cql": dict.fromkeys(
        ("serverChoice", "anywhere", "anyIndexes", "allIndexes", "keywords"), ("",)
    ),
    "dc": {
        "title": ("title",),
        "creator": ("author",),
        "subject": ("subject", "concept"),
        "description": ("",),
        "date": ("date",),
        "language": ("language",),
        "coverage": ("place",),
        "identifier": ("shelfmark",),
        "type": ("in",),
    },
    "lod": {name: (name,) for name in FIELDS},
}
"""Our fields for each index, of which any may match. The empty one is the text."""

_IN_ORDER = ("=", "adj", "scr", "==", "exact", "<>")
_DATED = ("date", "created")
_WITHOUT_EFFECT = ("ignorecase", "ignoreaccents", "masked", "word", "string", "relevant")
_EXACT = ("respectcase", "respectaccents")


class DiagnosticError(Exception):
    """By its number in SRU's list."""

    def __init__(self, number: int, message: str, details: object = "") -> None:
        super().__init__(message)
        self.number, self.details = number, str(details)


class _Modifier(NamedTuple):
    name: str
    comparison: str = ""
    value: str = ""


def as_our_own(cql: str) -> str:
    """
    >>> as_our_own('dc.title any "fleuve mer" not dc.date < 1900')
    '(title:"fleuve" OR title:"mer") NOT date:..1899'
    """
    if len(cql) > LONGEST:
        raise DiagnosticError(12, "Too many characters in query", LONGEST)
    try:
        query, *sorting = _parser().parse(cql).children
    except UnexpectedInput as error:
        raise DiagnosticError(10, "Query syntax error", f"at character {error.column}") from None
    if sorting:
        raise DiagnosticError(80, "Sort not supported")
    written = _written(query, {name: name for name in CONTEXT_SETS}, 0)
    return written[1:-1] if written.startswith("(") else written


@cache
def _parser() -> Lark:
    return Lark.open("../cql.lark", rel_to=__file__, parser="lalr")


def _written(part: Any, sets: Mapping[str, str], depth: int) -> str:
    if depth > DEEPEST:
        raise DiagnosticError(38, "Too many boolean operators in query", DEEPEST)
    if part.data == "prefixed":
        *name, identifier, inner = part.children
        return _written(
            inner, {**sets, _unquoted(name[0]).lower() if name else "": _set(identifier)}, depth + 1
        )
    if part.data == "joined":
        left, boolean, modifiers, right = part.children
        operator = _operator(boolean.lower(), _modifiers(modifiers))
        return _all([_written(each, sets, depth + 1) for each in (left, right)], operator)
    if part.data == "bare":
        return _related("", "=", [], _unquoted(part.children[0]))
    index, (relation, modifiers), term = (
        part.children[0],
        part.children[1].children,
        part.children[2],
    )
    if _unquoted(index).lower().removeprefix("cql.") == "allrecords":
        return f"in:{','.join(WHERE_TO_LOOK)}"
    name = _sign(relation).lower().removeprefix("cql.")
    ways = [
        _related(each, name, _modifiers(modifiers), _unquoted(term))
        for each in _fields(_unquoted(index), sets)
    ]
    return _all(ways, "AND" if name == "<>" else "OR")


def _set(identifier: Token) -> str:
    for name, known in CONTEXT_SETS.items():
        if (
            _unquoted(identifier).rpartition("-v")[0] == known.rpartition("-v")[0] != ""
            or _unquoted(identifier) == known
        ):
            return name
    raise DiagnosticError(15, "Unsupported context set", _unquoted(identifier))


def _fields(index: str, sets: Mapping[str, str]) -> tuple[str, ...]:
    prefix, _, name = index.lower().rpartition(".")
    prefix = "cql" if prefix == "srw" else prefix
    if prefix and prefix not in sets:
        raise DiagnosticError(15, "Unsupported context set", prefix)
    for each in [sets[prefix]] if prefix in sets else INDEXES:
        for known, fields in INDEXES[each].items():
            if known.lower() == name:
                return fields
    raise DiagnosticError(16, "Unsupported index", index)


def _operator(boolean: str, modifiers: list[_Modifier]) -> str:
    if boolean != "prox":
        if modifiers:
            raise DiagnosticError(46, "Unsupported boolean modifier", modifiers[0].name)
        return boolean.upper()
    distance = 1
    for name, comparison, value in modifiers:
        if name == "distance" and comparison in ("<", "<=") and re.fullmatch("[0-9]{1,2}", value):
            distance = int(value) - (comparison == "<")
        elif name != "unordered" and (name, value.lower()) != ("unit", "word"):
            raise DiagnosticError(44, "Unsupported combination of proximity modifiers", name)
    return f"NEAR/{max(distance - 1, 0)}"


def _related(field: str, relation: str, modifiers: list[_Modifier], term: str) -> str:
    names = {each.name for each in modifiers}
    for name in names - {*_WITHOUT_EFFECT, *_EXACT, "fuzzy"}:
        raise DiagnosticError(20, "Unsupported relation modifier", name)
    if re.search(r"(?<!\\)\^", term):
        raise DiagnosticError(31, "Anchoring character not supported", term)
    # An escaped character is a sign, and the search takes no notice of signs.
    if not (words := re.sub(r'\\[*?^"\\]|["“”„«»\\]', " ", term).split()):
        raise DiagnosticError(27, "Empty term unsupported")
    if field in _DATED and relation not in ("any", "all"):
        return _period(field, relation, words)
    if relation not in (*_IN_ORDER, "any", "all"):
        raise DiagnosticError(19, "Unsupported relation", relation)
    lead = f"{field}:" * bool(field) + "word:" * (relation in ("==", "exact"))
    lead += "exact:" * bool(names.intersection(_EXACT))
    if "fuzzy" in names:
        terms = [f"{lead}{each}~1" for each in re.findall(r"\w+", " ".join(words).lower())]
    else:
        terms = [
            f'{lead}"{each}"' for each in ([" ".join(words)] if relation in _IN_ORDER else words)
        ]
    return "NOT " * (relation == "<>") + _all(terms, "OR" if relation == "any" else "AND")


def _period(field: str, relation: str, words: list[str]) -> str:
    if not all(re.fullmatch(r"[0-9][\w.-]*", each) for each in words):
        raise DiagnosticError(36, "Term in invalid format for index or relation", " ".join(words))
    first, last = words[0], words[-1]
    if relation in ("<", ">") and re.fullmatch("[0-9]{1,4}", first):
        first, relation = str(int(first) + (1 if relation == ">" else -1)), f"{relation}="
    spans = dict.fromkeys(_IN_ORDER, first) | {"<=": f"..{first}", ">=": f"{first}.."}
    if not (span := (spans | {"within": f"{first}..{last}"}).get(relation)):
        raise DiagnosticError(19, "Unsupported relation", relation)
    return "NOT " * (relation == "<>") + f"{field}:{span}"


def _all(terms: list[str], operator: str) -> str:
    joint = " " if operator == "AND" else f" {operator} "
    return terms[0] if len(terms) == 1 else f"({joint.join(terms)})"


def _modifiers(part: Tree[Token]) -> list[_Modifier]:
    found = ([_sign(each) for each in modifier.children] for modifier in part.find_data("modifier"))
    return [_Modifier(name.lower().removeprefix("cql."), *rest) for name, *rest in found]


def _sign(part: Token | Tree[Token]) -> str:
    return (
        _unquoted(part)
        if isinstance(part, Token)
        else {"equals": "=", "greater": ">"}[str(part.data)]
    )


def _unquoted(term: Token) -> str:
    return term[1:-1] if term.type == "QUOTED" else str(term)
