"""The least-squares problem of a fit.

Each liquid is taken at its measured temperature (Barker's method), so no bubble point has to be solved. The error in
its pressure counts as the error in temperature that it amounts to.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..databank.measurements import TieLineData, VLEData
from ..equilibrium.liquids import split_liquid
from ..equilibrium.model import PhaseModel, inverse_temperature, normalised, temperature
from ..errors import AzeoError, ConvergenceError
from ..numerics import Array
from .pairs import Matrices, with_activity

SCATTER_T, SCATTER_Y, SCATTER_X = 0.15, 0.005, 0.01
"""What counts as an equally large error in a boiling point, a vapour, and the end of a tie line."""
_DOUBT = np.array([3.0, 2.0, 0.1])
"""How far the levels, the constants and alpha may stray from their first estimates at the cost of one such error."""
_BOUNDS = np.array([[-12, 15], [-20, 20], [0.1, 0.6]])


@dataclass(frozen=True)
class Series:
    """A set of data in the order of the mixture's components, with the component axis first."""

    data: VLEData
    columns: tuple[int, ...]
    n: int

    def spread(self, x: Array) -> Array:
        full = np.zeros((self.n, len(x)))
        full[list(self.columns)] = x.T
        return full

    @property
    def boils(self) -> bool:
        return self.data.y is not None or not isinstance(self.data, TieLineData)

    def vapour(self, model: PhaseModel, T: Array, split: bool) -> tuple[Array, Array]:
        """At T: how much warmer each liquid would have to be to boil, and its vapour."""
        x = self.spread(self.data.x)
        if split:
            x = x * split_liquid(model, x, T).parts(x)[0][0]
        elif isinstance(self.data, TieLineData):
            x = self.spread(self.data.liquids[:, 0])
        excess, K = model.vapour(x, T, at=self.data.pressure)
        return temperature(inverse_temperature(T) - excess / (model.boiling_slopes @ (K * x))) - T, K * x

    def liquid_misses(self, model: PhaseModel, ends: Array, split: bool) -> Array:
        """The errors (2, n, m) in the ends of the tie lines, or without ``split`` a rough stand-in for them."""
        z, T, both = self.spread(self.data.x), self.data.T, np.array([self.spread(ends[:, k]) for k in (0, 1)])
        if split:
            found = split_liquid(model, z, T).ordered(model, z)[0][:2]
            swapped = np.abs(found[::-1] - both).sum(axis=(0, 1)) < np.abs(found - both).sum(axis=(0, 1))
            return np.where(swapped, found[::-1], found) - both
        first, second = (np.log(x + 1e-4) + model.ln_gamma(normalised(x), T) for x in both)
        return np.array([first - second] * 2) * 0.3 * np.sqrt(both.min(axis=0))

    def misses(self, model: PhaseModel, split: bool) -> Array:
        parts, rows = [], list(self.columns)
        if self.boils:
            dT, y = self.vapour(model, self.data.T, split)
            parts.append(dT / SCATTER_T)
            if self.data.y is not None:
                parts.append((y[rows] - self.data.y.T)[: 1 if len(rows) == 2 else None].ravel() / SCATTER_Y)
        if isinstance(self.data, TieLineData):
            parts.append(self.liquid_misses(model, self.data.liquids, split)[:, rows].ravel() / SCATTER_X)
        return np.concatenate(parts)


@dataclass(frozen=True)
class Regression:
    """``places`` are the entries of ``first`` that may move."""

    model: PhaseModel
    series: Sequence[Series]
    first: Matrices
    places: list[tuple[int, int, int]]

    @property
    def start(self) -> Array:
        return np.clip(self.first.values[tuple(np.array(self.places).T)], *(self._bounds + [[1e-6], [-1e-6]]))

    @property
    def _bounds(self) -> Array:
        return _BOUNDS[[kind for kind, *_ in self.places]].T

    def phases(self, p: Array) -> PhaseModel:
        return with_activity(self.model, self.first.moved(self.places, p).activity())

    def splits(self, p: Array) -> bool:
        """Whether the model makes two liquids of any measured one."""
        model = self.phases(p)
        try:
            return any(split_liquid(model, s.spread(s.data.x), s.data.T).ln_K.any() for s in self.series)
        except AzeoError:
            return True

    def solve(
        self, start: Array, split: bool, noise: Array | float = 0.0, tolerance: float = 1e-6, evaluations: int = 100
    ) -> Any:
        """The nearest minimum, as scipy reports it. ``split`` finds each liquid's phases first, and is slower."""
        from scipy.optimize import least_squares

        centre, doubt = self.start, _DOUBT[[kind for kind, *_ in self.places]]
        size = sum(s.misses(self.phases(start), False).size for s in self.series) + start.size

        @np.errstate(all="ignore")
        def misses(p: Array) -> Array:
            model = self.phases(p)
            try:
                found = np.concatenate([*(s.misses(model, split) for s in self.series), (p - centre) / doubt])
            except AzeoError:  # A wild trial, from which the solver will step back.
                return np.full(size, 1e4)
            return np.nan_to_num(found + noise, nan=1e4, posinf=1e4, neginf=-1e4)

        def slopes(p: Array) -> Array:
            if evaluations == 1:
                return np.zeros((size, p.size))
            here = misses(p)
            return np.array([misses(p + step) - here for step in 1e-5 * np.eye(p.size)]).T / 1e-5

        options = {"x_scale": doubt, "ftol": tolerance, "max_nfev": evaluations}
        return least_squares(misses, start, slopes, bounds=self._bounds, **options)

    def best(self, starts: Sequence[Array]) -> tuple[Any, bool]:
        """The lowest minimum from these starts, and whether it needed the liquids to be split."""
        rough = sorted((self.solve(start, False, tolerance=1e-3) for start in starts), key=lambda result: result.cost)
        layered = any(isinstance(s.data, TieLineData) for s in self.series)
        result, split = self.solve(rough[0].x, False), layered or self.splits(rough[0].x) or self.splits(self.start)
        if split:
            tries = sorted((result.x, self.start), key=lambda p: self.solve(p, True, evaluations=1).cost)
            solved = [self.solve(p, True, tolerance=1e-3, evaluations=25) for p in tries[: 1 + (self.start.size < 6)]]
            result = min(solved, key=lambda result: result.cost)
        if np.abs(result.fun).max() >= 1e4:
            raise ConvergenceError("no parameters were found with which every measured point can be computed.")
        return result, split and (layered or self.splits(result.x))
