"""Each kind of data as weighted residuals, with their derivatives by the corrections' terms."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

import azeo
from azeo.equilibrium.activity import Ideal
from azeo.equilibrium.component import GAS_CONSTANT
from azeo.equilibrium.corrected import SPAN, warmth
from azeo.equilibrium.model import PhaseModel
from azeo.numerics import Array

from .data import Data
from .series import GRID, LOGIT, Curves, Form, States, predicted

SCATTER = {"good": 0.006, "fair": 0.012, "unchecked": 0.012, "doubtful": 0.03, "implied": 0.03, "listed": 0.024}
"""Of ln P, by how smooth a boiling set is."""
LISTED = 12
"""The points that a tabulated azeotrope is worth: it sums up whole sets, and is often all that is known of boiling."""
EXACT = 0.0025
"""The scatter in ln(volatility) of an azeotrope whose composition was measured to three digits."""
CONVEX = 0.04
"""The least curvature of the Gibbs energy where a pair is known to mix; an ideal liquid has 1."""


class Rows(NamedTuple):
    """``miss`` is the model less the measurement, ``slopes`` its derivatives by the terms of the pairs at ``places``.

    A row's ``scatter`` decides whether it is an outlier, and its ``share`` is less than 1 if its errors are in common
    with others. ``shown`` is its miss in the unit that users are told. A ``firm`` row is a bound, and never an outlier.
    """

    kind: str
    places: Array
    miss: Array
    slopes: Array
    scatter: Array
    share: Array
    shown: Array | None = None
    firm: bool = False
    offsets: tuple[Array, Array] | None = None
    """For a boiling point: its set, and its derivatives by that set's errors in the two ln Psat."""


def bound(kind: str, places: Array, miss: Array, slopes: Array, scatter: float, firm: bool = True) -> Rows:
    """Rows that ask for ``miss >= 0``. One that is only just met resists the step, or the next would break it again."""
    k = miss < scatter
    return Rows(
        kind, places[:, k], np.minimum(miss[k], 0), slopes[k], np.full(k.sum(), scatter), np.ones(k.sum()), firm=firm
    )


def binary(x: Array) -> Array:
    return np.array([x, 1 - x], dtype=float)


def share_of(table: pd.DataFrame, independent: float, *by: str) -> Array:
    """A laboratory's points on one pair are worth at most a few ``independent`` ones, however many they are."""
    return 1 / (1 + (table.groupby(["pair", "source", *by]).pair.transform("size").to_numpy() - 1) / independent)


def pure_liquids(table: pd.DataFrame, components: Mapping[str, azeo.Component]) -> tuple[Array, Array, Array]:
    """At each row's T and P: ln f of both pure liquids, its rise for each kelvin, and the acids' pairing."""
    found = np.zeros((3, 2, len(table)))
    for side, name in enumerate(("cas1", "cas2")):
        for cas, rows in table.groupby(name).indices.items():
            T, P = table.T_K.to_numpy()[rows], table.P_Pa.to_numpy()[rows]
            try:
                model = PhaseModel([components[cas]], Ideal(), 101_325, False)
            except azeo.AzeoError:
                found[:, side, rows] = np.nan
                continue
            with np.errstate(all="ignore"):
                here, warmer = model.ln_pure_fugacity(T, P)[0], model.ln_pure_fugacity(T + 0.01, P)[0]
            found[:, side, rows] = here, (warmer - here) / 0.01, model._pairing(T)[0]
    return found[0], found[1], found[2]


class Boiling:
    """Bubble points, any vapours, and azeotropes, which are bubble points whose vapour is the liquid."""

    def __init__(self, form: Form, index: dict[str, int], data: Data, components: Mapping[str, azeo.Component]) -> None:
        listed = data.azeotrope.assign(y1=data.azeotrope.x1, check="listed", set_id="listed " + data.azeotrope.pair)
        implied = data.extremum[data.extremum.x1.notna() & data.extremum.doubt.isna()]
        implied = implied.assign(y1=implied.x1, check="implied", set_id="listed " + implied.pair)
        table = pd.concat([data.boiling, listed, implied[implied.P_Pa.notna()]], ignore_index=True).fillna(
            {"P_Pa": 101_325}
        )
        limit = {cas: 0.65 * c.virial.critical_pressure if c.virial else 1e6 for cas, c in components.items()}
        table = table[table.P_Pa < np.minimum(table.cas1.map(limit), table.cas2.map(limit))].reset_index(drop=True)
        ln_f, rise, pairing = pure_liquids(table, components)
        sound = np.isfinite(ln_f + rise).all(axis=0) & (rise > 0).all(axis=0)
        self.table = table = table[sound].reset_index(drop=True)
        self.ln_f, self.rise, self.pairing = ln_f[:, sound], rise[:, sound], pairing[:, sound]
        self.states = States.of(form, index, table.pair, binary(table.x1), table.T_K.to_numpy())
        self.slopes, self.sets = self.states.slopes(), pd.factorize(table.set_id)[0]
        self.listed = table.set_id.str.startswith("listed").to_numpy()
        splits = {*data.solubility.pair, *data.miscibility.pair[data.miscibility.miscible == "no"]}
        self.layered = np.flatnonzero(table.pair.isin(splits) & (table.x1 > 0) & (table.x1 < 1))
        some = table.iloc[self.layered].reset_index(drop=True)
        self.curves = Curves(States.of(form, index, some.pair, binary(some.x1), some.T_K.to_numpy()), some.pair)
        self.share = np.where(
            self.listed,
            np.where(table.check == "implied", 1, LISTED),
            share_of(table, 8, "set_id") * share_of(table, 60) ** 0.5,
        )

    def _activities(self, terms: Array) -> tuple[Array, Array]:
        """In a miscibility gap they are those of the common tangent."""
        with np.errstate(divide="ignore"):
            ln_a = np.log(self.states.x) + self.states.base + (self.slopes * self.states.own(terms)).sum(axis=-1)
        curves, slopes = self.curves, self.slopes.copy()
        grid = curves.ln_activity(terms)
        low, high = curves.tangent(grid, self.states.x[0, self.layered])
        split = high - low > 2
        ends = [curves.x[:, at] for at in (low, high)]
        g = [(x * grid[:, curves.rows, at]).sum(axis=0) for x, at in zip(ends, (low, high), strict=True)]
        dg = [(x[..., None] * curves.slopes(at)).sum(axis=0) for x, at in zip(ends, (low, high), strict=True)]
        first, second = (
            sign * x[::-1] * [[1], [-1]] / (GRID[high] - GRID[low]) for sign, x in zip((-1, 1), ends[::-1], strict=True)
        )
        ln_a[:, self.layered[split]] = (first * g[0] + second * g[1])[:, split]
        slopes[:, self.layered[split]] = (first[..., None] * dg[0] + second[..., None] * dg[1])[:, split]
        return ln_a, slopes

    def rows(self, terms: Array, offsets: Array) -> Iterator[Rows]:
        (ln_a, slopes), table, x, places = self._activities(terms), self.table, self.states.x, self.states.places
        f = np.exp(np.minimum(ln_a + self.ln_f + offsets[self.sets].T, 40))
        paired = (self.pairing * f).sum(axis=0)
        moles, P = f * (1 + 2 * self.pairing * paired), f.sum(axis=0) + paired**2
        y, weights = moles / moles.sum(axis=0), moles / P
        miss = np.log(P / table.P_Pa.to_numpy())
        in_liquid = np.minimum(0.003, 0.05 * x.min(axis=0)) * np.abs(y[0] - x[0]) / np.maximum(x[0] * x[1], 1e-9)
        scatter = np.hypot(table.check.map(SCATTER).to_numpy(), in_liquid)
        kelvin = (miss - (weights * offsets[self.sets].T).sum(axis=0)) / (weights * self.rise).sum(axis=0)
        by_terms = (weights[..., None] * slopes).sum(axis=0)
        for kind, k in (("boiling", ~self.listed), ("azeotrope", self.listed & (table.check != "implied").to_numpy())):
            shown = np.where(x.min(axis=0) > 0, kelvin, np.nan)[k]
            yield Rows(
                kind,
                places[:, k],
                miss[k],
                by_terms[k],
                scatter[k],
                self.share[k],
                shown,
                offsets=(self.sets[k], weights.T[k]),
            )
        k = ((table.y1 > 0) & (table.y1 < 1)).to_numpy() & (y.min(axis=0) > 0)
        measured = table.y1.to_numpy()[k]
        miss = np.log(y[0, k] / y[1, k] * (1 - measured) / measured)
        listed = np.where(table.exact.notna(), EXACT, np.where(table.check == "listed", 0.045, 0.025))[k]
        scatter = np.where(self.listed[k], listed, np.hypot(0.02, 0.005 / (measured * (1 - measured))))
        yield Rows("vapour", places[:, k], miss, (slopes[0] - slopes[1])[k], scatter, self.share[k])


class Linear:
    """Data whose residuals are linear in the terms."""

    def __init__(self, kind: str, states: States, miss: Array, slopes: Array, scatter: Array, share: Array) -> None:
        self.states, self.at_zero = states, Rows(kind, states.places, miss, slopes, scatter, share)

    def rows(self, terms: Array, _: Array) -> Iterator[Rows]:
        miss = self.at_zero.miss + (self.at_zero.slopes * self.states.own(terms)).sum(axis=-1)
        yield self.at_zero._replace(miss=miss, shown=miss)


def dilution(form: Form, index: dict[str, int], table: pd.DataFrame) -> Linear:
    states = States.of(form, index, table.pair, binary(table.x1), table.T_K.to_numpy())
    solute, measured = (table.x1.to_numpy(int), np.arange(len(table))), np.log(table.gamma_inf.to_numpy())
    scatter = 0.06 + 0.025 * np.abs(measured)
    return Linear(
        "dilution", states, states.base[solute] - measured, states.slopes()[solute], scatter, share_of(table, 4, "x1")
    )


def heat(form: Form, index: dict[str, int], table: pd.DataFrame) -> Linear:
    x, T, measured = binary(table.x1), table.T_K.to_numpy(), table.HE_J_per_mol.to_numpy()
    states, k = States.of(form, index, table.pair, x, T), np.arange(form.powers)
    own = -GAS_CONSTANT * T**2 * (x * (predicted(table.pair, x, T + 0.01) - states.base)).sum(axis=0) / 0.01
    t = warmth(T)[:, None]
    by_T = k * t ** np.maximum(k - 1, 0) * (1 - t**2) / SPAN
    slopes = states.slopes(by_temperature=-GAS_CONSTANT * T[:, None] ** 2 * by_T)
    scatter = 25 + 0.04 * np.abs(measured)
    return Linear("heat", states, own - measured, (x[..., None] * slopes).sum(axis=0), scatter, share_of(table, 8))


def _stiffness(width: Array) -> Array:
    """Roughly d ln(a1 / a2) / d ln(x1 / x2) at the ends of a gap of this width in ln(x1 / x2), as Margules has it."""
    return width**2 / (width**2 + 22)


class Solubility:
    """A liquid on the binodal curve has a tangent that touches the Gibbs energy once more.

    The other liquid is the measured one if there is one. Otherwise it is the model's most nearly stable one.
    """

    def __init__(self, form: Form, index: dict[str, int], table: pd.DataFrame) -> None:
        both = table[table.x1_b.notna()]
        table = pd.concat([table, both.assign(x1_a=both.x1_b, x1_b=both.x1_a)], ignore_index=True)
        x, T, self.share = binary(table.x1_a), table.T_K.to_numpy(), share_of(table, 6)
        self.states = States.of(form, index, table.pair, x, T)
        self.curves, self.slopes = Curves(self.states, table.pair), self.states.slopes()
        self.logit, self.tied = np.log(x[0] / x[1]), table.x1_b.notna().to_numpy()
        self.other = States.of(form, index, table.pair, binary(table.x1_b.fillna(0.5)), T)

    def rows(self, terms: Array, _: Array) -> Iterator[Rows]:
        states, curves, own = self.states, self.curves, self.states.own(terms)
        ln_a, grid = np.log(states.x) + states.base + (self.slopes * own).sum(axis=-1), curves.ln_activity(terms)
        trials = curves.x[:, None]
        ideal = (trials * np.log(trials / states.x[..., None])).sum(axis=0)
        stability = (trials * (grid - ln_a[..., None])).sum(axis=0) / np.maximum(ideal, 1e-12)
        away = (np.abs(LOGIT - self.logit[:, None]) > 0.4) & (np.abs(GRID - states.x[0, :, None]) > 0.04)
        at = np.where(away, stability, np.inf).argmin(axis=1)
        measured = self.other.slopes()
        there = np.log(self.other.x) + self.other.base + (measured * own).sum(axis=-1)
        x = np.where(self.tied, self.other.x, curves.x[:, at])
        difference = np.where(self.tied, there, grid[:, curves.rows, at]) - ln_a
        slopes = np.where(self.tied[:, None], measured, curves.slopes(at)) - self.slopes
        weights = x / np.maximum(np.abs(x[0] - states.x[0]), 0.02)
        stiffness = _stiffness(np.maximum(np.abs(np.log(x[0] / x[1]) - self.logit), 1.2))
        miss, scatter = (weights * difference).sum(axis=0), stiffness * (0.04 + 0.015 * np.abs(self.logit))
        by_terms = (weights[..., None] * slopes).sum(axis=0)
        yield Rows("solubility", states.places, miss, by_terms, scatter, self.share, miss / stiffness)
        yield self._one_gap(grid, ln_a, there, measured, stiffness)

    def _one_gap(self, grid: Array, here: Array, there: Array, by_there: Array, stiffness: Array) -> Rows:
        """Between the ends of a tie line the Gibbs energy stays above their chord, so that no third liquid forms."""
        a, b, curves = self.states.x, self.other.x, self.curves
        part = (GRID - a[0, :, None]) / np.where(self.tied, b[0] - a[0], 1)[:, None]

        def above(along: Array, first: Array, second: Array) -> Array:
            chord = (1 - part) * (a * first).sum(axis=0)[:, None] + part * (b * second).sum(axis=0)[:, None]
            return (curves.x[:, None] * along).sum(axis=0) - chord

        ideal = above(np.log(curves.x)[:, None], np.log(a), np.log(b))
        height = np.where(np.abs(part - 0.5) < 0.3, above(grid, here, there) + 0.1 * stiffness[:, None] * ideal, np.inf)
        at, miss = height.argmin(axis=1), height.min(axis=1)
        k, w = self.tied, part[curves.rows, at, None]
        slopes = (
            curves.x[:, at, None] * curves.slopes(at)
            - (1 - w) * a[..., None] * self.slopes
            - w * b[..., None] * by_there
        )
        return bound("third liquid", self.states.places[:, k], miss[k], slopes.sum(axis=0)[k], 0.002, firm=False)
