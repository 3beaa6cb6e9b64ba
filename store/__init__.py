"""Keeping the graph: the write gate, journal, snapshots and query workers. Private to lodserver."""
