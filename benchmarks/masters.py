"""Uncompressed masters of about 60 MB, each unlike the others."""

from pathlib import Path

import pyvips

from lodserver.demo.sheets import draw_sheet

_TEXT = ["Une page de mesure", *["ce que la plume écrit ne dure que si on le relit"] * 11]
_GRAIN = 6  # a sensor's noise, which brings a pyramid to a tenth of its master as with real scans


def write_masters(folder: Path, count: int) -> list[Path]:
    folder.mkdir(parents=True)
    sheet = draw_sheet(_TEXT, "latin", seed=0).image.resize(1.85)
    grain = pyvips.Image.gaussnoise(sheet.width, sheet.height, mean=0, sigma=_GRAIN, seed=0)
    page = (sheet + grain).cast("uchar").copy_memory()
    paths = [folder / f"master_{number:03}.tif" for number in range(count)]
    for number, path in enumerate(paths):
        page.crop(number, 0, 3801 + number, 5277 + number).tiffsave(str(path))
    return paths
