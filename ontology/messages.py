"""Sentences for people. They are English here, and the web layer can say them in French."""

from collections.abc import Callable, Collection, Mapping
from typing import Self


class Message(str):
    """English text that remembers the pattern and the values that it was made of."""

    pattern: str
    values: Mapping[str, object]

    def __new__(cls, pattern: str, /, **values: object) -> Self:
        message = super().__new__(cls, pattern % values if values else pattern)
        message.pattern, message.values = pattern, values
        return message

    def __str__(self) -> Self:
        """So that str() of an exception is still the message that it was given."""
        return self


say = Message


def translated(text: str, translate: Callable[[str], str]) -> str:
    """Any other text, such as what a user wrote, is left as it is.

    >>> french = {"No %(noun)s.": "Pas de %(noun)s.", "luck": "chance"}
    >>> translated(Message("No %(noun)s.", noun=Message("luck")), french.__getitem__)
    'Pas de chance.'
    """
    if not isinstance(text, Message):
        return text
    values = {
        name: translated(value, translate) if isinstance(value, Message) else value
        for name, value in text.values.items()
    }
    return translate(text.pattern) % values if values else translate(text.pattern)


def listed(names: Collection[str], most: int = 100) -> str:
    """
    >>> listed(["a", "b", "c"], 2)
    'a, b, … (3)'
    """
    return ", ".join([*names][:most]) + (f", … ({len(names)})" if len(names) > most else "")
