"""What someone may have meant by a search that found nothing."""

import difflib
from collections.abc import Iterator
from itertools import islice, product

import regex
from rapidfuzz.distance import OSA
from rapidfuzz.process import extract

from ontology.folding import fold
from queries.search.documents import LABEL
from queries.search.parsing import field_names
from store.index.documents import TEXT
from store.index.snapshot import Snapshot

_WORD = regex.compile(r"(?<![\w*?/\\])\p{L}[\p{L}\p{M}]{2,}(?![\w*?/:])")
_NEARLY_A_FIELD = regex.compile(r"(?<![^\s(-])(\w+) ?[:=] ?(?=\S)")
_SHELFMARK_AND_WORDS = regex.compile(r'([^":]*\d\w*),? +(\D+)')
_KEYWORDS = ("AND", "NOT", "NEAR")
_OPERATORS = {"or": "OR", "ou": "OR", "and": "AND", "et": "AND", "not": "NOT", "sauf": "NOT"}
_NEARLY_AN_OPERATOR = regex.compile(rf"(?<= )(?ai:{'|'.join(_OPERATORS)})(?= )")
_SPELLINGS_OF_A_WORD, _CANDIDATES, _MOST_TRIED = 3, 20, 8


def respellings(text: str, snapshot: Snapshot) -> Iterator[str]:
    """The likeliest first. Their words are all ones that this audience can see."""
    if (with_fields := _NEARLY_A_FIELD.sub(_as_field, text)) != text:
        yield with_fields
    yield from (each for each in _other_syntax(text) if each != text)
    words = [word for word in _WORD.finditer(text) if word[0] not in _KEYWORDS][:_MOST_TRIED]
    choices = []
    for word in words:
        is_concept = regex.search(r"(?i)concept:\W?$", text[: word.start()])
        choices.append(_near(word[0], LABEL if is_concept else TEXT, snapshot) or [word[0]])
    for chosen in islice(product(*choices), _MOST_TRIED):
        respelt = text
        for word, spelling in zip(reversed(words), reversed(chosen), strict=True):
            respelt = respelt[: word.start()] + spelling + respelt[word.end() :]
        yield from [respelt] if respelt != text else []


def _other_syntax(text: str) -> Iterator[str]:
    """Operators from other languages, and shelfmarks with something before or after them."""
    yield regex.sub(r" \|\|? ", " OR ", regex.sub(" &&? ", " ", text))
    yield _NEARLY_AN_OPERATOR.sub(lambda found: _OPERATORS[found[0].lower()], text)
    if cited := _SHELFMARK_AND_WORDS.fullmatch(text):
        yield f'cote:"{cited[1]}" {cited[2]}'
    if regex.search(r"\d", text):
        yield regex.sub(r"^[^,:\d]+, *", "", text)  # the library's name
        yield regex.sub(r"(?<=\d[rv]?)[-–]\d+[rv]?$", "", text)  # the end of a range of leaves


def _as_field(found: regex.Match[str]) -> str:
    near = difflib.get_close_matches(found[1].lower(), field_names(), 1, 0.75)
    return f"{near[0]}:" if near else found[0]


def _near(typed: str, field: str, snapshot: Snapshot) -> list[str]:
    """Nothing for a word that is there as it was typed."""
    folded, written = (snapshot.listing(field, is_folded).words for is_folded in (True, False))
    distance = 1 if len(typed) < 6 else 2
    near = extract(
        fold(typed), folded, scorer=OSA.distance, score_cutoff=distance, limit=_CANDIDATES
    )
    ranked = sorted(
        (edits, -int(snapshot.having(field, [written[number]]).sum()), number)
        for _, edits, number in near
    )
    spellings: dict[str, str] = {}
    for edits, hits, number in ranked:
        if hits and not edits:
            return []
        if hits:
            spellings.setdefault(folded[number], written[number])
    return list(spellings.values())[:_SPELLINGS_OF_A_WORD]
