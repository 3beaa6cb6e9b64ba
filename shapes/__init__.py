"""What is valid: the SHACL shapes, the validator and readable violations. Private to lodserver."""

from functools import cache
from pathlib import Path

from pyoxigraph import Triple

from ontology.vocabulary import read_turtle

SHAPES_FILE = Path(__file__).with_name("shapes.ttl")


@cache
def core_shapes() -> list[Triple]:
    return read_turtle(SHAPES_FILE)
