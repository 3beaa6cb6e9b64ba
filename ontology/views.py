"""The kinds of photo that a surface may have beside its plain one."""

import re

from ontology.folding import fold
from ontology.terms import MS

VIEWS = {
    "enhanced": MS.Enhanced,
    "ultraviolet": MS.Ultraviolet,
    "infrared": MS.Infrared,
    "colour-chart": MS.WithColourChart,
    "detail": MS.Detail,
    "other": MS.OtherView,
}
FRAMED_OTHERWISE = (MS.WithColourChart, MS.Detail)
"""The zones of the surface do not lie on these."""

_WORDS = {
    "colour-chart": "charte?|mire|colou?rchecker|target|regle",
    "detail": r"detail\d*|zoom|crop",
    "ultraviolet": "uv[fr]?|ultraviolet",
    "infrared": "n?irr?|infrared|infrarouge",
    "enhanced": "ameliore+|enhanced?|contraste?|retouche+",
}


def view_meant_by(suffix: str) -> str:
    """
    >>> view_meant_by("amélioré"), view_meant_by("charte_regle"), view_meant_by("b")
    ('enhanced', 'colour-chart', 'other')
    """
    words = re.findall(r"[^\W_]+", fold(suffix))
    meant = (view for view, each in _WORDS.items() for word in words if re.fullmatch(each, word))
    return next(meant, "other")
