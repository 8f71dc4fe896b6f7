"""The trays, the diameter and the height of a column of sieve trays.

Flooding follows Fair's correlation, in the equation of Perry's Handbook (9th edition), as BioSTEAM 2.52 quotes it.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from ..columns.streams import molar_masses
from ..databank.liquids import liquid_property
from ..equilibrium.component import GAS_CONSTANT, store
from ..equilibrium.inputs import number
from ..errors import MethodNotApplicable
from ..numerics import Array
from ..rigorous.result import ColumnSimulation

ENDS = 4.0
"""The height in m that the space above the top tray and the sump add."""


@dataclass(frozen=True)
class Trays:
    """The user's choices, as for ``design_column``."""

    efficiency: float = 1.0
    flooding: float = 0.8
    spacing: float = 0.6
    liquid_density: float | None = None
    surface_tension: float | None = None

    def __post_init__(self) -> None:
        for name, what, low, high, kind in (
            ("efficiency", "the tray efficiency", 0.05, 1.2, "fraction"),
            ("flooding", "the fraction of flooding", 0.1, 1, "fraction"),
            ("spacing", "the tray spacing in m", 0.15, 1.0, "length"),
            ("liquid_density", "the liquid's density in kg/m³", 200, 4000, "density"),
            ("surface_tension", "the surface tension in N/m", 5e-4, 0.1, "surface tension"),
        ):
            if (value := getattr(self, name)) is not None or kind in ("fraction", "length"):
                store(self, **{name: number(value, what, low, high, kind)})

    def count(self, stages: int) -> int:
        """Real trays for so many equilibrium stages above the reboiler."""
        return ceil(stages / self.efficiency - 1e-9)

    def height(self, stages: int) -> float:
        """In m, for a column of so many stages with its reboiler."""
        return self.count(stages - 1) * self.spacing + ENDS


@dataclass(frozen=True, eq=False)
class Hydraulics:
    """For each tray from the top, with the liquid that leaves it and the vapour that rises to it. In SI units."""

    liquid_density: Array
    vapour_density: Array
    surface_tension: Array
    flow_parameter: Array
    flooding_velocity: Array
    diameter: Array
    sources: tuple[str, ...]


def hydraulics(column: ColumnSimulation, flow: float, trays: Trays) -> Hydraulics:
    r"""The diameter that each tray needs, for a feed of ``flow`` mol/s.

    .. math::

        F_{LV} = \frac{L}{V}\sqrt{\frac{\rho_V}{\rho_L}}, \qquad
        u_f = C(F_{LV}) \left(\frac{\sigma}{0.020}\right)^{0.2} \sqrt{\frac{\rho_L - \rho_V}{\rho_V}}

    with L and V by mass. Liquid volumes add up, and the square root of the surface tension is averaged by volume.
    """
    present = np.flatnonzero(column.feeds.sum(axis=0))
    mix, upper = column.mixture.subset(*present.tolist()), np.arange(max(column.stages - 1, 1))
    lower, M = np.minimum(upper + 1, column.stages - 1), molar_masses(mix)
    x, y, T = column.x[upper][:, present], column.y[lower][:, present], column.T[upper]
    sources = list[str]()

    def pure(name: str) -> Array:
        curves = [liquid_property(component, name) for component in mix.components]
        sources.extend(f"{name} of {n}: {curve.source}" for n, curve in zip(mix.names, curves, strict=True))
        return np.column_stack([curve(T) for curve in curves])

    volumes = x * (M / trays.liquid_density if trays.liquid_density else pure("density"))
    rho_L, sigma = x @ M / volumes.sum(axis=1), np.full(T.size, trays.surface_tension or 0.0)
    if not trays.surface_tension:
        sigma = ((volumes * np.sqrt(pure("surface tension"))).sum(axis=1) / volumes.sum(axis=1)) ** 2
    Z = mix._phases.compressibility(y.T, column.T[lower])
    rho_V = mix.pressure * (y @ M) / (Z * GAS_CONSTANT * column.T[lower])
    if (rho_V >= rho_L).any():
        raise MethodNotApplicable("the vapour is as dense as the liquid, so no tray separates them.")
    L, V = flow * column.L[upper] * (x @ M), flow * np.maximum(column.V[lower], 1e-12) * (y @ M)
    F_LV = L / V * np.sqrt(rho_V / rho_L)
    capacity = 0.0105 + 8.127e-4 * (1e3 * trays.spacing) ** 0.755 * np.exp(-1.463 * F_LV**0.842)
    u_f = capacity * (sigma / 0.020) ** 0.2 * np.sqrt(rho_L / rho_V - 1)
    downcomer = np.interp(F_LV, [0.1, 1], [0.1, 0.2])
    diameter = np.sqrt(4 * V / rho_V / (np.pi * trays.flooding * u_f * (1 - downcomer)))
    return Hydraulics(rho_L, rho_V, sigma, F_LV, u_f, diameter, tuple(sources))
