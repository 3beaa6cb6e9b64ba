"""The properties that describe a level or a page in words, in the order of their showing."""

from ontology.terms import DC, DCTERMS, RDFS

DESCRIBING = (
    DCTERMS.title,
    DCTERMS.alternative,
    DCTERMS.date,
    DC.creator,
    DCTERMS.abstract,
    DCTERMS.description,
    DC.publisher,
    DC.subject,
    DC.coverage,
    DC.language,
    DC.type,
    DCTERMS.extent,
    DCTERMS.provenance,
    DC.rights,
    DC.identifier,
    RDFS.comment,
)
