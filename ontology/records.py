"""The properties that describe a level or a page, in the order of their showing."""

from ontology.terms import DC, DCTERMS, FOAF, MS, RDFS, SKOS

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

# With those, the words by which a catalogue record is found.
CATALOGUING = (
    *(MS.rubric, MS.finalRubric, MS.explicit, MS.nameAsWritten, MS.otherCopy, MS.additions),
    *(MS.institution, MS.repository, MS.heldInCollection, MS.heldInCity, MS.heldInCountry),
    *(MS.supportNote, MS.watermark, MS.conditionNote, MS.ink, MS.technique, MS.bindingDecoration),
    MS.bibliography,
)
ROLES = (
    *(MS.author, MS.copyist, MS.painter, MS.owner, MS.collector, MS.dedicatee),
    *(MS.teacher, MS.reader, MS.listener, MS.licensee, MS.otherPerson),
)
PLACES = (MS.place, MS.city, MS.region, MS.country)
AUTHORITIES = (FOAF.Person, FOAF.Organization, DCTERMS.Location, MS.Work)
NAME_FORMS = (RDFS.label, MS.transliteratedName, SKOS.altLabel, SKOS.prefLabel, FOAF.name)
DATING = (MS.Origin, MS.Colophon)
"""The parts of a record whose dates are the manuscript's."""
