"""How a column is solved from nothing: start it short and full of feed, then lengthen it, then meet its purities."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from math import tanh

import numpy as np

from ..equilibrium.bubble import bubble_point
from ..equilibrium.derivatives import linearised, linearised_near
from ..equilibrium.model import inverse_temperature, normalised, temperature
from ..errors import ConvergenceError
from ..numerics import Array
from .mesh import (
    BOILUP,
    BOTTOMS,
    DISTILLATE,
    DUTY,
    FLOWS,
    ONE,
    REFLUX,
    Layout,
    MeshEquations,
    Spec,
    Stages,
    pseudo_transient,
)

Tick = Callable[..., None] | None
NEAR_STEADY = 1e4
"""The first time step from a state that is nearly steady."""
_SHORT = 20
"""The longest run of plain stages in a column that is started cold."""


def section_ends(layout: Layout) -> Array:
    """The two ends, and between them every stage with a feed, a draw or an exchanger. A fed reboiler counts twice."""
    special = np.abs(np.hstack([layout.inflow, layout.draws])).sum(axis=1) > 0
    return np.concatenate([[0], 1 + np.flatnonzero(special[1:]), [special.size - 1]])


def resized(layout: Layout, gaps: Array) -> Layout:
    """The same column with these distances between the ends of its sections."""
    old, new = section_ends(layout)[1:-1], np.cumsum(gaps)
    inflow, draws = np.zeros((new[-1] + 1, layout.inflow.shape[1])), np.zeros((new[-1] + 1, 2))
    inflow[new[:-1]], draws[new[:-1]] = layout.inflow[old], layout.draws[old]
    return replace(layout, inflow=inflow, draws=draws)


def restaged(column: MeshEquations, gaps: Array, trace: float = 0.0) -> tuple[Layout, Stages]:
    """A longer or shorter column, and a state to start it from. Stages come and go at the pinch.

    That is the stage that changes least. With a ``trace``, changes count relative to mole fractions down to that size,
    so that the end of the column, where a specified impurity dies away, does not pass for a pinch.
    """
    x, repeats = column.stages.x, np.ones(len(column.gain), dtype=int)
    for (top, bottom), gap in zip(pairwise(section_ends(column.layout)), gaps, strict=True):
        below, above = x[top + 2 : bottom + 1], x[top : max(bottom - 1, top)]
        change = np.abs(below - above) / (below + above + trace if trace else 1)
        inner = top + 1 + np.argsort(change.max(axis=1), stable=True)
        if (more := gap - (bottom - top)) > 0:
            repeats[inner[0] if inner.size else max(top, 1)] += more
        elif more:
            repeats[[*inner, top][:-more]] -= 1
    return resized(column.layout, gaps), column.stages[np.repeat(np.arange(len(x)), repeats)]


def overflow(layout: Layout, vaporised: Array, reflux: float, distillate: float) -> tuple[Array, Array]:
    """L and V at constant molar overflow, given the vapour that each stage's feeds and exchangers add."""
    fed = layout.inflow[:, :-1].sum(axis=1)
    L = reflux + np.cumsum(fed - vaporised - layout.draws[:, 0])
    V = reflux + distillate + np.append(0, np.cumsum(layout.draws[:, 1] - vaporised)[:-1])
    L[-1], V[0] = fed.sum() - layout.draws.sum() - distillate, distillate
    return L, V


def end_flows(layout: Layout, vaporised: Array, specs: Sequence[Spec], latent: float) -> Array:
    """The reflux and distillate flows that meet two flow specifications at constant molar overflow."""
    L, V = overflow(layout, vaporised, 0, 0)
    q = np.zeros((FLOWS, 3))  # Each quantity with no reflux or distillate, and its gain from a unit of either.
    q[ONE], q[REFLUX], q[DISTILLATE] = (1, 0, 0), (L[0], 1, 0), (0, 0, 1)
    q[BOILUP], q[BOTTOMS] = (V[-1], 1, 1), (L[-1], 0, -1)
    q[DUTY] = latent * q[BOILUP]
    misses = np.array([q[spec.over[0]] - spec.value * q[spec.under[0]] for spec in specs])
    return np.linalg.lstsq(misses[:, 1:], -misses[:, 0])[0]


@np.errstate(all="ignore")
def theta_method(layout: Layout, L: Array, V: Array, fill: Array) -> tuple[Array, Array]:
    """Rough liquids and temperatures: solve each component's balances at fixed K, rescale to the distillate flow
    (Holland's theta method), and update K. This puts the fronts near their places at little cost."""
    from scipy.linalg.lapack import dgtsv

    model, n = layout.model, fill.size
    feeds = layout.inflow[:, :n].T.ravel()
    w = inverse_temperature(model.boiling_points) @ fill[:, None]
    excess, K = model.vapour(fill[:, None], temperature(w))
    w, ln_K = np.repeat(w - excess / (model.boiling_slopes @ fill), L.size), np.repeat(np.log(K), L.size, axis=1)
    below, drawn = np.tile(np.append(-L[:-1], 0), n)[:-1], layout.draws.T
    for _ in range(15):
        K = np.exp(ln_K)
        if not layout.partial:
            K[:, 0] = 1.0
        above = -V * K
        loss, above[:, 0] = L + drawn[0] + (V + drawn[1]) * K, 0.0
        x = dgtsv(below, loss.ravel(), above.ravel()[1:], feeds)[3].reshape(n, -1) + 1e-280
        d, b = V[0] * K[:, 0] * x[:, 0], L[-1] * x[:, -1]
        both, odds, theta = (d + b).tolist(), np.log(b / d).tolist(), 0.0
        for _ in range(40):
            shares = [0.5 - 0.5 * tanh(0.5 * (theta + o)) for o in odds]
            up = [f * s for f, s in zip(both, shares, strict=True)]
            short = sum(up) / sum(both) - V[0] / (V[0] + L[-1])
            step = short / (sum(u * (1 - s) for u, s in zip(up, shares, strict=True)) + 1e-14)
            theta += min(max(step, -2), 2)
            if abs(step) < 0.01:
                break
        x *= ((d + b) / (d + b * np.exp(theta)))[:, None]
        x /= x.sum(axis=0)
        excess, K = model.vapour(x, temperature(w))
        w -= excess / (model.boiling_slopes @ x)
        change = np.log(K) - ln_K
        ln_K += 0.55 * change
        if np.abs(change).max() < 0.03:
            break
    return x, temperature(w)


def cold_start(
    layout: Layout,
    vaporised: Array,
    flows: Array,
    specs: Sequence[Spec],
    fill: Array | None,
    tick: Tick = None,
    setting: float = 0.0,
) -> MeshEquations:
    """The steady state that a column reaches when it starts full of ``fill``, with these reflux and distillate
    flows."""
    marks = section_ends(layout)
    full = np.diff(marks)
    liquid = normalised(layout.inflow[:, :-1].sum(axis=0) if fill is None else fill)

    def attempt(longest: int, time: float, swept: bool) -> MeshEquations:
        gaps = np.minimum(full, longest)
        short, added = resized(layout, gaps), np.zeros(gaps.sum() + 1)
        added[section_ends(short)] = vaporised[marks]
        L, V = overflow(short, added, *flows)
        if swept and min(L.min(), V.min()) > 0:
            equilibrium = linearised_near(layout.model, *theta_method(short, L, V, liquid), layout.energy)
        else:
            equilibrium = linearised(layout.model, liquid[:, None], layout.energy)[np.zeros(added.size, dtype=int)]
        stages = Stages(equilibrium, L, V, setting)
        steps = 400 + 4 * int(full.sum())  # Past a sharp split a front may cross every stage, in a few steps each.
        while (gaps < full).any():
            column = pseudo_transient(short, stages, specs, time=time, tol=1e-6, steps=steps, tick=tick)
            gaps, time = np.minimum(full, 2 * gaps), NEAR_STEADY
            short, stages = restaged(column, gaps)
        return pseudo_transient(short, stages, specs, time=time, steps=steps, tick=tick)

    if fill is None:
        with suppress(ConvergenceError):
            return attempt(_SHORT, NEAR_STEADY, True)
    try:
        return attempt(_SHORT, 3.0, False)
    except ConvergenceError:
        return attempt(3, 0.3, False)


def is_sound(column: MeshEquations) -> bool:
    """Whether every flow is positive, and none is past all reason."""
    return bool(min(column.stages.L.min(), column.stages.V.min()) > 0 and column.scale < 1e4)


def homotopy(
    column: MeshEquations,
    specs: Sequence[Spec],
    tick: Tick = None,
    until: Callable[[MeshEquations], bool] = lambda column: False,
    damped: bool = False,
) -> tuple[MeshEquations, bool]:
    """Move a solved column's specifications towards others, in strides. Gives the last, and whether it arrived.

    It stops short when the strides vanish, or at a column of which ``until`` is true.
    """
    start, goal = np.log([[max(spec.measured(column.quantities), 1e-300), spec.value] for spec in specs]).T
    distance = np.abs(goal - start).max() + 1e-12
    reached, stride = float(distance < 1e-7), min(1.0, 1.5 / distance)
    for _ in range(80):
        if reached == 1 or stride < 1e-4 or (reached and until(column)):
            break
        part = min(reached + stride, 1.0)
        between = [s._replace(value=v) for s, v in zip(specs, np.exp(start + part * (goal - start)), strict=True)]
        try:
            further = pseudo_transient(column.layout, column.stages, between, steps=14, tick=tick, damped=damped)
            sound = is_sound(further)
        except ConvergenceError:
            sound = False
        stride = 1.7 * stride if sound else 0.3 * (part - reached)
        if sound:
            column, reached = further, part
    return column, reached == 1


def distillate_guesses(layout: Layout, purities: Sequence[Spec]) -> list[float]:
    """Distillate flows to try, the likeliest first, from splits by Fenske's equation at the feed's volatilities."""
    feed = layout.inflow[:, :-1].sum(axis=0)
    ln_K = np.log(bubble_point(layout.model, feed[:, None] / feed.sum()).K)
    ln_K = (ln_K - ln_K.min()) / (np.ptp(ln_K) + 1e-9)
    sharpness, cut = (a.ravel() for a in np.meshgrid(np.geomspace(1, 200, 40), np.linspace(-0.5, 1.5, 81)))
    odds = np.exp(np.clip(sharpness * (ln_K - cut), -60, 60))
    q = np.vstack([np.zeros((FLOWS, cut.size)), feed[:, None] / (1 + 1 / odds), feed[:, None] / (1 + odds)])
    q[ONE], q[DISTILLATE] = 1.0, q[FLOWS : FLOWS + feed.size].sum(axis=0)
    miss = sum(np.log(spec.measured(q) / spec.value) ** 2 for spec in purities)
    best = q[DISTILLATE, np.argmin(miss + 0.01 * np.log(sharpness / 15) ** 2)]
    return [float(D) * (1 - layout.draws.sum()) for D in (np.clip(best, 0.01, 0.99), 0.5, 0.15, 0.85)]
