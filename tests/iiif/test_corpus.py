import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.iiif.schemas import assert_valid_iiif
from tests.running import serving
from tests.samples import SHARED, needs_shared

pytestmark = needs_shared

CORPUS = SHARED / "corpus" / "iiif"


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    with serving(CORPUS, "--data", tmp_path_factory.mktemp("iiif")) as server:
        yield server


def test_every_real_manifest_comes_in_whole_and_goes_out_valid(imported):
    documents = (json.loads(path.read_bytes()) for path in CORPUS.rglob("*.json"))
    manifests = [e for e in documents if "Manifest" in e.get("type", e.get("@type"))]
    ours = dict(imported.rows("SELECT ?o ?v { ?v a ms:Collection ; ms:original ?o }"))
    assert len(manifests) > 35
    for each in manifests:
        canvases = each.get("items") or each["sequences"][0]["canvases"]
        slug = ours[each.get("id") or each["@id"]].rpartition("/")[2]
        published = imported.get(f"iiif/manifest/{slug}").json()
        assert [e["id"] for e in published["items"]] == [e.get("id") or e["@id"] for e in canvases]
        assert_valid_iiif(published)
        for page in (page for e in published["items"] for page in e.get("annotations", ())):
            assert_valid_iiif(imported.get(page["id"]).json())


@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_the_image_validator_passes_at_level_2(imported, version):
    (service,) = imported.column(
        'SELECT ?s { [] ms:imageService ?s ; ms:fileName ?n FILTER STRENDS(?n, "1939.png") }'
    )
    # It imports libmagic for formats beyond level 2, and its random choices are seeded here.
    program = (
        "import random, runpy, sys, types; random.seed(1);"
        "sys.modules['magic'] = types.ModuleType('magic');"
        "runpy.run_path(sys.argv.pop(1), run_name='__main__')"
    )
    where = (
        "-s",
        urlsplit(service).netloc,
        "-p",
        f"iiif/{version[0]}",
        "-i",
        service.rpartition("/")[2],
    )
    script = Path(sys.executable).with_name("iiif-validate.py")
    command = [sys.executable, "-c", program, script, *where, "--version", version, "--level", "2"]
    said = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    assert re.search(r"Done \([23]\d tests, 0 failures\)", said), said
