"""The image of a page that goes into a package."""

from contextlib import suppress

from lodserver.exporting.extract import Image
from ontology.terms import MS
from ontology.zones import Size
from queries.archive import Archive
from queries.photos import Photo
from tiles import iiif
from tiles.scans import count_pages, format_of, orientation_of
from tiles.service import ImageService, UnknownImageError
from tiles.vault import Vault

_WHOLE = "full/max/0/default.jpg"
_EXTENSIONS = {"tiff": "tif", "jpeg": "jpg", "png": "png", "webp": "webp", "jpeg2000": "jp2"}


def as_served(images: ImageService, photo: Photo) -> Image | None:
    """What anyone can have of it."""
    if photo.service is None or photo.file:
        return None
    identifier = photo.service.value.rpartition("/")[2]
    with suppress(UnknownImageError):
        said = images.information(identifier, "")
        size = iiif.parse_request(
            _WHOLE, iiif.Size(said["width"], said["height"]), said["maxArea"]
        ).size
        return Image(images.image(identifier, _WHOLE)[0], "jpg", Size(*size))
    return None


def as_delivered(vault: Vault, archive: Archive, photo: Photo) -> Image | None:
    """Its original, if that is one upright page, on which the zones then lie as they are."""
    original = vault.original(archive.text(photo.iri, MS.blake3) or "none")
    if not original.exists() or (extension := _EXTENSIONS.get(format_of(original) or "")) is None:
        return None
    is_plain = count_pages(original) == 1 and orientation_of(original) == 1
    return Image(original, extension, photo.size) if is_plain else None
