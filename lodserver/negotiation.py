"""Chooses a format by the Accept header, as RFC 9110 has it."""

from collections.abc import Sequence

from werkzeug.exceptions import NotAcceptable
from werkzeug.http import parse_list_header, parse_options_header

from lodserver.formats import Format


def negotiate(accept: str | None, offers: Sequence[Format]) -> Format:
    """The offer with the highest q; among equals the one named most exactly, then the first.

    >>> from lodserver.formats import HTML, TURTLE
    >>> negotiate("text/html;q=0.5, text/*", [HTML, TURTLE]).title
    'Turtle'
    """
    ranges = _qualities(accept or "") or {"*/*": 1.0}
    best = max(offers, key=lambda offer: _preference(offer, ranges))
    if _preference(best, ranges)[0] <= 0:
        available = ", ".join(offer.media_type for offer in offers)
        raise NotAcceptable(f"This can be had as {available}. Ask for one in the Accept header.")
    return best


def _qualities(accept: str) -> dict[str, float]:
    """Parameters other than q, such as a charset or a profile, are ignored."""
    qualities: dict[str, float] = {}
    for item in parse_list_header(accept.lower()):
        media_range, parameters = parse_options_header(item)
        try:
            quality = float(parameters.get("q", 1))
        except ValueError:
            continue
        if media_range and quality >= 0:
            name = "*/*" if media_range == "*" else media_range
            qualities[name] = max(min(quality, 1), qualities.get(name, 0))
    return qualities


def _preference(offer: Format, ranges: dict[str, float]) -> tuple[float, int]:
    """The q of the most specific range that covers an offer, and how specific that range is."""
    covering = (offer.media_type, *offer.also_answers, f"{offer.media_type.split('/')[0]}/*", "*/*")
    for name in covering:
        if name in ranges:
            return ranges[name], 3 if name == offer.media_type else 2 - name.count("*")
    return 0, 0
