"""Backing a data folder up, restoring it, and checking that it is whole."""
