"""Another library on loopback, and the manifests that it publishes."""

import json
from contextlib import contextmanager
from types import SimpleNamespace

from tests.mocks import answering
from tests.samples import quadrants

CONTEXT = "http://iiif.io/api/presentation/3/context.json"


@contextmanager
def library_server():
    """Gives what `documents` has under a path, which may be a function; and any JPEG."""
    library = SimpleNamespace(documents={}, asked=[])
    picture = quadrants().write_to_buffer(".jpg")

    def respond(handler):
        library.asked.append(path := handler.path[1:])
        found = library.documents.get(path, picture if path.endswith(".jpg") else None)
        if found is None:
            return handler.send_error(404)
        if callable(found):
            return found(handler)
        body = found if isinstance(found, bytes) else json.dumps(found).encode()
        handler.send_response(200)
        handler.send_header("Content-Length", str(len(body)))
        handler.end_headers()
        return handler.wfile.write(body)

    with answering(respond) as library.url:
        yield library


def remark(on, text, motivation="commenting", name="a1"):
    return {
        "id": f"{on.partition('#')[0]}/{name}",
        "type": "Annotation",
        "motivation": motivation,
        "body": {"type": "TextualBody", "value": text},
        "target": on,
    }


def canvas(base, name, *remarks, size=(200, 300), image=None):
    identifier, sides = f"{base}canvas/{name}", dict(zip(("width", "height"), size, strict=True))
    body = {"id": f"{base}{image or name}.jpg", "type": "Image", "format": "image/jpeg", **sides}
    painting = remark(identifier, "", "painting", "image") | {"body": body}
    said = [
        remark(f"{identifier}#xywh=10,20,100,30", *each, f"a{n}") for n, each in enumerate(remarks)
    ]
    return {
        "id": identifier,
        "type": "Canvas",
        "label": {"none": [name]},
        **sides,
        "items": [{"id": f"{identifier}/images", "type": "AnnotationPage", "items": [painting]}],
        "annotations": [{"id": f"{identifier}/said", "type": "AnnotationPage", "items": said}],
    }


def manifest(base, *canvases, name="book", label="Book", **more):
    """A canvas may be just its name."""
    items = [canvas(base, each) if isinstance(each, str) else each for each in canvases]
    head = {"@context": CONTEXT, "id": f"{base}{name}", "type": "Manifest"}
    return head | {"label": {"en": [label]}, "items": items} | more


def old_manifest(base):
    """Of version 2, with a list of annotations that is a document of its own."""
    canvases = [
        {
            "@id": f"{base}canvas/{name}",
            "@type": "sc:Canvas",
            "label": name,
            "width": "200",
            "height": 300,
            "images": [
                {
                    "resource": {
                        "@id": f"{base}{name}.jpg",
                        "@type": "dctypes:Image",
                        "service": {
                            "@id": f"{base}image/{name}",
                            "profile": "http://iiif.io/api/image/2/level2.json",
                        },
                    },
                    "on": f"{base}canvas/{name}",
                }
            ],
            "otherContent": [f"{base}list"] * (name == "1r"),
        }
        for name in ("1r", "1v")
    ]
    line = {
        "@type": "oa:Annotation",
        "motivation": "sc:painting",
        "resource": {"@type": "cnt:ContentAsText", "chars": "In principio"},
        "on": f"{base}canvas/1r#xywh=10,20,100,30",
    }
    book = {
        "@context": "http://iiif.io/api/presentation/2/context.json",
        "@id": f"{base}old",
        "@type": "sc:Manifest",
        "label": [{"@value": "Vieux", "@language": "fr"}, {"@value": "Old", "@language": "en"}],
        "metadata": [{"label": "Author", "value": "<b>John</b>"}],
        "attribution": "Held by the library",
        "license": "https://creativecommons.org/licenses/by/4.0/",
        "viewingDirection": "right-to-left",
        "sequences": [{"canvases": canvases}, {"label": "As written", "canvases": canvases[::-1]}],
        "structures": [
            {
                "@id": f"{base}r1",
                "@type": "sc:Range",
                "label": "Gospel",
                "canvases": [canvases[1]["@id"]],
            }
        ],
    }
    return {
        "old": book,
        "list": {"@id": f"{base}list", "@type": "sc:AnnotationList", "resources": [line]},
    }
