"""The columns of a table of measurements, as numbers in K, Pa and fractions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ..errors import AdjustmentWarning, DataFileError, warn
from ..numerics import Array
from ..tables import listing
from ..units import converted, degree
from .headings import UNITS, Heading, heading
from .measurements import COLDEST
from .sheets import Grid, decimal_mark, is_number, to_number

HIGHEST = {"T": 900.0, "P": 3e7}
"""In K and Pa. A higher value is taken for a slip of the unit."""
NUMBERED = re.compile(r"(\w[\w ,-]{2,60}?) ?\(([1-9])\)")
"""A component and its number, as in "water (1) + methanol (2)"."""
_SUMMARY = re.compile(r"(?i)(sub|grand )?totals?|sum|mean|average|min|max")
_STATED = {
    "P": "|".join(sorted(UNITS["P"], key=len, reverse=True)),
    "T": r"k|(?:deg ?|[^\x00-\x7f])?c",
}


def _letter(j: int) -> str:
    return (_letter(j // 26 - 1) if j >= 26 else "") + chr(65 + j % 26)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    return [f"{a} {b}".strip() for a, b in zip(upper, lower, strict=True)]


def _header(grid: Grid) -> tuple[int, int, list[str]]:
    """The first row of the header, the first row after it, and its cells. It may take up two rows."""

    def worth(cells: list[str]) -> int:
        """How much a row says, if it says anything of a composition."""
        found = [h for h in map(heading, cells) if h.quantity]
        enough = len(found) > 1 and any(h.quantity in "xw" for h in found)
        return enough * sum(3 + bool(h.unit in UNITS.get(h.quantity, ())) + h.per_cent for h in found)

    def is_text(k: int) -> bool:
        return 0 <= k < len(grid) and any(grid[k]) and sum(map(is_number, grid[k])) < 2

    options: list[tuple[int, int, list[str], int]] = []
    for k in filter(is_text, range(len(grid))):
        if options and not all(is_text(j) or not any(grid[j]) for j in range(options[-1][1], k)):
            break  # The numbers have begun.
        rows = [(k, k + 1, grid[k])]
        if is_text(k + 1) and sum(map(bool, grid[k])) > 1:
            spread = [next((c for c in grid[k][j::-1] if c), "") * bool(grid[k + 1][j]) for j in range(len(grid[k]))]
            upper = [own or carried for own, carried in zip(grid[k], spread, strict=True)]
            units = all(not cell or len(cell) < 16 for cell in grid[k + 1]) and not worth(grid[k + 1])
            layers = any(heading(f"x {cell}").layer for cell in grid[k])
            rows += [(k, k + 2, _joined(upper if layers else grid[k], grid[k + 1]))] * (units or layers)
        options += [(*row, worth(row[2])) for row in rows if worth(row[2])]
    if not options:
        raise DataFileError(
            "no row names the columns, as 'T / K, x1, y1' would. Pass header= with a name for each column, and '' for "
            "one to pass over."
        )
    return max(options, key=lambda option: (option[3], option[1] - option[0], option[0]))[:3]


@dataclass
class Columns:
    """The rows of numbers in a grid. ``notes`` collects all that is assumed or passed over."""

    grid: Grid
    header: Sequence[str] | None = None

    def __post_init__(self) -> None:
        width = max(map(len, [*self.grid, self.header or []]))
        self.grid, self.notes = [row + [""] * (width - len(row)) for row in self.grid], list[str]()
        if not (numeric := [k for k, row in enumerate(self.grid) if sum(map(is_number, row)) > 1]):
            raise DataFileError("it has no rows of numbers.")
        top, start, cells = (numeric[0], numeric[0], [*self.header]) if self.header else _header(self.grid)
        self.titles = [" ".join(filter(None, row)) for row in self.grid[:top] if any(row)]
        self.headings = [heading(str(cell)) for cell in cells]
        self.used = [j for j, h in enumerate(self.headings) if h.quantity]
        self.rows = self._data_rows(start, self.grid[top:start])
        self.decimal = decimal_mark(self.grid[k][j] for k in self.rows for j in self.used)
        named = max((j for j, cell in enumerate(cells) if cell), default=0)
        for k in self.rows if named in self.used else ():
            if named + 1 < width and self.grid[k][named + 1].isdigit() and self.grid[k][named].isdigit():
                self.refuse(k, named + 1, "has no heading. With decimal commas, separate the cells by semicolons")
        sides = {j: h.text for j, h in enumerate(self.headings) if h.text and not h.quantity}
        self.legend = {int(m[2]) - 1: m[1] for text in sides.values() if (m := NUMBERED.fullmatch(text))}
        if aside := [repr(text) for j, text in sides.items() if any(self.grid[k][j] for k in self.rows)]:
            self.notes.append(f"Side columns, not read: {listing(aside)}.")

    def _data_rows(self, start: int, header: Grid) -> list[int]:
        rows, passed = list[int](), list[str]()
        last = max(k for k, row in enumerate(self.grid) if sum(is_number(row[j]) for j in self.used) or k == 0)
        for k, row in enumerate(self.grid[start:], start):
            cells = [row[j] for j in self.used]
            first = next(filter(None, row), "")  # A spreadsheet's error, such as #DIV/0!, is no remark.
            remark = first.startswith("#") and (is_number(first.strip("# ")) or not any(map(is_number, cells)))
            lone = sum(map(bool, cells)) == 1 and not any(map(is_number, cells))
            if not any(cells) or row in header:
                continue
            if remark or any(map(_SUMMARY.fullmatch, row)) or (lone and not rows) or (k > last and lone):
                passed.append(str(k + 1))
            else:
                rows.append(k)
        if not rows:
            raise DataFileError("it has no rows of numbers under its header.")
        self.notes += [f"Remarks or totals, not read: row {listing(passed)}."] if passed else []
        return rows

    def assume(self, note: str) -> None:
        self.notes.append(note[0].upper() + note[1:])
        warn(note, AdjustmentWarning)

    def refuse(self, k: int, j: int, fault: str) -> NoReturn:
        name = f" ({self.headings[j].text!r:.40})" if j < len(self.headings) and self.headings[j].text else ""
        cell = f"{float(text):g}" if re.fullmatch(r"-?\d\.\d{16}e.\d+", text := self.grid[k][j]) else text
        raise DataFileError(f"row {k + 1}, column {_letter(j)}{name}: {cell!r:.40} {fault}.")

    def require(self, good: Array, j: int, fault: str) -> None:
        if not good.all():
            self.refuse(self.rows[int(good.argmin())], j, fault)

    def numbers(self, j: int) -> Array:
        cells = [self.grid[k][j] for k in self.rows]
        if self.headings[j].quantity in "TP" and len(cells) > 1 and not any(cells[1:]):
            self.notes.append(f"The one value under {self.headings[j].text!r} holds for every row.")
            cells = cells[:1] * len(cells)
        values = np.array([to_number(cell, self.decimal) for cell in cells], dtype=float)
        self.require(np.isfinite(values), j, "is not a number")
        return values

    def fractions(self, j: int, per_cent: bool | None) -> Array:
        values, signs = self.numbers(j), np.array([self.grid[k][j].endswith("%") for k in self.rows])
        hundreds = signs | (self.headings[j].per_cent if per_cent is None else per_cent)
        if per_cent is None and not signs.any():
            text, large = self.headings[j].text, (values > 1.02).mean()
            if (large > 0.3 and not hundreds.any()) or (hundreds.all() and values.max() <= 1):
                raise DataFileError(
                    f"{text!r} runs up to {values.max():g}, so its unit is doubtful. Pass per_cent=True or False."
                )
        values = values / np.where(hundreds, 100, 1)
        self.require((values >= 0) & (values <= 1), j, f"is not from 0 to {100 if hundreds.all() else 1}")
        return values

    def _converted(self, j: int, unit: str | None) -> Array:
        h: Heading = self.headings[j]
        values, is_T, confirmed = self.numbers(j), h.quantity == "T", unit is not None
        known, argument = UNITS[h.quantity], "temperature_unit" if is_T else "pressure_unit"
        unit = h.unit if unit is None else degree(str(unit)) if is_T else str(unit).strip().casefold()
        if h.unit in known and converted(1.0, unit, h.unit) != 1:
            raise DataFileError(f"{argument}= contradicts {h.text!r}. To correct the file, pass header=.")
        low, high = (273, 500) if is_T else (5000, 5e6)
        if not unit and low <= np.median(values) <= high:
            unit = "K" if is_T else "pa"
            self.assume(f"{h.text!r} has no unit, and is read as {unit.title()}. Pass {argument}= to say so.")
        if unit not in known:
            choices = "'K' or '°C'" if is_T else "'Pa', 'kPa', 'bar' or 'mmHg'"
            raise DataFileError(f"the unit of {h.text!r} is not clear. Pass {argument}=, such as {choices}.")
        if not is_T:
            if unit == "pa" and not confirmed and np.median(values) < 1000:
                raise DataFileError(f"{h.text!r} is a very deep vacuum. If that is right, pass pressure_unit='Pa'.")
            P = converted(values, unit, "Pa")
            self.require(P > 0, j, "is not a pressure")
            self.require(HIGHEST["P"] > P, j, "is above 300 bar; check the unit")
            return P
        T = converted(values, unit, "K")
        self.require((T > COLDEST) & (HIGHEST["T"] > T), j, f"is no boiling point in {unit}")
        return T

    def condition(self, quantity: str, unit: str | None) -> Array | None:
        """The temperatures or the pressures, if a column has them. Of several such columns, the first with a unit."""
        found = [j for j in self.used if self.headings[j].quantity == quantity]
        clear = [j for j in found if self.headings[j].unit in UNITS[quantity]]
        values = [self._converted(j, unit) for j in clear or found]
        if any(np.abs(other / values[0] - 1).max() > 1e-3 for other in values[1:]):
            names = listing(repr(self.headings[j].text) for j in clear or found)
            raise DataFileError(f"the columns {names} disagree. Pass header=, with '' for the ones to pass over.")
        if clear and (rest := [repr(self.headings[j].text) for j in found if j not in clear]):
            self.notes.append(f"Side columns, not read: {listing(rest)}.")
        return values[0] if values else None

    def stated(self, quantity: str, file_name: str) -> float | None:
        """The one temperature or pressure that the titles, the header or else the file's name give."""
        pattern = rf"(?<![\d.,])(?<!\d[ _p-])((?<![a-z\d])-)?(\d+(?:[.,]\d+)?) ?({_STATED[quantity]})(?![a-z\d])"
        text = "\n".join([*self.titles, *(h.text for h in self.headings)])
        for place, words in (("the title", text), ("the file's name", file_name)):
            found = {(m[0], m[1], m[2], m[3].lower()) for m in re.finditer(pattern, words, re.IGNORECASE)}
            if len(found) != 1:
                if found:
                    return None
                continue
            ((said, minus, digits, unit),) = found
            value = float(digits.replace(",", "."))
            if (minus and place != "the title") or (unit == "pa" and value < 1000) or re.search(r",\d{3}$", digits):
                return None
            self.notes.append(f"The {'pressure' if quantity == 'P' else 'temperature'} is from {place}: {said}.")
            return converted(-value if minus and quantity == "T" else value, unit, "K" if quantity == "T" else "Pa")
        return None
