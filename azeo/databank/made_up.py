"""A mixture of made-up components, for teaching and for testing methods against exact results."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..equilibrium.activity import ActivityModel
from ..equilibrium.component import Component, Enthalpy, VapourPressure
from ..equilibrium.inputs import numbers, volatilities
from ..equilibrium.mixture import Mixture
from ..errors import InvalidInput

_SOURCE = "made up for constant relative volatility"


def constant_volatility(
    alpha: Any, *, latent_heats: ArrayLike = 30_000.0, activity: ActivityModel | None = None
) -> Mixture:
    r"""A made-up mixture whose vapour pressures keep fixed ratios. A volatility of 1 boils at 380 K.

    .. math:: y_i = \frac{\alpha_i x_i}{\sum_j \alpha_j x_j}

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    latent_heats
        In J/mol, one or one for each. There is no sensible heat, so equal ones give constant molar overflow.
    activity
        A liquid model to put on top; ideal by default.

    Returns
    -------
    Mixture
        At 1 atm.

    Examples
    --------
    >>> constant_volatility({"light": 3, "heavy": 1}).bubble_point([0.5, 0.5]).y.round(6).tolist()
    [0.75, 0.25]
    """
    names, values = volatilities(alpha)
    heats = numbers(latent_heats, "the latent heats", kind="molar energy")
    if heats.shape not in ((), values.shape):
        raise InvalidInput(f"give one latent heat, or {values.size}.")
    return Mixture(
        [
            Component(
                name,
                VapourPressure(np.log(101_325 * a) + 4000 / 380, -4000, source=_SOURCE),
                Enthalpy(0, heat, source=_SOURCE),
            )
            for name, a, heat in zip(names, values, np.broadcast_to(heats, values.shape), strict=True)
        ],
        activity,
    )
