"""Why a file stays out, or a whole ingest ends early."""

from pathlib import Path

from ontology.messages import say


class HeldError(Exception):
    """One file cannot go in. The message gives the cause, to be shown after the file's name."""

    fault = "file"
    """Decides which ways of mending it are offered."""


class UnplacedError(HeldError):
    """Its name gives it no place in the archive."""

    fault = "name"


class NameTakenError(HeldError):
    """A scan differs from the one that came in under its name."""

    fault = "taken"

    def __init__(self, checksum: str) -> None:
        super().__init__(checksum)
        self.checksum = checksum

    def __str__(self) -> str:
        return say(
            "another image came in under this name before, and was left in place. "
            "Replace that one, or give this one another name"
        )


class WaitingError(HeldError):
    """A text goes in when its image does."""

    fault = "waiting"

    def __init__(self, image: Path | None) -> None:
        super().__init__(image)
        self.image = image

    def __str__(self) -> str:
        if self.image is None:
            return say("no image has its name. It goes in when one does")
        return say("its image, %(name)s, is held", name=self.image.name)


class UnlikeError(WaitingError):
    """A text has the name of one that is in, and other words. Its own image may be on its way."""

    def __str__(self) -> str:
        return say(
            "it is quite unlike the text that came in under this name, and no image came with it. "
            "Replace that one, or give this one another name"
        )


class DiskFullError(Exception):
    """Ends an ingest, since the next file would fare no better."""


class StoppedError(Exception):
    """Whoever runs the ingest asked it to end."""


class ClusterError(Exception):
    """No file is to blame."""
