"""Asking: named queries, and the search language with its compiler. Private to lodserver."""
