import codecs
import re
import unicodedata

import pytest

from ingest.errors import HeldError
from ingest.fitting import fit, size_without_image
from ingest.formats.texts import read_text
from ingest.lines import outline_of
from ontology.zones import Size
from tests.samples import alto, alto_around, page_around, page_line, page_xml, write

TEXT = "L’œuvre d'été"


@pytest.fixture
def read(tmp_path):
    return lambda content: read_text(write(tmp_path / "page.xml", content))[1][0]


def texts(page):
    return [line.text for line in page.lines]


def boxes(page, surface=(200, 300), orientation=1):
    lines, warnings = fit(page, Size(*surface), orientation)
    return [outline and outline.box for outline in map(outline_of, lines)], " ".join(warnings)


def declared(xml, encoding):
    return xml.replace('encoding="UTF-8"', f'encoding="{encoding}"')


VARIANTS = {
    "as it is": lambda xml: xml,
    "byte-order mark": lambda xml: codecs.BOM_UTF8 + xml.encode(),
    "UTF-16": lambda xml: declared(xml, "UTF-16").encode("utf-16"),
    "UTF-16 under the old declaration": lambda xml: xml.encode("utf-16"),
    "UTF-16 without a mark": lambda xml: xml.encode("utf-16-be"),
    "UTF-8 declared as UTF-16": lambda xml: declared(xml, "UTF-16"),
    "UTF-8 declared as Latin-1": lambda xml: declared(xml, "ISO-8859-1"),
    "Windows-1252": lambda xml: declared(xml, "windows-1252").encode("cp1252"),
    "Windows-1252 declared as Latin-1": lambda xml: declared(xml, "latin1").encode("cp1252"),
    "blank lines first": lambda xml: "\r\n\r\n" + xml.replace("\n", "\r\n"),
    "NFD": lambda xml: unicodedata.normalize("NFD", xml),
    "no namespace": lambda xml: re.sub(' xmlns="[^"]*"', "", xml),
    "a prefix": lambda xml: re.sub(r"<(/?)(\w)", r"<\1a:\2", xml).replace("xmlns=", "xmlns:a="),
    "control characters": lambda xml: xml.replace("uvre", "u\x0c&#x1B;&#2;vre"),
    "a DTD that is absent": lambda xml: xml.replace("?>", '?><!DOCTYPE x SYSTEM "absent.dtd">'),
}


@pytest.mark.parametrize("writer", [alto, page_xml])
@pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)
def test_an_ordinary_file_reads_like_a_clean_one(read, writer, variant):
    page = read(variant(writer(f" {TEXT} ", "", "fin", image="é.jpg")))
    assert (texts(page), page.image_name) == ([TEXT, "fin"], "é.jpg")
    assert boxes(page) == ([(10, 10, 180, 22), (10, 60, 180, 22)], "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (alto("a")[:-20], "not well-formed.*line"),
        (alto(TEXT).encode("cp1252"), "byte 0x92.*Save the file as UTF-8"),
        (declared(alto(TEXT), "klingon"), "unknown encoding, klingon"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(HeldError, match=cause):
        read(content)


def test_odd_and_repeated_ids_are_no_reason_to_refuse_a_file(read):
    page = read(page_xml("a", "b").replace("<TextLine", '<TextLine xml:id="1:x"'))
    assert texts(page) == ["a", "b"]


def test_a_dtd_is_never_opened(read, tmp_path):
    dtd = write(tmp_path / "page.dtd", "<!whoever reads this fails")
    assert texts(read(page_xml("a").replace("?>", f'?><!DOCTYPE PcGts SYSTEM "{dtd}">'))) == ["a"]


def test_an_external_entity_is_never_read(read, tmp_path):
    secret = write(tmp_path / "secret", "hidden")
    doctype = f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    with pytest.raises(HeldError, match="another file \\(e\\)"):
        read(page_xml("@").replace("?>", doctype).replace("@", "&e;"))


def test_alto_words_are_joined_and_the_hyphen_is_shown(read):
    words = '<String CONTENT="la"/><SP/><String CONTENT=" "/><String CONTENT="nais"/>'
    endings = ('<HYP CONTENT="\u00ad"/>', '<HYP CONTENT="175"/>', '<HYP CONTENT="¬"/>')
    page = read(alto_around("".join(f"<TextLine>{words}{end}</TextLine>" for end in endings)))
    assert texts(page) == ["la nais-", "la nais-", "la nais¬"]
    goes_on = '<TextLine><String CONTENT="morpho" SUBS_TYPE="HypPart1"/></TextLine>'
    assert texts(read(alto_around(goes_on))) == ["morpho-"]


@pytest.mark.parametrize(
    ("order", "links"),
    [
        ('<ReadingOrder><OrderedGroup><ElementRef REF="a c"/></OrderedGroup></ReadingOrder>', {}),
        ("", {"a": "c", "c": "b"}),
    ],
)
def test_alto_reading_order(read, order, links):
    blocks = "".join(
        f'<TextBlock ID="{name}" IDNEXT="{links.get(name, "")}">'
        f'<TextLine><String CONTENT="{name}"/></TextLine></TextBlock>'
        for name in "cba"
    )
    assert texts(read(alto_around(blocks, before_layout=order))) == ["a", "c", "b"]


def test_page_reading_order_of_regions_and_lines(read):
    order = """<ReadingOrder><OrderedGroup>
        <OrderedGroupIndexed index="10"><RegionRefIndexed index="0" regionRef="t"/>
        </OrderedGroupIndexed><RegionRefIndexed index="2" regionRef="r"/>
        <RegionRefIndexed index="3" regionRef="absent"/></OrderedGroup></ReadingOrder>"""
    second, first = (f'custom="readingOrder {{index:{n};}}"' for n in (10, 9))
    regions = f"""<TextRegion id="left-out">{page_line("4")}</TextRegion>
        <TableRegion id="t"><TableCell>{page_line("3")}</TableCell></TableRegion>
        <TextRegion id="r">{page_line("2", attributes=second)}{page_line("1", attributes=first)}
        </TextRegion>"""
    assert texts(read(page_around(order + regions))) == ["1", "2", "3", "4"]


def test_page_text_is_found_at_whichever_level_has_it(read):
    def equivalent(text, index=0):
        return f'<TextEquiv index="{index}"><Unicode>{text}</Unicode></TextEquiv>'

    words = f"<Word>{equivalent('by')}</Word><Word>{equivalent('word')}</Word>"
    lines = f"<TextLine>{words}</TextLine>"
    lines += f"<TextLine>{equivalent('worse', 2)}{equivalent('best', 1)}</TextLine>"
    regions = f"<TextRegion>{lines}{equivalent('said twice')}</TextRegion>"
    regions += f"<TextRegion>{equivalent('by&#10;region')}</TextRegion>"
    assert texts(read(page_around(regions))) == ["by word", "best", "by", "region"]


def test_page_2010_points(read):
    points = '<Point x="1" y="2"/><Point x="50" y="2"/><Point x="50" y="12"/>'
    line = page_line("old").replace('<Coords points="1,1 9,1 9,9"/>', f"<Coords>{points}</Coords>")
    assert boxes(read(page_around(f"<TextRegion>{line}</TextRegion>")))[0] == [(1, 2, 49, 10)]


@pytest.mark.parametrize(
    ("points", "box", "warning"),
    [
        ("-20,-5 999,0 50.4,40.6", (0, 0, 200, 41), "outside the page"),
        ("5,5", None, "no usable outline"),
        ("", None, "no usable outline"),
        ("900,900 950,900 950,950", None, "no usable outline"),
    ],
)
def test_a_bad_polygon_is_mended_with_a_warning_and_its_text_kept(read, points, box, warning):
    page = read(page_around(f"<TextRegion>{page_line('kept', points)}</TextRegion>"))
    found, warnings = boxes(page)
    assert (texts(page), found) == (["kept"], [box])
    assert warning in warnings


def test_a_flat_polygon_falls_back_on_the_box_and_then_the_baseline(read):
    flat = '<Shape><Polygon POINTS="5 5"/></Shape><String CONTENT="x"/></TextLine>'
    lines = f'<TextLine HPOS="1,6" VPOS="2" WIDTH="30" HEIGHT="4e1">{flat}'
    lines += f'<TextLine BASELINE="10 100 90 100">{flat}'
    found, warnings = boxes(read(alto_around(lines)))
    assert found == [(2, 2, 30, 40), (10, 96, 80, 5)]
    assert "2 of 2 lines had a polygon with no area" in warnings


def test_lines_are_scaled_to_an_image_of_another_size(read):
    found, warnings = boxes(read(alto("x")), surface=(400, 600))
    assert found == [(20, 20, 360, 44)]
    assert "scaled to the image" in warnings


@pytest.mark.parametrize(("unit", "inch"), [("inch1200", 1200), ("mm10", 254)])
def test_units_other_than_pixels(read, unit, inch):
    line = f'<TextLine HPOS="{inch}" VPOS="0" WIDTH="{inch}" HEIGHT="{inch}">'
    page = read(
        alto_around(f'{line}<String CONTENT="x"/></TextLine>', "", (2 * inch, 3 * inch), unit)
    )
    assert boxes(page) == ([(100, 0, 100, 100)], "")
    assert size_without_image(page) == (600, 900)


def test_a_page_of_no_stated_size_is_as_large_as_its_lines(read):
    assert size_without_image(read(alto("a", "b", size=(0, "")))) == (190, 57)
