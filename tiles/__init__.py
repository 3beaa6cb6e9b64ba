"""Pixels: originals, pyramids and the IIIF Image API. It knows no RDF. Private to lodserver."""
