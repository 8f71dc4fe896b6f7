"""Pictures of synthesis: structures, recycle alternatives, the funnel and the ranking."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..synthesis.alternative import Accumulation, Alternative
from ..synthesis.results import Funnel, Structures, Synthesis
from ..synthesis.screening import Screening
from ..synthesis.structure import Structure
from .flowsheets import diagram_in_rows
from .registry import draw
from .style import DASHES, INK, LIQUID, SERIES, SMALL, TWO_LIQUIDS, chart_axes, literal, new_figure, notice

_MOST_BARS = 12


def _rows(labels: list[str], xlabel: str, ax: Any) -> Any:
    """Axes for one horizontal bar for each label, from the top down."""
    ax = new_figure(8, 1.1 + 0.45 * len(labels), layout="constrained").add_subplot() if ax is None else ax
    chart_axes(xlabel, "", ax).grid(False, axis="y")
    ax.set_yticks(range(len(labels)), map(literal, labels))
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.margins(x=0.12)
    return ax


@draw.register
def _(structure: Structure, ax: Any, kind: str = "flowsheet") -> Any:
    """``kind`` is as for a balance. The flows are those before any loop is closed."""
    if kind != "flowsheet" or hasattr(ax, "azeo_simplex"):
        return draw(structure.open_balance, ax, kind=kind)
    flagged = dict.fromkeys(structure.candidates, "to recycle") | dict.fromkeys(structure.purges, "purge")
    flows = {name: stream.flows for name, stream in structure.open_balance.streams.items()}
    return diagram_in_rows(structure.flowsheet, ax, flows=flows, flagged=flagged)


@draw.register
def _(structures: Structures, ax: Any) -> Any:
    if not structures:
        return notice(structures.blocked, ax)
    shown = structures[:_MOST_BARS]
    ax = _rows([f"{s.name}, {len(s.separators)} units" for s in shown], "recycle alternatives", ax)
    ax.bar_label(ax.barh(range(len(shown)), [s.alternatives for s in shown], color=LIQUID), fmt="{:,.0f}", padding=3)
    return ax


@draw.register
def _(choice: Alternative, ax: Any, kind: str = "flowsheet", **options: Any) -> Any:
    """``kind`` is "flowsheet", "map", "both", "network" or "matrix". What makes it fail is marked."""
    if kind in ("network", "matrix"):
        return draw(choice.network, ax, kind=kind, **options)
    if choice.feasible or kind != "flowsheet":
        return draw(choice.balance, ax, kind=kind)
    trapped = [s for name in choice.structure.mixture.names for s in choice.network.trapped(name)]
    return diagram_in_rows(choice.flowsheet, ax, failed=[choice.failed_unit], flagged=dict.fromkeys(trapped, ""))


@draw.register
def _(growth: Accumulation, ax: Any) -> Any:
    ax = chart_axes("passes round the loop", "recycled, mol / mol of feed", ax)
    for k, (name, flows) in enumerate(zip(growth.mixture.names, growth.flows.T, strict=True)):
        ax.plot(np.arange(1, flows.size + 1), flows, linewidth=2.2, linestyle=DASHES[k % 4], label=literal(name))
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(fontsize=SMALL, frameon=False)
    return ax


@draw.register
def _(funnel: Funnel, ax: Any) -> Any:
    left = funnel.alternatives - np.cumsum([0, *funnel.removed.values()])
    labels = ["all alternatives", *(f"{test}: −{n:,}" for test, n in funnel.removed.items())]
    ax = _rows(labels, "alternatives left after each test", ax)
    ax.set_xscale("symlog" if funnel.alternatives > 100 else "linear")
    colours = [LIQUID] * len(funnel.removed) + [TWO_LIQUIDS]
    ax.bar_label(ax.barh(range(left.size), left, color=colours), fmt="{:,.0f}", padding=3, fontsize=SMALL + 1)
    return ax


@draw.register
def _(screening: Screening, ax: Any) -> Any:
    return draw(Funnel.of([screening]), ax)


@draw.register
def _(result: Synthesis, ax: Any) -> Any:
    """The duty of each column of the best flowsheets."""
    if not result:
        return notice(result.blocked, ax)
    ax = _rows([f.name for f in result[:_MOST_BARS]], "minimum reboiler duty / (MJ/kmol of feed)", ax)
    for row, flowsheet in enumerate(result[:_MOST_BARS]):
        start = 0.0
        for k, (name, cost) in enumerate(flowsheet.costs.items()):
            width = (cost.duty or 0) / 1e3
            ax.barh(row, width, left=start, color=SERIES[k % 6], alpha=0.45, edgecolor="white")
            if width > 0.05e-3 * max(f.duty for f in result[:_MOST_BARS]):
                ax.text(start + width / 2, row, literal(name), ha="center", va="center", fontsize=SMALL, color=INK)
            start += width
        rest = f" + {', '.join(flowsheet.uncounted)}" * bool(flowsheet.uncounted)
        ax.annotate(literal(f"{start:.0f}{rest}"), (start, row), (4, 0), textcoords="offset points", va="center")
    return ax
