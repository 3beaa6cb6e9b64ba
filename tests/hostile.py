"""A small file past each limit of ingest, with the words that its refusal must have."""

import io
import struct
import sys
import zipfile
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from tests.ingesting import ead, workbook, zipped
from tests.samples import alto, scan, write
from tests.scans import claiming

MB = 1024 * 1024


def sparse(path, size):
    with path.open("ab") as file:
        file.truncate(size)


def zeros(name, megabytes, beside=b""):
    written = io.BytesIO(beside)
    with (
        zipfile.ZipFile(written, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w", force_zip64=True) as member,
    ):
        for _ in range(megabytes):
            member.write(bytes(MB))
    return written.getvalue()


def overlapping(count):
    """One member of 4 GB by its own account, listed many times."""
    whole = zipped({"a.tif": "x"})
    start, end = whole.index(b"PK\1\2"), whole.index(b"PK\5\6")
    entry = whole[start : start + 24] + struct.pack("<I", 2**32 - 2) + whole[start + 28 : end]
    return (
        whole[:start]
        + entry * count
        + struct.pack("<4s8xIIH", b"PK\5\6", len(entry) * count, start, 0)
    )


def past_the_limits(folder):
    poster = io.BytesIO()
    canvas = Canvas(poster, pagesize=(14_400, 14_400))
    canvas._code.append(
        "q 14400 0 0 14400 0 0 cm BI /W 60000 /H 60000 /BPC 1 /CS /G /F /AHx ID 00> EI Q"
    )
    canvas.save()
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    files = {
        **{
            f"wide.{kind}": (claiming(kind, 60_000), "max_scan_pixels")
            for kind in ("png", "jpg", "jp2", "tif")
        },
        "wide.pdf": (poster.getvalue(), "max_scan_pixels"),
        "deep.xml": (ead("A", "<emph>" * 100_000 + "</emph>" * 100_000), "more than 256 deep"),
        "laughs.xml": (
            f'<!DOCTYPE ead [<!ENTITY e0 "ha">{laughs}]>{ead("A", "&e10;")}',
            "multiply",
        ),
        "dense.zip": (zeros("a.tif", 300), "200 times its size"),
        "vast.zip": (overlapping(40), "max_zip_mb"),
        "crowded.zip": (overlapping(1_400_000), "200,000 files"),
        "dense.xlsx": (zeros("xl/more.xml", 201, workbook(a=[["Cote", "Titre"]])), "200 MB"),
        "long.xml": (alto("a"), "128 MB"),
        "long.csv": ("Cote,Titre\n" + "a,b\n" * 3000, "20 MB"),
        "text.txt": ("a" * 9000, "10 MB"),
        "heavy.tif": (claiming("tif", 10), "max_file_mb"),
    }
    for name, (content, _) in files.items():
        write(folder / name, content)
    for name in ("long.xml", "long.csv", "text.txt", "heavy.tif"):
        sparse(folder / name, 17 * 1024 * MB)
    scan(folder / "text.jpg")
    return {name: words for name, (_, words) in files.items()}


if __name__ == "__main__":
    past_the_limits(Path(sys.argv[1]))
