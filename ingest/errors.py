"""Why a file stays out."""


class HeldError(Exception):
    """One file cannot go in. The message gives the cause, to be shown after the file's name."""


class NameTakenError(HeldError):
    """A scan differs from the one that came in under its name."""

    def __str__(self) -> str:
        return (
            "another image came in under this name before, and was left in place. "
            "To add this one, give it another name"
        )
