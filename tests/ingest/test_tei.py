import pytest

from ingest.lines import outline_of
from tests.volumes import TEI_NAMESPACE, marked, read, tei

LONG_S = '<encodingDesc><charDecl><glyph xml:id="s2"><mapping type="standard">s</mapping>'
LONG_S += '<mapping type="Unicode">U+017F</mapping></glyph></charDecl></encodingDesc>'


def pages(volume):
    return [(leaf.label, marked(leaf.text.lines)) for leaf in volume.leaves]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p>\n a\n  b <lb/>\n c</p><p>d</p>", ["a b", "c", "d"]),
        (
            '<p><hi rend="italic">a<lb/>b</hi> <hi rend="red">c</hi></p>',
            ["<i>a</i>", '<i>b</i> <span class="highlighted" title="red">c</span>'],
        ),
        (
            "<p><subst><del>a</del><add place='above'>b</add></subst></p>",
            ['<del>a</del><ins title="above">b</ins>'],
        ),
        (
            "<p><unclear>a</unclear> <gap reason='hole'><desc>x</desc></gap> b</p>",
            ['<span class="unclear">a</span> <span class="gap" title="hole"></span>b'],
        ),
        (
            "<p><choice>\n <corr>the</corr>\n <sic>teh</sic> </choice>n</p>",
            ['<span class="sic" title="the">teh</span>n'],
        ),
        (
            '<p>e<g ref="#s2"/>t <g ref="#slong">s</g>i</p>',
            [
                'e<span class="glyph" title="s2">ſ</span>t '
                '<span class="glyph" title="slong">ſ</span>i'
            ],
        ),
        (
            '<p>manu<lb break="no"/>scrit en-<lb break="no"/>tier</p>',
            ["manu\u00ad", "scrit en-", "tier"],
        ),
        (
            '<fw type="header">A</fw><p>b <note>n</note>c<lb/>d</p>',
            [
                '<span class="forme-work" title="header">A</span>',
                "b c",
                '<span class="note">n</span>',
                "d",
            ],
        ),
        (
            '<p>a<delSpan spanTo="#x"/>b<lb/>c<anchor xml:id="x"/>d</p>',
            ["a<del>b</del>", "<del>c</del>d"],
        ),
        (
            "<p>a<note>n</note> Be-<lb/>ster<lb/>c</p>",
            ["a Be-", "ster", '<span class="note">n</span>', "c"],
        ),
        (
            "<entry><lb/><orth>Œil</orth><gramGrp>s.m.</gramGrp>(<def>Vue</def>)</entry>",
            ["Œil s.m.(Vue)"],
        ),
        ("<p><app><rdg>x</rdg><lem>a</lem></app> &lt;b&gt;</p>", ["a &lt;b&gt;"]),
    ],
)
def test_lines_and_their_markup(tmp_path, body, expected):
    assert pages(read(tmp_path, tei(body, header=LONG_S))) == [("", expected)]


CLEAN = tei('<pb n="1"/><p>été<lb/>là</p><pb n="2"/><p>fin</p>')
PREFIXED = CLEAN.replace("<", "<t:").replace("<t:/", "</t:").replace("<t:?", "<?")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(TEI_NAMESPACE, ""),
        CLEAN.replace("ns/1.0", "ns/1.0/ P5"),
        PREFIXED.replace("xmlns=", "xmlns:t="),
        PREFIXED.replace(TEI_NAMESPACE, ""),
        CLEAN.replace(f"<TEI {TEI_NAMESPACE}", "<TEI.2").replace("</TEI", "</TEI.2"),
        *(
            CLEAN.replace("UTF-8", name).encode(name)
            for name in ("ISO-8859-1", "macintosh", "UTF-16", "ISO-2022-JP-2")
        ),
    ],
    ids=["none", "odd", "prefix", "undeclared prefix", "P4", "1", "2", "3", "4"],
)
def test_any_namespace_and_any_declared_encoding(tmp_path, content):
    assert pages(read(tmp_path, content)) == [("1", ["été", "là"]), ("2", ["fin"])]


def test_zones_of_a_facsimile_and_the_pages_of_one_edition(tmp_path):
    facsimile = """<facsimile><surface xml:id="a" ulx="10" uly="10" lrx="210" lry="310">
    <graphic url="a.jpg"/><zone xml:id="z" ulx="20" uly="20" lrx="60" lry="30"/>
    <zone xml:id="block" points="10,10 90,10 90,90"/></surface>
    <graphic xml:id="b" url="b.jpg"/></facsimile>"""
    body = """<pb ed="x" facs="#a"/><p><lb facs="#z"/>one<pb ed="other"/> line</p>
    <p facs="#block">two<lb/>three</p><l facs="#block">four</l><pb ed="x" facs="#lost"/>five
    <pb ed="x" facs="#b"/>six"""
    volume = read(tmp_path, tei(body, facsimile))
    assert pages(volume) == [
        ("", ["one line", "two", "three", "four"]),
        ("", ["five"]),
        ("", ["six"]),
    ]
    boxes = [outline and outline.box for outline in map(outline_of, volume.leaves[0].text.lines)]
    assert boxes == [(10, 10, 40, 10), None, None, (0, 0, 80, 80)]
    assert [[link.address for link in leaf.links] for leaf in volume.leaves] == [
        ["a.jpg"],
        [],
        ["b.jpg"],
    ]
    assert (volume.leaves[0].text.size, "#lost" in volume.warnings[0]) == ((200, 300), True)


def test_a_source_doc_gives_the_lines_and_a_text_that_repeats_it_gives_none(tmp_path):
    source = """<sourceDoc><surface xml:id="a" n="1r"><zone>
    <zone points="0,0 9,0 9,9"><line>one</line>
    </zone><line> </line></zone><zone><add>beside</add></zone></surface></sourceDoc>"""
    volume = read(tmp_path, tei('<pb corresp="#a"/><ab><lb/>one<lb/>other</ab>', source))
    assert pages(volume) == [("1r", ["one", "<ins>beside</ins>"])]
    assert outline_of(volume.leaves[0].text.lines[0]).box == (0, 0, 9, 9)
    assert volume.warnings == [
        "1 lines of its text element are not in its sourceDoc, and were left out"
    ]


@pytest.mark.parametrize(("first", "count"), [("1", 1), ("2", 2)])
def test_text_before_the_first_page_break(tmp_path, first, count):
    assert len(read(tmp_path, tei(f'<head>a</head><pb n="{first}"/><p>b</p>')).leaves) == count


def test_a_catalogue_record_is_no_transcription(tmp_path):
    assert read(tmp_path, tei("<p/>", '<facsimile><graphic url="a.jpg"/></facsimile>')) is None


def test_entries_with_their_forms_grammar_and_senses(tmp_path):
    body = """<entry xml:lang="fr"><form type="lemma">
    <orth>E<g ref="#slong"/>tre</orth><pron>ɛtʁ</pron></form>
    <form type="inflected"><orth>suis</orth><gram>1 sg.</gram></form>
    <hom><gramGrp><pos>s.</pos><gen>m.</gen></gramGrp><sense><def>Ce qui ex-<lb/>iste.</def>
    <cit type="translation" xml:lang="en"><quote>being</quote></cit>
    <eg><q>Un être.</q></eg></sense></hom></entry>
    <entry><def>Nothing to look up.</def></entry>"""
    volume = read(tmp_path, tei(body))
    entry, noun = volume.entries
    assert (entry.headwords, entry.pronunciations, entry.other_forms) == (
        ("Eſtre",),
        ("ɛtʁ",),
        ("suis",),
    )
    assert (entry.grammar, noun.grammar, noun.headwords, noun.within) == (
        "",
        "s. m.",
        ("Eſtre",),
        0,
    )
    assert noun.senses[0][1:4] == (("Ce qui existe.",), ("Un être.",), (("being", "en"),))
    assert (noun.lines, "left out: Nothing to" in volume.warnings[0]) == (((0, 0), (0, 1)), True)
