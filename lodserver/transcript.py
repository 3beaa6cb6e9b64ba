"""Annotations as HTML: their own markup, a search's marks, and the passages that notes quote."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import regex
from markupsafe import Markup, escape
from rapidfuzz.distance import Indel, Levenshtein, Postfix, Prefix
from rapidfuzz.fuzz import partial_ratio_alignment

from ontology import rich_text
from ontology.error_rates import running
from ontology.readings import Span
from queries.contents import Quote, Wording
from queries.search.marking import Marker

COLOURS = 8  # for the terms of a search, as search.css has them

_LEAST_LIKENESS, _LONGEST_LOOSE_QUOTE, _PUSHED_BY = 75, 500, 10
_BROKEN_WORD = re.compile(r"(?<=[^\W\d_])(?:[-‐‑=\u00ad]| ?[¬⸗])((?:</\w+>)*)$")


class _Dress(NamedTuple):
    term: int | None
    note: str | None


def dressed(
    wordings: Sequence[Wording], marker: Marker, quotes: Mapping[str, Quote], root: str
) -> list[Markup]:
    """The lines of one text. A mark or a quotation may run from one into the next."""
    lines = [rich_text.pieces(_in_paragraphs(each, root)) for each in wordings]
    texts = ["".join(text for _, text in line).rstrip() for line in lines]
    notes: list[str | None] = [None] * (sum(map(len, texts)) + len(texts))
    for note, quote in quotes.items():
        start, end = anchored(quote, "\n".join(texts))
        notes[start:end] = [note] * (end - start)
    starts = [0, *accumulate(len(text) + 1 for text in texts)]
    woven = []
    for line, marked, start in zip(lines, marker.marked(texts), starts, strict=False):
        terms = [term for text, term in marked for _ in text]
        dresses = map(_Dress, terms, notes[start : start + len(terms)])
        woven.append(Markup("".join(_woven(line, dresses))))
    return woven


def running_on(wording: Wording, root: str) -> Markup:
    """A line as a part of continuous text: a word that it breaks off is joined up."""
    inline = re.sub("</?p[^>]*>", "", _in_paragraphs(wording, root).replace("</p><p", "<br><p"))
    joined, is_broken = _BROKEN_WORD.subn(r"\1", inline.rstrip())
    return Markup(joined if is_broken else f"{joined} ")


def differences(before: str, after: str) -> Markup:
    """Word by word."""
    old, new = (re.findall(r"\s*\w+|\s*\S", text) for text in (before, after))
    shown = []
    changes = Indel.opcodes(old, new)
    for is_equal, run in groupby(changes, key=lambda change: change.tag == "equal"):
        steps = list(run)
        gone = "".join(old[steps[0].src_start : steps[-1].src_end])
        come = "".join(new[steps[0].dest_start : steps[-1].dest_end])
        shown += [escape(come)] if is_equal else [_as("del", gone), _as("ins", come)]
    return Markup().join(shown)


def letter_differences(read: Sequence[str], truth: Sequence[str]) -> tuple[Markup, Markup]:
    """
    >>> [str(each) for each in letter_differences(["rner <"], ["mer <"])]
    ['<del>rn</del>er &lt;', '<ins>m</ins>er &lt;']
    """
    ours, theirs = (regex.findall(r"\X", running(lines)) for lines in (read, truth))
    above, below = [], []
    steps = Levenshtein.opcodes(ours, theirs)
    for is_equal, run in groupby(steps, key=lambda step: step.tag == "equal"):
        first, *_, last = [*run] * 2
        gone = "".join(ours[first.src_start : last.src_end])
        come = "".join(theirs[first.dest_start : last.dest_end])
        above.append(escape(gone) if is_equal else _as("del", gone))
        below.append(escape(come) if is_equal else _as("ins", come))
    return Markup().join(above), Markup().join(below)


def _as(tag: str, text: str) -> Markup:
    return Markup("<{0}>{1}</{0}>").format(tag, text) if text else Markup()


def anchored(quote: Quote, text: str) -> Span:
    """Where a quotation now stands, even after a correction; an empty span if it is gone.

    >>> anchored(Quote("la", "et "), "la mer et la terre"), anchored(Quote("terres"), "la terre.")
    ((10, 12), (3, 8))
    >>> anchored(Quote("sans bruit. Un enfant de"), "sans bruits ! Un enfant de là")
    (0, 26)
    """

    def fit(span: Span) -> int:
        before = Postfix.similarity(_squeezed(quote.prefix), _squeezed(text[: span[0]]))
        return before + Prefix.similarity(_squeezed(quote.suffix), _squeezed(text[span[1] :]))

    found = re.finditer(r"\s+".join(map(re.escape, quote.exact.split())), text)
    if spans := [match.span() for match, _ in zip(found, range(200), strict=False)]:
        return max(spans, key=fit)
    loose = quote.exact.strip()[:_LONGEST_LOOSE_QUOTE]
    near = partial_ratio_alignment(loose, text, score_cutoff=_LEAST_LIKENESS)
    if not near:
        return 0, 0
    words = text[near.dest_start : near.dest_end]
    start = near.dest_start + len(words) - len(words.lstrip())
    end, last = start + len(words.strip(" \n.,;")), loose.split()[-1]
    # The match is only as long as the quotation, whose end a correction may have pushed out.
    pushed = text.find(last, max(end - len(last), start), end + len(last) + _PUSHED_BY)
    return start, pushed + len(last) if pushed >= 0 else end


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _in_paragraphs(wording: Wording, root: str) -> str:
    html = wording.html and rich_text.sanitised(wording.html, relinked_to=root)
    html = html or rich_text.as_html(wording.text)
    return html if re.search("<p[ >]", html) else f"<p>{html}</p>"


def _woven(line: list[tuple[str, str]], dresses: Iterator[_Dress]) -> Iterator[str]:
    for markup, text in line:
        letters = [(letter, next(dresses, _Dress(None, None))) for letter in text]
        if markup.startswith("<"):
            yield markup
            continue
        for (term, note), run in groupby(letters, key=lambda pair: pair[1]):
            html = escape("".join(letter for letter, _ in run))
            if term is not None:
                html = Markup('<mark class="term-{}">{}</mark>').format(term % COLOURS, html)
            yield Markup('<span data-quoted="{}">{}</span>').format(note, html) if note else html
