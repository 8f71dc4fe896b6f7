"""The decanter on top of a column. It works at the boiling point of the condensate."""

from dataclasses import dataclass

import numpy as np

from ..equilibrium.bubble import SaturatedLiquid, bubble_point
from ..equilibrium.derivatives import HEAT
from ..equilibrium.liquids import split_liquid
from ..equilibrium.model import PhaseModel, normalised
from ..errors import InfeasibleSplit
from ..numerics import Array
from ..numerics.geometry import lattice
from ..tables import composition

NEAR_GAP = 0.06
"""A distillate this far outside the miscibility gap still counts as a decanter's, as if that were a little cooler."""
COOLED = 298.15
"""A distillate that is near the gap only when cold takes its tie line from this temperature."""
_ON_LINE = 0.003
"""A vapour this near to a tie line lies on it."""


@dataclass(frozen=True)
class Decanter:
    """Draws the liquid that is richest in one component. If there is too little of it, the rest makes up the flow."""

    model: PhaseModel
    energy: bool
    component: int

    def __call__(self, condensate: SaturatedLiquid, x: Array, share: Array, setting: Array) -> Array:
        model, cols = self.model, np.arange(share.size)
        state = bubble_point(model, x, condensate, check=False, tol=1e-11)
        liquids, fractions = state.liquids(model)
        drawn = np.where(fractions > 0, liquids[:, self.component], -1).argmax(axis=0)
        liquid, amount = liquids[drawn, :, cols].T, fractions[drawn, cols]
        heats = (
            (state.liquid_enthalpy(model), model.liquid_enthalpy(liquid, state.T)) if self.energy else (0 * share,) * 2
        )
        whole, chosen = np.vstack([x, heats[0] / HEAT]), np.vstack([liquid, heats[1] / HEAT])
        rest = np.where(share > amount, (1 - amount / share) / np.maximum(1 - amount, 1e-300), 0)
        return chosen + rest * (whole - chosen)


@dataclass(frozen=True)
class TieLine:
    """The decanter that a given distillate implies: ``K`` is the other liquid over the distillate.

    As a separator it keeps these K. Its setting is the other liquid's fraction of the condensate, which in a plant is
    set by the amount of entrainer in the column.
    """

    other: Array
    K: Array
    outside: float
    """How far the distillate lies from the liquid that the model puts at its end of the tie line."""
    enthalpy: float = 0.0

    def __call__(self, condensate: SaturatedLiquid, x: Array, share: Array, setting: Array) -> Array:
        drawn = normalised(x / np.maximum(1 + setting * (self.K[:, None] - 1), 1e-3))
        return np.vstack([drawn, np.full(share.size, self.enthalpy)])


def tie_line(model: PhaseModel, distillate: Array) -> TieLine:
    """The tie line, boiling or else cooled, on which a column's condensate separates into distillate and reflux.

    A distillate can lie near more than one miscibility gap. The condensate is a vapour from the trays, so the tie line
    is the nearest one that leads from the distillate towards its own vapour.
    """
    present = np.flatnonzero(distillate)
    aims = np.zeros((model.n, len(corners := lattice(present.size, 3 if present.size < 5 else 2))))
    aims[present] = corners.T
    reach = np.array([0, 1e-4, 0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.2])[:, None, None]
    trials = np.hstack([*(distillate[:, None] + reach * (aims - distillate[:, None]))])[:, len(corners) - 1 :]
    state = bubble_point(model, trials)
    for cooled in (False, True):
        T = np.minimum(state.T, COOLED)
        liquids, fractions = split_liquid(model, trials, T).ordered(model, trials) if cooled else state.liquids(model)
        apart = np.abs(liquids - distillate[:, None]).max(axis=1)
        if (distance := np.where((fractions > 0) & (fractions[1] > 0), apart, np.inf)).min() <= NEAR_GAP:
            break
    else:
        raise InfeasibleSplit(
            f"a decanter gives one of two liquids, and the distillate {composition(distillate)} is not on a binodal "
            f"curve of {'/'.join(model.names)}. Take it from mix.bubble_point(condensate).liquids."
        )
    leads_to_vapour = (fractions[2] > 0) | (((state.y - liquids) * (liquids[[1, 0, 0]] - liquids)).sum(axis=1) > 0)
    end, best = np.unravel_index((distance + NEAR_GAP * 2 * ~leads_to_vapour).argmin(), distance.shape)
    near, rest, vapour = liquids[end, :, best], np.delete(np.arange(3), end), state.y[:, best]
    other = liquids[rest[0], :, best]
    if fractions[2, best]:  # Three liquids have one vapour. The other two return together, as its lever rule says.
        amounts = np.maximum(np.linalg.lstsq(liquids[..., best].T, vapour)[0], 1e-9)
        other = np.maximum(amounts[rest] @ liquids[rest, :, best] + amounts[end] * (near - distillate), 0)
    K = np.where(distillate > 0, other / np.where(distillate > 0, distillate, 1), 1.0)
    return TieLine(K * distillate / (K @ distillate), K / (K @ distillate), float(np.abs(near - distillate).max()))


def least_reflux(model: PhaseModel, distillate: Array, line: TieLine) -> float:
    """The lever rule's reflux ratio, if the tie line passes through its own vapour, a heteroazeotrope; otherwise 0."""
    span = line.other - distillate
    top = bubble_point(model, (distillate + 0.5 * span)[:, None]).y[:, 0] - distillate
    returned = float(top @ span / (span @ span))
    return returned / (1 - returned) if 0 < returned < 1 and np.abs(top - returned * span).max() < _ON_LINE else 0.0
