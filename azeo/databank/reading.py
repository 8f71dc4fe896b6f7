"""``read_vle`` and ``read_tie_lines``: measurements from a file as a laboratory keeps it."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..equilibrium.inputs import ROUNDING, number, pascals
from ..equilibrium.mixture import Mixture
from ..errors import DataFileError, InvalidInput, UnknownComponent
from ..numerics import Array
from ..tables import listing
from ..units import parsed
from .measurements import COLDEST, TieLineData, VLEData
from .names import identify, position, squeezed
from .sheets import read_grid
from .table import HIGHEST, NUMBERED, Columns

Phase = dict[int | str, int]
"""The column of each component, which is known by its position or by its name."""


@dataclass(frozen=True)
class _Options:
    components: Sequence[str] | Mixture | None = None
    pressure: float | str | None = None
    T: float | str | None = None
    temperature_unit: str | None = None
    pressure_unit: str | None = None
    basis: str | None = None
    per_cent: bool | None = None
    header: Sequence[str] | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def names(self) -> list[str]:
        given = self.components.names if isinstance(self.components, Mixture) else self.components or ()
        if isinstance(given, str) or isinstance(self.header, str) or self.basis not in (None, "mole", "mass"):
            raise InvalidInput("components and header are lists of names, and basis is 'mole' or 'mass'.")
        return [str(name) for name in given]


def _phases(table: Columns) -> dict[tuple[str, str, int], Phase]:
    """The columns of each phase. A heading that comes a second time starts another phase."""
    phases: dict[tuple[str, str, int], Phase] = {}
    seen = Counter[object]()
    for j in table.used:
        if (h := table.headings[j]).quantity in "xyw":
            seen[key := (h.quantity, h.layer, h.component or 0)] += 1
            phases.setdefault((h.quantity, h.layer, seen[key]), {})[h.component or 0] = j
    return phases


def _renumbered(table: Columns, given: list[str]) -> dict[int, int]:
    """The place in ``given`` of each of the file's numbers. Those that it does not name fill the rest, in order."""
    titled, known = {int(m[2]) - 1: m[1] for m in NUMBERED.finditer("\n".join(table.titles))}, dict[int, int]()
    for k, text in (titled | table.legend).items():
        endings = [" ".join(text.split()[-words:]) for words in (4, 3, 2, 1)]
        if (place := next((p for name in endings if (p := position(name, given)) is not None), None)) is not None:
            known[k] = place
    free = [place for place in range(len(given)) if place not in known.values()]
    return known | dict(zip((k for k in range(len(given)) if k not in known), free, strict=False))


def _names(table: Columns, phases: list[Phase], given: list[str], complete: bool) -> tuple[list[str], dict[Any, int]]:
    """The components, and the position among them of each label in the header."""
    labels = list(dict.fromkeys(label for phase in phases for label in phase))
    words = [label for label in labels if isinstance(label, str)]
    place: dict[Any, Any]
    if given:
        numbered = _renumbered(table, given)
        place = {key: position(key, given) if isinstance(key, str) else numbered.get(key, key) for key in labels}
        if strays := [label for label, k in place.items() if k is None and len(words) < len(given) - 1 + complete]:
            raise DataFileError(f"the header names {strays[0]!r}, which is not among components=.")
        place = {label: words.index(str(label)) if k is None else k for label, k in place.items()}
        if any(len({place[label] for label in phase}) < len(phase) for phase in phases):
            raise DataFileError(f"components= does not match the header's {listing(map(repr, words))}.")
        return given, place
    place = {label: words.index(label) if isinstance(label, str) else label for label in labels}
    n = max(max(map(len, phases)) + (not complete), max(place.values()) + 1)
    return [words[k] if k < len(words) else table.legend.get(k, "") for k in range(n)], place


def _molar_masses(names: list[str], options: _Options) -> Array:
    if isinstance(options.components, Mixture) and all(c.molar_mass for c in options.components.components):
        return np.array([c.molar_mass for c in options.components.components])
    try:
        if all(map(squeezed, names)):
            return np.array([identify(name).molar_mass for name in names])
    except UnknownComponent as error:
        raise DataFileError(f"it has mass fractions, and {error} Pass components=.") from None
    raise DataFileError("it has mass fractions, which need every molar mass. Pass components= with all the names.")


def _compositions(
    table: Columns, phases: list[Phase], options: _Options, basis: str | None
) -> tuple[list[Array], list[str]]:
    values = [np.column_stack([table.fractions(j, options.per_cent) for j in phase.values()]) for phase in phases]
    whole = [v.shape[1] > 1 and np.median(np.abs(v.sum(axis=1) - 1)) < 0.004 for v in values]
    complete = all(w for w, v in zip(whole, values, strict=True) if v.shape[1] == max(map(len, phases)))
    (names, place), results = _names(table, phases, options.names, complete), []
    for phase, given in zip(phases, values, strict=True):
        columns, places = list(phase.values()), [place[label] for label in phase]
        if len(names) - len(places) not in (0, 1) or max(places) >= len(names):
            raise DataFileError(
                f"{table.headings[columns[0]].text!r} belongs to a phase with {len(places)} columns, which does not "
                f"fit {len(names)} components. Check components=, or pass header=."
            )
        x, rest = np.zeros((len(given), len(names))), 1 - given.sum(axis=1)
        table.require(rest > -ROUNDING, columns[-1], "makes its phase sum to more than 1")
        if len(places) == len(names):
            table.require(rest < ROUNDING, columns[-1], "leaves its phase summing to less than 1")
        x[:], x[:, places] = np.maximum(rest, 0)[:, None], given
        bases = {basis or table.headings[j].basis for j in columns}
        if bases not in ({"mole"}, {"mass"}):
            raise DataFileError(
                f"{table.headings[columns[0]].text!r} must hold mole or mass fractions, and does not say which. Pass "
                "basis='mole' or 'mass'."
            )
        x /= _molar_masses(names, options) if bases == {"mass"} else 1
        results.append(x / x.sum(axis=1, keepdims=True))
    return results, names


def _condition(table: Columns, quantity: str, options: _Options, name: str, needed: bool = True) -> Array | float:
    """T or the pressure: from a column, an argument, a title or the file's name."""
    value, unit, argument, example = options.T, options.temperature_unit, "T", "T='50 °C'"
    if quantity == "P":
        value, unit, argument, example = options.pressure, options.pressure_unit, "pressure", "pressure='101.3 kPa'"
    values, given = table.condition(quantity, unit), None

    def agrees(value: float) -> bool:
        return values is not None and np.abs(values / value - 1).max() <= (0.01 if quantity == "P" else 1e-3)

    if value is not None:
        # The stated unit holds for a plain number too, unless the file's own column shows that it is in K or Pa.
        if unit is not None and not parsed(value, argument) and not agrees(number(value, argument) or np.inf):
            value = f"{number(value, argument)!r} {unit}"
        given = pascals(value) if quantity == "P" else number(value, "T, in K,", COLDEST, kind="temperature")
        if given > HIGHEST[quantity]:
            raise DataFileError(f"{argument}={value!r} is far too high for a boiling liquid. Check its unit.")
    if values is not None:
        if given and not agrees(given):
            raise DataFileError(f"its own column contradicts {argument}={value}. Leave that argument out.")
        return values
    if found := given or table.stated(quantity, name) or (not needed and 101_325.0):
        return found
    raise DataFileError(f"it gives no {'pressure' if quantity == 'P' else 'temperature'}. Pass {example}.")


def _read(path: str | os.PathLike[str], options: _Options, tie_lines: bool) -> Any:
    if not isinstance(path, str | os.PathLike):
        raise DataFileError(f"a data file is given by its path; got {path!r:.60}.")
    try:
        table, name = Columns(read_grid(path, options.encoding, options.sheet), options.header), Path(path).name
        phases, basis = _phases(table), options.basis
        liquids = {key: phase for key, phase in phases.items() if key[0] != "y"}
        vapours = [phase for key, phase in phases.items() if key[0] == "y"]
        if sorted(key[0] for key in liquids) == ["w", "x"]:
            if tie_lines:
                basis = basis or "mole"
                table.notes.append(f"X and W are read as the two liquids, both in {basis} fractions.")
            elif all(len(phase) == 1 for phase in liquids.values()):
                liquids = {key: phase for key, phase in liquids.items() if key[0] == "x"}
                table.notes.append("The mass fractions w are not read, as x is given too.")
        if len(liquids) != 1 + tie_lines or len(vapours) > 1:
            raise DataFileError(
                f"it has columns for {len(liquids)} liquids and {len(vapours)} vapours. read_vle takes one liquid and "
                "read_tie_lines two. Use the other, or pass header= with '' for the columns to pass over."
            )
        if not (tie_lines or any(table.headings[j].quantity in "TP" for j in table.used)):
            raise DataFileError(
                "it has compositions alone, with no column of temperatures or of pressures. A model is fitted to "
                "boiling points, so add each point's T, or its P if the data are isothermal. If the file has such a "
                "column, name it with header=."
            )
        T = _condition(table, "T", options, name)
        P = _condition(table, "P", options, name, bool(vapours) or not tie_lines) * np.ones(len(table.rows))
        found, names = _compositions(table, [*liquids.values(), *vapours], options, basis)
    except DataFileError as error:
        raise DataFileError(f"cannot read {path}: {error}") from None
    rest = found[-1] if vapours else None, names, name, table.notes
    return TieLineData(np.stack(found[:2], axis=1), T, P, *rest) if tie_lines else VLEData(found[0], T, P, *rest)


def read_vle(
    path: str | os.PathLike[str],
    components: Sequence[str] | Mixture | None = None,
    *,
    pressure: float | str | None = None,
    T: float | str | None = None,
    temperature_unit: str | None = None,
    pressure_unit: str | None = None,
    basis: str | None = None,
    per_cent: bool | None = None,
    header: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> VLEData:
    """Txy, Pxy or T-x measurements from a CSV, TSV, text, JSON or xlsx file, whose header gives the units.

    Parameters
    ----------
    path
        The file.
    components
        A mixture, or names. They are in the order of x1, x2, ..., unless the file says which is which.
    pressure, T
        What was held constant: text with a unit, or a number in the unit stated below, or else in Pa and K. These and
        the rest are needed only where the file leaves them open.
    temperature_unit, pressure_unit
        Such as "°C" and "mmHg", for the file's columns and for the two arguments above.
    basis, per_cent
        "mole" or "mass", and whether the compositions are in per cent.
    header
        Headings to take the place of the file's own.
    encoding, sheet
        Of a text file, and of a workbook.

    Returns
    -------
    VLEData
        In K, Pa and mole fractions.

    Raises
    ------
    DataFileError
        The file cannot be read, or leaves something open. The message names the argument that is needed.
    """
    given = components, pressure, T, temperature_unit, pressure_unit, basis, per_cent, header, encoding, sheet
    return _read(path, _Options(*given), False)


def read_tie_lines(
    path: str | os.PathLike[str], components: Sequence[str] | Mixture | None = None, **options: Any
) -> TieLineData:
    """Pairs of liquids from a file, with or without their vapour.

    The liquids are told apart by words such as organic and aqueous, by I and II, by primes, or as X and W.

    Parameters
    ----------
    path, components, **options
        As for ``read_vle``.

    Returns
    -------
    TieLineData
        In K, Pa and mole fractions.

    Raises
    ------
    DataFileError
        The file cannot be read, or leaves something open.
    """
    return _read(path, _Options(components, **options), True)
