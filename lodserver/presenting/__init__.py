"""The archive as IIIF Presentation 3 and Content Search."""
