import jiwer
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.lending import lent_outlines
from ontology.alignment import MOST_LINES, align
from ontology.error_rates import Errors
from ontology.markup import NAMES, Mark, as_html, from_html, tidied
from ontology.zones import Outline, corners_of
from tests.lodserver.test_corpus import lines_in
from tests.noise import damaged, rightly_aligned
from tests.samples import SHARED, needs_shared

VERSE = [
    "Le vent se lève sur la plaine",
    "et les moulins tournent sans bruit.",
    "Un enfant compte les nuages,",
    "sa mère appelle dans la cour.",
    "La nuit descend sur le village",
    "où chaque porte est refermée.",
]


def groups(truth, read):
    return [tuple(group) for group in align(truth, read)]


def test_missing_split_and_merged_lines_and_a_running_head():
    read = ["POÉSIES. 12", VERSE[0], "et les rnoulins", "tournent sans bruit", " ".join(VERSE[3:5])]
    assert groups(VERSE, read) == [((0,), (1,)), ((1,), (2, 3)), ((3, 4), (4,))]


def test_columns_read_in_another_order_are_aligned_and_are_no_error():
    read = VERSE[3:] + VERSE[:3]
    assert groups(VERSE, read) == [((n,), ((n + 3) % 6,)) for n in range(6)]
    assert Errors.of_page(VERSE, read, align(VERSE, read)).in_characters == 0


def test_paragraphs_without_line_breaks_take_all_their_lines():
    truth = [" ".join(VERSE[:4]), " ".join(VERSE[4:])]
    assert groups(truth, ["XII", *VERSE]) == [((0,), (1, 2, 3, 4)), ((1,), (5, 6))]


def test_unrelated_texts_and_texts_past_the_limit_are_not_aligned():
    assert align(VERSE[:2], ["ZZZZ 1234 WWWW 5678 KKKK", "بسم الله الرحمن الرحيم"]) == []
    assert align(["a"] * (MOST_LINES + 1), ["a"]) == align([], VERSE) == []


@pytest.mark.parametrize(
    ("height", "expected"),
    [(20, [(0, 40, 49, 20), (49, 40, 51, 20)]), (40, [(0, 40, 100, 20), (0, 60, 100, 20)])],
)
def test_lines_that_were_read_as_one_share_its_zone(height, expected):
    guide = [
        (text, Outline.through(corners_of(0, 20 * n, 100, 20))) for n, text in enumerate(VERSE[:2])
    ]
    guide.append((" ".join(VERSE[2:4]), Outline.through(corners_of(0, 40, 100, height))))
    lent = lent_outlines([(text, None) for text in VERSE[:4]], guide)
    assert [lent[2].box, lent[3].box] == expected


def agrees_with_jiwer(truth, read):
    errors = Errors.of_page(truth, read, align(truth, read))
    both = " ".join(truth), " ".join(read)
    return (errors.character_rate, errors.word_rate) == pytest.approx(
        (jiwer.cer(*both), jiwer.wer(*both))
    )


@pytest.mark.parametrize("seed", range(5))
def test_error_rates_are_those_of_jiwer(seed):
    assert agrees_with_jiwer(VERSE, [text for text, _ in damaged(VERSE, seed, lines=0.3)])


@needs_shared
def test_real_pages_align_under_noise():
    pages = [[*lines_in(path)] for path in sorted((SHARED / "corpus" / "pages").rglob("*.xml"))]
    right = agreeing = 0
    for seed, truth in enumerate(pages):
        read = damaged(truth, seed)
        texts = [text for text, _ in read]
        right += rightly_aligned(truth, read, align(truth, texts))
        agreeing += agrees_with_jiwer(truth, texts)
    assert right >= 0.98 * sum(map(len, pages)) > 1500
    assert agreeing == len(pages)


MARKS = st.builds(
    Mark, st.sampled_from(sorted(NAMES - {"break", "link", "language"})), *[st.integers(0, 12)] * 2
)


@given(st.text("ae\u0301 <&ك", min_size=1, max_size=12), st.lists(MARKS, max_size=5))
def test_marks_however_they_overlap_survive_html(text, marks):
    def on_each_letter(text, marks):
        return [{m.name for m in marks if m.start <= n < m.end} for n in range(len(text))]

    text, marks = tidied(text, marks)
    again = from_html(as_html(text, marks))
    assert (again[0], on_each_letter(*again)) == (text, on_each_letter(text, marks))
