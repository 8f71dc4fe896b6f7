"""Streams that enter or leave the side of a column."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..equilibrium.bubble import bubble_point
from ..equilibrium.flash import flash_at_fraction
from ..equilibrium.mixture import Mixture
from ..equilibrium.model import PhaseModel, normalised
from ..errors import ConvergenceError
from ..numerics import Array
from ..numerics.newton import newton


class _Default(float):
    """A number that can be told from the same one typed by the user."""


SATURATED = _Default(1.0)
"""The default of every ``q``. A stream's own thermal state takes its place."""


class Feed(NamedTuple):
    """A stream that enters a column.

    Parameters
    ----------
    flows
        Of each component, in order or by name, in any one molar unit.
    q
        The feed's liquid fraction: 1 for a saturated liquid, 0 for a saturated vapour. By default a stream's own, or 1.
    """

    flows: ArrayLike
    q: float = SATURATED


class SideDraw(NamedTuple):
    """A stream that leaves the side of a column.

    Parameters
    ----------
    flows
        Of each component, in any one molar unit.
    q
        1 for a liquid, 0 for a vapour. By default a stream's own, or 1.
    """

    flows: ArrayLike
    q: float = SATURATED


def feed_enthalpy(model: PhaseModel, z: Array, q: float) -> float:
    """J/mol of a feed. Outside 0 to 1, q counts multiples of the heat between its bubble point and its dew point."""
    liquid = float(bubble_point(model, z[:, None]).liquid_enthalpy(model)[0])
    if q == 1:
        return liquid
    vaporised = 1 - q if 0 < q < 1 else 1.0
    state = flash_at_fraction(model, z[:, None], np.array([vaporised]))
    flashed = vaporised * model.vapour_enthalpy(state.y, state.T) + (1 - vaporised) * state.liquid_enthalpy(model)
    return liquid + (float(flashed[0]) - liquid) * (1 - q) / vaporised


def liquid_fraction(model: PhaseModel, z: Array, enthalpy: float) -> float:
    """The q of a feed with this enthalpy: the inverse of ``feed_enthalpy``."""
    from scipy.optimize import brentq

    bubble, dew = feed_enthalpy(model, z, 1), feed_enthalpy(model, z, 0)
    q = (dew - enthalpy) / (dew - bubble)
    if 1e-9 < q < 1 - 1e-9:
        return float(brentq(lambda q: feed_enthalpy(model, z, q) - enthalpy, 0, 1, xtol=1e-11))
    return round(q, 9)


@lru_cache(maxsize=64)
def _subset(mix: Mixture, present: tuple[int, ...]) -> Mixture:
    return mix.subset(*present)


def fed_mixture(mix: Mixture, feed: Array) -> tuple[Mixture, Array]:
    """The mixture of the components that the feed holds, and their positions."""
    present = np.flatnonzero(feed)
    return mix if present.size == feed.size else _subset(mix, tuple(present.tolist())), present


def feed_liquid(model: PhaseModel, feed: Array, q: float) -> Array:
    """The liquid x_F on the feed's q-line: z = q x_F + (1 - q) y(x_F). From q = 0 to 1 it is that of a flash."""
    z = feed[:, None]
    if 0 <= q <= 1:
        return flash_at_fraction(model, z, np.array([1 - q])).x[:, 0]

    def residual(u: Array, cols: Array, q: float) -> Array:
        K = bubble_point(model, normalised(z * np.exp(u)), tol=1e-12).K
        return np.exp(u) * (q + (1 - q) * K) - 1

    u = np.log(flash_at_fraction(model, z, np.array([float(q < 0)])).x / z)
    for part in np.linspace(float(q > 1), q, 6)[1:]:
        u, found = newton(lambda u, cols, part=part: residual(u, cols, part), u, tol=1e-9)  # type: ignore[misc]
        if not found[0]:
            raise ConvergenceError(f"no liquid was found that stands for a feed with q = {q:g}.")
    return normalised(z * np.exp(u))[:, 0]


def with_absent(x: Array, present: Array, n: int) -> Array:
    """Compositions (..., k) of the ``present`` components, with a zero for each other one of n."""
    full = np.zeros((*x.shape[:-1], n))
    full[..., present] = x
    return full
