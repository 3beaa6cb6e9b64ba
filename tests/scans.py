"""The four coloured quadrants, in the formats that libvips does not write."""

import io
import struct
import zlib

import imagecodecs
import numpy
import pyvips
import tifffile
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from tests.samples import quadrants


def by_pillow(image, name, mode=None, **options):
    picture, written = Image.fromarray(image.numpy()), io.BytesIO()
    if mode:
        picture = picture.convert(mode, palette=Image.Palette.ADAPTIVE)
    picture.save(written, name, **options)
    return written.getvalue()


def by_tifffile(*pages, byteorder="<", **options):
    written = io.BytesIO()
    with tifffile.TiffWriter(written, byteorder=byteorder) as tiff:
        for samples in pages:
            tiff.write(samples, metadata=None, **options)
    return written.getvalue()


def in_adobe_rgb():
    profile = imagecodecs.cms_profile("adobergb")
    srgb = imagecodecs.cms_profile("srgb")
    samples = imagecodecs.cms_transform(
        quadrants().numpy(), srgb, profile, colorspace="rgb", outcolorspace="rgb"
    )
    image = pyvips.Image.new_from_array(samples, interpretation="srgb").copy()
    image.set_type(pyvips.GValue.blob_type, "icc-profile-data", profile)
    return image


def jp2(bits=8, **options):
    samples = quadrants().numpy().astype("uint32") * (2**bits - 1) // 255
    samples = samples.astype("uint8" if bits <= 8 else "uint16")
    return bytes(imagecodecs.jpeg2k_encode(samples, bitspersample=bits, **options))


def pdf(*pages, image=None, rotation=0, **options):
    """Scans at 144 dpi. Each page is a list of lines, which lie unseen on it as OCR's do."""
    image, written = image or quadrants(), io.BytesIO()
    width, height = image.width / 2, image.height / 2
    size = (height, width) if rotation % 180 else (width, height)
    canvas = Canvas(written, pagesize=size, invariant=True, **options)
    for lines in pages or [[]]:
        canvas.setPageRotation(rotation)
        canvas.drawImage(ImageReader(Image.fromarray(image.numpy())), 0, 0, width, height)
        for number, line in enumerate(lines):
            text = canvas.beginText(5, height - 20 - 20 * number)
            text.setFont("Helvetica", 8)
            text.setTextRenderMode(3)
            text.textOut(line)
            canvas.drawText(text)
        canvas.showPage()
    canvas.save()
    return written.getvalue()


def noise(side=600):
    samples = numpy.random.default_rng(1).integers(0, 256, (side, side, 3), "uint8")
    return pyvips.Image.new_from_array(samples, interpretation="srgb")


def claiming(name, side):
    """A few bytes that say they are a square of this side."""
    if name == "png":
        whole = quadrants().pngsave_buffer()
        header = b"IHDR" + struct.pack(">II", side, side) + whole[24:29]
        return whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:]
    if name == "jpg":
        before, mark, after = quadrants().jpegsave_buffer(keep="none").partition(b"\xff\xc0")
        return before + mark + after[:3] + struct.pack(">HH", side, side) + after[7:]
    if name == "jp2":
        before, mark, after = jp2().partition(b"\xff\x4f\xff\x51")
        return before + mark + after[:4] + struct.pack(">II", side, side) + after[12:]
    file = io.BytesIO(by_tifffile(quadrants().numpy(), compression="zlib"))
    with tifffile.TiffFile(file) as tiff:
        for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            tiff.pages[0].tags[tag].overwrite(side)
    return file.getvalue()
