"""TEI, METS and OCR files made for the tests, and a page's text as the tests compare it."""

from xml.sax.saxutils import quoteattr

from ingest.formats.texts import read_text
from ontology.markup import as_html
from tests.samples import alto_around, write

TRUTH = [
    "ABBAYE, s. f. Monastère de reli-",
    "gieux gouverné par un abbé.",
    "Il y a des abbayes en règle.",
]
READ = [
    "ABBAYE, s. f. Monaftère de reli-",
    "gieux gouvcrné par un abbé.",
    "Il y a des abbayes en regle",
]
TEI_NAMESPACE = 'xmlns="http://www.tei-c.org/ns/1.0"'


def tei(body, before="", header="", namespace=TEI_NAMESPACE):
    titled = "<fileDesc><titleStmt><title>Un livre</title></titleStmt></fileDesc>"
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><TEI {namespace}>'
        f"<teiHeader>{titled}{header}</teiHeader>{before}<text><body>{body}</body></text></TEI>"
    )


def in_lines(lines):
    return "<p>" + "".join(f"\n  <lb/>{line}" for line in lines) + "</p>"


def ocr(*texts, engine="tesseract 5", **options):
    """Word by word, with line n in the box (10, 10 + 25 n, 180, 20)."""
    lines = ""
    for row, text in enumerate(texts):
        box = f'VPOS="{10 + 25 * row}" HEIGHT="20"'
        words = "".join(
            f'<String CONTENT={quoteattr(word)} HPOS="{10 + 20 * n}" WIDTH="18" {box} WC="0.8"/>'
            for n, word in enumerate(text.split())
        )
        lines += f'<TextLine ID="l{row}" HPOS="10" WIDTH="180" {box}>{words}</TextLine>'
    software = f"<processingSoftware><softwareName>{engine}</softwareName></processingSoftware>"
    file = alto_around(f"<TextBlock>{lines}</TextBlock>", **options)
    return file.replace("</Description>", f"<Processing>{software}</Processing></Description>")


def mets(files, pages, more="", mods=""):
    """`files` maps a group's name to its files' identifiers and addresses."""
    groups = "".join(
        f'<fileGrp USE="{use}">'
        + "".join(
            f'<file ID="{name}"><FLocat LOCTYPE="URL" xlink:href={quoteattr(address)}/></file>'
            for name, address in group.items()
        )
        + "</fileGrp>"
        for use, group in files.items()
    )
    return (
        '<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink">'
        f'<dmdSec ID="d"><mdWrap><xmlData><mods xmlns="http://www.loc.gov/mods/v3">{mods}</mods>'
        f"</xmlData></mdWrap></dmdSec><fileSec>{groups}</fileSec>"
        f'<structMap TYPE="PHYSICAL"><div ID="all">{pages}</div></structMap>{more}</mets>'
    )


def leaf(order, *files, label="", inner=""):
    pointers = "".join(f'<fptr FILEID="{name}"/>' for name in files)
    said = f'ID="p{order}" TYPE="page" ORDER="{order}" ORDERLABEL="{label}"'
    return f"<div {said}>{pointers}{inner}</div>"


def read(tmp_path, content, name="file.xml"):
    return read_text(write(tmp_path / name, content))[1]


def marked(lines):
    return [as_html(line.text, line.marks) for line in lines]
