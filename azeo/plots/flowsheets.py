"""A flowsheet's balance, as a diagram and as streams on the map."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from ..errors import InvalidInput
from ..numerics import Array
from ..synthesis.flowsheet import Balance, Flowsheet
from ..synthesis.units import Column, Decanter, Mixer
from ..tables import ZERO_CELSIUS
from .diagram import Path, _extent, _half_size, _places, _routes, diagram, diagram_size, is_round
from .equilibrium import bars
from .registry import draw
from .simplex import Simplex, space_of
from .style import (
    DASHES,
    HALO,
    INK,
    SERIES,
    SMALL,
    STREAM,
    TWO_LIQUIDS,
    add_legend,
    chart_axes,
    key,
    literal,
    new_figure,
)

_LINES = (SERIES[0], SERIES[1], SERIES[4], SERIES[3], SERIES[5])
_LEADER = 0.04
"""The gap between a stream and its label, in heights of the triangle, beyond which a line joins them."""
_WIDEST, _ROW, _MARGIN = 9.6, 8.4, 0.4
"""In inches: the widest diagram whose type a page keeps legible, the row of a wider one, and the room beside a row."""


def _rows(sheet: Flowsheet) -> tuple[list[float], float, float, float]:
    """Where the rows of a diagram begin and end, the inches for each unit of that, and the size of one row."""
    (width, height), (left, right) = diagram_size(sheet), _extent(_routes(sheet))[0]
    scale = width / (right - left)
    if width <= _WIDEST:
        return [left, right], scale, width, height
    units = zip(sheet.units[:-1], _places(sheet), strict=False)
    gaps = np.array([x + _half_size(unit)[0] + 0.72 for unit, x in units if not isinstance(unit, Mixer)] or [right])
    even = np.linspace(left, right, int(np.ceil(width / _ROW)) + 1)[1:-1]
    cuts = sorted({left, right, *(float(gaps[np.abs(gaps - x).argmin()]) for x in even)})
    return cuts, scale, scale * max(np.diff(cuts)) + 2 * _MARGIN, height


def _clearest(routes: dict[str, Path], x: float, y: float, start: float, end: float) -> float:
    """The middle of the longest part of the lane under a label at (x, y) that lies in the row and is not crossed."""
    x0, y0, x1, y1 = np.array([[*a, *b] for path in routes.values() for a, b in pairwise(path)]).T
    left, right = np.minimum(x0, x1), np.maximum(x0, x1)
    lane = np.where((left < x) & (x < right), np.abs(y0 - y), np.inf).argmin()
    crossings = x0[(np.minimum(y0, y1) < y) & (y < np.maximum(y0, y1))]
    stops = np.sort(np.clip([start, end, *crossings], max(left[lane], start), min(right[lane], end)))
    k = np.diff(stops).argmax()
    return float(stops[k : k + 2].mean())


def diagram_in_rows(sheet: Flowsheet, ax: Any, above: float = 0, **marks: Any) -> Any:
    """A diagram that, in a new figure, runs on in further rows if it is long, with this many inches free ``above``.

    A stream that is cut is named at both ends.
    """
    if ax is not None:
        return diagram(sheet, ax, **marks)
    (cuts, scale, width, height), routes = _rows(sheet), _routes(sheet)
    across, up = max(width, 7.2 * bool(above)), height * (len(cuts) - 1) + above
    figure = new_figure(across, up)
    if len(cuts) == 2:
        return diagram(sheet, figure.add_axes((0, 0, 1, height / up)), **marks)
    for row, (start, end) in enumerate(pairwise(cuts), 1):
        left, bottom = _MARGIN / across, 1 - (above + row * height) / up
        whole = figure.add_axes((left, bottom, scale * (cuts[-1] - cuts[0]) / across, height / up))
        ax = diagram(sheet, whole, **marks)
        ax.set(xlim=(start, end), position=(left, bottom, scale * (end - start) / across, height / up))
        for text in list(ax.texts):
            x, y = text.get_position()
            if not start <= x < end:
                text.remove()
            elif abs(y) > 1.3:  # On a lane, and so free to slide.
                text.set_x(_clearest(routes, x, y, start, end))
        ring = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": INK}
        for name, path in routes.items():
            for (x0, y), (x1, _) in pairwise(path):
                for cut, side in ((start, "right"), (end, "left")):
                    if min(x0, x1) < cut < max(x0, x1):
                        ax.text(cut, y, literal(name), ha=side, va="center", fontsize=SMALL, color=INK, bbox=ring)
    return figure.axes[0]


def _diagram(balance: Balance, ax: Any, above: float = 0) -> Any:
    failed = [name for name, verdict in balance.verdicts.items() if verdict.feasible is False]
    flows = {name: stream.flows for name, stream in balance.streams.items()}
    return diagram_in_rows(balance.flowsheet, ax, above, flows=flows, failed=failed)


def _on_boiling_curves(balance: Balance, ax: Any) -> Any:
    """A binary's columns, each on the Txy diagram of its own pressure."""
    sheet = balance.flowsheet
    if not hasattr(ax, "azeo_kind"):
        ax = chart_axes(f"mole fraction of {sheet.mixture.names[0]}", "temperature / °C", ax, xlim=(0, 1))
    keys = []
    for k, unit in enumerate(u for u in sheet.units if isinstance(u, Column)):
        mix, colour = balance.mixture_in(unit), _LINES[k % len(_LINES)]
        diagram = mix.txy(41)
        ax.plot(diagram.x, diagram.T - ZERO_CELSIUS, color=colour, linewidth=2.2)
        ax.plot(diagram.y, diagram.T - ZERO_CELSIUS, color=colour, linewidth=1.2, linestyle="--")
        named = {" + ".join(unit.inlets): balance.feed_of(unit)} | {
            name: balance.streams[name] for name in unit.outlets
        }
        for place, (name, stream) in enumerate(named.items()):
            if stream.flow:
                spot = stream.x[0], mix.bubble_point(stream.x).T - ZERO_CELSIUS
                ax.plot(
                    *spot,
                    "D" if place else "X",
                    color=colour,
                    markeredgecolor="white",
                    markersize=9,
                    clip_on=False,
                    zorder=6,
                )
                ends = [balance.streams[s].x[0] for s in unit.outlets if s in sheet.exits]
                # A feed's label stands on its product's side, clear of the arrow of a recycle.
                leftward = ends[0] < spot[0] if ends and not place else spot[0] > 0.9
                inward = -14 if leftward else 14
                ax.annotate(
                    literal(name),
                    spot,
                    (inward, -17 if place else 9),
                    textcoords="offset points",
                    ha="center",
                    color=colour,
                    fontweight="bold",
                    bbox=HALO,
                )
        for name in unit.outlets:  # An arrow to the curve of the column that a stream goes on to.
            if (to := sheet.destination.get(name)) is not None and (stream := balance.streams[name]).flow:
                onward = next((u for u in sheet.units[to:] if isinstance(u, Column)), unit)
                start, end = (
                    (stream.x[0], m.bubble_point(stream.x).T - ZERO_CELSIUS) for m in (mix, balance.mixture_in(onward))
                )
                ax.add_artist(
                    FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=14, color=STREAM, shrinkA=5, shrinkB=5)
                )
        keys.append(key(f"{unit.name}, {mix.pressure / 1e5:.3g} bar", color=colour, linewidth=2.2))
    add_legend(ax, keys, "columns", loc="upper right")
    return ax


def _name_stream(space: Simplex, x: Array, name: str) -> None:
    """A label that had to stand away from its point is joined to it by a line."""
    space.label(x, name, STREAM, fontweight="bold")
    point, box = space.flat(x), space.written[-1]
    distance = np.linalg.norm(box - point, axis=1)
    if distance.min() > _LEADER:
        ends = np.column_stack([point, box[distance.argmin()]])
        space.ax.add_line(Line2D(*ends, transform=space.ax.transData, color=STREAM, lw=0.7, zorder=8, clip_on=False))


def _on_map(balance: Balance, ax: Any) -> Any:
    sheet, streams = balance.flowsheet, {name: s.x for name, s in balance.streams.items() if s.flow}
    mix = sheet.mixture
    if len(mix.names) == 2:
        return _on_boiling_curves(balance, ax)
    if len(mix.names) > 4:
        return bars(mix, streams, ax)
    space, keys = space_of(mix, ax if hasattr(ax, "azeo_simplex") else draw(mix, ax, curves=False)), []
    columns = [unit for unit in sheet.units if not (is_round(unit) or isinstance(unit, Decanter))]
    for unit in sheet.units:
        feed = balance.feed_of(unit).x
        lines = [np.array([streams[name], feed]) for name in unit.inlets if name in streams]
        space.lines(lines, color=STREAM, linewidth=1.4, linestyle=(0, (1.2, 1.6)), zorder=5)
        keys += [key("mixing", color=STREAM, linewidth=1.4, linestyle=(0, (1.2, 1.6)))] * (len(lines) > 1)
        if not is_round(unit):
            k = columns.index(unit) if unit in columns else None
            style = (
                {"color": TWO_LIQUIDS, "linestyle": "-"}
                if k is None
                else {"color": _LINES[k % len(_LINES)], "linestyle": DASHES[k % 3]}
            )
            outward = [np.array([feed, streams[name]]) for name in unit.outlets if name in streams]
            space.lines(outward, linewidth=2.2, zorder=6, **style)
            space.arrows(outward, style["color"], 0.028, 0.6, zorder=6)
            keys.append(key(unit.name, linewidth=2.2, **style))
            lines += outward
        space.avoid(lines)
    groups: list[list[str]] = []
    for name, x in streams.items():
        near = next((group for group in groups if np.abs(streams[group[0]] - x).max() < 0.02), None)
        groups.append([name]) if near is None else near.append(name)
    space.points(
        np.array([*streams.values()]), marker="D", markersize=6.5, color=STREAM, markeredgecolor="white", zorder=8.5
    )
    space.avoid(streams.values(), text=True)
    for group in groups:
        _name_stream(space, streams[group[0]], ", ".join(group))
    space.legend(sorted(keys, key=lambda entry: entry.get_label() == "mixing"), "right")
    return space.ax


@draw.register
def _(sheet: Flowsheet, ax: Any) -> Any:
    return diagram_in_rows(sheet, ax)


@draw.register
def _(balance: Balance, ax: Any, kind: str = "flowsheet") -> Any:
    """``kind`` is "flowsheet", "map" or "both". Axes that hold a map get the streams either way."""
    if kind not in ("flowsheet", "map", "both") or (kind == "both" and ax is not None):
        raise InvalidInput(
            f"a balance is drawn as a 'flowsheet', on a 'map' or, in a new figure, as 'both'; got {kind!r}."
        )
    if kind == "both":
        lower = _diagram(balance, None, 6.2)
        width, height = lower.figure.get_size_inches()
        upper = lower.figure.add_axes((0.5 - 2.75 / width, 1 - 5.45 / height, 5.5 / width, 4.8 / height))
        return _on_map(balance, upper), lower
    on_map = kind == "map" or hasattr(ax, "azeo_simplex") or hasattr(ax, "azeo_kind")
    return _on_map(balance, ax) if on_map else _diagram(balance, ax)
