"""Text files that do not say what encoding they are in."""

import re

from ingest.errors import HeldError
from ingest.formats.xml import marked_encoding
from ontology.messages import say

_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_OTHERS = {f"cp{number}": f"Windows-{number}" for number in (1256, 1251, 1253, 1255)}
_LETTERS = "àâäáãçéèêëîïíìñôöóòõùûüúÿæœß"
# An accented letter where one would stand, or a sign that people type.
_LIKELY = re.compile(
    rf"(?<=[a-z])[{_LETTERS}]|[{_LETTERS}](?=[a-z])|\bà\b|\b[{_LETTERS.upper()}](?=[A-Za-z])"
    rf"|(?<=[A-Z])[{_LETTERS.upper()}](?![a-z])|(?<=\w)’(?=\w)|(?<= )[–—](?= )|°|«(?=.*»)"
)
_LIKELIEST = re.compile("[éè]")
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
_SAMPLE = 100_000


def decoded(data: bytes) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be guessed."""
    marked = marked_encoding(data) or _unmarked_utf_16(data[:200])
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff"), []
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    is_mostly_utf_8 = 3 * _beyond_ascii(data.decode(errors="ignore")) > _beyond_ascii(
        data.decode(errors="replace")
    )
    if marked or is_mostly_utf_8 or not (guess := _guess(data)):
        raise HeldError(say("line %(line)s is in an unknown encoding. Save it in UTF-8", line=line))
    return data.decode(guess), [
        say(
            "it is not UTF-8, and was read as %(encoding)s. Check its accents",
            encoding=(_WESTERN | _OTHERS)[guess],
        )
    ]


def _beyond_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", errors="ignore"))


def _unmarked_utf_16(start: bytes) -> str | None:
    first, second = start[::2].count(0), start[1::2].count(0)
    if 8 * abs(first - second) < len(start) or not start:
        return None
    return "utf-16-be" if first > second else "utf-16-le"


def _guess(data: bytes) -> str | None:
    runs = [len(run) for run in _BEYOND_ASCII.findall(data)[:_SAMPLE]]
    if 2 * sum(run for run in runs if run > 2) > sum(runs):  # whole words, so not a Latin script
        from charset_normalizer import from_bytes

        words = b" ".join(_BEYOND_ASCII.findall(data)[:_SAMPLE])
        best = from_bytes(words, cp_isolation=list(_OTHERS), threshold=0.5).best()
        return best.encoding if best and _fits(data, best.encoding) else None
    # Statistics tell these three apart badly, since most of such a file is ASCII.
    fitting = [encoding for encoding in _WESTERN if _fits(data, encoding)]
    lines = [line[:2000] for line in data.splitlines() if not line.isascii()][:500]
    return max(fitting, key=lambda encoding: _likelihood(b"\n".join(lines).decode(encoding)))


def _likelihood(text: str) -> int:
    return 2 * len(_LIKELY.findall(text)) + len(_LIKELIEST.findall(text))


def _fits(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, errors="replace")
