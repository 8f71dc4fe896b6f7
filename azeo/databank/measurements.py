"""Measured phase equilibrium, in K, Pa and mole fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..equilibrium.component import store
from ..equilibrium.inputs import by_name, compositions, numbers, pascals
from ..errors import InvalidInput
from ..numerics import Array
from ..tables import Table, Tabular, celsius, fractions

COLDEST = 150.0
"""A lower temperature in K is taken for a slip."""


def _each(value: Any, what: str, rows: int, kind: str) -> Array:
    array = numbers(value, what, kind=kind)
    if array.shape not in ((), (rows,)):
        raise InvalidInput(f"{what} must be one number, or one for each of the {rows} points; got {array.size}.")
    return array * np.ones(rows)


@dataclass(frozen=True, repr=False, eq=False, init=False)
class VLEData(Tabular):
    """Measured bubble points: m points of n components.

    Parameters
    ----------
    x, y
        Mole fractions (m, n) of the liquid and, if it was measured, of the vapour.
    T, pressure
        In K and in Pa: one value, or m.
    components
        The names of the columns, as far as they are known.
    source, notes
        Where the data are from, and what was assumed or passed over in reading them.
    """

    x: Array
    y: Array | None
    T: Array
    pressure: Array
    components: tuple[str, ...]
    source: str
    notes: tuple[str, ...]

    def __init__(
        self,
        x: ArrayLike,
        T: ArrayLike,
        pressure: ArrayLike | str,
        y: ArrayLike | None = None,
        components: Sequence[str] = (),
        source: str = "the user's measurements",
        notes: Sequence[str] = (),
    ) -> None:
        if isinstance(x, list | tuple) and (named := [name for row in x if isinstance(row, Mapping) for name in row]):
            components = components or list(dict.fromkeys(named))
        x = by_name(x, components, "x") if components else x
        if (shape := numbers(x, "x").shape)[1:] < (2,) or len(components) not in (0, shape[1]):
            raise InvalidInput("x needs a row for each point and a column for each component, and so do the names.")
        labels = [name or f"component {k + 1}" for k, name in enumerate(components or [""] * shape[1])]
        single = np.ndim(getattr(pressure, "magnitude", pressure)) == 0
        P = _each(pascals(pressure) if single else pressure, "the pressure", shape[0], "pressure")
        store(self, x=compositions(x, labels, "x"), y=None if y is None else compositions(y, labels, "y"), pressure=P)
        store(self, T=_each(T, "T", shape[0], "temperature"), components=tuple(components or [""] * shape[1]))
        store(self, source=str(source), notes=tuple(notes))
        if self.y is not None and self.y.shape != shape:
            raise InvalidInput(f"x has {shape[0]} points and y has {len(self.y)}.")
        if self.T.min() < COLDEST or P.min() <= 0:
            raise InvalidInput(f"T is in K and the pressure in Pa; got {self.T.min():g} K and {P.min():g} Pa.")

    @property
    def labels(self) -> list[str]:
        return [name or str(k + 1) for k, name in enumerate(self.components)]

    @property
    def isothermal(self) -> bool:
        return bool(np.ptp(self.T) < 0.5 and np.ptp(np.log(self.pressure)) > 0.02)

    def _phases(self) -> dict[str, Array]:
        return {"x": self.x} | ({} if self.y is None else {"y": self.y})

    def table(self) -> Table:
        phases = self._phases()
        header = ["T / °C", "P / kPa", *(f"{phase} {label}" for phase in phases for label in self.labels[:-1])]
        shown = np.hstack([values[:, :-1] for values in phases.values()])
        rows = [
            [celsius(T), f"{P / 1e3:.5g}", *fractions(x)] for T, P, x in zip(self.T, self.pressure, shown, strict=True)
        ]
        return Table(f"{len(rows)} points from {self.source}", header, rows, self.notes)


@dataclass(frozen=True, repr=False, eq=False, init=False)
class TieLineData(VLEData):
    """Measured pairs of liquids in equilibrium. ``x`` is their midpoint.

    Parameters
    ----------
    liquids
        Mole fractions (m, 2, n).
    T, pressure
        In K and in Pa: one value, or m.
    *rest, **named
        As for ``VLEData``; ``y`` is the vapour if the liquids boil.
    """

    liquids: Array

    def __init__(
        self, liquids: ArrayLike, T: ArrayLike, pressure: ArrayLike | str = 101_325.0, *rest: Any, **named: Any
    ) -> None:
        if (ends := numbers(liquids, "the liquids")).ndim != 3 or ends.shape[1] != 2:
            raise InvalidInput(f"tie lines have the shape (points, 2, components); got {ends.shape}.")
        super().__init__(ends.mean(axis=1), T, pressure, *rest, **named)
        store(self, liquids=compositions(np.vstack([*ends]), self.labels, "a liquid").reshape(ends.shape))

    def _phases(self) -> dict[str, Array]:
        return {"x′": self.liquids[:, 0], "x″": self.liquids[:, 1]} | ({} if self.y is None else {"y": self.y})


def azeotrope_data(x: Any, T: float | str, pressure: float | str = 101_325.0) -> VLEData:
    """A measured azeotrope, homogeneous or heterogeneous, as data for ``fit``.

    Parameters
    ----------
    x
        Its mole fractions by name, or a stream from ``azeo.stream``, which takes mass fractions too.
    T, pressure
        In K and in Pa, or as text with a unit such as "78.2 °C" and "2 bar".

    Returns
    -------
    VLEData
        One point, with y = x.

    Examples
    --------
    >>> azeotrope_data({"ethanol": 0.894, "water": 0.106}, 351.3).y.tolist()
    [[0.894, 0.106]]
    """
    if hasattr(x, "mixture") and hasattr(x, "flows"):
        x = {name: share for name, share in zip(x.mixture.names, x.x, strict=True) if share}
    if not isinstance(x, Mapping):
        raise InvalidInput("give the azeotrope as a dictionary of mole fractions by name.")
    row = [numbers(list(x.values()), "the azeotrope")]
    return VLEData(row, T, pressure, row, tuple(map(str, x)), f"the azeotrope {' + '.join(map(str, x))}")
