"""UNIQUAC for the two mixtures of Tao, Malone and Doherty (2003), fitted to the azeotropes in their Tables 1 and 3.

The paper uses UNIQUAC but prints no parameters, and its flowsheets depend on just where the azeotropes lie.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import approx_fprime, least_squares

import azeo
from azeo.numerics.geometry import on_faces

TABLE_1 = [
    (64.2, 0.2766, 0.5248, 0.1985),
    (68.0, 0.4585, 0.5415, 0),
    (69.2, 0, 0.7025, 0.2975),
    (78.1, 0.9074, 0, 0.0926),
]
TABLE_3 = [
    (90.90, 0.7119, 0.0786, 0, 0.2095),
    (92.93, 0.7588, 0.2412, 0, 0),
    (116.94, 0, 0.7878, 0, 0.2122),
    (121.54, 0, 0.2448, 0.4167, 0.3385),
    (123.14, 0, 0.4656, 0.5344, 0),
]
Misses = Callable[[azeo.Mixture], np.ndarray]


def _azeotropes(table: Sequence[Sequence[float]]) -> Misses:
    celsius, x = np.array(table)[:, 0], np.array(table)[:, 1:]

    def misses(mix: azeo.Mixture) -> np.ndarray:
        found = mix.bubble_point(x)
        return np.append((found.y - x).ravel(), (found.T - 273.15 - celsius) / 50)

    return misses


def _fitted(names: Sequence[str], start: Sequence[float], misses: Misses, source: str) -> azeo.Mixture:
    groups = azeo.mixture(*names, model="unifac")
    r, q = (np.array(groups.activity.counts) @ [[g.R, g.Q] for g in groups.activity.subgroups]).T.round(4)
    if "ethanol" in names:  # UNIQUAC's own sizes for ethanol are smaller than the sums of its groups.
        r[names.index("ethanol")], q[names.index("ethanol")] = 2.1055, 1.972

    def mixture(p: np.ndarray) -> azeo.Mixture:
        b = np.zeros((len(names),) * 2)
        b[~np.eye(len(names), dtype=bool)] = (1000 * p).round(6)
        return azeo.Mixture(groups.components, azeo.UNIQUAC(b=b, r=r, q=q, source=source))

    def residuals(shift: np.ndarray) -> np.ndarray:
        return misses(mixture(start + shift))

    best = least_squares(residuals, np.zeros(len(start)), lambda s: approx_fprime(s, residuals, 1e-5), x_scale=0.05)
    return mixture((start + best.x).round(4))


def ternary() -> azeo.Mixture:
    source = "fitted to the azeotropes in Table 1 of Tao, Malone and Doherty (2003)"
    return _fitted(("ethanol", "benzene", "water"), [0.05, 0, -0.4, -0.9, -0.1, -0.3], _azeotropes(TABLE_1), source)


def quaternary() -> azeo.Mixture:
    """Five azeotropes do not fix twelve parameters, so modified UNIFAC's binaries take part with a small weight."""
    names = "water", "n-butanol", "acetic acid", "n-butyl acetate"
    x = on_faces(4, np.array([[0.05, 0.95], [0.5, 0.5], [0.9, 0.1]])).reshape(-1, 4)
    x = np.vstack([x, [0.99, 0.01, 0, 0], [0.9995, 0, 0, 0.0005]])
    wanted, table = azeo.mixture(*names, model="unifac-dortmund").bubble_point(x), _azeotropes(TABLE_3)

    def misses(mix: azeo.Mixture) -> np.ndarray:
        found = mix.bubble_point(x)
        return np.concatenate([table(mix), 0.1 * (found.y - wanted.y).ravel(), 0.1 * (found.T - wanted.T) / 50])

    source = (
        "fitted to the azeotropes in Table 3 of Tao, Malone and Doherty (2003), and loosely to the binary bubble "
        "points of modified UNIFAC (Dortmund)"
    )
    return _fitted(names, [-0.25, 0, -0.2, -0.05, 0, 0, 0, 0, 0, -0.4, -0.05, 0], misses, source)
