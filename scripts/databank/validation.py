"""The default model on measurements that its fit has not seen. The expected errors are learnt from these results.

A source, which is one publication, stands for a laboratory. Every result comes from the package's own code.
"""

import warnings
import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import azeo
from azeo.databank.lookup import automatic
from azeo.databank.measured import Databank, error_scale, with_evidence
from azeo.databank.prediction import signs
from azeo.equilibrium.liquids import split_liquid
from azeo.equilibrium.model import inverse_temperature, temperature
from azeo.numerics import Array

from . import vapour_pressures
from .data import Data
from .regression import Regression
from .series import Form
from .tie_lines import measured_ends, thinned

FOLDS = 8


def fold(key: str) -> int:
    return zlib.crc32(key.encode()) % FOLDS


def fitted(data: Data, form: Form) -> Databank:
    """With no expected errors yet."""
    choices = vapour_pressures.choose(data)
    numbers = {cas for table in vars(data).values() for key in table.pair.unique() for cas in key.split()}
    fit = Regression(data, {cas: vapour_pressures.chosen(cas, choices) for cas in numbers}, form).solve()
    sources, pairs = fit.entries()
    return Databank(form.size_power, sources, choices, {}, pairs, fit.ternaries())


def default_mixture(key: str, bank: Databank, pressure: float = 101_325) -> azeo.Mixture:
    components = [vapour_pressures.chosen(cas, bank.vapour_pressures) for cas in key.split()]
    activity, pairs = automatic(components, {}, [], bank)
    return azeo.Mixture(components, activity, f"{pressure!r} Pa", pairs=pairs)


def boiling_error(mix: azeo.Mixture, points: pd.DataFrame) -> float:
    """The mean miss in K of a set's mixed liquids, each at its own pressure."""
    points, model = points[(points.x1 > 0) & (points.x1 < 1)], mix._phases
    x, T, P = np.array([points.x1, 1 - points.x1]), points.T_K.to_numpy(), points.P_Pa.to_numpy()
    model.warn_if_extrapolated(x, T)
    splits = True
    for _ in range(30):
        division = split_liquid(model, x, T) if splits else None
        splits = bool(division and division.ln_K.any())
        liquid = x * division.parts(x)[0][0] if division else x
        excess, K = model.vapour(liquid, T, at=P)
        T = temperature(inverse_temperature(T) - (excess / (model.boiling_slopes @ (K * liquid))).clip(-0.5, 0.5))
        if np.abs(excess).max() < 1e-4:
            break
    return float(np.abs(T - points.T_K).mean())


def boiling_sets(table: pd.DataFrame, bank: Databank) -> Iterator[dict[str, Any]]:
    """Each set's error, which is NaN if it is refused; its features; and whether anything but those gives a warning."""
    for set_id, points in table[(table.x1 > 0) & (table.x1 < 1)].groupby("set_id"):
        first, entry = points.iloc[0], bank.pairs.get(points.pair.iloc[0])
        row = {"set_id": set_id, "pair": first.pair, "check": first.check, "error": np.nan, "features": {}}
        row["known"] = "boiling" if entry and "boiling" in entry["data"] else "other" if entry and entry["data"] else ""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", azeo.AzeoWarning)
            try:
                mix = default_mixture(first.pair, bank, float(points.P_Pa.max()))
                row["error"] = boiling_error(mix._warned(), points)
                if mix.model == "auto":
                    row["features"] = with_evidence(signs(mix.components, {}).features, entry)
                estimated = any("estimated" in c.vapour_pressure.source for c in mix.components)
                row["warned"] = estimated or any(issubclass(w.category, azeo.AzeoWarning) for w in caught)
            except azeo.AzeoError as error:
                row |= {"refusal": type(error).__name__, "warned": False}
        yield row


def tie_line_error(mix: azeo.Mixture, table: pd.DataFrame) -> float:
    """The root mean square miss in the mole fractions of both liquids, when each measured midpoint is split."""
    ends = measured_ends(table)
    z, T = ends.mean(axis=0), table.T_K.to_numpy()
    liquids = split_liquid(mix._phases, z, T).ordered(mix._phases, z)[0][:2]
    return float(
        np.sqrt(np.minimum(*(((way - ends) ** 2).mean(axis=(0, 1)) for way in (liquids, liquids[::-1]))).mean())
    )


def ternaries(table: pd.DataFrame, bank: Databank) -> Iterator[dict[str, Any]]:
    for key, lines in thinned(table).groupby("pair"):
        row: dict[str, Any] = {"system": key}
        with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
            for name, make in (
                ("default", lambda: default_mixture(key, bank)),  # noqa: B023
                ("Dortmund", lambda: azeo.mixture(*key.split(), model="unifac-dortmund")),  # noqa: B023
            ):
                try:
                    row[name] = tie_line_error(make(), lines)
                except azeo.AzeoError:
                    row[name] = np.nan
        yield row


def one_fold(everything: Data, form: Form, k: int, unseen: bool = True) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Boiling sets left out by source and by pair, and ternaries left out by system."""
    data, boiling = everything.usable(), everything.boiling
    sources, systems = (
        {key for key in keys.unique() if fold(key) == k} for keys in (boiling.source, data.ternary.pair)
    )
    bank = fitted(data.without_sources(sources).without_pairs(systems), form)
    rows = [row | {"left out": "source"} for row in boiling_sets(boiling[boiling.source.isin(sources)], bank)]
    if unseen:  # A pair with no data has no correction, so only the vapour pressures need to be chosen again.
        pairs = {key for key in boiling.pair.unique() if fold(key) == k}
        bare = replace(
            bank, pairs={}, ternaries={}, vapour_pressures=vapour_pressures.choose(data.without_pairs(pairs))
        )
        rows += [row | {"left out": "pair"} for row in boiling_sets(boiling[boiling.pair.isin(pairs)], bare)]
    return pd.DataFrame(rows), pd.DataFrame(ternaries(data.ternary[data.ternary.pair.isin(systems)], bank))


def _ridge(name: str) -> float:
    return {"groups": 0.7, "group": 1.0, "substance": 4.0}.get(name.split()[0], 0.1)


def error_weights(sets: pd.DataFrame) -> dict[str, float]:
    """A ridge regression of the sets' errors on their features. A pair's many sets count as their square root."""
    sets = sets[sets.error.notna() & sets.features.map(bool) & ((sets["left out"] == "pair") | (sets.known != ""))]
    table = pd.DataFrame(list(sets.features)).fillna(0)
    weights = sets.groupby(["pair", "left out"]).pair.transform("size").to_numpy() ** -0.5
    X, y = sparse.csr_array(table.to_numpy()), error_scale(sets.error.to_numpy().clip(0, 15))
    normal = (X.T @ (X * weights[:, None])).toarray() + np.diag([_ridge(name) for name in table.columns])
    found = np.linalg.solve(normal, X.T @ (weights * y))
    return {name: round(float(w), 3) for name, w in sorted(zip(table.columns, found, strict=True)) if abs(w) > 0.005}


def expected_errors(sets: pd.DataFrame) -> Array:
    """For each set, from a regression that has seen no set of its pair."""
    expected, folds = np.full(len(sets), np.nan), sets.pair.map(fold).to_numpy()
    for k in range(FOLDS):
        bank = Databank(0, [], {}, error_weights(sets[folds != k]), {}, {})
        features: list[Mapping[str, float]] = list(sets.features[folds == k])
        expected[folds == k] = [bank.expected_error(own) or 0 for own in features]
    return expected


def cross_validation(everything: Data, form: Form) -> tuple[pd.DataFrame, pd.DataFrame]:
    with ProcessPoolExecutor() as pool:
        sets, systems = zip(*pool.map(partial(one_fold, everything, form), range(FOLDS)), strict=True)
    return pd.concat(sets, ignore_index=True), pd.concat(systems, ignore_index=True)
