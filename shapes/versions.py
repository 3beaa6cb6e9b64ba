"""What differs between two versions of a schema, a line for each difference."""

from collections.abc import Iterator

from pyoxigraph import BlankNode, NamedNode

from ontology.terms import RDF, Term
from ontology.vocabulary import CLASS_KINDS, PROPERTY_KINDS, Vocabulary
from shapes.schema import Schema
from shapes.violations import show
from shapes.wording import Wording, as_text

_DEEPEST = 4


def in_place(current: Schema, old: Schema, new: Schema) -> tuple[Schema, Schema]:
    """Each version as the whole schema that the site would have with it.

    So the versions may be of one small file, or of all there is.
    """
    at_stake = {*old.triples, *new.triples}
    rest = [triple for triple in current.triples if triple not in at_stake]
    return Schema([*rest, *old.triples]), Schema([*rest, *new.triples])


def differences(old: Schema, new: Schema) -> Iterator[str]:
    before, after = _terms(old.vocabulary), _terms(new.vocabulary)
    for term in dict.fromkeys([*before, *after]):
        was, now = before.get(term, []), after.get(term, [])
        if set(was) != set(now):
            verb = "Changed" if was and now else "Added" if now else "Removed"
            yield f"{verb} {_noun((new if now else old).vocabulary, term)} {show(term)}"
            yield from _lines(was, now)
    rules_before, rules_after = _rules(old), _rules(new)
    for targets in dict.fromkeys([*rules_before, *rules_after]):
        if lines := _lines(rules_before.get(targets, []), rules_after.get(targets, [])):
            yield f"Changed the rules for {targets}"
            yield from lines


def _lines(was: list[str], now: list[str]) -> list[str]:
    gone = [f"  - {line}" for line in was if line not in now]
    return gone + [f"  + {line}" for line in now if line not in was]


def _terms(vocabulary: Vocabulary) -> dict[Term, list[str]]:
    subjects = (t.subject for t in vocabulary.triples if isinstance(t.subject, NamedNode))
    return {subject: _facts(vocabulary, subject, 0) for subject in subjects}


def _facts(vocabulary: Vocabulary, subject: Term, depth: int) -> list[str]:
    return [
        f"{show(predicate)} {_value(vocabulary, value, depth + 1)}"
        for predicate, values in vocabulary.about(subject).items()
        for value in values
    ]


def _value(vocabulary: Vocabulary, value: Term, depth: int) -> str:
    if not isinstance(value, BlankNode):
        return show(value, longest=None)
    if depth > _DEEPEST:
        return "[…]"
    if RDF.first in vocabulary.about(value):
        return f"({' '.join(_value(vocabulary, m, depth + 1) for m in vocabulary.members(value))})"
    return f"[{'; '.join(sorted(_facts(vocabulary, value, depth)))}]"


def _noun(vocabulary: Vocabulary, term: Term) -> str:
    if term in vocabulary.terms(*CLASS_KINDS):
        return "the class"
    return "the property" if term in vocabulary.terms(*PROPERTY_KINDS) else "the term"


def _rules(schema: Schema) -> dict[str, list[str]]:
    wording, rules = Wording(schema.shapes), dict[str, list[str]]()
    for shape in wording.in_force():
        rules.setdefault(as_text(wording.targets(shape)), []).extend(
            f"{as_text(rule.about)}: {as_text(rule.demand)}" for rule in wording.rules(shape)
        )
    return rules
