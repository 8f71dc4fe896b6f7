"""What a fit may not invent or lose: a miscibility gap or an azeotrope. Each is a bound that acts only when broken."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

import azeo
from azeo.numerics import Array

from .data import Data, boiling_point
from .residuals import CONVEX, Rows, binary, bound, pure_liquids
from .series import GRID, LOGIT, Curves, Form, States

ROOM = 298.15
_MIDDLES = 1 / (1 + np.exp(-0.5 * (LOGIT[1:] + LOGIT[:-1])))


def curvature(ln_a: Array) -> Array:
    """d ln(a1 / a2) / d ln(x1 / x2) between the points of the grid."""
    return np.diff(ln_a[0] - ln_a[1], axis=-1) / np.diff(LOGIT)


def _one_liquid(table: pd.DataFrame) -> bool:
    """Whether a boiling set covers the compositions closely, with no flat stretch that two liquids could cause."""
    table = table.sort_values("x1")
    x, level = table.x1.to_numpy(), (table.T_K - 30 * np.log(table.P_Pa)).to_numpy()
    flat = [np.ptp(x[k:][: np.argmax(np.append(np.abs(level[k:] - level[k]) > 0.15, True))]) for k in range(x.size)]
    return bool(np.diff([0, *x, 1]).max() < 0.25 and max(flat) < 0.35)


def known_phases(data: Data, boiling_points: Mapping[str, float]) -> pd.DataFrame:
    """Rows of a pair, a temperature, and the ``low`` and ``high`` ends of its gap there, which are NaN if it has none.

    With ``splits`` the pair has a gap of unknown width. With ``as_predicted`` nothing is known, and the prediction's
    verdict stands.
    """
    rows, layers = [], dict(iter(data.solubility.groupby("pair")))
    chart = dict(zip(data.miscibility.pair, data.miscibility.miscible, strict=True))
    sets = dict(iter(data.boiling[data.boiling.check != "doubtful"].groupby("pair")))
    others = {*data.dilution.pair, *data.heat.pair, *data.azeotrope.pair}
    layered = {" ".join(key.split()[:k] + key.split()[k + 1 :]) for key in data.ternary.pair.unique() for k in range(3)}
    for pair in sorted({*layers, *chart, *sets, *others, *layered}):
        hottest = max(min(min(boiling_points[cas] for cas in pair.split()) + 10, 450), 310)
        levels = np.linspace(288, hottest, 2 + int((hottest - 288) / 30))
        if pair in layers:
            measured = layers[pair]
            tied = measured[measured.x1_b.notna()]
            for _, near in tied.groupby((tied.T_K / 25).round()):
                ends = np.sort(near[["x1_a", "x1_b"]].to_numpy(), axis=1)
                rows.append({"pair": pair, "T_K": near.T_K.mean(), "low": ends[:, 0].min(), "high": ends[:, 1].max()})
            if chart.get(pair) == "yes" and (first := measured.T_K.min()) > ROOM + 10:  # The gap opens on warming.
                rows += [{"pair": pair, "T_K": T} for T in np.arange(first - 5, 280, -15)]
            elif chart.get(pair) == "yes" and measured.T_K.max() < ROOM - 10:
                rows += [{"pair": pair, "T_K": T} for T in np.linspace(ROOM - 5, hottest, 4)]
        elif chart.get(pair) == "no":
            rows.append({"pair": pair, "T_K": ROOM, "splits": True})
        elif chart.get(pair) == "yes":
            rows += [{"pair": pair, "T_K": T} for T in levels]
        else:
            boils = (
                [one.T_K.min() for _, one in sets[pair].groupby("set_id") if _one_liquid(one)] if pair in sets else []
            )
            rows += [{"pair": pair, "T_K": T} for T in np.unique(np.round(boils, -1))]
            if pair not in layered:
                rows += [{"pair": pair, "T_K": T, "as_predicted": True} for T in (ROOM, hottest)]
    table = pd.DataFrame(rows).reindex(columns=["pair", "T_K", "low", "high", "splits", "as_predicted"])
    return table.assign(splits=table.splits.notna(), as_predicted=table.as_predicted.notna())


class Phases:
    """The Gibbs energy is convex wherever there is one liquid, and somewhere concave if there are two."""

    def __init__(self, form: Form, index: dict[str, int], table: pd.DataFrame) -> None:
        def curves(table: pd.DataFrame) -> Curves:
            halves = np.full((2, len(table)), 0.5)
            return Curves(States.of(form, index, table.pair, halves, table.T_K.to_numpy()), table.pair)

        least = curvature(curves(table).base).min(axis=1)
        self.table = table = table[~table.as_predicted | (least > 0.3)].reset_index(drop=True)
        self.curves, self.splits = curves(table), table.splits.to_numpy()
        self.single = ~((table.low.to_numpy()[:, None] < GRID[1:]) & (GRID[:-1] < table.high.to_numpy()[:, None]))

    def rows(self, terms: Array, _: Array) -> Iterator[Rows]:
        curves, bend = self.curves, curvature(self.curves.ln_activity(terms))
        thirds = np.digitize(_MIDDLES, [0.25, 0.75])
        asked = [(self.single & (thirds == k), ~self.splits, 1, CONVEX) for k in range(3)] + [
            (True, self.splits, -1, -0.1)
        ]
        for where, k, sign, limit in asked:
            allowed = np.where(where, bend, 9)
            at = allowed.argmin(axis=1)
            change = curves.slopes(at + 1) - curves.slopes(at)
            miss, slopes = allowed[curves.rows, at] - limit, (change[0] - change[1]) / np.diff(LOGIT)[at, None]
            yield bound("phases", curves.states.places[:, k], sign * miss[k], sign * slopes[k], 0.004)


class Azeotropes:
    """The relative volatility at each end of a boiling set lies on the side of 1 that the set itself shows.

    Where no boiling point is known, it stays on the prediction's side, unless other data clearly say otherwise.
    """

    MARGIN = 0.01

    def __init__(self, form: Form, index: dict[str, int], data: Data, components: Mapping[str, azeo.Component]) -> None:
        rows, sets = [], dict(iter(data.boiling.groupby("set_id")))
        known = data.extremum[data.extremum.doubt.isna() & data.extremum.set_id.isin(sets)]
        for entry in known.itertuples():
            ordered = sets[entry.set_id].sort_values("x1")
            ends = ordered.iloc[[0, -1]]
            rises = np.sign(np.diff(30 * np.log(ends.P_Pa) - ends.T_K)[0])
            signs = {"minimum-boiling": (1, -1), "maximum-boiling": (-1, 1)}.get(entry.type, (rises, rises))
            rows.append(ends[["pair", "cas1", "cas2", "T_K", "P_Pa"]].assign(x1=[1e-9, 1 - 1e-9], sign=signs))
        for x1 in (1e-9, 1 - 1e-9):
            listed = data.azeotrope.fillna({"P_Pa": 101_325})
            rows.append(
                listed.assign(x1=x1, sign=np.where(listed.type == "maximum-boiling", -1, 1) * np.sign(0.5 - x1))
            )
        table = pd.concat(rows, ignore_index=True)
        # Laboratories that disagree at like temperatures bind nothing.
        alike = table.groupby(["pair", "x1", (table.T_K / 40).round()]).sign.transform("nunique") == 1
        table = table[alike & table.sign.ne(0)]
        unknown = sorted({key for key in index if len(key.split()) == 2} - {*data.boiling.pair, *data.azeotrope.pair})
        ends = [(key, *key.split(), x1, key.split()[x1 < 0.5]) for key in unknown for x1 in (1e-9, 1 - 1e-9)]
        guessed = pd.DataFrame(ends, columns=["pair", "cas1", "cas2", "x1", "pure"]).assign(P_Pa=101_325)
        guessed["T_K"] = guessed.pure.map({cas: boiling_point(components[cas]) for cas in guessed.pure.unique()})
        table = pd.concat([table, guessed], ignore_index=True)
        ln_f, _, pairing = pure_liquids(table, components)
        self.table = table = table[sound := np.isfinite(ln_f).all(axis=0) & ~pairing.any(axis=0)].reset_index(drop=True)
        self.states = States.of(form, index, table.pair, binary(table.x1), table.T_K.to_numpy())
        self.level, slopes = self.states.base + ln_f[:, sound], self.states.slopes()
        self.slopes, self.shown, guess = (
            slopes[0] - slopes[1],
            table.sign.notna().to_numpy(),
            -np.diff(self.level, axis=0)[0],
        )
        self.sign = np.where(self.shown, table.sign, np.sign(guess))
        self.margin = np.where(self.shown, self.MARGIN, np.minimum(np.abs(guess), 3 * self.MARGIN))

    def shortfall(self, terms: Array) -> Array:
        volatility = self.level[0] - self.level[1] + (self.slopes * self.states.own(terms)).sum(axis=-1)
        return self.sign * volatility - self.margin

    def rows(self, terms: Array, _: Array) -> Iterator[Rows]:
        miss, slopes = self.shortfall(terms), self.sign[:, None] * self.slopes
        for k, scatter, firm in ((self.shown, 0.005, True), (~self.shown, 0.015, False)):
            yield bound("extremum", self.states.places[:, k], miss[k], slopes[k], scatter, firm)
