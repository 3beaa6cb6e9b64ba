"""A manuscript's layout profile: how its ink is told from paper, and examples of classes."""

import json
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from pyoxigraph import NamedNode

from ontology.terms import MS
from queries.archive import Archive
from tiles.analysis.classes import Example, Features, Thing
from tiles.analysis.tasks import Grey, Method, Threshold

MOST_EXAMPLES = 300


class Given(NamedTuple):
    """An object that someone has clicked. Its features are kept, so its page is not read again."""

    name: str
    page: str
    region: tuple[float, ...]
    features: Features


@dataclass(frozen=True)
class Profile:
    method: Method = Method()  # noqa: RUF009 - a tuple
    given: tuple[Given, ...] = ()

    @classmethod
    def read(cls, text: str) -> Self:
        """Raises ValueError for what is no profile."""
        try:
            said = json.loads(text)
            method = Method(Grey(said["grey"]), Threshold(said["threshold"]))
            return cls(method, tuple(map(_given, said["examples"][:MOST_EXAMPLES])))
        except (TypeError, KeyError, AttributeError, OverflowError, RecursionError) as error:
            raise ValueError(text) from error

    @property
    def text(self) -> str:
        keys = ("class", "page", "region", "features")
        examples = [dict(zip(keys, each, strict=True)) for each in self.given]
        said = {"grey": self.method.grey, "threshold": self.method.threshold, "examples": examples}
        return json.dumps(said, separators=(",", ":"))

    @property
    def examples(self) -> tuple[Example, ...]:
        return tuple(Example(each.name, each.features) for each in self.given)

    def class_given(self, page: str, thing: Thing) -> str | None:
        return next(
            (e.name for e in self.given if (e.page, e.region) == (page, thing.region)), None
        )

    def toggling(self, name: str, page: str, thing: Thing) -> Self:
        """A second click with the same class takes an example back."""
        others = tuple(e for e in self.given if (e.page, e.region) != (page, thing.region))
        features = {key: round(value, 3) for key, value in thing.features.items()}
        new = [Given(name, page, thing.region, features)] * (self.class_given(page, thing) != name)
        return replace(self, given=(*others, *new))


def profile_for(archive: Archive, place: NamedNode) -> tuple[Profile, NamedNode | None]:
    """The nearest at or above a page or a collection, with the collection whose it is."""
    for level in (place, *reversed(archive.ancestors(place))):
        for iri in archive.view.subjects(MS.profileOf, level):
            with suppress(ValueError):  # an editor can write anything there as RDF
                return Profile.read(archive.text(iri, MS.training)), level
    return Profile(), None


def _given(said: dict[str, Any]) -> Given:
    features = {str(name): float(value) for name, value in said["features"].items()}
    region = tuple(map(float, said["region"]))
    if not all(math.isfinite(each) and abs(each) < 1000 for each in (*features.values(), *region)):
        raise ValueError(said)
    return Given(str(said["class"]), str(said["page"]), region, features)
