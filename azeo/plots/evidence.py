"""Each pair of a mixture, with the range in which it was measured."""

from typing import Any

import numpy as np

from ..equilibrium.evidence import Pair, Pairs
from ..equilibrium.mixture import Mixture
from ..errors import InvalidInput
from ..tables import ZERO_CELSIUS
from .registry import draw
from .style import INK, LIQUID, SMALL, TWO_LIQUIDS, VAPOUR, key, literal, new_figure

_BOILING: dict[str, Any] = {"color": "#f0c23c", "alpha": 0.35, "linewidth": 0, "zorder": 1.6}
_OTHER: dict[str, Any] = {"color": "#f0c23c", "alpha": 0.13, "linewidth": 0, "zorder": 1.5}


def _panel(mix: Mixture, pair: Pair, ax: Any) -> bool:
    """Returns whether the diagram has two liquids."""
    draw(diagram := mix.subset(*pair.names).txy(), ax)
    for legend in ax.findobj(lambda artist: type(artist).__name__ == "Legend"):
        legend.remove()
    low, high = ax.get_ylim()
    if pair.T_min is not None and pair.T_max is not None:
        band = np.array([pair.T_min, pair.T_max]) - ZERO_CELSIUS + np.array([-0.01, 0.01]) * (high - low)
        ax.fill_between([0, 1], *band, **_OTHER)
        if pair.x_min is not None:
            ax.fill_between([pair.x_min, pair.x_max], *band, **_BOILING)
    ax.set_ylim(low, high)
    verdict = pair.basis + f" at {pair.span}" * bool(pair.span)
    verdict += f", ± {pair.expected_error:.1f} K" if pair.expected_error else ""
    ax.set_title(literal(f"{pair.title}\n{verdict}"), fontsize=SMALL + 1, color=INK)
    return bool(diagram.solubility.size)


@draw.register
def _(pairs: Pairs, ax: Any) -> Any:
    """Returns the axes of all the panels."""
    if pairs.mixture is None or ax is not None or len(pairs) > 28:
        raise InvalidInput("the pairs of a mixture of up to 8 components are drawn in a figure of their own.")
    columns = 2 if len(pairs) == 4 else min(len(pairs), 3)
    rows = -(-len(pairs) // columns)
    figure = new_figure(max(3.5 * columns, 6), 3.5 * rows + 0.6 + (columns == 1), layout="constrained")
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(len(pairs))]
    split = [_panel(pairs.mixture, pair, panel) for pair, panel in zip(pairs, axes, strict=True)]
    keys = [key("bubble curve", color=LIQUID), key("dew curve", color=VAPOUR, linestyle=(0, (4, 1.5)))]
    keys += [key("two liquids", color=TWO_LIQUIDS)] * any(split)
    keys += [key("measured, with boiling points", color="#f7e1a3", linewidth=10)]
    keys += [key("measured in other ways", color="#fdf7e6", linewidth=10)]
    figure.legend(
        handles=keys, loc="outside lower center", ncols=2 if columns == 1 else 5, fontsize=SMALL, frameon=False
    )
    return axes
