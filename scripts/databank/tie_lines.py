"""Ternary tie lines, judged by composition: the model's split of each measured midpoint, against the measured ends.

Equal activities at the measured ends are easier to fit, but a model can meet them by flattening its Gibbs energy, and
then splits quite differently. They serve only where the model does not split at all.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd

import azeo
from azeo.databank.names import identify
from azeo.equilibrium.activity import surface_energy
from azeo.numerics import Array
from azeo.numerics.geometry import lattice

from .data import Data, base, boiling_point, component
from .residuals import Rows, bound, share_of
from .series import Form, States, by_three

SCATTER, ACTIVITY = 0.02, 0.15
"""Of a mole fraction, and of ln activity."""
THIRD = {True: 0.01, False: 0.004}
"""Of the depth by which a third liquid undercuts a tie line, if that is measured or not. Less distorts the binaries."""
RELATIVE = (0.03, 10)
"""For a ternary term the depth is relative to an ideal mixture's. These are its scatter, and the points it is worth."""
CROWD = 6
"""All the tie lines that a pair is in are worth this many points to it, so that they cannot outvote its own data."""
STIFF = {True: 0.08, False: 0.1}
"""Any other liquid must stay above a tie line's tangent plane by this fraction of what it would in an ideal mixture,
times the square of the tie line's length: while the pairs are fitted, and after."""
_PAIRS = list(combinations(range(3), 2))


class _Prediction:
    """Dortmund's ln gamma for a different ternary in each column, in one array call."""

    def __init__(self, keys: pd.Series, T: Array) -> None:
        size = max(len(base(*key.split()).main_groups) for key in keys.unique())
        self.r, self.areas, self.psi = np.zeros((3, T.size)), np.zeros((3, size, T.size)), np.ones((size, size, T.size))
        for key, rows in keys.groupby(keys.to_numpy()).indices.items():
            r, _, areas, terms = base(*key.split())._arrays
            n = areas.shape[1]
            self.r[:, rows], self.areas[:, :n, rows] = r[:, None], areas[..., None]
            self.psi[:n, :n, rows] = np.exp(terms @ T[rows] ** np.arange(-1, 2)[:, None]).reshape(n, n, -1)
        self.q = self.areas.sum(axis=1)
        self.pure = np.array(
            [(own * surface_energy(own / own.sum(axis=0), self.psi)).sum(axis=0) for own in self.areas]
        )

    def __call__(self, x: Array) -> Array:
        area, size = (self.q * x).sum(axis=0), self.r**0.75 / (self.r**0.75 * x).sum(axis=0)
        ratio = self.r / (self.r * x).sum(axis=0) * area / self.q
        groups = surface_energy(np.einsum("ikm,im->km", self.areas, x) / area, self.psi)
        residual = np.einsum("ikm,km->im", self.areas, groups) - self.pure
        return 1 - size + np.log(size) - 5 * self.q * (1 - ratio + np.log(ratio)) + residual


def thinned(table: pd.DataFrame, most: int = 6) -> pd.DataFrame:
    """A few evenly spread tie lines of each source's system, in each band of 20 K."""
    table = table.assign(length=sum((table[f"x{k}_a"] - table[f"x{k}_b"]) ** 2 for k in (1, 2, 3))).sort_values(
        "length"
    )
    sets = table.groupby(["pair", "source", (table.T_K / 20).round()]).pair
    rank, step = sets.cumcount(), np.maximum(sets.transform("size") / most, 1)
    return table[(rank // step) != ((rank - 1) // step)].sort_index().reset_index(drop=True)


@cache
def _common() -> frozenset[str]:
    return frozenset(cas for name in azeo.SOLVENTS if component(cas := identify(name).cas))


def one_gap_ternaries(data: Data) -> pd.DataFrame:
    """Starts for the tie lines of common solvents: two that split, and a third that mixes with both.

    Such mixtures almost never form three liquids, but pairs that are fitted apart can give them one. The temperatures
    are those of a cold decanter and of a boiling one.
    """
    room = data.solubility[data.solubility.T_K.between(285, 320)]
    splits = {*room.pair, *data.miscibility.pair[data.miscibility.miscible == "no"]}
    mixes, rows = {*data.miscibility.pair[data.miscibility.miscible == "yes"], *data.boiling.pair} - splits, []
    for three in combinations(sorted(_common()), 3):
        pairs = [f"{a} {b}" for a, b in combinations(three, 2)]
        if sum(pair in splits for pair in pairs) == 1 and sum(pair in mixes for pair in pairs) == 2 and base(*three):
            i, j = _PAIRS[next(k for k, pair in enumerate(pairs) if pair in splits)]
            boils = min(boiling_point(component(cas)) for cas in three) - 10
            for T, third in product((298.15, min(boils, 370)), (0.1, 0.17, 0.24, 0.31, 0.38)):
                ends = np.full((2, 3), third)
                ends[:, [i, j]] = (1 - third) * np.array([[0.95, 0.05], [0.05, 0.95]])
                names = [f"x{k}_{phase}" for phase in "ab" for k in (1, 2, 3)]
                rows.append(
                    {"pair": " ".join(three), "source": "", "T_K": T} | dict(zip(names, ends.flat, strict=True))
                )
    return pd.DataFrame(rows)


def measured_ends(table: pd.DataFrame) -> Array:
    ends = np.array([table[[f"x{k}_{phase}" for k in (1, 2, 3)]].to_numpy().T for phase in "ab"]).clip(1e-6)
    return ends / ends.sum(axis=1, keepdims=True)


class TieLines:
    """Without ``measured``, the table's ends are only where the splits start, and a third liquid is all that counts."""

    def __init__(self, form: Form, index: dict[str, int], table: pd.DataFrame, measured: bool = True) -> None:
        table, self.measured = thinned(table), measured
        self.ends, self.share, T = measured_ends(table), share_of(table, 8), table.T_K.to_numpy()
        self.z = self.ends.mean(axis=0)
        pairs = pd.DataFrame([[f"{a} {b}" for a, b in combinations(key.split(), 2)] for key in table.pair])
        worth = pd.Series(np.tile(self.share, 3)).groupby(pairs.to_numpy().T.ravel()).transform("sum")
        self.share = self.share / (1 + worth.to_numpy().reshape(3, -1).max(axis=0) / CROWD)
        self.for_pairs = True
        """Whether the pairs are being fitted, or else the ternary terms, which serve only against a third liquid."""
        self.states, self.prediction = States.of(form, index, table.pair, self.z, T), _Prediction(table.pair, T)
        trials = (lattice(3, 18).T + 0.01) ** 1.3
        self.trials = trials / trials.sum(axis=0)
        self.trial_base = np.array(
            [w @ (np.log(w)[:, None] + self.prediction(w[:, None] + 0 * self.z)) for w in self.trials.T]
        )

    def _ln_activity(self, x: Array, A: Array) -> Array:
        s, (z, ln_gamma) = self.states.sizes, np.zeros((2, *x.shape))
        z += s * x / (s * x).sum(axis=0)
        for (i, j), terms in zip(_PAIRS, A[:3], strict=True):
            series, slope = terms[-1], 0.0
            for term in terms[-2::-1]:
                slope, series = slope * (z[i] - z[j]) + series, series * (z[i] - z[j]) + term
            slope = slope * z[i] * z[j]
            ln_gamma -= z[i] * z[j] * series + (z[i] - z[j]) * slope
            ln_gamma[i] += z[j] * series + slope
            ln_gamma[j] += z[i] * series - slope
        ternary = np.einsum("irk,kr->ir", by_three(x, s, len(A[3])), A[3])
        return np.log(x) + self.prediction(x) + s * ln_gamma + ternary

    def _hessian(self, x: Array, A: Array) -> Array:
        """d ln a_i / d n_j for one mole, as (rows, i, j)."""
        here, steps = self._ln_activity(x, A) - np.log(x), 1e-6 * np.eye(3)[..., None]
        moved = [(x + step) / (1 + 1e-6) for step in steps]
        excess = np.array([self._ln_activity(y, A) - np.log(y) - here for y in moved]).T / 1e-6
        return excess + np.eye(3) / x.T[:, None] - 1

    def _split(self, A: Array) -> tuple[Array, Array, Array]:
        """By substitution from the measured ends: both liquids, the first one's amount, and which are sound."""
        (a, b), amount = self.ends, np.full(self.z.shape[1], 0.5)
        for _ in range(40):
            K = np.exp((self._ln_activity(b, A) - self._ln_activity(a, A) + np.log(a / b)).clip(-30, 30))
            for _ in range(3):  # Rachford and Rice.
                parts = (K - 1) / (1 + amount * (K - 1))
                step = (self.z * parts).sum(axis=0) / ((self.z * parts**2).sum(axis=0) + 1e-30)
                amount = (amount + step.clip(-0.2, 0.2)).clip(0.01, 0.99)
            b = self.z / (1 + amount * (K - 1))
            a, b = K * b / (K * b).sum(axis=0), b / b.sum(axis=0)
        settled = np.abs(self._ln_activity(a, A) - self._ln_activity(b, A)).max(axis=0) < 0.01
        return np.array([a, b]), amount, settled & (np.abs(a - b).max(axis=0) > 0.06) & (np.abs(amount - 0.5) < 0.48)

    def rows(self, terms: Array, _: Array) -> Iterator[Rows]:
        states, t = self.states, self.states.by_temperature
        A, places = np.einsum("prkl,rl->pkr", terms[states.places], t), states.places
        ends, amount, k = self._split(A)
        ends = np.where(k, ends, self.ends)
        slopes, ln_a = [states.slopes(x) for x in ends], [self._ln_activity(x, A) for x in ends]
        yield self._third_liquid(A, ends, ln_a[0], slopes[0], k)
        if not (self.measured and self.for_pairs):
            return
        unequal = slopes[0] - slopes[1]
        both = self._hessian(ends[0], A) / amount[:, None, None] + self._hessian(ends[1], A) / (
            1 - amount[:, None, None]
        )
        moved = -np.linalg.solve(both[k] + 1e-3 * np.eye(3), unequal[:, k].transpose(1, 0, 2)).transpose(1, 0, 2)
        for x, measured, moles in zip(ends[:, :, k], self.ends[:, :, k], (amount[k], amount[k] - 1), strict=True):
            by_terms = (moved - x[..., None] * moved.sum(axis=0)) / moles[:, None]
            for i in range(3):
                miss, scatter = x[i] - measured[i], SCATTER * (0.25 + np.sqrt(measured[i] * (1 - measured[i])) * 2)
                yield Rows("ternary", places[:, k], miss, by_terms[i], scatter, 0.5 * self.share[k], miss)
        for i in range(3):
            scatter = np.sqrt(ACTIVITY**2 + ((0.002 / self.ends[:, i]) ** 2).sum(axis=0))[~k]
            shown = 0.5 * (self.ends[0, i] - self.ends[1, i])[~k]
            yield Rows(
                "ternary", places[:, ~k], (ln_a[0] - ln_a[1])[i, ~k], unequal[i, ~k], scatter, self.share[~k], shown
            )

    def _third_liquid(self, A: Array, ends: Array, ln_a: Array, slopes: Array, sound: Array) -> Rows:
        """A bound on the liquid that comes nearest to undercutting each of the model's tie lines."""
        s, w, distance = self.states.sizes, self.trials, self.trial_base - self.trials.T @ ln_a
        total = w.T @ s
        z = w[..., None] * s[:, None] / total
        for (i, j), terms in zip(_PAIRS, A[:3], strict=True):
            distance += total * z[i] * z[j] * np.polynomial.polynomial.polyval(z[i] - z[j], terms, tensor=False)
        distance += total * z.prod(axis=0) * (z[: len(A[3])] * A[3, :3, None]).sum(axis=0)
        ideal = (w * np.log(w)).sum(axis=0)[:, None] - (w.T @ np.log(ends)).max(axis=0)
        # A third liquid close to one of the two undercuts by little, however firmly it forms.
        scale = ideal.clip(1 if self.for_pairs else 0.02, 1)
        distance = (distance - STIFF[self.for_pairs] * np.abs(ends[0] - ends[1]).max(axis=0) ** 2 * ideal) / scale
        distance[ideal < 0.003] = np.inf
        at, miss, k = distance.argmin(axis=0), distance.min(axis=0), sound
        by_terms = (w[:, at, None] * (self.states.slopes(w[:, at]) - slopes)).sum(axis=0) / scale[
            at, np.arange(at.size), None
        ]
        scatter, worth = (THIRD[self.measured], 1) if self.for_pairs else RELATIVE
        rows = bound("third liquid", self.states.places[:, k], miss[k], by_terms[k], scatter, firm=False)
        return rows._replace(share=rows.share * worth)
