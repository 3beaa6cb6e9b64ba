"""Why a work is turned down before the gate has seen it."""

from store.change import RefusedError


class MalformedError(RefusedError):
    """It is not a Web Annotation at all."""


class UnfitError(RefusedError):
    """It is well formed, but this site can do nothing with it."""


class ConflictError(RefusedError):
    """It cannot be done to the work as that now stands."""
