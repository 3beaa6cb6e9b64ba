"""A small archive of generated pages, which goes through ingest as real scans do."""

import secrets
import shutil
import tomllib
from pathlib import Path

from lodserver.accounts import Accounts
from lodserver.demo.layout_files import alto, page_xml
from lodserver.demo.sheets import draw_sheet
from lodserver.roles import ROLES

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
    shutil.copy(Path(__file__).with_name("annotations.ttl"), scans)
    return scans


def how_to_sign_in(accounts: Accounts, address: str) -> str:
    """Makes the demo's accounts, with a password of its own, unless the folder has accounts."""
    if not accounts.is_unused():
        return "To sign in, use this folder's accounts: `lodserver token create NAME`.\n"
    password = secrets.token_hex(8)
    for role in ROLES:
        accounts.add(role, role, password)
    token = accounts.create_token("editor", "demo")
    return (
        f"To write, sign in as editor with the password {password} at {address}sign-in. "
        "The accounts contributor and admin have the same one. "
        f"Or send a token:\n  curl -H 'Authorization: Bearer {token}' {address}sparql \\\n"
        "    --data-urlencode "
        """'update=INSERT DATA { <id/box_1> a ms:Box ; rdfs:label "Box 1" }'\n"""
    )
