"""Pictures of measurements, of a fit to them, and of the spread of a minimum energy."""

from typing import Any

import numpy as np

from ..databank.measurements import TieLineData, VLEData
from ..design.spread import EnergySpread
from ..equilibrium.bubble import bubble_pressure
from ..errors import InvalidInput
from ..fitting.result import Fit, Residuals
from ..tables import ZERO_CELSIUS
from .registry import draw
from .simplex import frame, space_of
from .style import INK, LIQUID, SERIES, SMALL, STREAM, VAPOUR, chart_axes, key, literal, mosaic, new_figure

_MARKS = "osD^v<>"


def _measured(data: VLEData, ax: Any, marker: str = "o") -> None:
    """On a Txy or Pxy chart, against the first component."""
    level = data.pressure / 1e3 if data.isothermal else data.T - ZERO_CELSIUS
    liquids = data.liquids[..., 0] if isinstance(data, TieLineData) else data.x[:, :1]
    ax.plot(liquids, level, marker, color=LIQUID, markersize=6, zorder=5, clip_on=False)
    if data.y is not None:
        ax.plot(
            data.y[:, 0], level, marker, color=VAPOUR, markerfacecolor="white", markersize=6, zorder=5, clip_on=False
        )


def _chart(data: VLEData, name: str, ax: Any) -> Any:
    upright = "pressure / kPa" if data.isothermal else "temperature / °C"
    ax = chart_axes(f"mole fraction of {name}", upright, ax, xlim=(0, 1))
    keys = [key("liquid", color=LIQUID, marker="o"), key("vapour", color=VAPOUR, marker="o", markerfacecolor="white")]
    ax.legend(handles=keys, fontsize=SMALL + 1, frameon=False)
    return ax


@draw.register
def _(data: VLEData, ax: Any) -> Any:
    if len(data.components) != 3:
        ax = ax if hasattr(ax, "azeo_kind") else _chart(data, data.components[0] or "component 1", ax)
        _measured(data, ax)
        return ax
    space = getattr(ax, "azeo_simplex", None) or frame(tuple(data.labels), None, ax)
    space.name_corners(data.labels)
    pairs = (
        data.liquids if isinstance(data, TieLineData) else np.stack([data.x, data.x if data.y is None else data.y], 1)
    )
    space.lines(pairs, color=STREAM, linewidth=1.2, zorder=6)
    space.points(pairs[:, : 1 + isinstance(data, TieLineData)].reshape(-1, 3), marker="o", color=STREAM, markersize=5)
    if data.y is not None:
        space.points(data.y, marker="o", color=VAPOUR, markerfacecolor="white", markersize=6)
    space.legend([key("measured", color=STREAM, marker="o", markersize=5)], "right")
    return space.ax


def _curves(fit: Fit, shown: Residuals, ax: Any) -> Any:
    """The model through one set of data, and through any others that share its chart."""
    data, mix = shown.data, fit.mixture.subset(*shown.columns)
    if len(mix.names) == 3:
        mix = mix.at_pressure(f"{float(np.median(data.pressure))!r} Pa")
        gap = mix.binodal(None if data.y is not None else float(data.T.mean()))
        return draw(data, draw(gap, space_of(mix, ax).ax))
    ax = _chart(data, mix.names[0], ax)
    for k, data in enumerate(r.data for r in fit.residuals if r.columns == shown.columns):
        if data.isothermal != shown.data.isothermal:
            continue
        _measured(data, ax, _MARKS[k % len(_MARKS)])
        if len(mix.names) == 2 and data.isothermal:
            x = np.linspace([0, 1], [1, 0], 61).T
            P, y = bubble_pressure(mix._phases, x, np.full(61, data.T.mean()))
            ax.plot(x[0], P / 1e3, color=LIQUID)
            ax.plot(y[0], P / 1e3, color=VAPOUR)
        elif len(mix.names) == 2:
            curves = mix.at_pressure(f"{float(np.median(data.pressure))!r} Pa").txy()
            ax.plot(curves.x, curves.T - ZERO_CELSIUS, color=LIQUID)
            ax.plot(curves.y, curves.T - ZERO_CELSIUS, color=VAPOUR)
    return ax


@draw.register
def _(fit: Fit, ax: Any, data: int = 0) -> Any:
    """The model through set number ``data``. A new figure has the residuals of every set beside it."""
    if data not in range(len(fit.residuals)):
        raise InvalidInput(f"data is the number of a set, from 0 to {len(fit.residuals) - 1}.")
    if ax is not None:
        return _curves(fit, fit.residuals[data], ax)
    ternary = len(fit.residuals[data].columns) == 3
    left, upper, lower = mosaic("AB;AC", 11 if ternary else 8.6, 5.6 if ternary else 4.5, width_ratios=[1.35, 1])
    chart_axes("", "ΔT / K", upper, xlim=(0, 1), title="model less measurement")
    firsts = {fit.mixture.names[r.columns[0]] for r in fit.residuals}
    across = f"{firsts.pop() if len(firsts) == 1 else 'first component'} in the liquid"
    chart_axes(across, "Δy" if all(r.liquids is None for r in fit.residuals) else "Δy or Δx", lower, xlim=(0, 1))
    for k, r in enumerate(fit.residuals):
        style = {
            "marker": _MARKS[k % len(_MARKS)],
            "linestyle": "none",
            "color": SERIES[k % len(SERIES)],
            "markersize": 5,
        }
        upper.plot(r.data.x[:, 0], r.data.T * np.nan if r.T is None else r.T, label=literal(r.data.source), **style)
        if r.y is not None:
            lower.plot(r.data.x[:, 0], r.y[:, 0], markerfacecolor="white", **style)
        if r.liquids is not None:
            lower.plot(r.data.x[:, 0], r.liquids[..., 0], **style)
    for chart in (upper, lower):
        chart.axhline(0, color=INK, linewidth=0.8)
    if len(fit.residuals) > 1:
        upper.legend(fontsize=SMALL - 2, frameon=False)
    return _curves(fit, fit.residuals[data], left)


@draw.register
def _(spread: EnergySpread, ax: Any) -> Any:
    rows = {e.model: [e] for e in spread.models} | ({"samples of the fit": [*spread.samples]} if spread.samples else {})
    ax = new_figure(7.2, 1.1 + 0.42 * len(rows), layout="constrained").add_subplot() if ax is None else ax
    chart_axes("minimum reboiler duty / (MJ/kmol of feed)", "", ax, ylim=(len(rows) - 0.5, -0.5))
    ax.set_yticks(range(len(rows)), map(literal, rows))
    for k, estimates in enumerate(rows.values()):
        duties = [e.duty / 1e3 for e in estimates if e.duty is not None]
        ax.plot(duties, [k] * len(duties), "o", color=LIQUID, markersize=9, alpha=1 if len(estimates) == 1 else 0.45)
        if not duties:
            ax.text(0.02, k, "no answer", transform=ax.get_yaxis_transform(), va="center", fontsize=SMALL, color=INK)
    return ax
