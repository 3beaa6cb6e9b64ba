"""Entities that an XML file takes from other files, which are never opened."""

import re
from html.entities import html5

from ingest.errors import HeldError
from ontology.messages import say

_DECLARED = re.compile(r"""<!ENTITY\s+([\w.:-]+)\s+["']""")
_OUTSIDE_SET = re.compile(r"<!ENTITY\s+%\s+([\w.:-]+)\s+(?:SYSTEM|PUBLIC)")
_USE = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|([&%])([^\W\d][\w.:-]{0,99});", re.DOTALL
)
_BUILT_IN = {"amp", "lt", "gt", "quot", "apos"}


def self_contained(text: str, warnings: list[str] | None) -> str:
    """The letters that DTDs name, such as `&eacute;`, are those of HTML.

    >>> self_contained('<!DOCTYPE a SYSTEM "a.dtd"><a>&eacute;&amp;</a>', None)
    '<!DOCTYPE a SYSTEM "a.dtd"><a>&#233;&amp;</a>'
    """
    if "<!DOCTYPE" not in text:
        return text
    known, outside = {*_BUILT_IN, *_DECLARED.findall(text)}, {*_OUTSIDE_SET.findall(text)}
    missing: dict[str, None] = {}

    def replacement(use: re.Match[str]) -> str:
        sign, name = use.groups()
        if sign != "&" or name in known:
            return "" if sign == "%" and name in outside else use[0]
        if f"{name};" not in html5:
            missing[name] = None
        return "".join(f"&#{ord(letter)};" for letter in html5.get(f"{name};", ""))

    text = _USE.sub(replacement, text)
    if missing:
        names = ", ".join([*missing][:10])
        cause = say("it takes text from another file (%(names)s), which is not read", names=names)
        if warnings is None:
            raise HeldError(cause)
        warnings.append(cause)
    return text
