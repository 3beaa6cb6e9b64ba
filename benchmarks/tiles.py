"""Tiles a second, beside IIPImage on the same pyramids: python -m benchmarks.tiles"""

import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from urllib.request import urlopen

import pyvips

from benchmarks.masters import write_masters
from benchmarks.processes import LODSERVER, free_port, listening, require
from tiles.pyramid import QUALITY, TILE_SIDE
from tiles.stored import StoredPyramid

MASTERS, ROUNDS, SECONDS, CONNECTIONS = 24, 3, 5, 8
TARGET = 5

_LIGHTTPD = """
server.document-root = "{scratch}"
server.bind = "127.0.0.1"
server.port = {port}
server.errorlog = "{scratch}/lighttpd.log"
server.modules = ("mod_fastcgi")
fastcgi.server = ("/iip" => ({backends}))
"""


def tiles_of(pyramid: StoredPyramid) -> Iterator[tuple[str, int, int]]:
    """The region and size of every tile at every level, as a viewer works them out."""
    width, height = pyramid.size
    for level in range(len(pyramid.levels)):
        scale = 1 << level
        span = TILE_SIDE * scale
        for y in range(0, height, span):
            for x in range(0, width, span):
                across, down = min(span, width - x), min(span, height - y)
                yield f"{x},{y},{across},{down}", -(-across // scale), -(-down // scale)


@contextmanager
def lodserver(scratch: Path) -> Iterator[tuple[int, str]]:
    port = free_port()
    with listening([*LODSERVER, "serve", "--data", scratch / "data", "--port", str(port)], port):
        yield port, "/iiif/3/{image}/{tile}"


@contextmanager
def iipimage(scratch: Path) -> Iterator[tuple[int, str]]:
    """One iipsrv for each core, behind lighttpd."""
    settings = {"FILESYSTEM_PREFIX": f"{scratch}/data/pyramids/", "JPEG_QUALITY": str(QUALITY)}
    with ExitStack() as running:
        backends = []
        for _ in range(os.cpu_count() or 1):
            port = free_port()
            iipsrv = require("iipsrv.fcgi", "iipimage-server")
            running.enter_context(
                listening([iipsrv, "--bind", f"127.0.0.1:{port}"], port, settings)
            )
            backends.append(
                f'("host" => "127.0.0.1", "port" => {port}, "check-local" => "disable")'
            )
        port, config = free_port(), scratch / "lighttpd.conf"
        config.write_text(_LIGHTTPD.format(scratch=scratch, port=port, backends=",".join(backends)))
        running.enter_context(listening([require("lighttpd", "lighttpd"), "-Df", config], port))
        yield port, "/iip?IIIF={image:.2}/{image}.tif/{tile}"


def tiles_a_second(port: int, paths: Path, once: bool) -> float:
    script = Path(__file__).with_suffix(".lua")
    command = [require("wrk", "wrk"), "-t1", f"-c{CONNECTIONS}", f"-d{120 if once else SECONDS}"]
    command += ["-s", str(script), f"http://127.0.0.1:{port}", "--", str(paths), "once" * once]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    if "Non-2xx" in output:
        sys.exit(f"Some tiles were refused:\n{output}")
    return float(re.findall(r"Requests/sec:\s*([\d.]+)", output)[0])


def check_sizes(port: int, paths: list[str], sizes: list[tuple[int, int]]) -> None:
    """A fast wrong answer would be no result."""
    for path, (width, height) in zip(paths, sizes, strict=True):
        with urlopen(f"http://127.0.0.1:{port}{path}") as response:
            tile = pyvips.Image.new_from_buffer(response.read(), "")
        if abs(tile.width - width) > 1 or abs(tile.height - height) > 1:
            sys.exit(f"{path} came back as {tile.width} by {tile.height}.")


def main(scratch: Path) -> None:
    write_masters(scratch / "masters", MASTERS)
    ingest: list[str | Path] = [
        *LODSERVER,
        "ingest",
        scratch / "masters",
        "--data",
        scratch / "data",
    ]
    subprocess.run(ingest, check=True, capture_output=True)
    tiles = [
        (path.stem, f"{region}/{width},{height}/0/default.jpg", (width, height))
        for path in sorted(scratch.glob("data/pyramids/*/*.tif"))
        for region, width, height in tiles_of(StoredPyramid(path))
    ]
    random.Random(0).shuffle(tiles)
    edges = sum(size != (TILE_SIDE, TILE_SIDE) for *_, size in tiles)
    print(f"{len(tiles):,} tiles of {MASTERS} pyramids; {edges / len(tiles):.0%} are edge tiles.")

    rates: dict[tuple[str, bool], list[float]] = {}
    for server in (lodserver, iipimage) * ROUNDS:
        with server(scratch) as (port, address):
            paths = [address.format(image=image, tile=tile) for image, tile, _ in tiles]
            (scratch / "paths").write_text("\n".join(paths))
            for once in (True, False):
                rate = tiles_a_second(port, scratch / "paths", once)
                rates.setdefault((server.__name__, once), []).append(rate)
            check_sizes(port, paths[:100], [size for *_, size in tiles[:100]])

    print(
        f"\n| Tiles a second | lodserver | IIPImage | Ratio (target {TARGET}) |\n|---|--:|--:|--:|"
    )
    for once, title in ((True, "Each tile once, after a restart"), (False, "Sustained")):
        ours, theirs = median(rates["lodserver", once]), median(rates["iipimage", once])
        print(f"| {title} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
