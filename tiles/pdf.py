"""The pages of a PDF as images. A page that is a scan comes out at the scan's own resolution."""

import math
from contextlib import closing
from pathlib import Path

import pypdfium2
import pyvips
from pypdfium2 import raw

from tiles.errors import DamagedError, LockedError
from tiles.frames import Frame

_PIXELS_PER_POINT = 300 / 72
_LONGEST_SIDE = 6000  # some makers give a page as many points as it has pixels
_MOST_OF_A_PAGE = 0.5
_END_BYTES = 64 * 1024
_WHITE = (255, 255, 255, 255)


class PdfScan:
    def __init__(self, path: Path) -> None:
        file = path.open("rb")
        try:
            # PDFium mends a file that was cut short, and its last pages come out blank.
            file.seek(max(file.seek(0, 2) - _END_BYTES, 0))
            _, mark, rest = file.read().rpartition(b"%%EOF")
            if not mark or b" obj" in rest:
                raise DamagedError("its end is missing")
            self.document = pypdfium2.PdfDocument(file, autoclose=True)
        except pypdfium2.PdfiumError as error:
            file.close()
            if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                raise LockedError from error
            raise DamagedError("PDFium cannot open it") from error
        except BaseException:
            file.close()
            raise

    def frames(self) -> list[Frame]:
        return [self._frame(number) for number in range(len(self.document))]

    def pixels(self, frame: Frame, fail_on: str) -> pyvips.Image:
        size = frame.width, frame.height
        bitmap = pypdfium2.PdfBitmap.new_native(*size, raw.FPDFBitmap_BGR, rev_byteorder=True)
        with closing(bitmap), closing(self.page(frame.number)) as page:
            bitmap.fill_rect(_WHITE, 0, 0, *size)
            flags = raw.FPDF_REVERSE_BYTE_ORDER | raw.FPDF_ANNOT
            raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, *size, 0, flags)
            image = pyvips.Image.new_from_array(bitmap.to_numpy(), interpretation="srgb")
            per_mm = frame.width / page.get_width() * 72 / 25.4
        return image.copy(xres=per_mm, yres=per_mm)

    def page(self, number: int) -> pypdfium2.PdfPage:
        try:
            return self.document[number]
        except pypdfium2.PdfiumError as error:
            raise DamagedError(f"page {number + 1} cannot be opened") from error

    def close(self) -> None:
        self.document.close()

    def _frame(self, number: int) -> Frame:
        with closing(self.page(number)) as page:
            scale = _scale(page)
            return Frame(number, *(max(round(side * scale), 1) for side in page.get_size()))


def _scale(page: pypdfium2.PdfPage) -> float:
    width, height = page.get_size()
    objects = list(page.get_objects(filter=(raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_TEXT)))
    images = [each for each in objects if each.type == raw.FPDF_PAGEOBJ_IMAGE]
    of_scans = [
        math.sqrt(math.prod(image.get_px_size()) / area)
        for image in images
        if (area := _area(image)) > _MOST_OF_A_PAGE * width * height
    ]
    # OCR text is invisible, or else drawn first and covered by the scan.
    if (
        of_scans
        and len(images) == 1
        and not any(map(_shows, objects[objects.index(images[0]) + 1 :]))
    ):
        return of_scans[0]
    return float(max([*of_scans, min(_PIXELS_PER_POINT, _LONGEST_SIDE / max(width, height, 1))]))


def _shows(text: pypdfium2.PdfObject) -> bool:
    return bool(raw.FPDFTextObj_GetTextRenderMode(text) != raw.FPDF_TEXTRENDERMODE_INVISIBLE)


def _area(drawn: pypdfium2.PdfObject | None) -> float:
    """In points. An image is a unit square, stretched by its matrix and by those around it."""
    area = 1.0
    while drawn is not None:
        a, b, c, d, *_ = drawn.get_matrix().get()
        area, drawn = area * abs(a * d - b * c), drawn.container
    return area
