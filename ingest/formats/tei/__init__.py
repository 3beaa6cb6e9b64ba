"""TEI transcriptions and dictionaries, in P5 or P4 and in any namespace."""

from ingest.description import Facts, facts_of
from ingest.formats.mods import texts_at
from ingest.formats.tei.entries import read_entries
from ingest.formats.tei.facsimile import Facsimile
from ingest.formats.tei.text import Transcript
from ingest.formats.xml import Element, without_namespaces, words_in
from ingest.volume import Volume
from ontology.making import TEI
from ontology.messages import listed, say
from ontology.terms import DC, DCTERMS

ROOTS = ("tei", "tei.2", "teicorpus")

_SOURCE = "filedesc/sourcedesc"
_PATHS = {
    DCTERMS.title: "filedesc/titlestmt/title[1]",
    DCTERMS.alternative: "filedesc/titlestmt/title[position() > 1]",
    DCTERMS.date: f"({_SOURCE}/bibl/date | {_SOURCE}//imprint/date | {_SOURCE}//origdate)[1]",
    DC.publisher: f"{_SOURCE}/bibl/publisher | ({_SOURCE}//imprint)[1]/publisher",
    DC.coverage: f"{_SOURCE}/bibl/pubplace | ({_SOURCE}//imprint)[1]/pubplace",
    DC.language: "profiledesc/langusage/language",
}


def read_tei(root: Element) -> Volume:
    """One that has neither text nor entries, such as a catalogue record, has no leaves."""
    root = without_namespaces(root)
    facsimile = Facsimile(root)
    transcript = Transcript(root, facsimile)
    volume = Volume(TEI, leaves=transcript.leaves(), warnings=transcript.warnings)
    volume.divisions = transcript.divisions()
    volume.entries = read_entries(root, transcript.lines_of, volume.warnings)
    if (header := root.find(".//teiheader")) is not None:
        volume.shelfmark = words_in(header.find(f"{_SOURCE}/msdesc/msidentifier/idno"))
        volume.facts = _facts(header)
    if names := listed(facsimile.missing):
        volume.warnings.append(say("it points at parts that it lacks: %(names)s", names=names))
    return volume


def _facts(header: Element) -> Facts:
    said = {term: texts_at(header, path) for term, path in _PATHS.items()}
    authors = header.iterfind("filedesc/titlestmt/author")
    said[DC.creator] = [" ".join(" ".join(each.itertext()).split()) for each in authors]
    licences = header.iterfind("filedesc/publicationstmt/availability/licence")
    said[DC.rights] = [each.get("target") or words_in(each) for each in licences]
    return facts_of(said)
