"""Faults in how a site is set up."""


class SiteError(Exception):
    """A site cannot be opened or served. The message says why, and what to do."""


class InUseError(SiteError):
    """Another process has the data folder."""
