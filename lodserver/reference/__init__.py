"""The reference pages, generated from the ontology and the shapes."""
