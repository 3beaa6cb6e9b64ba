"""Bringing things in: shelfmarks, and one reader per file format. Private to lodserver."""
