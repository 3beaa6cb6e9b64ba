"""The peer for ingest: libvips making the same pyramids on all cores, and doing nothing else."""

import multiprocessing
import sys
from pathlib import Path

import pyvips

from tiles.pyramid import SAVE_OPTIONS


def convert(master: Path, folder: Path) -> None:
    image = pyvips.Image.new_from_file(str(master), access="sequential")
    image.tiffsave(str(folder / master.name), **SAVE_OPTIONS)


if __name__ == "__main__":
    masters, pyramids = map(Path, sys.argv[1:])
    pyramids.mkdir()
    with multiprocessing.get_context("spawn").Pool() as pool:
        pool.starmap(convert, [(master, pyramids) for master in masters.iterdir()], chunksize=1)
