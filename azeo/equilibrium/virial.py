"""A real vapour: the virial equation ``Z = 1 + B / v``, with the Poynting term for the liquid.

With ``u = -B P / (R T)``, a pure vapour has ``-ln phi = g(u) = u + u**2 / 2``, to second order. The vapour is taken as
an ideal solution of real gases (Lewis's rule), so each component's correction depends on T and P alone. Equilibrium is
then ``y P = x gamma f``, where

    ln f = ln Psat - g(u at Psat) + v_liquid (P - Psat) / (R T) + g(u0) + 2 g'(u0) (sqrt(u u0) - u0)

and ``u0`` is the component's u at its own boiling point. Lewis's own rule has g(u) for the last two terms, and agrees
with them at that point in value and in slope. But it overstates the correction of a heavy component far below its
boiling point, whose neighbours are lighter molecules. The terms above follow from ``B_ij = -sqrt(B_i B_j)``, if the
vapour as a whole has the value u0, as saturated vapours at one pressure nearly do.

Above its critical temperature a dissolved component's ln f goes on as a straight line in 1/T.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ..numerics import Array
from .component import GAS_CONSTANT, Component

HIGHEST_PRESSURE = 0.65
"""The limit on P over each critical pressure. Benchmark ``vapour`` has the errors up to it."""
HIGHEST_TEMPERATURE = 1.4
"""The limit on T over the critical temperature of a dissolved gas."""
_POWERS = np.array([[1], [2], [3], [4], [7], [9]])
_FACTORS = ((0, 0), (0, 1), (1, 1), (2, 3), (1, 4))
"""The two earlier powers whose product is each later one."""
_SIMPLE = [0.1445, -0.330, -0.1385, -0.0121, 0, -0.000607]
_ACENTRIC = [0.0637, 0, 0.331, -0.423, 0, -0.008]
_LARGEST = 4.0
"""A bound on u, which only a trace far below its boiling point reaches. The correlation has no data there."""


def _constants(component: Component) -> Array:
    """The coefficients of -B / (R T) in powers of 1/T, after v / R. Rackett's equation gives v, at 0.65 Tc."""
    if not ((gas := component.virial) and (Tc := component.critical_temperature)):
        return np.zeros(1 + _POWERS.size)
    reduced = np.array([_SIMPLE, _ACENTRIC, [0, 0, 0, 0, gas.a, -gas.b]]).T @ [1, gas.acentric_factor, 1]
    rackett = (0.29056 - 0.08775 * gas.acentric_factor) ** (1 + 0.35 ** (2 / 7))
    return np.append(rackett * Tc, -reduced * Tc ** _POWERS[:, 0]) / gas.critical_pressure


class VirialVapour:
    """ln f of components (n, m) at temperatures (m,). One without a ``Virial`` keeps its vapour pressure."""

    def __init__(
        self,
        components: Sequence[Component],
        pressure: float,
        ln_psat: Callable[[Array], Array],
        boiling_points: Array,
        heats: Array,
    ) -> None:
        self._pressure, self._ln_psat = pressure, ln_psat
        self._boiling, self._heats = boiling_points[:, None], heats[:, None]
        constants = np.array([_constants(component) for component in components])
        self._volumes, self._beta = constants[:, :1], constants[:, 1:]
        self._Tc = np.array([[c.critical_temperature if c.virial else np.inf] for c in components], dtype=float)
        self._first_critical, self._own = self._Tc.min(), self._saturated(pressure)

    def _saturated(self, P: Array | float) -> Array:
        """The constant in ln f, and the factor of sqrt(u).

        Away from the mixture's pressure, Clausius and Clapeyron give the boiling points well enough.
        """
        inverse = 1 / self._boiling - GAS_CONSTANT * np.log(P / self._pressure) / self._heats
        u0 = np.maximum(P * np.einsum("ik,kim->im", self._beta, inverse ** _POWERS[:, None]), 0)
        return np.array([-u0 * (1 + 1.5 * u0), 2 * (1 + u0) * np.sqrt(u0)])

    def _subcritical(self, T: Array, P: Array | float, own: Array) -> Array:
        powers = np.empty((_POWERS.size, T.size))
        np.divide(1, T, out=powers[0])
        for k, (i, j) in enumerate(_FACTORS, 1):
            np.multiply(powers[i], powers[j], out=powers[k])
        ln_f, beta = self._ln_psat(T), self._beta @ powers
        psat = np.exp(ln_f)
        saturated = beta * psat
        ln_f += self._volumes * powers[0] * (P - psat) - saturated * (1 + 0.5 * saturated)
        beta *= P
        ln_f += own[1] * np.sqrt(np.minimum(beta, _LARGEST, out=beta), out=beta) + own[0]
        return ln_f

    def compressibility(self, y: Array, T: Array) -> Array:
        """From Z = 1 + B / v, with the square root of -B averaged over the components."""
        u = (y * np.sqrt(np.clip(self._pressure * self._beta @ (1 / T) ** _POWERS, 0, _LARGEST))).sum(axis=0) ** 2
        return 0.5 + np.sqrt(np.maximum(0.25 - u, 0))

    def _critical_line(self, P: Array | float, own: Array) -> tuple[Array, Array]:
        """The level and the slope of each ln f against -1/T, at its critical temperature."""
        ends = np.zeros(own.shape)
        for i in np.flatnonzero(np.isfinite(self._Tc)):
            for end, inverse in zip(ends, 1 / self._Tc[i] + [0, 1e-8], strict=True):
                end[i] = self._subcritical(np.full(own.shape[2], 1 / inverse), P, own)[i]
        return ends[0], (ends[0] - ends[1]) / 1e-8

    @cached_property
    def _own_critical_line(self) -> tuple[Array, Array]:
        return self._critical_line(self._pressure, self._own)

    def __call__(self, T: Array, P: Array | None = None) -> Array:
        state = (self._pressure, self._own) if P is None else (P, self._saturated(P))
        if not np.fmax.reduce(T, initial=0) > self._first_critical:
            return self._subcritical(T, *state)
        with np.errstate(all="ignore"):
            level, slope = self._own_critical_line if P is None else self._critical_line(*state)
            return np.where(self._Tc < T, level + slope * (1 / self._Tc - 1 / T), self._subcritical(T, *state))
