"""The state-task network of a flowsheet, and its matrices."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import FancyArrowPatch, Rectangle

from ..errors import InvalidInput
from ..synthesis.network import Network
from .registry import draw
from .style import FAULT, FAULT_FILL, INK, SMALL, STREAM, TWO_LIQUIDS_FILL, UNIT_FILL, literal, new_figure

Spot = tuple[float, float]


def _spots(net: Network) -> tuple[dict[str, Spot], list[Spot]]:
    """Where each stream and each task stands: one step right of its inlets, and as level with them as there is room."""
    streams = {name: (0.0, -float(k)) for k, name in enumerate(net.structure.feeds)}
    tasks: list[Spot] = []

    def free(x: float, y: float, way: int) -> Spot:
        while any(u == x and abs(v - y) < 0.7 for u, v in [*streams.values(), *tasks]):
            y += 0.25 * way
        return x, y

    def leaves(stream: str) -> int:
        onward = [outlets for _, inlets, outlets in net.tasks if stream in inlets and stream not in net.recycles]
        return sum(map(leaves, onward[0])) if onward and len(onward[0]) > 1 else 1

    for _, inlets, outlets in net.tasks:
        before = np.array([streams[s] for s in inlets if s in streams and s not in net.recycles])
        x, y = before[:, 0].max() + 1, before[:, 1].mean()
        tasks.append(spot := free(x, y, 1 if y > 0 else -1))
        for stream, other, way in zip(outlets, outlets[::-1], (1, -1), strict=False):
            streams[stream] = free(x + 1, spot[1] + way * 0.42 * leaves(other) * (len(outlets) > 1), way)
    return streams, tasks


def _graph(net: Network, k: int, ax: Any) -> Any:
    (streams, tasks), trapped = _spots(net), net.trapped(k)
    across, up = np.array([*streams.values()]).T
    lanes = {1: up.max() + 0.25, -1: up.min() - 0.25}
    ax = new_figure(0.75 * (across.max() + 2), 0.7 * (np.ptp(up) + 3)).add_axes((0, 0, 1, 0.9)) if ax is None else ax

    def arrow(start: Spot, end: Spot, colour: str, gap: float = 13) -> None:
        look: Any = {"arrowstyle": "-|>", "mutation_scale": 12, "linewidth": 1.3, "shrinkA": gap, "shrinkB": 13}
        ax.add_patch(FancyArrowPatch(start, end, color=colour, **look))

    def node(spot: Spot, text: str, shape: str, fill: str, edge: str = INK, width: float = 1.2) -> None:
        ax.plot(*spot, shape, markersize=23, color=fill, markeredgecolor=edge, markeredgewidth=width, zorder=4)
        ax.text(*spot, literal(text), ha="center", va="center", fontsize=SMALL - (len(text) > 2), color=INK, zorder=5)

    for (name, inlets, outlets), spot in zip(net.tasks, tasks, strict=True):
        node(spot, name, "s", UNIT_FILL)
        for stream in outlets:
            arrow(spot, streams[stream], INK)
        for stream in inlets:
            if stream not in net.recycles:
                arrow(streams[stream], spot, INK)
                continue
            (x, y), side = streams[stream], 1 if spot[1] >= 0 else -1
            lanes[side] += 0.3 * side
            shift = (0.42, 0.62, 0.52)[net.recycles.index(stream) % 3]
            path = [(x, y), (x + shift, y), (x + shift, lanes[side]), (spot[0] - shift, lanes[side])]
            path.append((spot[0] - shift, spot[1] + 0.6 * side))
            ax.plot(*zip(*path, strict=True), color=STREAM, linewidth=1.3)
            arrow(path[-1], spot, STREAM, 0)
    for name, leaves, holds in zip(net.streams, net.exits[k], net.holds[k], strict=True):
        if name in trapped:
            node(streams[name], name, "o", FAULT_FILL, FAULT, 2.2)
        else:
            node(streams[name], name, "o", TWO_LIQUIDS_FILL if leaves else "white", INK, 3 if leaves else 0.4 + holds)
    ax.set(xlim=(-0.6, across.max() + 0.9), ylim=(lanes[-1] - 0.3, lanes[1] + 0.3))
    ax.set_axis_off()
    title = f"{net.structure.mixture.names[k]}: exits in bold" + ", trapped streams in orange" * bool(trapped)
    ax.set_title(literal(title), fontsize=SMALL + 1, color=INK)
    return ax


def _matrix(net: Network, k: int, ax: Any) -> Any:
    size, reach = len(net.streams), net.reachability(k)
    ax = new_figure(*[max(4.6, 0.3 * size + 1)] * 2, layout="constrained").add_subplot() if ax is None else ax
    ax.imshow(reach, cmap=ListedColormap(["white", "#a6cee9"]), vmin=0, vmax=1)
    rows, columns = np.nonzero(net.adjacency(k))
    ax.plot(columns, rows, "o", color=INK, markersize=5)
    for j in np.flatnonzero(net.exits[k]).tolist():
        ax.add_patch(Rectangle((j - 0.5, -0.5), 1, size, fill=False, edgecolor=INK, linewidth=2, zorder=3))
        stuck = [net.streams.index(stream) for stream in net.trapped(k)]
        ax.plot([j] * len(stuck), stuck, "x", color=FAULT, markersize=9, markeredgewidth=2.5)
    for axis, words in ((ax.xaxis, "to stream (exits are framed)"), (ax.yaxis, "from stream")):
        axis.set_ticks(range(size), map(literal, net.streams), fontsize=SMALL - (size > 12))
        axis.set_ticks(np.arange(size + 1) - 0.5, minor=True)
        axis.set_label_text(words, fontsize=SMALL, color=INK)
    ax.grid(which="minor", color="#d5dae0", linewidth=0.6)
    ax.tick_params(which="both", length=0)
    title = f"{net.structure.mixture.names[k]}: ● adjacent, shaded reachable"
    ax.set_title(literal(title), fontsize=SMALL + 1, color=INK)
    return ax


@draw.register
def _(net: Network, ax: Any, kind: str = "network", component: str | int | None = None) -> Any:
    """``kind`` is "network" or "matrix". The ``component`` is by default the first that is trapped."""
    if kind not in ("network", "matrix"):
        raise InvalidInput(f"a state-task network is drawn as a 'network' or a 'matrix'; got {kind!r}.")
    mix = net.structure.mixture
    k = next((k for k in range(len(mix.names)) if net.trapped(k)), 0) if component is None else mix.index(component)
    return (_graph if kind == "network" else _matrix)(net, k, ax)
