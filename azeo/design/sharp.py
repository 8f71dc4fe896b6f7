"""The direct and the indirect split: one product is a node of the feed's region."""

import numpy as np
from numpy.typing import ArrayLike

from ..columns.balance import balance_of
from ..columns.feeds import SATURATED
from ..columns.refusal import weak_node
from ..columns.split import Split
from ..columns.streams import thermal_state
from ..equilibrium.component import store
from ..equilibrium.inputs import number, one_composition
from ..equilibrium.mixture import Mixture
from ..errors import AdjustmentWarning, ConvergenceError, InfeasibleSplit, warn
from ..numerics import Array
from ..rigorous.infinite_stages import NOTICEABLE
from ..tables import composition
from ..topology.lines import trays_towards
from ..topology.maps import residue_curve_map
from .by_columns import tall_column_limit

MARGIN = 0.03
"""A product that is put short of the trays' boundary leaves at least this fraction of the node undrawn."""


def _split(mix: Mixture, z: Array, node: Array, drawn: float, direct: bool, q: float) -> Split:
    if direct:
        return Split(mix, z, distillate=node, distillate_fraction=drawn, q=q)
    return Split(mix, z, bottoms=node, distillate_fraction=1 - drawn, q=q)


def _edge(z: Array, node: Array) -> float:
    """How much of the node uses up one of its components."""
    return float((z[node > 0] / node[node > 0]).min())


def _tray_limit(mix: Mixture, z: Array, node: Array, direct: bool, most: float) -> float:
    """How much of the node, up to ``most``, leaves a product whose trays lead to it at total reflux."""
    low, high = 0.0, most
    for _ in range(2):
        drawn = np.linspace(low, high, 21)
        rest = z[:, None] - drawn[1:] * (1 - 1e-6) * node[:, None]
        ends = trays_towards(mix._phases, rest / rest.sum(axis=0), node, direct)[-1]
        if (leads := np.abs(ends - node[:, None]).max(axis=0) < 0.01).all():
            return high
        low, high = drawn[leads.argmin() :][:2]
    return float(low)


def _is_reached(split: Split) -> bool:
    """Whether tall columns make it. A finite reflux can cross a curved boundary that total reflux cannot."""
    try:
        limit = tall_column_limit(balance_of(split, not split.mixture._phases.has_enthalpies), None)
    except ConvergenceError:
        return False
    return limit.mismatch < 0.1 * NOTICEABLE and limit.doubt < 0.01 and limit.reflux < 200


def _sharp_split(mix: Mixture, feed: ArrayLike, direct: bool, recovery: float, q: float) -> Split:
    rcm, q = residue_curve_map(mix), thermal_state(feed, q, mix)
    z = one_composition(feed, mix.names, "the feed")
    recovery = number(recovery, "the recovery", 1e-6, 1)
    if not z.all() and np.count_nonzero(z) > 1:
        part = _sharp_split(mix.subset(*np.flatnonzero(z).tolist()), z[z > 0], direct, recovery, q)
        top, bottom = np.array([part.distillate, part.bottoms]) @ np.eye(z.size)[z > 0]
        whole = Split(mix, z, top, bottom, q, distillate_fraction=part.distillate_fraction)
        store(whole, adjustments=part.adjustments)
        return whole
    end = "unstable_node" if direct else "stable_node"
    node = getattr(rcm.region_of(z), end)
    if not z.all() or any(np.abs(z - point.x).max() < 1e-6 for point in rcm.singular_points):
        raise InfeasibleSplit("the feed is a pure component or an azeotrope, which no column separates.")

    # The other product moves away from the node as more is drawn, until it meets an edge or leaves the node's reach.
    edge = _edge(z, node.x)
    reach = rcm.reach(z, (z - edge * node.x) / (1 - edge), lambda region: getattr(region, end) == node)
    far = edge / (1 - edge) * reach
    most = far / (1 + far)
    if not most:
        raise InfeasibleSplit(f"the feed lies on a distillation boundary, so no {node.name} can be drawn from it.")
    split, checked = _split(mix, z, node.x, recovery * most, direct, q), min(recovery * most / (1 - MARGIN), edge)
    # Trays follow distillation lines, whose boundary is not quite that of the residue curves. And from a face with
    # saddles of its own, the way to an azeotrope can depend on traces that a column does not leave there.
    several = len({getattr(region, end) for region in rcm.regions}) > 1
    limit = _tray_limit(mix, z, node.x, direct, checked) if several else checked
    on_a_face = z.size > 2 and np.count_nonzero(node.x) > 1 and recovery * most > (1 - 0.1 * MARGIN) * edge
    if (limit == checked and (not on_a_face or weak_node(split))) or _is_reached(split):
        return split
    name, first = "bottoms" if direct else "distillate", node
    where = "on a face of the composition space" if limit == edge else "at or past the distillation boundary of trays"
    if not limit:  # The feed itself lies between the two boundaries, and its trays lead to another node.
        reached = trays_towards(mix._phases, z[:, None], node.x, direct)[-1, :, 0]
        node = min((getattr(region, end) for region in rcm.regions), key=lambda other: np.abs(other.x - reached).max())
        limit = _tray_limit(mix, z, node.x, direct, _edge(z, node.x))
    if not limit:
        raise InfeasibleSplit(f"the feed lies on the trays' boundary, so no {node.name} can be drawn from it.")
    for margin in (MARGIN, 4 * MARGIN, 12 * MARGIN):
        if _is_reached(safe := _split(mix, z, node.x, (1 - margin) * limit, direct, q)):
            break
    else:
        return split  # Nothing better is known, and its minimum energy will say what is in the way.
    drawn = f"{(1 - margin) * limit / (recovery * most):.3g} of that much " * (node == first) + node.name
    note = (
        f"no finite reflux was found to reach the {name} {composition(getattr(split, name))}, which lies {where}, so "
        f"{drawn} is drawn"
    )
    warn(f"the split was adjusted: {note}.", AdjustmentWarning)
    store(safe, adjustments=(*safe.adjustments, note))
    return safe


def direct_split(mix: Mixture, feed: ArrayLike, *, recovery: float = 1.0, q: float = SATURATED) -> Split:
    """Distil the unstable node of the feed's region.

    Parameters
    ----------
    mix
        The mixture.
    feed
        Mole fractions, or a stream.
    recovery
        The fraction that is taken of the most that can be had.
    q
        The feed's liquid fraction: 1 for a saturated liquid, 0 for a saturated vapour.

    Returns
    -------
    Split
        At full recovery, its bottoms lies on an edge or a boundary. If no finite reflux reaches that bottoms, it is put
        a little short of the boundary for trays, and a warning and ``adjustments`` say so.

    Raises
    ------
    InfeasibleSplit
        The feed is a singular point, or lies on a boundary.

    References
    ----------
    Fien and Liu (1994), section 4.

    Examples
    --------
    >>> import azeo
    >>> direct_split(azeo.example_mixture("hexane", "heptane", "octane"), [0.2, 0.4, 0.4]).bottoms.tolist()
    [0.0, 0.5, 0.5]
    """
    return _sharp_split(mix, feed, True, recovery, q)


def indirect_split(mix: Mixture, feed: ArrayLike, *, recovery: float = 1.0, q: float = SATURATED) -> Split:
    """Draw the stable node of the feed's region as the bottoms.

    Parameters
    ----------
    mix, feed, recovery, q
        As for ``direct_split``.

    Returns
    -------
    Split
        At full recovery, its distillate lies on an edge or a boundary, or else as near as a finite reflux reaches.

    Raises
    ------
    InfeasibleSplit
        The feed is a singular point, or lies on a boundary.
    """
    return _sharp_split(mix, feed, False, recovery, q)
