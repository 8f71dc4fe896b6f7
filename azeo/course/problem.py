"""What a problem is made of, and how its data are drawn.

A problem's data are rounded as they will be printed, and its key is worked from the rounded values. So a student with a
calculator gets the key's digits.

In any text, ``$...$`` is a formula: a single letter is italic, ``_`` and ``^`` lower or raise the next character or
braces, and all else stands as it is typed.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..databank.files import example_mixture
from ..equilibrium.mixture import Mixture
from ..numerics import Array
from ..tables import Table

Item = TypeVar("Item")
ABC = ("A", "B", "C")
MODEL = "The data are calculated with modified UNIFAC (Dortmund)."


@dataclass(frozen=True)
class Part:
    """One question. ``working`` and ``answers`` go to the lecturer alone."""

    question: str
    marks: int
    working: Sequence[str]
    answers: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    """A statement, its data and its parts.

    ``formulas`` are printed in an exam, which is sat without the book. ``blank`` and ``solved`` draw a diagram for the
    student to fill in and for the key, and return its axes.
    """

    title: str
    statement: str
    data: Sequence[Table]
    parts: Sequence[Part]
    formulas: Sequence[str] = ()
    blank: Callable[[], Any] | None = None
    solved: Callable[[], Any] | None = None

    @property
    def marks(self) -> int:
        return sum(part.marks for part in self.parts)

    @property
    def answers(self) -> dict[str, Any]:
        return {name: value for part in self.parts for name, value in part.answers.items()}


class Draw:
    """Random choices from a seed. They use ``random()`` alone, whose sequence is the same in every Python."""

    def __init__(self, seed: str) -> None:
        self._next = random.Random(seed).random

    def one(self, items: Sequence[Item]) -> Item:
        return items[int(self._next() * len(items))]

    def between(self, low: float, high: float, step: float) -> float:
        return round(low + step * self.one(range(round((high - low) / step) + 1)), 10)

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self._next())

    def mixture(self, pool: Sequence[str], kPa: float = 101.325) -> Mixture:
        """One of the book's mixtures, from entries such as "ethanol/water"."""
        return example_mixture(*self.one(pool).split("/")).at_pressure(f"{kPa} kPa")

    def ternary(self, low: float = 0.2, high: float = 0.4) -> Array:
        """Mole fractions, of which the first two are within these limits."""
        first, second = self.between(low, high, 0.01), self.between(low, high, 0.01)
        return np.round([first, second, 1 - first - second], 2)

    def volatilities(self) -> Array:
        middle = self.between(1.6, 2.8, 0.1)
        return np.array([round(middle * self.between(1.6, 2.6, 0.05), 1), middle, 1])


Setter = Callable[[Draw], Problem | None]
"""Draws a problem. It gives None for data that would make a poor question, and is then asked again."""


def closed(x: Array, decimals: int = 4) -> Array:
    """Mole fractions rounded so that they still sum to 1."""
    rounded = np.round(x, decimals)
    rounded[np.argmax(rounded)] += 1 - rounded.sum()
    return np.round(rounded, decimals)


def table(header: Sequence[str], rows: Mapping[str, Any]) -> Table:
    return Table("", ["", *header] if header else [], [[name, *np.atleast_1d(row)] for name, row in rows.items()])


def digits(value: float, significant: int = 4) -> str:
    """A number without an exponent.

    >>> digits(-0.000123456), digits(12345.6), digits(2.0)
    ('−0.0001235', '12350', '2')
    """
    return np.format_float_positional(value + 0.0, significant, fractional=False, trim="-").replace("-", "−")


def put(template: str, *values: float) -> str:
    """Arithmetic with numbers in the place of each ``#``. They get a fifth digit, as differences lose some.

    >>> put("# − #", 1 / 3, -2)
    '0.33333 − (−2)'
    """
    texts = (digits(value, 5) if value >= 0 else f"({digits(value, 5)})" for value in values)
    first, *rest = template.split("#")
    return first + "".join(text + piece for text, piece in zip(texts, rest, strict=True))


def terms(template: str, *columns: Any) -> str:
    """A sum with one such term for each component."""
    return " + ".join(put(template, *row) for row in np.broadcast(*columns))


def step(left: str, arithmetic: str, value: float, unit: str = "") -> str:
    return f"${left} = {arithmetic} = {digits(value)}$ {unit}".strip()


def vector(values: Any) -> str:
    return f"({', '.join(map(digits, values))})"
