from functools import cache

from lxml import etree

from tests.samples import SHARED


@cache
def tei_schema():
    """It takes seconds to compile."""
    return etree.RelaxNG(etree.parse(SHARED / "corpus" / "schemas" / "tei" / "tei_all.rng"))
