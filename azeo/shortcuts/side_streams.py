"""Underwood's method for a column with several feeds and side draws (Koehler et al. 1995, section 3.2).

Everything above a side stream acts as one product, whose flows may be negative. The stream's own roots, put into that
product's equation, give the vapour at which the column pinches there, and the largest demand controls.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..columns.feeds import Feed, SideDraw
from ..columns.streams import ProcessStream, thermal_state
from ..equilibrium.inputs import number, volatilities
from ..errors import AccuracyWarning, InvalidInput, UnbalancedSplit, warn
from ..numerics import Array
from ..tables import Table, Tabular
from .roots import component_flows, gaps, merged, roots_from, with_traces


@dataclass(frozen=True, repr=False, eq=False)
class ComplexColumn(Tabular):
    """The minimum ``reflux`` ratio at the top, and the stream that is ``controlling`` it.

    ``demands`` is the reflux that each stream alone would need; it is 0 where the column cannot pinch. If no reflux is
    needed, ``controlling`` is None.
    """

    names: tuple[str, ...]
    reflux: float
    controlling: str | None
    demands: dict[str, float]
    distillate: Array
    bottoms: Array
    vapour: float
    stripping_vapour: float
    notes: tuple[str, ...]

    def table(self) -> Table:
        rows = [[name, f"{R:.4g}", "controls" * (name == self.controlling)] for name, R in self.demands.items()]
        note = f"Vapour {self.vapour:.5g} at the top and {self.stripping_vapour:.5g} at the bottom."
        notes = [note, *self.notes]
        return Table(f"Minimum reflux ratio {self.reflux:.4g}", ["stream", "reflux that it needs", ""], rows, notes)


def _pinch_vapour(alpha: Array, above: Array, flows: Array, q: float, is_feed: bool) -> tuple[float, float]:
    """The vapour just above a stream at which the column pinches beside it, and the most that any root asks for.

    ``above`` holds the net flows upwards.
    """
    present, below = flows > 0, above + (-flows if is_feed else flows)
    if np.count_nonzero(present) < 2:
        return -np.inf, -np.inf
    inner = gaps(alpha[present], flows[None, present], np.array([(1 - q) * flows.sum()]))[0]
    nearest = np.abs(inner).argmin(axis=1)
    gap = alpha - alpha[present][nearest, None] + inner[np.arange(nearest.size), nearest, None]
    if is_feed:
        # Two sections pinch against each other only at a root that the upper one approaches from below and the lower
        # one from above. Elsewhere a trace in the feed would seem to need infinite vapour.
        pinches = (alpha * above / gap**2).sum(axis=1) >= 0
        pinches &= (alpha * below / gap**2).sum(axis=1) <= 0
    else:
        # A draw must be on the profile. That is known in closed form only beyond the outermost feeds.
        pinches = np.full(len(gap), above.min() >= 0 or below.max() <= 0)
    asked = (alpha * above / gap).sum(axis=1)
    return float(asked.max(where=pinches, initial=-np.inf)), float(asked.max())


def _in_order(alpha: Array, feeds: list[tuple[Array, float]]) -> bool:
    """Whether each feed is lighter than the next by every one of its roots."""
    flows = with_traces(np.array([flows / flows.sum() for flows, _ in feeds]))
    roots = roots_from(alpha, gaps(alpha, flows, np.array([1 - q for _, q in feeds])))
    return all((upper <= lower * (1 + 1e-9)).all() for upper, lower in pairwise(roots))


def underwood_complex(alpha: Any, distillate: ArrayLike, streams: Mapping[str, Feed | SideDraw]) -> ComplexColumn:
    """The minimum reflux of a column with several feeds and side draws: the most that any of them asks for.

    The products are taken as they are: a draw cannot be purer than its pinch allows, which shows as a high demand, but
    nothing checks that their traces fit together. A draw between two feeds, or feeds out of order, can make the result
    a lower bound; it then comes with a warning.

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    distillate
        All its component flows.
    streams
        Each ``Feed`` and ``SideDraw`` by name, from the top down.

    Returns
    -------
    ComplexColumn
        The reflux, each stream's demand, and which one is ``controlling``.

    Raises
    ------
    UnbalancedSplit
        The products take more than the feeds bring.

    References
    ----------
    Koehler, Poellmann and Blass (1995), section 3.2.

    Examples
    --------
    >>> streams = {"rich": Feed([40, 10]), "lean": Feed([10, 40])}
    >>> underwood_complex([2.5, 1], [49, 1], streams).controlling
    'rich'
    """
    names, values = volatilities(alpha)
    if isinstance(streams, Mapping):
        streams = {name: Feed(s) if isinstance(s, ProcessStream) else s for name, s in streams.items()}
    if not isinstance(streams, Mapping) or not all(isinstance(s, Feed | SideDraw) for s in streams.values()):
        raise InvalidInput(
            "the streams must be a dictionary from names to azeo.Feed and azeo.SideDraw, from the top down."
        )
    top = component_flows(distillate, names, "the distillate")
    entries = [
        (name, component_flows(s[0], names, name), number(thermal_state(*s), f"q of {name}"), isinstance(s, Feed))
        for name, s in streams.items()
    ]
    fed = sum((flows for _, flows, _, is_feed in entries if is_feed), np.zeros(values.size))
    bottoms = fed - top - sum(flows for _, flows, _, is_feed in entries if not is_feed)
    if (bottoms < -1e-9 * fed).any() or bottoms.sum() <= 1e-9 * fed.sum():
        i = int((bottoms + 1e-9 * fed).argmin())
        raise UnbalancedSplit(
            f"the products take {fed[i] - bottoms[i]:g} of {names[i]}, and the feeds bring {fed[i]:g}, with none "
            "for the bottoms."
        )
    bottoms = np.maximum(bottoms, 0)
    if values @ top / top.sum() <= values @ bottoms / bottoms.sum():
        raise InvalidInput("the keys are in the wrong order: the distillate is no more volatile than the bottoms.")

    distinct, member = merged(values)
    net, added, demands = top @ member, 0.0, {}  # ``added`` is the top vapour less the vapour at this height.
    highest = 0.0
    for name, flows, q, is_feed in entries:
        sign = 1 if is_feed else -1
        needed, most = (V + added for V in _pinch_vapour(distinct, net, flows @ member, q, is_feed))
        highest = max(highest, most)
        net, added = net - sign * flows @ member, added + sign * (1 - q) * flows.sum()
        net[np.abs(net) < 1e-13 * (fed @ member)] = 0
        # The section below the stream must also have some vapour and some liquid.
        demands[name] = max(float(max(needed, added, added + net.sum()) / top.sum()) - 1, 0.0)
    reflux = max(demands.values())
    vapour = (reflux + 1) * float(top.sum())
    controlling = max(demands, key=demands.__getitem__) if reflux else None
    feeds, doubts = [k for k, entry in enumerate(entries) if entry[3]], []
    if len(feeds) < feeds[-1] - feeds[0] + 1:
        doubts.append("A draw between two feeds is taken as given; to make it so pure may need more reflux.")
    if highest > vapour * (1 + 1e-6) and not _in_order(
        distinct, [(entries[k][1] @ member, entries[k][2]) for k in feeds]
    ):
        doubts.append(
            "The feeds are not in order of volatility for every component, so this may be only a lower bound."
        )
    for doubt in doubts:
        warn(doubt, AccuracyWarning)
    notes = (*doubts, *["This split needs no reflux."] * (not reflux))
    return ComplexColumn(
        names, reflux, controlling, demands, top, bottoms, vapour, max(vapour - float(added), 0.0), notes
    )
