"""A surface as a canvas, with its photos painted on it."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from ingest.iiif.values import Json
from lodserver.presenting.publisher import Publisher, label, sparse
from ontology.terms import MS, RDFS
from ontology.zones import Box, Size
from queries.archive import Archive, canvas_size
from queries.photos import Photo

_THUMBNAIL = 240


@dataclass(frozen=True)
class Frame:
    """A canvas that another library has resized since people drew on it is in other pixels."""

    surface: Size
    canvas: Size

    @classmethod
    def of(cls, archive: Archive, surface: NamedNode) -> "Frame":
        return cls(archive.size(surface), canvas_size(archive.view, surface))

    def point(self, x: float, y: float) -> tuple[float, float]:
        scale = self.canvas.width / self.surface.width
        return x * scale, y * scale

    def fragment(self, box: Box) -> str:
        (x, y), (width, height) = self.point(*box[:2]), self.point(*box[2:])
        return f"xywh={round(x)},{round(y)},{max(round(width), 1)},{max(round(height), 1)}"


def canvas(publisher: Publisher, surface: NamedNode, name: str, is_paged: bool) -> Json:
    archive, identifier = publisher.archive, publisher.canvas_of(surface)
    frame, photos = Frame.of(archive, surface), archive.photos(surface)
    whole = [photo for photo in photos if photo.shows_whole(frame.surface) or not photo.view]
    paintings = [(identifier, _choice(publisher, whole))] if whole else []
    paintings += [
        (f"{identifier}#{frame.fragment(photo.placed)}", _image(publisher, photo))
        for photo in photos
        if photo.placed
    ]
    page = publisher.at("painting", surface)
    painted = [
        {
            "id": f"{page}#{n}",
            "type": "Annotation",
            "motivation": "painting",
            "body": body,
            "target": target,
        }
        for n, (target, body) in enumerate(paintings, start=1)
    ]
    has_annotations = any(archive.view.subjects(MS.onSurface, surface))
    is_an_opening = is_paged and frame.canvas.width > 1.15 * frame.canvas.height
    return sparse(
        {
            "id": identifier,
            "type": "Canvas",
            "label": label(name),
            **frame.canvas._asdict(),
            "behavior": ["facing-pages"] * is_an_opening,
            "metadata": publisher.metadata(surface),
            "thumbnail": thumbnail(publisher, next(iter(whole), None)),
            "items": [{"id": page, "type": "AnnotationPage", "items": painted}] * bool(painted),
            "annotations": [{"id": publisher.at("annotations", surface), "type": "AnnotationPage"}]
            * has_annotations,
        }
    )


def thumbnail(publisher: Publisher, photo: Photo | None) -> list[Json]:
    if photo is None or not photo.can_be_cut:
        return []
    return [
        {
            "id": publisher.reachable(photo.whole(_THUMBNAIL)),
            "type": "Image",
            "format": "image/jpeg",
        }
    ]


def _choice(publisher: Publisher, photos: list[Photo]) -> Json:
    images = [_image(publisher, photo) for photo in photos]
    return images[0] if len(images) == 1 else {"type": "Choice", "items": images}


def _image(publisher: Publisher, photo: Photo) -> Json:
    archive = publisher.archive
    name = archive.vocabulary.label(photo.view) if photo.view and not photo.file else ""
    address = photo.file.value if photo.file else publisher.reachable(photo.whole())
    image = sparse(
        {
            "id": address,
            "type": "Image",
            "format": "image/jpeg" if address.lower().endswith((".jpg", ".jpeg")) else None,
            "label": label(name or archive.text(photo.iri, RDFS.label) or photo.name),
            **photo.size._asdict(),
            "service": [_service(publisher, photo.service, photo.profile)] if photo.service else [],
        }
    )
    if photo.crop is None:
        return image
    selector = {"type": "ImageApiSelector", "region": ",".join(map(str, photo.crop))}
    return {
        "id": photo.iri.value,
        "type": "SpecificResource",
        "source": image,
        "selector": selector,
    }


def _service(publisher: Publisher, service: NamedNode, profile: str) -> Json:
    kind, _, level = profile.partition(" ")
    if kind == "ImageService3":
        return {"id": publisher.reachable(service.value), "type": kind, "profile": level}
    return {
        "@id": service.value,
        "@type": kind,
        "profile": f"http://iiif.io/api/image/{kind[-1]}/{level}.json",
    }
