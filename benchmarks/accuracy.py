"""Every open model against measured azeotropes and boiling curves."""

import warnings
from typing import NamedTuple

import numpy as np

import azeo

from .harness import report
from .measured import AZEOTROPES_BY_MASS, AZEOTROPES_BY_MOLE, BOILING_CURVES, NO_AZEOTROPE

MODELS = ["auto", "unifac-dortmund", "unifac", "uniquac", "nrtl", "wilson", "ideal"]


class Score(NamedTuple):
    covered: int
    found: int
    median_T: float
    median_x: float
    invented: list[tuple[str, str]]
    missed: list[tuple[str, ...]]


def _mixture(names: tuple[str, ...], model: str) -> azeo.Mixture | None:
    try:
        return azeo.mixture(*names, model=model)
    except azeo.MissingParameter:
        return None


def score_azeotropes(model: str) -> Score:
    """The error in x is the largest over the components."""
    errors, missed = [], []
    with warnings.catch_warnings(action="ignore", category=azeo.AzeoWarning):
        for table, by_mass in ((AZEOTROPES_BY_MASS, True), (AZEOTROPES_BY_MOLE, False)):
            for amounts, celsius in table:
                if mix := _mixture(tuple(amounts), model):
                    x = np.array(list(amounts.values())) / [c.molar_mass if by_mass else 1 for c in mix.components]
                    ours = [
                        (abs(a.T - 273.15 - celsius), np.abs(a.x - x / x.sum()).max())
                        for a in azeo.azeotropes(mix)
                        if a.x.all()
                    ]
                    errors += sorted(ours)[:1]
                    missed += [] if ours else [tuple(amounts)]
        invented = [pair for pair in NO_AZEOTROPE if (mix := _mixture(pair, model)) and azeo.azeotropes(mix)]
    median_T, median_x = np.median(errors, axis=0) if errors else (np.nan, np.nan)
    return Score(len(errors) + len(missed), len(errors), median_T, median_x, invented, missed)


def curve_errors(names: tuple[str, str], model: str) -> tuple[float, float] | None:
    """Mean absolute errors in T and y; that in y is NaN if it was not measured."""
    if not (mix := _mixture(names, model)):
        return None
    T, x, *y = np.array([point.split("/") for point in BOILING_CURVES[names].split()], dtype=float).T
    ours = mix.bubble_point(np.column_stack([x, 1 - x]))
    return np.abs(ours.T - T).mean(), np.abs(ours.y[:, 0] - y[0]).mean() if y else np.nan


def main() -> None:
    scores = {model: score_azeotropes(model) for model in MODELS}
    rows = [
        [m, s.covered, s.found, f"{s.median_T:.2f}", f"{s.median_x:.3f}", len(s.invented)] for m, s in scores.items()
    ]
    total = len(AZEOTROPES_BY_MASS) + len(AZEOTROPES_BY_MOLE)
    report(
        f"{total} measured azeotropes", ["model", "covered", "found", "median ΔT / K", "median Δx", "invented"], rows
    )
    print("Missed by auto:", scores["auto"].missed or "none")
    cells = [[curve_errors(names, model) for model in MODELS] for names in BOILING_CURVES]
    rows = [
        ["/".join(n), *(f"{e[0]:.2f}, {e[1]:.3f}" if e else "-" for e in row)]
        for n, row in zip(BOILING_CURVES, cells, strict=True)
    ]
    report("Measured boiling curves: mean ΔT / K, mean Δy", ["", *MODELS], rows)
