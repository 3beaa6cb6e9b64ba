"""Why a file stays out."""


class HeldError(Exception):
    """One file cannot go in. The message gives the cause, to be shown after the file's name."""
