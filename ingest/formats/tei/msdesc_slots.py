"""Where each field of a record stands in a TEI msDesc, for reading and for writing.

Slots are in the order that TEI wants. A field that has no slot, or that its slot cannot hold whole,
is written as <note type="field" n="its property">.
"""

from typing import NamedTuple

from pyoxigraph import NamedNode

from ontology.terms import DC, DCTERMS, MS, RDFS

UNSPECIFIED = "unspecified"
FIELD_NOTE = "note[@type='field']"
RELATORS = {
    MS.author: "aut",
    MS.copyist: "scr",
    MS.painter: "art",
    MS.owner: "fmo",
    MS.collector: "col",
    MS.dedicatee: "dte",
}


class Slot(NamedTuple):
    field: NamedNode | None
    """None is where the notes go."""
    path: str
    many: bool = False
    also: str = ""
    """Where other catalogues have it."""
    kind: str = ""
    """Of the events that go here."""


_OBJECT = "physDesc/objectDesc"
_SUPPORT = f"{_OBJECT}/supportDesc"
_NOTES, _WORDS, _LOCUS = Slot(None, "."), Slot(RDFS.comment, "."), Slot(MS.locus, "locus")
_KIND = Slot(DCTERMS.type, "@type")
_BOUNDS = Slot(MS.earliest, "@notBefore"), Slot(MS.latest, "@notAfter")
_TOC = "msItem[@n='toc']"
_DESCRIBED = (
    Slot(DCTERMS.title, "head", many=True),
    Slot(DCTERMS.abstract, "msContents/summary"),
    Slot(MS.hasLanguageUse, "msContents/textLang"),
    Slot(MS.hasItem, "msContents/msItem", many=True),
    Slot(MS.hasDivision, f"msContents/{_TOC}", many=True),
    Slot(None, "physDesc/ab"),
    Slot(MS.form, f"{_OBJECT}/@form"),
    Slot(MS.support, f"{_SUPPORT}/@material"),
    Slot(MS.supportNote, f"{_SUPPORT}/support"),
    Slot(MS.watermark, f"{_SUPPORT}/support/watermark", True, f"{_SUPPORT}//watermark"),
    Slot(DCTERMS.extent, f"{_SUPPORT}/extent"),
    Slot(MS.hasDimensions, f"{_SUPPORT}/extent/dimensions", True, "physDesc//dimensions"),
    Slot(MS.foliation, f"{_SUPPORT}/foliation", many=True),
    Slot(MS.collation, f"{_SUPPORT}/collation"),
    Slot(MS.catchwordsNote, f"{_SUPPORT}/collation/catchwords", True, f"{_SUPPORT}//catchwords"),
    Slot(MS.conditionNote, f"{_SUPPORT}/condition"),
    Slot(MS.hasLayout, f"{_OBJECT}/layoutDesc/layout", many=True),
    Slot(MS.hasHand, "physDesc/handDesc/handNote", many=True),
    Slot(MS.hasDecoration, "physDesc/decoDesc/decoNote", many=True),
    Slot(MS.additions, "physDesc/additions", also="physDesc/accMat"),
    Slot(MS.hasBinding, "physDesc/bindingDesc/binding", many=True),
    Slot(MS.hasEvent, "physDesc/sealDesc/seal", many=True, kind="seal"),
    Slot(MS.hasOrigin, "history/origin/ab", many=True),
    Slot(MS.hasEvent, "history/provenance", True, "history/acquisition"),
    Slot(MS.recordSource, "additional/adminInfo/recordHist/source"),
    Slot(MS.availability, "additional/adminInfo/availability/@status"),
    Slot(DC.rights, "additional/adminInfo/availability/p", many=True),
    Slot(MS.hasCustodialEvent, "additional/adminInfo/custodialHist/custEvent", many=True),
    Slot(MS.hasSurrogate, "additional/surrogates/bibl", many=True),
    Slot(MS.bibliography, "additional/listBibl/bibl", True, "additional/listBibl//bibl"),
    Slot(MS.hasCodicologicalPart, "msPart", many=True),
)
SLOTS: dict[NamedNode | None, tuple[Slot, ...]] = {
    MS.Manuscript: (
        Slot(MS.heldInCountry, "msIdentifier/country"),
        Slot(MS.heldInRegion, "msIdentifier/region"),
        Slot(MS.heldInCity, "msIdentifier/settlement"),
        Slot(MS.institution, "msIdentifier/institution"),
        Slot(MS.repository, "msIdentifier/repository"),
        Slot(MS.heldInCollection, "msIdentifier/collection"),
        Slot(MS.shelfmark, "msIdentifier/idno[@type='shelfmark']"),
        Slot(MS.formerShelfmark, "msIdentifier/altIdentifier[@type='former']/idno", many=True),
        Slot(
            DC.identifier,
            "msIdentifier/altIdentifier[@type='other']/idno",
            True,
            "msIdentifier//idno",
        ),
        *_DESCRIBED,
    ),
    MS.CodicologicalPart: (
        Slot(RDFS.label, "msIdentifier/idno", also="msIdentifier//idno"),
        *_DESCRIBED,
    ),
    MS.Item: (
        _LOCUS,
        Slot(MS.author, "author", many=True),
        Slot(MS.otherPerson, "editor", many=True),
        Slot(MS.hasTitle, "title", many=True),
        Slot(MS.rubric, "rubric", many=True),
        Slot(MS.hasOpening, "incipit", many=True),
        Slot(MS.hasEnding, "explicit", many=True),
        Slot(MS.finalRubric, "finalRubric", many=True),
        Slot(MS.hasColophon, "colophon", many=True),
        Slot(MS.hasLanguageUse, "textLang", many=True),
        Slot(MS.otherCopy, "filiation", many=True),
        Slot(MS.bibliography, "bibl", True, "listBibl//bibl"),
        Slot(RDFS.comment, "note", True, "quote | p"),
        _NOTES,
        Slot(MS.hasDivision, _TOC, many=True),
        Slot(MS.hasItem, "msItem", many=True),
    ),
    MS.Division: (_LOCUS, Slot(RDFS.label, "title"), _NOTES, Slot(MS.hasDivision, _TOC, many=True)),
    MS.Title: (Slot(DCTERMS.title, "."), _KIND, _NOTES),
    MS.Opening: (_LOCUS, Slot(MS.incipit, "."), Slot(MS.defective, "@defective"), _NOTES),
    MS.Ending: (_LOCUS, Slot(MS.explicit, "."), Slot(MS.defective, "@defective"), _NOTES),
    MS.Colophon: (_LOCUS, Slot(MS.colophon, "."), _NOTES),
    MS.LanguageUse: (Slot(MS.language, "@mainLang", also="@otherLangs"), _WORDS, _NOTES),
    MS.Origin: (
        Slot(DCTERMS.date, "origDate"),
        Slot(MS.calendar, "origDate/@calendar"),
        Slot(MS.earliest, "origDate/@notBefore"),
        Slot(MS.latest, "origDate/@notAfter"),
        Slot(MS.certainty, "origDate/@cert"),
        Slot(MS.evidence, "origDate/@evidence"),
        Slot(MS.country, "origPlace/country", many=True),
        Slot(MS.region, "origPlace/region", many=True),
        Slot(MS.city, "origPlace/settlement", many=True),
        Slot(MS.place, "origPlace/placeName", True, "origPlace/orgName"),
        Slot(RDFS.comment, "note", many=True),
        _NOTES,
    ),
    MS.Dimensions: (
        _KIND,
        Slot(MS.unit, "@unit"),
        Slot(RDFS.comment, "dim", many=True),
        Slot(MS.measuredHeight, "height"),
        Slot(MS.measuredWidth, "width"),
        Slot(MS.measuredDepth, "depth"),
    ),
    MS.Layout: (
        Slot(MS.columns, "@columns"),
        Slot(MS.ruledLines, "@ruledLines"),
        Slot(MS.writtenLines, "@writtenLines"),
        _WORDS,
        _NOTES,
    ),
    MS.Hand: (Slot(MS.script, "@script"), Slot(MS.share, "@scope"), _WORDS, _NOTES),
    MS.Decoration: (_KIND, _WORDS, _NOTES),
    MS.Binding: (*_BOUNDS, Slot(RDFS.comment, "p", True, "condition | decoNote"), Slot(None, "ab")),
    MS.Event: (_KIND, *_BOUNDS, Slot(RDFS.comment, "p", many=True), Slot(None, "ab")),
    MS.CustodialEvent: (_KIND, *_BOUNDS, _WORDS, _NOTES),
    MS.Surrogate: (_KIND, Slot(RDFS.seeAlso, "ptr", True, "ref"), _WORDS, _NOTES),
}
