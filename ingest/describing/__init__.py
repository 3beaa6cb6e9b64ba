"""Puts titles, dates and hierarchy on the archive, from tables and from finding aids."""
