"""ZIP files: what they claim to hold, judged before a byte is unpacked."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ingest.errors import HeldError
from ingest.options import MB
from ontology.messages import say

FAULTS = (BadZipFile, EOFError, zlib.error, NotImplementedError, ValueError, struct.error)
MOST_MEMBERS = 200_000
MOST_EXPANSION = 200
ALWAYS_ALLOWED_MB = 256  # a blank master shrinks a thousandfold

_LARGEST_LIST = 64 * MB
_ENCRYPTED, _UTF_8 = 0x1, 0x800
_END, _END_64 = b"PK\5\6", b"PK\6\6"


@contextmanager
def open_zip(path: Path, most_mb: int, too_large: str) -> Iterator[ZipFile]:
    """No member gives more bytes than it claims, so the claims are a bound."""
    too_many = HeldError(say("it holds more than %(limit)s files", limit=f"{MOST_MEMBERS:,}"))
    try:
        if _size_of_list(path) > _LARGEST_LIST:
            raise too_many
        archive = ZipFile(path)
    except FAULTS as error:
        raise HeldError(say("it is truncated, or is not a ZIP file")) from error
    with archive:
        members = archive.infolist()
        total = sum(member.file_size for member in members)
        if len(members) > MOST_MEMBERS:
            raise too_many
        if total > most_mb * MB:
            raise HeldError(too_large)
        if total > max(MOST_EXPANSION * path.stat().st_size, ALWAYS_ALLOWED_MB * MB):
            raise HeldError(
                say(
                    "it would unpack to more than %(limit)s times its size. "
                    "Send its files unpacked",
                    limit=MOST_EXPANSION,
                )
            )
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise HeldError(say("it is locked by a password"))
        # Python unpacks the other methods without a bound on memory.
        if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
            raise HeldError(say("it is not packed by Deflate. Send its files unpacked"))
        yield archive


def name_of(member: ZipInfo) -> str:
    """A Mac writes UTF-8 without saying so, and Windows its DOS code page."""
    if not member.flag_bits & _UTF_8:
        with suppress(UnicodeEncodeError):
            written = member.filename.encode("cp437")
            with suppress(UnicodeDecodeError):
                return written.decode()
            return written.decode("cp850")
    return member.filename


def _size_of_list(path: Path) -> int:
    """zipfile reads the whole list of members before it lets one count them."""
    with path.open("rb") as file:
        file.seek(max(file.seek(0, 2) - 2**16 - 128, 0))
        tail = file.read()
    if (start := tail.rfind(_END_64)) >= 0 and b"PK\6\7" in tail[start:]:
        return int(struct.unpack_from("<Q", tail, start + 40)[0])
    return int(struct.unpack_from("<I", tail, tail.rindex(_END) + 12)[0])
