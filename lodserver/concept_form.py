"""The editors' form for a concept or a scheme: what it shows, and the change that it comes to."""

import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from pyoxigraph import Literal, NamedNode, Quad
from werkzeug.datastructures import MultiDict

from ingest.concept_schemes import links_between, texts_of
from ingest.register import Register
from ontology.iris import fingerprint, slugify
from ontology.messages import say
from ontology.terms import OA, RDF, SKOS
from queries.concepts import Concepts
from store.change import RefusedError
from store.entries import Delta

TEXTS = {"label": SKOS.prefLabel, "synonym": SKOS.altLabel, "definition": SKOS.definition}


class Text(NamedTuple):
    value: str
    language: str


@dataclass
class ConceptForm:
    """It changes only what it shows. Anything else that is said of the concept stays."""

    texts: dict[str, list[Text]] = field(default_factory=lambda: {name: [] for name in TEXTS})
    broader: list[NamedNode] = field(default_factory=list)
    schemes: list[NamedNode] = field(default_factory=list)
    new_broader: str = ""
    """A name, not yet looked up."""

    @classmethod
    def showing(cls, thing: NamedNode, known: Concepts) -> Self:
        texts = {
            name: [Text(each.value, each.language or "") for each in known.literals(thing, term)]
            for name, term in TEXTS.items()
        }
        broader, schemes = known.broader(thing), known.schemes_of(thing)
        return cls(texts, sorted(broader, key=str), sorted(schemes, key=str))

    @classmethod
    def sent(cls, form: MultiDict[str, str]) -> Self:
        texts = {
            name: [
                Text(_tidied(value), language.strip())
                for value, language in zip(
                    form.getlist(name), form.getlist(f"{name}_language"), strict=False
                )
                if value.strip()
            ]
            for name in TEXTS
        }
        broader, schemes = ([*_iris(form.getlist(name))] for name in ("broader", "scheme"))
        return cls(texts, broader, schemes, form.get("new_broader", "").strip())

    @property
    def version(self) -> str:
        """Differs whenever what it shows does, at whichever end a link is stated."""
        return fingerprint(repr(self), 16)

    def mint(self, register: Register, kind: NamedNode) -> NamedNode:
        self._check_labels()
        name = self.texts["label"][0].value
        prefix = "concept" if kind == SKOS.Concept else "scheme"
        return register.mint(f"{prefix}-{slugify(name)}", name)

    def look_up_broader(self, find: Callable[[str], frozenset[NamedNode]]) -> None:
        if self.new_broader:
            found = find(self.new_broader)
            if len(found) != 1:
                raise AmbiguousError(self.new_broader, found)
            self.broader, self.new_broader = [*dict.fromkeys([*self.broader, *found])], ""

    def change(self, thing: NamedNode, kind: NamedNode, known: Concepts) -> Delta:
        self._check_labels()
        view, before = known.view, ConceptForm.showing(thing, known)
        joining = [each for each in self.broader if each not in before.broader]
        if not set(joining).isdisjoint(known.with_narrower([thing])):
            raise RefusedError(
                say("A concept cannot be put under itself, or under a narrower one.")
            )
        removed, added = texts_of(view, thing, TEXTS.values()), [Quad(thing, RDF.type, kind)]
        added += [
            Quad(thing, TEXTS[name], _literal(text))
            for name, texts in self.texts.items()
            for text in texts
        ]
        for left in {*before.broader, *before.schemes} - {*self.broader, *self.schemes}:
            removed += links_between(view, thing, left)
        added += [Quad(thing, SKOS.broader, each) for each in joining]
        added += [Quad(thing, SKOS.inScheme, s) for s in self.schemes if s not in before.schemes]
        return Delta(removed, added)

    def _check_labels(self) -> None:
        languages = [label.language.lower() for label in self.texts["label"]]
        if not languages:
            raise RefusedError(say("It needs a name."))
        if len(set(languages)) < len(languages):
            raise RefusedError(
                say("It can have one name in each language. Make the others synonyms.")
            )


class AmbiguousError(RefusedError):
    def __init__(self, name: str, candidates: frozenset[NamedNode]) -> None:
        self.candidates = candidates
        super().__init__(
            say("Several concepts are called “%(name)s”. Tick the one that is broader.", name=name)
            if candidates
            else say(
                "No concept is called “%(name)s”. Make it first, or choose another.", name=name
            )
        )


def deletion(thing: NamedNode, known: Concepts) -> Delta:
    """Its narrower concepts move up to its place. People's tags are never deleted with it."""
    view = known.view
    if any(view.subjects(OA.hasBody, thing)):
        raise RefusedError(say("Pages are tagged with this concept, so it cannot be deleted."))
    if known.members(thing):
        raise RefusedError(say("This scheme still has concepts. Delete them, or move them, first."))
    removed = [*view.quads(thing, None, None), *view.quads(None, None, thing)]
    added = [
        Quad(below, SKOS.broader, above)
        for below in known.narrower(thing) - {thing}
        for above in known.broader(thing) - {thing, below}
    ]
    return Delta(removed, added)


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").strip())


def _literal(text: Text) -> Literal:
    try:
        return Literal(text.value, language=text.language or None)
    except ValueError:
        raise RefusedError(
            say("“%(language)s” is not a language code, such as fr or ar.", language=text.language)
        ) from None


def _iris(values: list[str]) -> Iterator[NamedNode]:
    for value in values:
        with suppress(ValueError):
            yield NamedNode(value)
