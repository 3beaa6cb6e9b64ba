"""Damages true lines as OCR does, and keeps note of which came from which."""

import random

LETTERS = "abcdefghijklmnopqrstuvwxyzéè.,' 1"


def misread(text, chance, share):
    letters = []
    for letter in text:
        other = chance.choice(LETTERS.replace(letter, ""))
        letters.append(
            chance.choice([other, "", letter + other]) if chance.random() < share else letter
        )
    return "".join(letters).strip() or chance.choice("il1")


def damaged(truth, seed, letters=0.15, lines=0.05, head="CHAPITRE PREMIER. 123"):
    """Pairs of a text and the numbers of the true lines that it came from."""
    chance, read, number = random.Random(seed), [(head, ())] * bool(head), 0
    while number < len(truth):
        text = truth[number]
        fate = chance.choice(["dropped", "split", "merged"]) if chance.random() < lines else ""
        if fate == "split" and len(text) > 1:
            cut = chance.randrange(1, len(text))
            read += [(text[:cut], (number,)), (text[cut:], (number,))]
        elif fate == "merged" and number + 1 < len(truth):
            read.append((f"{text} {truth[number + 1]}", (number, number + 1)))
            number += 1
        elif fate != "dropped":
            read.append((text, (number,)))
        number += 1
    return [(misread(text, chance, letters), sources) for text, sources in read]


def rightly_aligned(truth, read, groups):
    """How many true lines have just the lines that came from them, or none if they were dropped."""
    found = {number: set(group.read) for group in groups for number in group.truth}
    return sum(
        found.get(number, set()) == {n for n, (_, sources) in enumerate(read) if number in sources}
        for number in range(len(truth))
    )
