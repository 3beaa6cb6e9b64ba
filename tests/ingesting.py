"""Finding aids, workbooks and ZIP files made for the tests, and ways to follow a job."""

import io
import time
import zipfile

from openpyxl import Workbook

SURFACES = "SELECT ?mark { ?s a ms:Surface ; ms:shelfmark ?mark ; ms:sortKey ?key } ORDER BY ?key"
PHOTOS = """SELECT ?mark ?name ?kind { ?photo ms:fileName ?name ; ms:depicts/ms:shelfmark ?mark
    OPTIONAL { ?photo ms:view ?view BIND(STRAFTER(STR(?view), "#") AS ?kind) } }
    ORDER BY ?mark ?name"""
JSON = "application/json"


def held(report):
    return {path.name: cause for path, cause in report.held.items()}


def warned(report):
    return " | ".join(warning for _, warning in report.warnings)


def sidecar(section="ms_fr", box="03951", envelope="10", leaf="f032", rest=""):
    return (
        f"<Cote><Section>{section}</Section><Boite>{box}</Boite><Enveloppe>{envelope}</Enveloppe>"
        f"<Feuille>{leaf}</Feuille><Autre>{rest}</Autre></Cote>"
    )


def unit(shelfmark, title, *parts, date="", tag="c", more=""):
    did = f"<unitid>{shelfmark}</unitid><unittitle>{title}</unittitle><unitdate>{date}</unitdate>"
    inner = "".join(parts)
    inner = f"<dsc>{inner}</dsc>" if tag == "archdesc" else inner
    return f"<{tag}><did>{did}</did>{more}{inner}</{tag}>"


def ead(*arguments, **options):
    top = unit(*arguments, tag="archdesc", **options)
    return f"<ead><eadheader><eadid>aid</eadid></eadheader>{top}</ead>"


def workbook(**sheets):
    book, written = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(written)
    return written.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return written.getvalue()


def until(look):
    """The first thing that a look finds."""
    deadline = time.monotonic() + 120
    while not (found := look()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return found


def reaching(editor, job, *states):
    """A job, from its address or the answer that led to it, once it is in one of these states."""
    address = job if isinstance(job, str) else job.json()["id"]

    def look():
        found = editor.get(address, JSON).json()
        return found.get("state") in (states or ("done", "failed", "stopped")) and found

    return until(look)


def uploaded(editor, files, **fields):
    parts = [("file", each) for each in files.items()]
    return reaching(editor, editor.request("POST", "ingest", JSON, files=parts, data=fields))


def queue(editor):
    return {each["file"]: each for each in editor.get("ingest/review", JSON).json()["files"]}


def decide(editor, name, decision, /, **fields):
    """The answer, after any job that it began."""
    form = {"decision": decision, **fields}
    answer = editor.request("POST", queue(editor)[name]["id"], JSON, data=form)
    if "state" in answer.json():
        assert reaching(editor, answer)["state"] == "done"
    return answer
