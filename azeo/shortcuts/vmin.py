"""The Vmin diagram: the least vapour of every sharp split of one feed, against the distillate flow."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..columns.feeds import SATURATED
from ..columns.streams import thermal_state
from ..equilibrium.inputs import volatilities
from ..errors import InvalidInput
from ..tables import Table, Tabular
from .roots import component_flows
from .underwood import Underwood, underwood


@dataclass(frozen=True, repr=False, eq=False)
class VminDiagram(Tabular):
    """``splits[light, heavy]`` keeps all of one key and none of the other in the distillate. ``names`` run from the
    lightest.

    Neighbouring keys make the peaks. The lightest with the heaviest is the ``preferred`` split, the lowest valley.
    """

    names: tuple[str, ...]
    splits: dict[tuple[str, str], Underwood]

    @property
    def preferred(self) -> Underwood:
        return self.splits[self.names[0], self.names[-1]]

    @property
    def highest_peak(self) -> Underwood:
        """The hardest split. Its vapour is all that a fully thermally coupled arrangement needs."""
        return max(self.splits.values(), key=lambda split: split.vapour)

    def table(self) -> Table:
        total = self.preferred.feed.sum()
        rows = [
            [" / ".join(keys), f"{s.distillate.sum() / total:.4f}", f"{s.vapour / total:.4f}"]
            for keys, s in self.splits.items()
        ]
        return Table("Least vapour of each sharp split", ["keys", "D / F", "V / F"], rows)


def vmin_diagram(alpha: Any, feed: ArrayLike, q: float = SATURATED) -> VminDiagram:
    """The peaks and valleys of the Vmin diagram: Underwood's minimum vapour for the sharp split of each pair.

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    feed
        Component flows. A component with none is left out.
    q
        The feed's liquid fraction: 1 for a saturated liquid, 0 for a saturated vapour.

    Returns
    -------
    VminDiagram
        Every such split, and the ``preferred`` one.

    Raises
    ------
    InvalidInput
        Two components have the same volatility.

    Examples
    --------
    >>> vmin_diagram([4, 2, 1], [1, 1, 1]).preferred.distillate.round(3).tolist()
    [1.0, 0.333, 0.0]
    """
    names, values = volatilities(alpha)
    q = thermal_state(feed, q)
    flows = component_flows(feed, names, "the feed")
    order = [int(i) for i in np.argsort(-values) if flows[i]]
    if not 2 <= len(order) == np.unique(values[order]).size <= 26:
        raise InvalidInput("a Vmin diagram needs 2 to 26 components in the feed, all of different volatility.")
    splits = {}
    for light, heavy in combinations(order, 2):
        keys = [1 if i == light else 0 if i == heavy else None for i in range(values.size)]
        splits[names[light], names[heavy]] = underwood(alpha, flows, q=q, recoveries=keys)
    return VminDiagram(tuple(names[i] for i in order), splits)
