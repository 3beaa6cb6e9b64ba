"""A small archive of generated pages, which goes through ingest as real scans do."""

import tomllib
from pathlib import Path

from lodserver.demo.layout_files import alto, page_xml
from lodserver.demo.sheets import draw_sheet

TITLE = "A demo archive of generated pages"


def write_scans(folder: Path) -> Path:
    """Writes the scans and their text files, and returns the folder that holds them."""
    scans = folder / "Generated samples"
    pages = tomllib.loads(Path(__file__).with_name("pages.toml").read_text(encoding="utf-8"))
    for seed, page in enumerate(pages["page"]):
        path = scans / page["file"]
        path.parent.mkdir(parents=True, exist_ok=True)
        sheet = draw_sheet(page["text"].strip().splitlines(), page.get("script", "latin"), seed)
        if page.get("photographed", True):
            sheet.image.write_to_file(str(path))
        if writer := {"alto": alto, "page": page_xml}.get(page.get("transcribed_in")):
            path.with_suffix(".xml").write_bytes(writer(path.name, sheet))
    return scans
