"""ln gamma at many states of many pairs, as the prediction plus a linear function of the corrections' terms."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd

from azeo.equilibrium.corrected import warmth
from azeo.numerics import Array

from .data import base

LOGIT = 2.2 * np.sinh(np.linspace(-2.75, 2.75, 61))
GRID = 1 / (1 + np.exp(-LOGIT))
"""The liquids on which a pair's stability is judged, down to a solubility of 4e-8."""


class Form(NamedTuple):
    """The numbers of terms in composition and in temperature, and the power of the areas that gives the sizes."""

    orders: int = 4
    powers: int = 3
    size_power: float = 0.5


@cache
def areas(key: str) -> Array:
    model = base(*key.split())
    return np.array(model.counts) @ [group.Q for group in model.subgroups] / 3


def predicted(keys: pd.Series, x: Array, T: Array) -> Array:
    """The prediction's ln gamma, of the shape of x: (n, rows) or (n, rows, grid)."""
    result = np.empty(x.shape)
    for key, rows in keys.groupby(keys.to_numpy()).indices.items():
        here = x[:, rows]
        levels = np.repeat(T[rows], here[0, 0].size)
        with np.errstate(all="ignore"):
            result[:, rows] = base(*key.split()).ln_gamma(here.reshape(len(x), -1), levels).reshape(here.shape)
    return np.nan_to_num(result).clip(-60, 60)


def by_composition(x: Array, s: Array, i: int, j: int, orders: int) -> Array:
    """What each order of the pair ij adds to each ln gamma: shape (n, ..., orders)."""
    z = s * x / (s * x).sum(axis=0)
    k, zi, zj = np.arange(orders), z[i][..., None], z[j][..., None]
    series, slope = (zi - zj) ** k, zi * zj * k * (zi - zj) ** np.maximum(k - 1, 0)
    result = np.repeat((-zi * zj * series * (k + 1))[None], len(x), axis=0)
    result[i] += zj * series + slope
    result[j] += zi * series - slope
    return s[..., None] * result


def by_three(x: Array, s: Array, orders: int) -> Array:
    """The same for a ternary term, whose three numbers take the places of the first three orders."""
    z = s * x / (s * x).sum(axis=0)
    others, whole = np.array([z[1] * z[2], z[0] * z[2], z[0] * z[1]]), z.prod(axis=0)
    result = np.zeros((*x.shape, orders))
    for k in range(min(orders, 3)):
        result[..., k] = (others - 3 * whole) * z[k]
        result[k, ..., k] += whole
    return s[..., None] * result


def parts_of(key: str) -> list[str]:
    """The keys of the unknowns that a binary or a ternary depends on."""
    return [" ".join(part) for size in (2, 3) for part in combinations(key.split(), size)]


@dataclass
class States:
    """Liquids x (n, rows) at T. ``places`` (pairs, rows) has the position of each of their pairs among the unknowns."""

    form: Form
    x: Array
    T: Array
    sizes: Array
    places: Array
    base: Array

    @classmethod
    def of(cls, form: Form, index: dict[str, int], keys: pd.Series, x: Array, T: Array) -> "States":
        codes, unique = pd.factorize(keys)
        sizes = np.array([areas(key) for key in unique]).reshape(-1, len(x))[codes].T ** form.size_power
        places = np.array([[index[part] for part in parts_of(key)] for key in unique], int)
        return cls(form, x, T, sizes, places.reshape(-1, comb(len(x) + 1, 3))[codes].T, predicted(keys, x, T))

    @property
    def by_temperature(self) -> Array:
        return warmth(self.T)[:, None] ** np.arange(self.form.powers)

    def slopes(self, x: Array | None = None, by_temperature: Array | None = None) -> Array:
        """d ln gamma / d terms, of shape (n, rows, pairs * orders * powers)."""
        x, t = self.x if x is None else x, self.by_temperature if by_temperature is None else by_temperature
        parts = [by_composition(x, self.sizes, i, j, self.form.orders) for i, j in combinations(range(len(x)), 2)]
        parts += [by_three(x, self.sizes, self.form.orders)] if len(x) == 3 else []
        slopes = np.concatenate(parts, axis=-1)[..., None] * t[:, None]
        return slopes.reshape(*x.shape, slopes.shape[-2] * slopes.shape[-1])

    def own(self, terms: Array) -> Array:
        """Each row's terms, in the order of ``slopes``."""
        return terms[self.places.T].reshape(self.T.size, len(self.places) * terms[0].size)


class Curves:
    """The whole composition range of binaries, each at one temperature."""

    def __init__(self, states: States, keys: pd.Series) -> None:
        self.states, self.rows = states, np.arange(states.T.size)
        self.x = np.array([GRID, GRID[::-1]])
        x = np.repeat(self.x[:, None], self.rows.size, axis=1)
        self.base = predicted(keys, x, states.T) + np.log(x)
        self._orders = by_composition(x, states.sizes[..., None], 0, 1, states.form.orders).astype(np.float32)

    def ln_activity(self, terms: Array) -> Array:
        """Shape (2, rows, grid)."""
        A = np.einsum("rkl,rl->rk", terms[self.states.places[0]], self.states.by_temperature)
        return self.base + np.einsum("irgk,rk->irg", self._orders, A.astype(np.float32))

    def slopes(self, at: Array) -> Array:
        """As ``States.slopes``, at one point of the grid for each row."""
        return self.states.slopes(self.x[:, at])

    def tangent(self, ln_a: Array, x: Array) -> tuple[Array, Array]:
        """The grid points at the ends of the chord of the Gibbs energy's convex hull that lies under each x."""
        g = (self.x[:, None] * ln_a).sum(axis=0)
        high = np.searchsorted(GRID, x).clip(1, GRID.size - 1)
        low, left = high - 1, np.arange(GRID.size) < high[:, None]
        with np.errstate(all="ignore"):
            for _ in range(6):  # Each end in turn swings to its lowest chord.
                slopes = (g - g[self.rows, high, None]) / (GRID - GRID[high, None])
                low = np.where(left, slopes, -np.inf).argmax(axis=1)
                slopes = (g - g[self.rows, low, None]) / (GRID - GRID[low, None])
                high = np.where(left, np.inf, slopes).argmin(axis=1)
        return low, high
