"""Writes a search as standard SPARQL, in which REGEX filters decide.

The query gathers each hit's texts, rewrites them as the index does, and tests them. Nothing typed
reaches it except as an RDF term that Oxigraph has written.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

import regex
from pyoxigraph import Literal, NamedNode

from ontology.folding import MARKS, spellings
from ontology.readings import CITING, CLEANING, SEPARATING, Reading, Rewrite
from ontology.records import DATING
from ontology.terms import PREFIXES, RDFS
from queries.named import named_query
from queries.search.citations import has_number
from queries.search.documents import DAY, ENTRY_PREDICATES, SHELFMARK, record_predicates
from queries.search.record_fields import LINKS
from queries.search.tree import (
    All,
    Among,
    Bearing,
    Cited,
    Condition,
    Dated,
    Either,
    Having,
    IsCollection,
    Leaf,
    Linked,
    Node,
    Not,
    OfKind,
    Overlapping,
    Regex,
    Tagged,
    Text,
    Within,
    leaves,
)
from store.index.documents import TEXT

_VARIABLES = {
    Reading(is_folded=False, is_in_words=False): "?clean",
    Reading(is_folded=False, is_in_words=True): "?written_words",
    Reading(is_folded=True, is_in_words=False): "?folded",
    Reading(is_folded=True, is_in_words=True): "?words",
}
_ONE_LETTER = re.compile(r"\[\^ \](?![*+])")
_SYNTAX = re.compile(r"\{0,[0-9]+\}")
_HARD_TO_SEE = regex.compile(r"(?=[\0-\uFFFF])[\p{M}\p{Cf}\p{Zl}\p{Zp}]")
_CITING_LETTERS = "0123456789rvbisecto"


def sparql_for(tree: Node) -> str:
    tested = list(dict.fromkeys(leaves(tree)))
    names = {leaf: f"?test{number}" for number, leaf in enumerate(tested, start=1)}
    by_row = [leaf for leaf in tested if isinstance(leaf, Text | Cited | OfKind)]
    by_links = [leaf for leaf in tested if not isinstance(leaf, Text | Cited | OfKind)]
    tests = [f"  (SUM(IF({_row_test(leaf)}, 1, 0)) AS {names[leaf]})" for leaf in by_row]
    rows = [_union(_texts(tested)), *_readings(tested)]
    grouped = ["SELECT ?hit ?place", *tests, f"WHERE {_block(*rows)}", "GROUP BY ?hit ?place"]
    body = _block(
        _block(*grouped),
        *(_those_that_meet(leaf, names[leaf]) for leaf in by_links),
        f"FILTER({_expression(tree, names)})",
        "OPTIONAL { ?place ms:sortKey ?sort_key }",
        "OPTIONAL { ?place a ms:Surface BIND(?place AS ?surface) }",
    )
    used = ("ms", "dcterms", "oa", "rdfs", "skos")
    return "\n".join(
        [
            *(f"PREFIX {name}: <{PREFIXES[name]}>" for name in used),
            f"SELECT DISTINCT ?hit ?surface WHERE {body}",
            'ORDER BY COALESCE(?sort_key, "") ?place (?hit != ?place) ?hit',
        ]
    )


def _union(patterns: Iterable[str]) -> str:
    return "\nUNION\n".join(map(_block, patterns))


def _block(*lines: str) -> str:
    return "\n".join(["{", *lines]).replace("\n", "\n  ") + "\n}"


def _texts(tested: list[Leaf]) -> Iterator[str]:
    for kind in ("transcription", "normalised", "note", "concept", "shelfmark"):
        yield named_query(f"search/texts/{kind}")
    properties = {TEXT: [RDFS.label, *record_predicates()]}
    for field in {leaf.field for leaf in tested if isinstance(leaf, Text)} - {TEXT}:
        properties[field] = [NamedNode(field)]
    for field, each in sorted(properties.items()):
        for name in ("catalogue", "page_record", "record_part"):
            yield named_query(f"search/texts/{name}", field=Literal(field), properties=each)
        each = ENTRY_PREDICATES if field == TEXT else each
        yield named_query("search/texts/entry", field=Literal(field), properties=each)
    if any(isinstance(leaf, Cited) and leaf.only_narrows for leaf in tested):
        yield named_query("search/texts/page_shelfmark")


def _readings(tested: list[Leaf]) -> Iterator[str]:
    wanted = {_VARIABLES[leaf.reading] for leaf in tested if isinstance(leaf, Text)}
    wanted |= {"?words", "?cited"} if any(isinstance(leaf, Cited) for leaf in tested) else set()
    if not wanted:
        return
    yield 'BIND(COALESCE(STR(?value), "") AS ?text)'
    yield from _rewritten("?text", CLEANING, "?clean")
    if "?written_words" in wanted:
        yield from _rewritten('CONCAT(" ", ?clean, " ")', [SEPARATING], "?written_words")
    if wanted & {"?folded", "?words"}:
        yield from _rewritten("LCASE(STR(?clean))", list(_folding(tested)), "?folded")
    if "?words" in wanted:
        yield from _rewritten('CONCAT(" ", ?folded, " ")', [SEPARATING], "?words")
    if "?cited" in wanted:
        shelfmarks = f'IF(?field = {Literal(SHELFMARK)}, STR(?words), "")'
        yield from _rewritten(shelfmarks, CITING, "?cited")


def _rewritten(text: str, rewrites: Sequence[Rewrite], result: str) -> Iterator[str]:
    for step, rewrite in enumerate(rewrites, start=1):
        pattern, replacement = _string(rewrite.pattern), _string(rewrite.replacement)
        replaced = f"REPLACE({_whole_characters(text)}, {pattern}, {replacement})"
        if rewrite.only_with:
            replaced = f"IF(CONTAINS({text}, {_string(rewrite.only_with)}), {replaced}, {text})"
        text = result if step == len(rewrites) else f"{result}{step}"
        yield from [f"# {rewrite.purpose}"] * bool(rewrite.purpose)
        yield f"BIND({replaced} AS {text})"


def _whole_characters(text: str) -> str:
    """Without STR, Virtuoso takes a computed string for bytes, and cuts its letters in two."""
    return f"STR({text})" if text.startswith("?") else text


def _folding(tested: list[Leaf]) -> Iterator[Rewrite]:
    """Only the letters that can make a difference to these tests."""
    patterns = [leaf for leaf in tested if isinstance(leaf, Text | Cited)]
    written = "".join(leaf.regex for leaf in patterns if not getattr(leaf, "is_exact", False))
    letters = set(_SYNTAX.sub("", written))
    if any(isinstance(leaf, Cited) and has_number(leaf) for leaf in tested):
        letters.update(_CITING_LETTERS)
    regexes = [leaf for leaf in tested if isinstance(leaf, Regex)]
    classes = [regex.compile(each) for leaf in regexes for each in leaf.classes]
    counts_letters = bool(regexes or _ONE_LETTER.search(written))
    yield Rewrite("case, accents, and other spellings of the letters looked for", f"[{MARKS}]", "")
    for folded, others in sorted(spellings().items()):
        if (
            letters.intersection(folded)
            or (counts_letters and len(folded) > 1)
            or any(len({bool(c.match(x)) for x in folded + others}) > 1 for c in classes)
        ):
            yield Rewrite("", f"[{others}]" if len(others) > 1 else others, folded)


def _row_test(leaf: Text | Cited | OfKind) -> str:
    if isinstance(leaf, OfKind):
        return f"?kind IN ({_listed(Literal(kind.value) for kind in leaf.kinds)})"
    if isinstance(leaf, Cited):
        own = "" if leaf.only_narrows else "?hit = ?place && "
        return f"{own}REGEX(STR(?cited), {_string(leaf.regex)})"
    flags = ', "m"' if isinstance(leaf, Regex) else ""
    found = f"REGEX(STR({_VARIABLES[leaf.reading]}), {_string(leaf.regex)}{flags})"
    return f"?field = {Literal(leaf.field)} && {found}"


def _expression(node: Node, names: dict[Leaf, str]) -> str:
    match node:
        case All(parts) | Either(parts):
            joint = " && " if isinstance(node, All) else " || "
            return f"({joint.join(_expression(part, names) for part in parts)})"
        case Not(part):
            return f"!({_expression(part, names)})"
        case Text() | Cited() | OfKind():
            return f"{names[node]} > 0"
    return f"BOUND({names[node]})"


def _those_that_meet(condition: Condition, name: str) -> str:
    """A subquery is answered once, where EXISTS would follow the same paths again for every hit."""
    which = "?place" if isinstance(condition, Within) else "?hit"
    patterns = _patterns(condition)
    found = _block(_union(patterns) if len(patterns) > 1 else patterns[0])
    return f"OPTIONAL {_block(f'SELECT DISTINCT {which} (true AS {name}) WHERE {found}')}"


def _patterns(condition: Condition) -> list[str]:
    """Any one of them must be there."""
    match condition:
        case IsCollection():
            return ["?hit a ms:Collection"]
        case Within(places):
            return [f"{_values('?above', places)}\n?place dcterms:isPartOf* ?above"]
        case Tagged(concepts):
            tags = (
                f"{_values('?concept', concepts)}\n"
                "?narrower (skos:broader|^skos:narrower)* ?concept .\n"
                "?tag oa:hasBody ?narrower ; a ms:ConceptTag ; ms:onSurface ?page .\n"
            )
            on_it = "?hit ms:onSurface ?page ; a ms:Note", "?hit ms:foundIn ?page ; a ms:Entry"
            return [tags + each for each in ("BIND(?tag AS ?hit)", "BIND(?page AS ?hit)", *on_it)]
        case Bearing(concepts):
            tag = "?tag oa:hasBody ?concept ; a ms:ConceptTag ; ms:onSurface ?hit"
            return [f"{_values('?concept', concepts)}\n{tag}"]
        case Among(hits):
            return [f"# those whose images are nearest\n{_values('?hit', hits)}"]
        case Linked(predicate, values):
            link = f"{predicate} ?link FILTER(?link IN ({_listed(values)}))"
            return _in_the_record(link) if predicate in LINKS else _of_hit_or_line(link)
        case Having(predicate):
            return _in_the_record(f"{predicate} ?any")
        case Overlapping(first, last):
            ends = [
                f'SUBSTR(COALESCE(STR(?{e}), "{unbound}"), 1, 10)'
                for e, unbound in (("first", "0"), ("last", "a"))
            ]
            overlaps = (
                "?dated ms:notBefore|ms:notAfter ?bound .\n"
                "OPTIONAL { ?dated ms:notBefore ?first } OPTIONAL { ?dated ms:notAfter ?last }\n"
                f"FILTER({ends[0]} <= {Literal(last)} && {ends[1]} >= {Literal(first)})\n"
            )
            in_a_record = (
                f"?dated ms:inRecord ?hit ; a ?class FILTER(?class IN ({_listed(DATING)}))"
            )
            return [overlaps + each for each in ("BIND(?dated AS ?hit)", in_a_record)]
        case Dated(predicate, first, last):
            day = "SUBSTR(STR(?date), 1, 10)"
            within = f"{day} >= {Literal(first)} && {day} <= {Literal(last)}"
            is_day = f"isLiteral(?date) && REGEX(STR(?date), {Literal(DAY.pattern)})"
            return _of_hit_or_line(f"{predicate} ?date FILTER({is_day} && {within})")
    raise TypeError(condition)


def _in_the_record(statement: str) -> list[str]:
    return [f"?hit {statement}", f"?part ms:inRecord ?hit ; {statement}"]


def _of_hit_or_line(statement: str) -> list[str]:
    return [
        f"?hit {statement}",
        f"?part ms:onSurface ?hit ; a ms:TranscriptionElement ; {statement}",
    ]


def _values(variable: str, terms: Iterable[NamedNode]) -> str:
    return f"VALUES {variable} {{ {' '.join(sorted(map(str, terms)))} }}"


def _listed(terms: Iterable[NamedNode | Literal]) -> str:
    return ", ".join(sorted(map(str, terms)))


def _string(text: str) -> str:
    """Marks and unseen characters are spelt out, so that the query can be read and copied."""
    return _HARD_TO_SEE.sub(lambda found: f"\\u{ord(found[0]):04X}", str(Literal(text)))
