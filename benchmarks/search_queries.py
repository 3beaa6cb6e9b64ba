"""What the search benchmark asks: ten searches of each kind, drawn from the archive's own text."""

import random
import re
from collections import Counter
from itertools import pairwise

from benchmarks.prose import corpus_lines

_OF_EACH_KIND = 10

HARDER = [
    "e",
    "*e*e*",
    "guerre~2",
    "de NEAR/5 la",
    "/18[5-9]\\d/",
    "/\\d{4}/",
    "Ms. fr. 9801/1, f. 32",
    "de concept:langue",
    "de by:reader created:2020",
]
"""Outside the five kinds that have a target."""


def searches() -> dict[str, list[str]]:
    lines = [re.findall(r"[^\W\d_]{2,}", line.lower()) for line in corpus_lines()]
    words = Counter(word for line in lines for word in line)
    pairs = Counter(f'"{one} {other}"' for line in lines for one, other in pairwise(line))
    rare = [word for word, count in words.items() if count == 1 and len(word) > 6]
    usual = [word for word, _ in words.most_common(300) if len(word) > 4]
    chance = random.Random(1)
    forms = ("{} {}", "{} OR {}", "{} -{}", "({} OR {}) {}", "{} OR {} -{}")
    return {
        "Rare words": chance.sample(rare, _OF_EACH_KIND),
        "Commonest words": [word for word, _ in words.most_common(_OF_EACH_KIND)],
        "Phrases": [pair for pair, _ in pairs.most_common(30 * _OF_EACH_KIND)[::30]],
        "Infixes": [word[1:4] for word in chance.sample(usual, _OF_EACH_KIND)],
        "Boolean": [form.format(*chance.sample(usual, 3)) for form in forms * 2],
    }
