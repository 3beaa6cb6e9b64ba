"""One search across other libraries: their registry, a client for each kind, and the merging."""
