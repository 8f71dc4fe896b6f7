"""The reversible energy profile, and the side reboilers and condensers that it allows (Koehler et al. 1995, 2.2, 4.4).

Each point of a pinch curve tells how much heat must have passed the section's end for the trays to get that far. Any
heat beyond that may be exchanged there instead, at a milder temperature.
"""

from dataclasses import dataclass

import numpy as np

from ..columns.balance import RECTIFYING, SECTIONS, STRIPPING, balance_of
from ..columns.feeds import feed_liquid
from ..columns.split import Split, checked_split
from ..equilibrium.inputs import number
from ..errors import InvalidInput, MethodNotApplicable
from ..numerics import Array
from ..numerics.geometry import closest_approach, point_on
from ..pinches.contact import ControllingPinches, first_contact
from ..tables import Table, Tabular, celsius, composition


@dataclass(frozen=True)
class HeatPath:
    """Pinches from a product towards the feed, and the ``heat`` that reaches each, in J per mol of feed."""

    x: Array
    T: Array
    heat: Array
    total: float
    """The section's whole duty at the minimum reflux."""


@dataclass(frozen=True, repr=False, eq=False)
class SideExchanger(Tabular):
    """The most heat that can move to the tray with the liquid ``x``, and what must stay at the ``end`` of the
    column."""

    section: str
    T: float
    x: Array
    end: float
    side: float

    def table(self) -> Table:
        kind = "condenser" if self.section == "rectifying" else "reboiler"
        rows = [
            [f"{name} {kind}", f"{Q / 1e3:.4g} MJ/kmol of feed"]
            for name, Q in (("main", self.end), ("side", self.side))
        ]
        return Table(f"A side {kind} at {celsius(self.T)} °C, where the liquid is {composition(self.x)}", (), rows)


@dataclass(frozen=True, repr=False, eq=False)
class ReversibleProfile(Tabular):
    """The least heat against temperature in each section, up to its pinch at the minimum ``reflux``."""

    split: Split
    reflux: float
    rectifying: HeatPath
    stripping: HeatPath

    def side_exchanger(self, section: str, T: float) -> SideExchanger:
        """A side condenser (``"rectifying"``) or a side reboiler (``"stripping"``) at this temperature, in K."""
        if section not in SECTIONS:
            raise InvalidInput(f"the section is 'rectifying' or 'stripping'; got {section!r:.40}.")
        path: HeatPath = getattr(self, section)
        beyond = path.T - (T := number(T, "the temperature", kind="temperature"))
        if not (crossed := np.flatnonzero(beyond[:-1] * beyond[1:] <= 0)).size:
            raise InvalidInput(
                f"the {section} pinches lie from {path.T.min():.2f} to {path.T.max():.2f} K, and {T:g} K is not among "
                "them."
            )
        k = crossed[0]
        place = k + beyond[k] / (beyond[k] - beyond[k + 1] + 1e-300)
        end = min(max(path.heat[: k + 1].max(), float(point_on(path.heat[:, None], place)[0])), path.total)
        return SideExchanger(section, float(T), point_on(path.x, place), end, path.total - end)

    def table(self) -> Table:
        paths = (self.rectifying, self.stripping)
        rows = [
            [name, celsius(p.T[0]), celsius(p.T[-1]), f"{p.total / 1e3:.4g}"]
            for name, p in zip(SECTIONS, paths, strict=True)
        ]
        return Table("Reversible energy profile", ["section", "from / °C", "to / °C", "duty / MJ/kmol of feed"], rows)


def _route(touch: ControllingPinches, section: int) -> Array:
    """Rows of x, r and the product fraction along the pinch curves, from the product to the controlling pinch."""
    traces, n = touch.curves._traces, touch.balance.n
    points = [p for p in touch.contact.chains[section].points if p and p.inside and traces[p.branch].rooted]
    if not points:
        raise MethodNotApplicable(
            f"no pinch curve leads from the product to a {SECTIONS[section]} pinch of this split."
        )
    last = next((p for p in points if p in touch.passed(section)), points[-1])
    trace, place, parts = traces[last.branch], last.place, list[Array]()
    for _ in range(n):
        parts.insert(0, point_on(trace.rows[:, : n + 2], np.linspace(0, place, 4 * int(place) + 5)))
        parents = [t for t in traces if t.section == section and t.rooted and t.face.sum() < trace.face.sum()]
        if trace.own or not parents:
            break
        root = trace.u[:1]
        trace = min(parents, key=lambda t: closest_approach(t.u, root).distance)
        place = closest_approach(trace.u, root).first
    return np.vstack(parts)


def reversible_profile(split: Split, *, constant_molar_overflow: bool = False) -> ReversibleProfile:
    """How much heat each part of the column needs. The pinches are those of the rectification body method.

    Parameters
    ----------
    split
        The feed and the products.
    constant_molar_overflow
        Take the flows in each section as constant, in the place of energy balances.

    Returns
    -------
    ReversibleProfile
        Heat in J per mol of feed against temperature. Its ``side_exchanger`` sizes a side reboiler or condenser.

    Raises
    ------
    MethodNotApplicable
        The split has a decanter, or no pinch curve leads to its controlling pinch.

    References
    ----------
    Koehler, Poellmann and Blass (1995), sections 2.2 and 4.4.
    """
    if checked_split(split).decanter:
        raise MethodNotApplicable("the reversible profile is for a column without a decanter.")
    touch = first_contact(balance := balance_of(split, bool(constant_molar_overflow)))
    heats = np.array([balance.D * split.condenser_heat, (1 - balance.D) * split.reboiler_heat])
    paths, feed = [], balance.mixture.bubble_point(feed_liquid(balance.model, balance.feed, split.q)).T
    for section in (RECTIFYING, STRIPPING):
        rows = _route(touch, section)
        x = np.maximum(rows[:, :-2], 0)
        product_fraction = np.append(rows[:, -1], balance.product_fraction(section, touch.reflux))
        heat = heats[section] * (1 / product_fraction - section)
        T = balance.mixture.bubble_point(x / x.sum(axis=1, keepdims=True)).T
        path, short = np.column_stack([x, T, heat[:-1]]), (feed - T) * (1 - 2 * section)
        # Past a tangent pinch nothing pinches at the feed, and the curves run on into the other section.
        if touch.tangent and short.min() <= 0:
            k = int((short <= 0).argmax())
            end = point_on(path, k - short[k] / (short[k] - short[k - 1])) if k else path[1]
            path = np.vstack([path[: max(k, 1)], end])
        paths.append(HeatPath(balance.whole(path[:, :-2]), path[:, -2], path[:, -1], float(heat[-1])))
    return ReversibleProfile(split, touch.reflux, *paths)
