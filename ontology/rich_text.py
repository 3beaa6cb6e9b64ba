"""The little HTML that an annotation may have, and the plain words that it comes to."""

import html
import re
import unicodedata

import nh3

HERE = "../"
"""Begins a stored link to this site. It is relative to the annotation, so it outlives a rebase."""

_TAGS = {"p", "br", "b", "strong", "i", "em", "u", "s", "del", "ins", "sup", "sub", "span", "a"}
CLASSES = {"unclear", "gap", "supplied", "expanded", "glyph", "sic", "abbreviated", "original"}
CLASSES |= {"small-caps", "highlighted", "forme-work", "note"}
_ATTRIBUTES = {"a": {"href"}, "*": {"lang", "dir"}} | {
    t: {"title"} for t in ("span", "del", "s", "ins")
}
_BLOCK_END = re.compile(r"</(?:div|li|h[1-6]|td|th|blockquote|pre)\s*>", re.IGNORECASE)
_LINE_END = re.compile("</p>|<br>")
_TAG = re.compile(r'<[^">]*(?:"[^"]*"[^">]*)*>')
_LINK = re.compile(r'<a href="([^"]*)"')


def sanitised(markup: str, base: str = HERE, relinked_to: str = HERE) -> str:
    """Links under `base` come to begin with `relinked_to`.

    >>> sanitised('<b onclick="x()">a</b><script>x()</script><a href="javascript:x()">b</a>')
    '<b>a</b><a rel="nofollow ugc noopener">b</a>'
    """

    def relinked(_: str, name: str, value: str) -> str:
        is_ours = name == "href" and value.startswith(base)
        return relinked_to + value.removeprefix(base).lstrip("/\\") if is_ours else value

    return nh3.clean(
        _BLOCK_END.sub(r"<br>\g<0>", markup),
        tags=_TAGS,
        attributes=_ATTRIBUTES,
        allowed_classes={"span": CLASSES},
        url_schemes={"http", "https"},
        attribute_filter=relinked,
        link_rel="nofollow ugc noopener",
    ).strip()


def pieces(clean: str) -> list[tuple[str, str]]:
    """Sanitised HTML in order, each piece as markup and as the text that it stands for.

    >>> pieces("<p>a &amp; b</p>")
    [('<p>', ''), ('a &amp; b', 'a & b'), ('</p>', '\\n')]
    """
    found = []
    for text, tag in zip(_TAG.split(clean), [*_TAG.findall(clean), ""], strict=True):
        found += [(text, html.unescape(text))] * bool(text)
        found += [(tag, "\n" if _LINE_END.fullmatch(tag) else "")] * bool(tag)
    return found


def plain(clean: str) -> str:
    """
    >>> plain("<p><i>partiel</i>lement</p><p>1 &lt; 2</p>")
    'partiellement\\n1 < 2'
    """
    return unicodedata.normalize("NFC", "".join(text for _, text in pieces(clean)).strip())


def links_in(clean: str) -> list[str]:
    return [html.unescape(address) for address in _LINK.findall(clean)]


def as_html(text: str) -> str:
    return html.escape(text, quote=False).replace("\n", "<br>")
