"""Why a scan gives no pyramid."""


class BadImageError(Exception):
    """An image cannot be used. The message is the decoder's own account, if it gave one."""


class NoImageError(BadImageError):
    """Its bytes are of no format that we read."""


class DamagedError(BadImageError):
    """It does not decode whole."""


class LockedError(BadImageError):
    """It asks for a password."""


class TooManyPixelsError(BadImageError):
    def __init__(self, width: int, height: int, limit: int) -> None:
        super().__init__(width, height, limit)
        self.width, self.height, self.limit = width, height, limit
