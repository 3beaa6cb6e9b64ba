"""Makes the sample folder of a format: python -m tests.formats.recipe format-N.zip

Run it with the last release that writes that format.
"""

import sys
import tempfile
import zipfile
from pathlib import Path

import lodserver
from store.migrations import FORMAT_VERSION
from tests import running
from tests.samples import alto, change, scan, write

# They hold this machine's paths, and nothing that a site needs.
LEFT_OUT = ("sources.sqlite", "ingest.sqlite", "lock", "LOCK", "LOG")


def make(here):
    for number in (1, 2, 10):
        scan(here / "scans" / f"ms_fr_00001_1_f{number:03}.jpg", 64, 64)
    write(here / "scans" / "ms_fr_00001_1_f001.xml", alto("Un été à Genève", "deux lignes"))
    running.lodserver("ingest", here / "scans", "--data", here / "data").check_returncode()
    with lodserver.open_site(here / "data") as site:
        site.apply(change(':both a ms:Box, ms:Collection ; rdfs:label "Stated twice" .'))
        site.apply(change(':gone rdfs:label "Deleted" . :typo rdfs:label "Kept" .'))
        if FORMAT_VERSION == 1:
            site.apply(change(':typo ms:shelfMark "Accepted then" .'))
        site.apply(change(remove=':gone rdfs:label "Deleted" .'))
        statements = site.query("CONSTRUCT WHERE { ?s ?p ?o }")
    write(here / "statements.nt", "".join(f"{each} .\n" for each in statements))


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_LZMA) as sample,
    ):
        make(Path(folder))
        for path in [Path(folder, "statements.nt"), *sorted(Path(folder, "data").rglob("*"))]:
            if path.is_file() and not path.name.startswith(LEFT_OUT):
                sample.write(path, path.relative_to(folder))
