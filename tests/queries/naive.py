"""The search language done the slow and obvious way, with none of the product's code."""

import re
import unicodedata
from fnmatch import fnmatchcase
from itertools import groupby

ALIKE = {"œ": "oe", "ى": "ي", "ـ": ""}


def folded(text):
    text = unicodedata.normalize("NFKD", text)
    text = "".join(c for c in text if not unicodedata.combining(c) or c == "\u094d").casefold()
    return "".join(ALIKE.get(c, c) for c in text)


def plain(lines):
    text = ""
    for line in lines:
        for nothing in ("<i>", "</i>", '<span lang="de">', "</span>", *"[]()ـ"):
            line = line.replace(nothing, "")
        is_broken = text[-1:] in ("-", "¬") and unicodedata.category(f" {text}"[-2])[0] in "LM"
        text = text[:-1] + line.lstrip() if is_broken else f"{text}\n{line}"
    return text[1:].replace("’", "'")


def words(text):
    runs = groupby(text, lambda c: unicodedata.category(c)[0] in "LMN" or c in "*?")
    return ["".join(run) for is_word, run in runs if is_word]


def distance(one, other):
    row = list(range(len(other) + 1))
    for number, letter in enumerate(one, start=1):
        above, row = row, [number]
        for place, each in enumerate(other):
            row.append(min(row[-1] + 1, above[place + 1] + 1, above[place] + (letter != each)))
    return row[-1]


def spans(term, text):
    """The first and last word of each match."""
    _, typed, how = term
    read = (lambda each: unicodedata.normalize("NFC", each)) if "exact" in how else folded
    there, wanted = words(read(text)), words(read(plain([typed])))
    if "~" in how:
        yield from ((n, n) for n, word in enumerate(there) if distance(word, wanted[0]) <= how["~"])
    if "word" not in how:
        wanted[0] = f"*{wanted[0]}"
        wanted[-1] += "\0"
    for start in range(len(there) - len(wanted) + 1):
        if all(map(_fits, there[start:], wanted)):
            yield start, start + len(wanted) - 1


def _fits(word, pattern):
    if not pattern.endswith("\0"):
        return fnmatchcase(word, pattern)
    ends = (n for n in range(len(word) + 1) if not unicodedata.combining(f"{word} "[n]))
    return any(fnmatchcase(word[:end], pattern[:-1]) for end in ends)


def is_near(left, right, gap, text):
    ones, others = list(spans(left, text)), list(spans(right, text))
    return any(0 < max(a[0] - b[1], b[0] - a[1]) <= gap + 1 for a in ones for b in others)


def holds(query, hit):
    """A hit has a `kind`, a `box`, `authors`, `years` and `texts`, each a list of lines."""
    operator, *parts = query
    texts = (plain(lines) for lines in hit["texts"])
    return {
        "AND": lambda: all(holds(part, hit) for part in parts),
        "OR": lambda: any(holds(part, hit) for part in parts),
        "NOT": lambda: not holds(parts[0], hit),
        "words": lambda: any(any(spans(query, text)) for text in texts),
        "NEAR": lambda: any(is_near(*parts, text) for text in texts),
        "regex": lambda: any(re.search(parts[0], folded(text), re.M) for text in texts),
        "in": lambda: hit["kind"] == parts[0],
        "within": lambda: hit["box"] == parts[0],
        "by": lambda: parts[0] in hit["authors"],
        "created": lambda: any(parts[0] <= year <= parts[1] for year in hit["years"]),
    }[operator]()


def written(query):
    operator, *parts = query
    if operator == "words":
        typed, how = parts
        fields = "".join(f"{name}:" for name in how if name != "~")
        typed = f'"{typed}"' if " " in typed else typed
        return fields + typed + (f"~{how['~']}" if "~" in how else "")
    return {
        "AND": lambda: f"({' '.join(map(written, parts))})",
        "OR": lambda: f"({' OR '.join(map(written, parts))})",
        "NOT": lambda: f"(NOT {written(parts[0])})",
        "NEAR": lambda: f"({written(parts[0])} NEAR/{parts[2]} {written(parts[1])})",
        "regex": lambda: f"/{parts[0]}/",
        "created": lambda: f"created:{parts[0]}..{parts[1]}",
    }.get(operator, lambda: f"{operator}:{parts[0]}")()
