"""Five ways to separate three components sharply, by Underwood's method (Koehler et al. 1995, section 3.3).

A thermal link replaces a condenser or a reboiler by a two-way stream to the next column. That column sees the net flow
as a feed which brings the link's vapour with it, or takes it away: its q is below 0 or above 1.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..columns.feeds import SATURATED
from ..columns.streams import thermal_state
from ..equilibrium.inputs import volatilities
from ..errors import InvalidInput
from ..numerics import Array
from ..tables import Table, Tabular
from .roots import component_flows
from .underwood import Underwood, underwood


@dataclass(frozen=True, repr=False, eq=False)
class Arrangements(Tabular):
    """The least ``vapour`` that all reboilers together must raise, by arrangement; arrays for many feeds.

    The keys are "direct", "indirect", "side rectifier", "side stripper" and "Petlyuk". ``columns`` holds the parts of
    each; for the Petlyuk column these are its prefractionator and the two sharp splits whose larger vapour it needs.
    """

    names: tuple[str, ...]
    feed: Array
    vapour: dict[str, Any]
    columns: dict[str, tuple[Underwood, ...]]

    def best(self, *among: str) -> Any:
        """The arrangement that needs least vapour, of all or of those named. On a tie the simpler one wins."""
        if strays := set(among) - self.vapour.keys():
            raise InvalidInput(f"there is no arrangement {strays.pop()!r}; they are {', '.join(self.vapour)}.")
        names = [name for name in self.vapour if name in among or not among]
        needs = np.array([self.vapour[name] for name in names])
        return np.array(names)[(needs <= needs.min(axis=0) * (1 + 1e-9)).argmax(axis=0)].tolist()

    def table(self) -> Table:
        if self.feed.ndim == 2:
            rows = [[f"{V:.4g}" for V in row] for row in zip(*self.vapour.values(), strict=True)]
            return Table(f"Least reboiler vapour for {len(rows)} feeds", list(self.vapour), rows)
        simple = min(self.vapour["direct"], self.vapour["indirect"])
        rows = [[name, f"{V:.4g}", f"{1 - V / simple:+.0%}"] for name, V in self.vapour.items()]
        return Table("Least reboiler vapour", ["", "vapour", "saving on the better simple sequence"], rows)


def arrangements(alpha: Any, feed: ArrayLike, q: float = SATURATED) -> Arrangements:
    """Compare the simple sequences, the side columns and the Petlyuk column, by Underwood's method.

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    feed
        The flows of three components, or rows of them.
    q
        The feed's liquid fraction. In a simple sequence the second column gets a saturated liquid.

    Returns
    -------
    Arrangements
        The least vapour of each, in the feed's unit.

    Raises
    ------
    InvalidInput
        The feed does not hold three components of different volatility.

    References
    ----------
    Koehler, Poellmann and Blass (1995), section 3.3.

    Examples
    --------
    >>> arrangements([4, 2, 1], [1, 1, 1]).best()
    'Petlyuk'
    """
    names, values = volatilities(alpha)
    q = thermal_state(feed, q)
    flows = component_flows(feed, names, "the feed", rows=True)
    if values.size != 3 or np.unique(values).size != 3 or not flows.all():
        raise InvalidInput(
            "these arrangements are for three components of different volatility, all of them in the feed."
        )
    rank = np.argsort(np.argsort(-values))

    def column(flows: Array, q: ArrayLike, *recoveries: float | None) -> Underwood:
        return underwood(alpha, flows, q=q, recoveries=[recoveries[k] for k in rank])

    light_off, heavy_off = column(flows, q, 1, 0, 0), column(flows, q, 1, 1, 0)
    rest, overhead = light_off.bottoms, heavy_off.distillate
    columns = {
        "direct": (light_off, column(rest, 1.0, None, 1, 0)),
        "indirect": (heavy_off, column(overhead, 1.0, 1, 0, None)),
        "side rectifier": (light_off, column(rest, 1 + light_off.stripping_vapour / rest.sum(axis=-1), None, 1, 0)),
        "side stripper": (heavy_off, column(overhead, 1 - heavy_off.vapour / overhead.sum(axis=-1), 1, 0, None)),
    }
    vapour = {name: first.stripping_vapour + second.stripping_vapour for name, (first, second) in columns.items()}
    vapour["side rectifier"] = columns["side rectifier"][1].stripping_vapour  # Its one reboiler feeds both columns.
    vapour["Petlyuk"] = np.maximum(light_off.stripping_vapour, heavy_off.stripping_vapour)
    return Arrangements(
        names, flows, vapour, {**columns, "Petlyuk": (column(flows, q, 1, None, 0), light_off, heavy_off)}
    )
