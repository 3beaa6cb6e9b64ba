"""Small scans, text files and statements, made for the tests."""

import random
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import pytest
import pyvips
from pyoxigraph import RdfFormat, parse

from ontology.terms import PREFIXES
from store.change import Change

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is not on this machine")

BASE = "http://127.0.0.1:8000/"
RED, GREEN, BLUE, YELLOW = [200, 30, 30], [30, 160, 60], [40, 60, 190], [230, 210, 60]

ARCHIVE = """
    :box a ms:Box ; rdfs:label "Box 1" .
    :p1 a ms:Surface ; ms:shelfmark "p. 1" ; dcterms:isPartOf :box ; ms:width 9 ; ms:height 9 .
    :p2 a ms:Surface ; ms:shelfmark "p. 2" ; dcterms:isPartOf :box ; ms:width 9 ; ms:height 9 .
    :zone a ms:Zone ; oa:hasSource :p1 ; oa:hasSelector :selector .
    :selector a oa:FragmentSelector ; rdf:value "xywh=1,1,5,5" .
"""
NOTE = """
    :note a ms:Note ; oa:hasTarget :zone ; oa:hasBody :body ; ms:onSurface :p1 ; ms:text "Blotted" ;
        dcterms:creator <https://example.org/reader> ;
        dcterms:created "2020-01-01T00:00:00Z"^^xsd:dateTime .
    :body a oa:TextualBody ; rdf:value "Blotted" .
"""
CHARTERS = """
    ex:Charter a owl:Class ; rdfs:subClassOf ms:Manuscript ; rdfs:label "Charter" ;
        rdfs:comment "A <b>sealed</b> deed." .
    ex:seals a owl:DatatypeProperty ; rdfs:label "seals"@en ;
        rdfs:domain ex:Charter ; rdfs:range xsd:integer .
    ex:CharterShape a sh:NodeShape ; sh:targetClass ex:Charter ;
        sh:property [ sh:path ex:seals ; sh:minCount 1 ; sh:datatype xsd:integer ] .
"""


def quads(trig, base=BASE):
    return list(parse(turtle(trig), RdfFormat.TRIG, base_iri=base))


def turtle(text):
    """A document with the usual prefixes, and : for the things of whichever site reads it."""
    declared = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items())
    return f"{declared}@prefix : <id/> .\n@prefix ex: <https://example.org/terms#> .\n{text}"


def change(add="", remove="", base=BASE, **more):
    return Change(
        added=quads(add, base), removed=quads(remove, base), author="editor", reason="test", **more
    )


def quadrants(width=200, height=300):
    """Red and green above, blue and yellow below, so that any turn or flip shows."""
    x, y = pyvips.Image.xyz(width, height).bandsplit()
    left = x < width // 2
    image = (y < height // 2).ifthenelse(left.ifthenelse(RED, GREEN), left.ifthenelse(BLUE, YELLOW))
    return image.cast("uchar").copy(interpretation="srgb")


def corners(image):
    """The colour near each corner: top left, top right, bottom left, bottom right."""
    across, down = image.width - 1, image.height - 1
    image = image.copy_memory()
    return [image(across * x // 8, down * y // 8) for y in (1, 7) for x in (1, 7)]


def close_to(colours, tolerance=8):
    return [pytest.approx(colour, abs=tolerance) for colour in colours]


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def scan(path, width=200, height=300, **options):
    """An image in the format of its extension, unlike the image at any other path."""
    chance = random.Random(bytes(path))
    mark = pyvips.Image.new_from_memory(chance.randbytes(192), 8, 8, 3, "uchar")
    image = quadrants(width, height).insert(mark, 0, 0)
    return write(path, image.write_to_buffer(path.suffix.lower(), **options))


def outline_of(number):
    top = 10 + 25 * number
    return f"10,{top} 190,{top + 2} 190,{top + 22} 10,{top + 20}"


def alto(*texts, image="", size=(200, 300)):
    lines = "".join(
        f'<TextLine><Shape><Polygon POINTS="{outline_of(number)}"/></Shape>'
        f"<String CONTENT={quoteattr(text)}/></TextLine>"
        for number, text in enumerate(texts)
    )
    return alto_around(f"<TextBlock>{lines}</TextBlock>", image=image, size=size)


def alto_around(blocks, image="", size=(200, 300), unit="pixel", before_layout=""):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
  <Description>
    <MeasurementUnit>{unit}</MeasurementUnit>
    <sourceImageInformation><fileName>{escape(image)}</fileName></sourceImageInformation>
  </Description>{before_layout}
  <Layout>
    <Page WIDTH="{size[0]}" HEIGHT="{size[1]}"><PrintSpace>{blocks}</PrintSpace></Page>
  </Layout>
</alto>"""


def page_line(text, points="1,1 9,1 9,9", attributes=""):
    return (
        f'<TextLine {attributes}><Coords points="{points}"/>'
        f"<TextEquiv><Unicode>{escape(text)}</Unicode></TextEquiv></TextLine>"
    )


def page_xml(*texts, image="", size=(200, 300)):
    lines = "".join(page_line(text, outline_of(number)) for number, text in enumerate(texts))
    return page_around(f"<TextRegion>{lines}</TextRegion>", image=image, size=size)


def page_around(regions, image="", size=(200, 300)):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
  <Page imageFilename={quoteattr(image)} imageWidth="{size[0]}" imageHeight="{size[1]}">
    {regions}
  </Page>
</PcGts>"""
