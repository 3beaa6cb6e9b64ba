"""Pages of make-believe writing in which the place and class of everything is known."""

import math
import random
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

FONT = Path(__file__).parent.parent / "lodserver" / "static" / "fonts" / "demo-latin.ttf"
WORDS = "anno domini liber primus capitulum de natura rerum et verborum quod in principio erat"
INK, RED, GREEN = (52, 38, 28), (176, 40, 30), (30, 110, 60)


class Painted(NamedTuple):
    image: Image.Image
    marks: list
    """Each a class and a box: left, top, right and bottom."""

    def boxes(self, *names):
        return [box for name, box in self.marks if name in names]

    def save(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        self.image.save(path, quality=88)
        return self


class Painter:
    def __init__(self, seed, size=(1000, 1400)):
        self.chance, self.marks = random.Random(seed), []
        noise = np.random.default_rng(seed)
        stains = Image.fromarray(noise.integers(200, 256, (7, 5), np.uint8)).resize(
            size, Image.BICUBIC
        )
        paper = (
            np.asarray(stains)[..., None] / 255 * noise.integers((228, 215, 180), (245, 232, 210))
        )
        self.image = Image.fromarray(paper.astype(np.uint8))
        self.pen = ImageDraw.Draw(self.image)

    def write(self, name, x, y, width, size=34, colour=INK, bold=0, from_right=False):
        font, text = ImageFont.truetype(FONT, size), self.chance.choice(WORDS.split())
        while font.getlength(longer := f"{text} {self.chance.choice(WORDS.split())}") < width:
            text = longer
        while font.getlength(text + "a") < width:
            text += self.chance.choice("aeiounm")
        place = {"xy": (x, y), "text": text, "font": font, "stroke_width": bold}
        place["anchor"] = "rs" if from_right else "ls"
        self.pen.text(fill=colour, **place)
        self.marks.append((name, self.pen.textbbox(**place)))

    def column(self, x, y, width, lines, from_right=False):
        for number in range(lines):
            length = width * (0.45 if number % 4 == 3 else 1)
            self.write(
                "text", x + width * from_right, y + 44 * number, length, from_right=from_right
            )

    def note(self, x, y, lines):
        for number in range(lines):
            self.write("marginalia", x, y + 30 * number, 120, size=25)

    def seal(self, x, y):
        radius, colour = (
            self.chance.randint(52, 68),
            self.chance.choice([(70, 50, 130), (120, 35, 45)]),
        )
        for each in (radius, radius - 10):
            self.pen.circle((x, y), each, outline=colour, width=3)
        turns = (4 * math.pi * n / 5 + self.chance.random() / 5 for n in range(6))
        star = [(x + (radius - 12) * math.sin(t), y - (radius - 12) * math.cos(t)) for t in turns]
        self.pen.line(star, fill=colour, width=3)
        self.marks.append(("seal", (x - radius, y - radius, x + radius, y + radius)))

    def picture(self, left, top, right, bottom):
        """Painted or drawn."""
        is_painted = self.chance.random() < 0.5
        ground = self.chance.choice([(40, 70, 150), (50, 110, 70)]) if is_painted else None
        self.pen.rectangle((left, top, right, bottom), ground, INK, 3)
        for _ in range(14):
            corners = [
                (self.chance.uniform(left, right), self.chance.uniform(top, bottom)) for _ in "abc"
            ]
            colour = tuple(self.chance.randint(30, 210) for _ in "rgb") if is_painted else None
            self.pen.polygon(corners, colour, INK, 2)
        self.marks.append(("illustration", (left, top, right, bottom)))

    def done(self):
        return Painted(self.image, self.marks)


def plain_page(seed=1, lines=12):
    painter = Painter(seed)
    painter.column(200, 200, 600, lines)
    return painter.done()


def rich_page(seed: int) -> Painted:
    """With a heading, red and green lines, a picture, notes in the margin and a seal."""
    painter = Painter(seed)
    chance, y = painter.chance, 210
    painter.write("heading", 330, 130, 340, size=58, bold=1)
    rows = ["text"] * 14 + ["red-text", "red-text", "gloss", "illustration"]
    chance.shuffle(rows)
    for name in ["text", *rows, "text"]:
        if name == "illustration":
            left = chance.randint(230, 380)
            painter.picture(left, y - 10, left + chance.randint(220, 340), y + 170)
            y += 230
        else:
            colour = {"red-text": RED, "gloss": GREEN}.get(name, INK)
            painter.write(name, 210, y, 580 if chance.random() < 0.8 else 330, colour=colour)
            y += 44
    painter.note(chance.choice([45, 840]), chance.randint(260, 560), chance.randint(1, 3))
    painter.note(chance.choice([45, 840]), chance.randint(720, 1050), chance.randint(2, 4))
    painter.seal(chance.randint(120, 880), 1315)
    return painter.done()
