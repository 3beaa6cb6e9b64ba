"""Shapes put in the terms of the values that Oxigraph holds, which are all that they will see."""

from collections.abc import Iterable, Iterator

from pyoxigraph import Literal, Store, Triple

from ontology.literals import as_held
from ontology.terms import SH, XSD, Term

# Oxigraph makes each of these an xsd:integer, so what is left to check is its bounds.
_INTEGERS: dict[Term, tuple[int | None, int | None]] = {
    XSD.positiveInteger: (1, None),
    XSD.nonNegativeInteger: (0, None),
    XSD.nonPositiveInteger: (None, 0),
    XSD.negativeInteger: (None, -1),
}
for _name, _bits in {"Byte": 8, "Short": 16, "Int": 32, "Long": 64}.items():
    _INTEGERS[getattr(XSD, _name.lower())] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    _INTEGERS[getattr(XSD, f"unsigned{_name}")] = (0, 2**_bits - 1)


def as_stored(schema: Iterable[Triple]) -> Iterator[Triple]:
    scratch = Store()
    for triple in schema:
        subject, predicate, value = triple.subject, triple.predicate, triple.object
        if predicate == SH.datatype and value in _INTEGERS:
            yield Triple(subject, predicate, XSD.integer)
            for bound, limit in zip(
                (SH.minInclusive, SH.maxInclusive), _INTEGERS[value], strict=True
            ):
                if limit is not None:
                    yield Triple(subject, bound, Literal(str(limit), datatype=XSD.integer))
        elif (predicate, value) == (SH.datatype, XSD.dateTimeStamp):
            yield Triple(subject, predicate, XSD.dateTime)
        elif isinstance(value, Literal) and not value.language:
            yield Triple(subject, predicate, as_held(scratch, value))
        else:
            yield triple
