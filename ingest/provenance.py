"""Whether a text is a machine's reading or people's, as far as its file and its name tell."""

import re
from collections.abc import Iterable

from ingest.page_text import Line, plain
from ontology.folding import fold
from ontology.making import CORRECTED, KINDS, MACHINE, PLAIN, UNSTATED, Making

# Not the platforms where people transcribe, such as eScriptorium and Transkribus.
ENGINES = "tesseract|abbyy|finereader|kraken|calamari|ocropus|ocropy|omnipage|pylaia|easyocr|doctr"
_TRUTH = "gt|(?:ground[ _-]?)?truth|corrected|corrigee?s?|verite"
LAYER_WORDS = f"h?ocr|htr|{ENGINES}|{_TRUTH}"
"""What people call a folder, or add to a file's name, to tell a page's texts apart."""

_AN_ENGINE = re.compile(f"(?i){ENGINES}")
_HINTS = {
    CORRECTED: re.compile(rf"(?<![a-z])({_TRUTH})(?![a-z])"),
    MACHINE: re.compile(rf"(?<![a-z])(h?ocr|htr|{ENGINES})(?![a-z])"),
}
_DECLARATION = re.compile(rf"text layer: ({'|'.join(KINDS)})")
_SUFFIX = re.compile(rf"(?<=.)([._-]({LAYER_WORDS}|alto|page|tei))*\.\w+$")
_LONGEST_NAME = 100


def declaration(kind: str) -> str:
    """How the files that we write say it."""
    return f"text layer: {kind}"


def making_of(format: str, software: str, lines: Iterable[Line], remarks: str = "") -> Making:
    """Only a machine is unsure of itself by a number."""
    software = " ".join(plain(software).split())[:_LONGEST_NAME]
    if declared := _DECLARATION.search(remarks):
        return Making(format, declared[1], software, is_declared=True)
    is_unsure = any(line.confidence is not None and 0 < line.confidence < 1 for line in lines)
    return Making(format, MACHINE if is_unsure or is_an_engine(software) else UNSTATED, software)


def is_an_engine(software: str) -> bool:
    return bool(_AN_ENGINE.search(software))


def kind_in(words: str) -> str:
    """
    >>> kind_in("OCR-D-GT-PAGE"), kind_in("ocr_v2"), kind_in("Length")
    ('corrected', 'machine', '')
    """
    return next((kind for kind, hint in _HINTS.items() if hint.search(fold(words))), "")


def as_named(making: Making, folder: str, name: str, role: str = "") -> Making:
    """`role` is what a METS file says of it."""
    suffix = _SUFFIX.search(fold(name))
    is_for_a_layer = re.fullmatch(rf"(({LAYER_WORDS}|alto|page|txt|xml|v)|[\W\d_])+", fold(folder))
    in_folder = kind_in(folder) if is_for_a_layer else ""
    # Corrected text is often left in the folder of the OCR.
    in_folder = "" if making.kind == CORRECTED and making.format != PLAIN else in_folder
    hint = kind_in(suffix[0] if suffix else "") or role or in_folder
    return making._replace(kind=hint) if hint and not making.is_declared else making


def are_twins(one: Making, other: Making) -> bool:
    """Whether two files with the same words are one text in two formats.

    OCR that a corrected text bears out is not. A .txt file may be either's copy.
    """
    is_apart = (one.kind == CORRECTED) != (other.kind == CORRECTED)
    return not is_apart or PLAIN in (one.format, other.format)
