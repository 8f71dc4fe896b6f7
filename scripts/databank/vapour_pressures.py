"""Choose each substance's vapour pressure by the pure ends of the boiling sets."""

import warnings
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import azeo
from azeo.databank.names import identify
from azeo.databank.pure import pure_component, vapour_pressure_choices, with_virial

from .data import Data, component

AGREES = 0.012
"""In ln P, about 0.35 K. Laboratories differ by as much."""
_identify = cache(identify)


def _misses(correlation: azeo.VapourPressure, ends: pd.DataFrame) -> pd.Series:
    with np.errstate(all="ignore"):
        return np.log(ends.P_Pa / correlation(ends.T_K.to_numpy())).fillna(9)


def _score(correlation: azeo.VapourPressure, ends: pd.DataFrame) -> float:
    """Each source counts once, and the median source decides."""
    return float(_misses(correlation, ends).abs().groupby(ends.source).median().median())


def _shift(correlation: azeo.VapourPressure, ends: pd.DataFrame) -> list[float]:
    """The changes in A and B. With little range in T, the heat of vaporisation stays near the correlation's."""
    centre, misses = (1 / ends.T_K).median(), _misses(correlation, ends).to_numpy()
    basis, shift = np.column_stack([np.ones(len(ends)), 1 / ends.T_K - centre]), np.array([np.median(misses), 0])
    share = 1 / ends.groupby("source").source.transform("size").to_numpy()
    for width in np.geomspace(0.3, 0.02, 10):
        weights = share / (1 + ((misses - basis @ shift) / width) ** 2) / 0.01**2
        shift = np.linalg.solve(basis.T * weights @ basis + np.diag([0, 500.0**-2]), basis.T * weights @ misses)
    return [round(shift[0] - shift[1] * centre, 5), round(shift[1], 3)]


def _choose(cas: str, own: azeo.VapourPressure, ends: pd.DataFrame) -> dict[str, Any]:
    if (score := _score(own, ends)) < AGREES:
        return {}
    choices, choice = vapour_pressure_choices(cas), {}
    scores = {method: _score(correlation, ends) for method, correlation in choices.items()}
    # The first in the order of preference that is about as good as any.
    best = next(method for method in scores if scores[method] < max(1.3 * min(scores.values()), 0.5 * AGREES))
    if scores[best] < 0.6 * score and best != "AMBROSE_WALTON":
        choice, own, score = {"method": best}, choices[best], scores[best]
    # One laboratory may overrule an estimate or a lone correlation, but not several that agree.
    weak = "estimated" in own.source or sum(method != "AMBROSE_WALTON" for method in choices) < 2
    if score > AGREES and (weak or ends.source.nunique() > 1):
        A, B = shift = _shift(own, ends)
        if _score(replace(own, A=own.A + A, B=own.B + B), ends) < 0.6 * score:
            choice |= {"shift": shift, "T": [round(ends.T_K.min(), 1), round(ends.T_K.max(), 1)]}
    return choice


def pure_ends(data: Data) -> pd.DataFrame:
    ends = data.boiling[data.boiling.x1.isin([0, 1])]
    return ends.assign(cas=ends.cas1.where(ends.x1 == 1, ends.cas2)).drop_duplicates(["cas", "source", "T_K"])


def choose(data: Data) -> dict[str, dict[str, Any]]:
    found = {}
    for cas, ends in pure_ends(data).groupby("cas"):
        if (own := component(cas)) and len(ends := ends[(own.critical_temperature or np.inf) > ends.T_K]):
            found[cas] = _choose(cas, own.vapour_pressure, ends)
    return {cas: choice for cas, choice in found.items() if choice}


def chosen(cas: str, choices: dict[str, dict[str, Any]]) -> azeo.Component:
    """The substance as the default model has it, named by its CAS number."""
    with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
        return replace(with_virial(pure_component(_identify(cas), None, choices.get(cas))), name=cas)
