import pytest

from ingest.errors import HeldError
from ingest.fitting import fit
from ingest.lines import outline_of
from ontology.zones import Outline, Size
from tests.samples import alto, alto_around, page_around
from tests.volumes import marked, read

HOCR = """<html><head><meta charset="utf-8"><meta name='ocr-system' content='tesseract 5.3'></head>
<body><div class='ocr_page' title='image "a b.png"; bbox 0 0 200 300'><p class=ocr_par>
<span class='ocr_header' title="bbox 10 10 110 30; baseline 0.1 -4">
<span class='ocrx_word' title='bbox 10 10 50 30; x_wconf 90'><em>L&#39;été</em></span><span
 class='ocrx_word' title='bbox 60 10 110 30; x_wconf 1'><em>&lt;fin</em></span></span><br>
<span class='ocr_line' title="bbox 10 40 110 60"> </span></div></body></html>"""
ABBYY = """<document producer="FineReader 8" xmlns="http://www.abbyy.com/FineReader_xml/x.xml">
<page width="200" height="300"><block><text><par><line baseline="28" l="10" t="10" r="110" b="30">
<formatting italic="true">{}</formatting></line></par></text></block></page></document>"""


def words(line):
    return [(w.text, Outline.through(w.shape).box, w.confidence) for w in line.words]


@pytest.mark.parametrize(
    "content",
    [
        HOCR,
        HOCR.replace("utf-8", "iso-8859-1").encode("latin-1"),
        HOCR.encode("utf-16"),
        "<?xml version='1.0' encoding='UTF-8'?>\r\n<!DOCTYPE html>" + HOCR,
    ],
    ids=["HTML", "Latin-1", "UTF-16", "XHTML"],
)
def test_hocr(tmp_path, content):
    (page,) = read(tmp_path, content, "p.html")
    (line,) = page.lines
    assert marked([line]) == ["<i>L'été &lt;fin</i>"]
    assert words(line) == [("L'été", (10, 10, 40, 20), 0.9), ("<fin", (60, 10, 50, 20), 0.01)]
    assert (page.image_name, page.size, line.baseline) == (
        "a b.png",
        (200, 300),
        ((10, 26), (110, 36)),
    )
    assert page.making[:3] == ("hOCR", "machine", "tesseract 5.3")


@pytest.mark.parametrize("end", ["<br>", "</body>"])
def test_hocr_that_is_cut_short_is_held(tmp_path, end):
    with pytest.raises(HeldError, match="cut short"):
        read(tmp_path, HOCR.partition(end)[0], "p.hocr")


def test_early_ocropus_counts_from_the_foot_of_the_page(tmp_path):
    lines = "".join(
        f"<span class='ocr_line' title='bbox 0 {y} 50 {y + 20}'>a</span>" for y in (270, 240, 210)
    )
    head = "<html><meta name='ocr-system' content='ocropus-0.4'><body>"
    (page,) = read(tmp_path, f"{head}<div class='ocr_page'>{lines}</div></body></html>")
    assert [outline_of(line).box.y for line in fit(page, Size(200, 300), 1)[0]] == [10, 40, 70]


def test_abbyy_with_and_without_characters(tmp_path):
    turned_down = "<charRecVariants><charRecVariant>x</charRecVariant></charRecVariants>"
    letters = "".join(
        f'\n<charParams l="{10 * n}" t="10" r="{10 * n + 10}" b="30" charConfidence="{sure}">'
        f"{turned_down}{letter}</charParams>"
        for n, (letter, sure) in enumerate(zip("ab c", (100, 50, -1, 255), strict=True), 1)
    )
    (full,), (bare,) = (read(tmp_path, ABBYY.format(each)) for each in (letters, "ab c"))
    assert marked(full.lines) == marked(bare.lines) == ["<i>ab c</i>"]
    assert words(full.lines[0]) == [("ab", (10, 10, 20, 20), 0.75), ("c", (40, 10, 10, 20), None)]
    assert (bare.lines[0].words, bare.making.kind) == ((), "machine")


def test_alto_words_have_boxes_confidence_styles_and_their_whole(tmp_path):
    styles = '<Styles><TextStyle ID="b" FONTSTYLE="bold"/><TextStyle ID="r"/></Styles>'
    box = 'VPOS="5" WIDTH="9" HEIGHT="9"'
    line = f"""<TextBlock STYLEREFS="b"><TextLine><String CONTENT="Un" HPOS="0" {box} WC="1"/>
    <String CONTENT="bel" HPOS="10" {box} WC="0,5" STYLE="italics"/><String CONTENT="exem" HPOS="20"
    {box} WC="75" STYLEREFS="r" SUBS_TYPE="HypPart1" SUBS_CONTENT="exemple"/>
    <HYP/></TextLine></TextBlock>"""
    (page,) = read(tmp_path, alto_around(line, before_layout=styles))
    (line,) = page.lines
    assert marked([line]) == ["<b>Un <i>bel</i></b> exem-"]
    assert [(w.confidence, w.whole) for w in line.words] == [(1, ""), (0.5, ""), (0.75, "exemple")]
    assert (line.confidence, page.making.kind) == (0.75, "machine")
    assert read(tmp_path, alto("a line"))[0].making.kind == "unstated"


def test_page_words_and_the_tags_of_transkribus(tmp_path):
    word = """<Word><Coords points="{0},0 {0}9,0 {0}9,9"/>
    <TextEquiv conf="0.5"><Unicode>{1}</Unicode></TextEquiv><TextStyle bold="{2}"/></Word>"""
    custom = (
        "abbrev {offset:5; length:2; expansion:dit;} textStyle {offset:0; length:4; italic:true;}"
    )
    regions = f"""<TextRegion><TextLine>{word.format(1, "a", "true")}{word.format(2, "b", "false")}
    </TextLine><TextLine custom="{custom}"><TextEquiv><Unicode>e\u0301te dt</Unicode></TextEquiv>
    </TextLine></TextRegion>"""
    (page,) = read(tmp_path, page_around(regions))
    assert marked(page.lines) == [
        "<b>a</b> b",
        '<i>éte</i> <span class="abbreviated" title="dit">dt</span>',
    ]
    assert words(page.lines[0]) == [("a", (1, 0, 18, 9), 0.5), ("b", (2, 0, 27, 9), 0.5)]
