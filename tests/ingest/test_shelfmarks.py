import csv
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.errors import HeldError
from ingest.shelfmarks import place_of, read_name
from tests.samples import SHARED, needs_shared


def place(stem):
    return place_of(read_name(stem))


@needs_shared
def test_the_librarys_real_names_get_their_verdicts():
    with (SHARED / "cases" / "shelfmarks.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert len(cases) >= 10
    for case in cases:
        name = read_name(case.pop("name"))
        assert {part: getattr(name, part) for part in case} == case


@pytest.mark.parametrize(
    ("stem", "shelfmark"),
    [
        ("ms_fr_00012_f007", "Ms. fr. 12, f. 7"),
        ("MS_FR_12BIS_03_F007V_008", "Ms. fr. 12bis/3, f. 7v-8"),
        ("arch_saussure_7_2_a_p100bis_v_101r", "Arch. Saussure 7/2 a, p. 100bis v-101r"),
        ("ms_fr_1_piece_04", "Ms. fr. 1, pièce 4"),
        ("ms_fr_1_0_000_env", "Ms. fr. 1/0, env."),
        ("ms_fr_1_garde_ant_v_f001", "Ms. fr. 1, garde ant. v – f. 1"),
        ("ms_fr_1_f009v_zz_garde_post", "Ms. fr. 1, f. 9v – garde post."),
        ("ms_fr_1_f009_0000_dossier", "Ms. fr. 1, f. 9 – dossier"),
        ("ms_fr_1_f009_p010", "Ms. fr. 1, f. 9 – p. 10"),
        ("ms_fr_1_enveloppe_f1x_piece_2eme_couv", "Ms. fr. 1/enveloppe f1x piece, 2e de couv."),
    ],
)
def test_a_name_is_cited_as_scholars_write_it(stem, shelfmark):
    assert place(stem).shelfmark == shelfmark


@pytest.mark.parametrize(
    ("stem", "cause"),
    [
        ("ms_fr_1_f001_uv", "ambiguous: “uv”"),
        ("ms_fr_1_f001 (copy)", "ambiguous"),
        ("ms_fr_1_f001_", "ambiguous"),
        ("ms_fr_1_f001_zzz", "ambiguous: “zzz”"),
        ("ms_fr_1_f001_f002_f003", "ambiguous: “f003”"),
        ("ms_fr_1_f001_002_003", "ambiguous: “003”"),
        ("ms_fr_1_env_2_f003", "ambiguous"),
        ("ms_fr_1_5eme_couv", "no leaf"),
        ("ms_fr_1_a-b_f001", "no leaf"),
        ("ms_fr_1", "no leaf"),
        ("ms_fr_f001", "no box"),
        ("ms_fr_x1_f001", "no box"),
        ("ms_fr", "no box"),
    ],
)
def test_a_doubtful_name_is_held_with_its_cause(stem, cause):
    with pytest.raises(HeldError, match=cause):
        place(stem)


@pytest.mark.parametrize("stem", ["ms_frankfurt_1_f001", "ms_lat_1_f001", "p1", ""])
def test_other_names_are_not_the_librarys(stem):
    assert read_name(stem) is None


def test_padding_makes_no_other_place_and_the_slug_is_the_name():
    padded, bare = place("ms_fr_00369_08_f010"), place("ms_fr_369_8_f10")
    assert (padded.key, padded.parent.key) == (bare.key, bare.parent.key)
    assert padded.slug == "ms_fr_00369_08_f010"
    assert place("ms_fr_369_80_f1").key != place("ms_fr_369_8_f1").key


def test_leaves_come_in_the_order_in_which_one_turns_them():
    leaves = "0000_env 000_dossier 1ere_couv garde_ant garde_ant_v f1 f1r f001v f1v_2 f1bis f1bis_v"
    leaves += " f2 f10 garde_post 4eme_couv zz_f1 zzzz_env 2_f1 10_f1"
    stems = [f"ms_fr_9_{leaf}" for leaf in leaves.split()] + ["ms_fr_9bis_f1", "ms_fr_10_f1"]
    shuffled = random.Random(1).sample(stems, len(stems))
    assert sorted(shuffled, key=lambda stem: place(stem).sort_key) == stems


words = "1 007 0 zz bis 3bis v f1 f2v p3bis piece env garde ant post 1ere couv é ٣ - _ \n"


@given(st.lists(st.sampled_from(words.split(" ")), max_size=7))
def test_every_name_gets_a_verdict_and_an_accepted_one_loses_no_part(parts):
    stem = "_".join(["ms_fr", *parts])
    name = read_name(stem)
    if name.verdict == "accepted":
        assert "_".join(filter(None, (name.section, name.box, name.subdivision, name.leaf))) == stem
        assert place_of(name).shelfmark.startswith("Ms. fr. ")
    else:
        with pytest.raises(HeldError):
            place_of(name)
