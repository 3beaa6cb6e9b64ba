"""Several texts on one page: which is the main one, their zones, and their error rates."""

import jiwer
import pytest
from pyoxigraph import NamedNode

from queries.search.compiler import Asked
from tests.ingesting import held, warned
from tests.samples import BASE, alto, change, page_xml, scan, write
from tests.searching import found
from tests.volumes import READ, TRUTH, in_lines, ocr, tei

PAGE = NamedNode(f"{BASE}id/scans_p")
RATES = """SELECT ?label ?characters ?words { ?thing a %s ; rdfs:label ?label ;
    ms:characterErrorRate ?characters ; ms:wordErrorRate ?words } ORDER BY ?label"""


def layers(folder):
    return [(each.name, each.making.kind) for each in folder.archive().layers(PAGE)]


def rates(select, kind):
    return {label: (float(c), float(w)) for label, c, w in select(RATES % kind)}


def by_jiwer(*pages):
    both = [[" ".join(lines) for lines in side] for side in zip(*pages, strict=True)]
    return pytest.approx((jiwer.cer(*both), jiwer.wer(*both)), abs=1e-6)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
@pytest.mark.parametrize(
    ("name", "truth"),
    [("p.tei.xml", tei(in_lines(TRUTH))), ("p.gt.txt", "\n".join(TRUTH))],
    ids=["TEI", "text"],
)
def test_the_truth_gains_zones_and_is_the_main_text_in_any_order(
    scans, ingest, folder, select, order, name, truth
):
    read, other = ["DICTIONNAIRE 7", *READ], [READ[0], *TRUTH[1:]]
    files = [
        ("p.xml", ocr(*read)),
        (name, truth),
        ("kraken/p.xml", ocr("x", *other, engine="Kraken")),
    ]
    scan(scans / "p.png")
    for number in order:
        write(scans / files[number][0], files[number][1])
        report = ingest()
        assert (held(report), warned(report)) == ({}, "")
    assert layers(folder) == [(name, "corrected"), ("p.xml", "machine"), ("p.xml", "machine")]
    lines = folder.archive().lines(PAGE)
    assert [(each.text, each.outline.box.y) for each in lines] == [
        *zip(TRUTH, (35, 60, 85), strict=True)
    ]
    engines = select(
        """SELECT ?c ?w { ?l ms:characterErrorRate ?c ; ms:wordErrorRate ?w ;
        prov:wasAttributedTo/rdfs:label ?by } ORDER BY ?by"""
    )
    assert [(float(c), float(w)) for c, w in engines] == [
        by_jiwer((TRUTH, ["x", *other])),
        by_jiwer((TRUTH, read)),
    ]
    ((line,),) = [select(f'SELECT ?r {{ ?l ms:text "{READ[1]}" ; ms:characterErrorRate ?r }}')]
    assert float(line) == pytest.approx(jiwer.cer(TRUTH[1], READ[1]), abs=1e-6)


def test_a_page_is_one_hit_and_shows_its_best_line_once(scans, ingest, folder):
    write(scans / "p.xml", ocr(*READ))
    write(scans / "p.txt", "\n".join(TRUTH))
    ingest()
    assert found(folder, "gieux") == found(folder, "gouvcrné") == ["scans_p"]
    hits = (
        next(folder.searcher().search(Asked(word)).hits(slice(1))) for word in ("gieux", "gouvcrné")
    )
    assert [hit.snippet for hit in hits] == [TRUTH[1], READ[1]]


def test_a_collections_rates_follow_its_pages(scans, ingest, folder, select):
    pages = {"a/1": (TRUTH, READ), "a/2": (TRUTH[:1], READ[:1]), "b/1": (TRUTH, TRUTH)}
    for name, (truth, read) in pages.items():
        write(scans / f"{name}.xml", ocr(*read))
        write(scans / f"{name}.tei.xml", tei(in_lines(truth)))
    ingest()
    first, second, third = pages.values()
    expected = {"a": by_jiwer(first, second), "b": (0, 0), "scans": by_jiwer(first, second, third)}
    assert rates(select, "ms:Collection") == expected
    moved = ":scans_a_2 dcterms:isPartOf :scans_{} ."
    folder.gate.apply(change(moved.format("b"), moved.format("a")))
    assert rates(select, "ms:Collection") == expected | {
        "a": by_jiwer(first),
        "b": by_jiwer(second, third),
    }
    (line,) = select(f'SELECT ?l {{ ?l ms:onSurface <{BASE}id/scans_a_2> ; ms:text "{TRUTH[0]}" }}')
    folder.gate.apply(change(f'<{line}> ms:text "{READ[0]}" .', f'<{line}> ms:text "{TRUTH[0]}" .'))
    assert rates(select, "ms:Collection")["b"] == (0, 0)


def test_one_text_in_several_formats_is_one_layer(scans, ingest, folder):
    scan(scans / "p.png")
    for name, content in (
        ("p.txt", "\n".join(READ)),
        ("p.xml", ocr(*READ)),
        ("p.page.xml", page_xml(*READ)),
    ):
        ingest(write(scans / name, content), scans / "p.png")
    position = folder.view().position
    ingest()
    assert (layers(folder), folder.view().position) == ([("p.xml", "machine")], position)


def test_a_corrected_file_under_the_ocrs_name_leaves_the_ocr(scans, ingest, folder):
    for content in (ocr(*READ), ocr(*READ[:2]), alto(*TRUTH)):
        write(scans / "p.xml", content)
        ingest()
    assert layers(folder) == [("p.xml", "unstated"), ("p.xml", "machine")]
    assert ingest().unchanged == 1


def test_word_boxes_follow_an_image_that_comes_later(scans, ingest, select):
    ingest(write(scans / "p.xml", ocr("mot à mot")))
    ingest(scan(scans / "p.png", 400, 600))
    (boxes,) = select("SELECT ?boxes { ?line ms:wordBoxes ?boxes }")
    assert boxes.startswith('[{"text":"mot","xywh":[20,20,36,40],"confidence":0.8}')
