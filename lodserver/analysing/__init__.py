"""Page analysis on a site: running it, and keeping what it finds."""
