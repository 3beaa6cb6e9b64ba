"""Ingest as a service: jobs, uploads, the drop folder, and editors' decisions on held files."""
