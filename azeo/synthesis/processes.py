"""The standard processes by which an entrainer breaks a binary azeotrope: whether each fits a map, and its energy.

The mixture is the pair and then the entrainer. Every duty is for one mole of feed, and for products of 99 % or better.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..columns.feeds import Feed
from ..columns.split import Split
from ..design.minimum_energy import minimum_energy
from ..equilibrium.mixture import Mixture
from ..errors import ConvergenceError, InfeasibleFlowsheet, InvalidInput
from ..numerics import Array
from ..rigorous.simulate import simulate_column
from ..topology.maps import ResidueCurveMap
from .flowsheet import Balance
from .regions import regions_of
from .sequences import curved_boundary_sequence
from .splits import NodeSplit
from .units import Column

PURITY = 0.99
MOST_RECYCLE, LEAST_SELECTIVITY = 10.0, 1.25
_STAGES, _SOLVENT_RATIOS = 80, (0.5, 1.0, 2.0, 4.0)


class Process(NamedTuple):
    """``cost`` computes the duty and says what it is for. It raises ``InfeasibleFlowsheet`` if no column will do."""

    kind: str
    feasible: bool
    reason: str
    cost: Callable[[], tuple[float, str]] | None = None


def _duty(mix: Mixture, top: Array, bottom: Array, decanter: bool = False) -> float:
    """Of a column with these component flows as its products."""
    total = (top + bottom).sum()
    split = Split(mix, (top + bottom) / total, top / top.sum(), bottom / bottom.sum(), decanter=decanter)
    return total * (minimum_energy(split).duty or 0)


def heteroazeotropic(rcm: ResidueCurveMap, z: Array) -> Process | None:
    """A column makes one product, and sends a vapour to a decanter. The phase with less entrainer gives the other."""
    mix, eye, top = rcm.mixture, np.eye(3), rcm.singular_points[0]
    if not (rcm.binodal and top.x[2] > 0 and top.x.max() < 1):
        return None
    regions = regions_of(mix, "residue curves")
    if not top.heterogeneous:
        return Process("heteroazeotropic", False, f"the lowest azeotrope, {top.name}, is one liquid")
    poor = top.liquids[top.liquids[:, 2].argmin()]
    removed, kept = (0, 1) if top.x[0] * z[1] > top.x[1] * z[0] else (1, 0)
    node = regions.nearest(eye[removed])[0]
    if not any(region.stable_node.x[kept] == 1 and top in region.singular_points for region in rcm.regions):
        return Process("heteroazeotropic", False, f"no column with {top.name} on top gives {mix.names[kept]}")
    if (recovery := NodeSplit(1, node).run(regions, poor)).fault or not recovery.outlets[1].sum() > 1e-6:
        return Process(
            "heteroazeotropic", False, f"the decanter's entrainer-poor phase does not give {mix.names[removed]}"
        )
    returned, product = recovery.outlets * z[removed] / recovery.outlets[1, removed]
    drawn, bottoms = returned + product, z[kept] * eye[kept]

    def cost() -> tuple[float, str]:
        first = _duty(mix, drawn, bottoms, True)
        second = _duty(mix, returned, product) if returned.sum() > 1e-4 else 0.0
        return first + second, f"{drawn.sum():.2g} mol of that phase for each of feed"

    return Process(
        "heteroazeotropic", True, f"{top.name} decants, and its entrainer-poor phase gives {mix.names[removed]}", cost
    )


def _extractive_column(mix: Mixture, z: Array, light: int, ratio: float, slip: float) -> tuple[float, Array] | None:
    """The least duty of a tall column that makes the light product with this much solvent, and its bottoms.

    The distillate may hold the mole fraction ``slip`` of solvent besides.
    """
    # The solvent enters as cold as the top of the column, or it would boil much of the reflux away.
    solvent, (cold, hot) = np.eye(3)[2], mix.boiling_points[[light, 2]]
    liquid = mix.liquid_enthalpy(solvent, hot)
    q = 1 + (liquid - mix.liquid_enthalpy(solvent, cold)) / (mix.vapour_enthalpy(solvent, hot) - liquid)
    feeds = {_STAGES // 4: Feed(ratio * solvent, q), 4 * _STAGES // 5: Feed(z, 1.0)}
    top = z[light] * 2 / (1 + PURITY) / (1 - slip)

    def column(reflux: float) -> tuple[float, Array] | None:
        with suppress(ConvergenceError, InvalidInput):
            found = simulate_column(mix, feeds, _STAGES, reflux=reflux, distillate_fraction=top / (1 + ratio))
            bottoms = found.bottoms * (1 + ratio - top)
            if min(found.distillate[light] / (1 - slip), bottoms[1 - light] / bottoms[:2].sum()) >= PURITY:
                return (found.duty or 0) * (1 + ratio), bottoms
        return None

    low = 0.0
    for high in np.geomspace(0.25, 16, 7):
        if best := column(high):
            for _ in range(5):
                tried = column(middle := 0.5 * (low + high))
                low, high, best = (low, middle, tried) if tried else (middle, high, best)
            return best
        low = high
    return None


def extractive(rcm: ResidueCurveMap, z: Array) -> Process | None:
    """A heavy solvent that forms no azeotrope holds one component down."""
    mix = rcm.mixture
    if mix.boiling_points.argmax() != 2 or any(0 < point.x[2] < 1 for point in rcm.singular_points):
        return None
    K = mix.bubble_point([0, 0, 1]).K
    light, alpha = int(K[:2].argmax()), K[:2].max() / K[:2].min()
    said = f"in it, {mix.names[light]} is {alpha:.2g} times as volatile as {mix.names[1 - light]}"

    def cost() -> tuple[float, str]:
        for slip in (0, 0.02):  # A solvent that is itself hard to rectify may be let through, and that is said.
            options = []
            for ratio in _SOLVENT_RATIOS:
                if first := _extractive_column(mix, z, light, ratio, slip):
                    bottom = first[1] * np.eye(3)[2]
                    top = np.eye(3)[1 - light] * (first[1] - bottom).sum()
                    basis = f"{ratio:g} mol of solvent for each of feed" + ", which is 2 % of the distillate" * bool(
                        slip
                    )
                    options.append((first[0] + _duty(mix, top, bottom), basis))
                    if len(options) > 1 and options[-1] > options[-2]:
                        break
            if options:
                return min(options)
        raise InfeasibleFlowsheet(f"{_STAGES} stages and {_SOLVENT_RATIOS[-1]:g} mol of solvent are not enough")

    return Process("extractive", bool(alpha > LEAST_SELECTIVITY), said, cost)


def intermediate(rcm: ResidueCurveMap, z: Array) -> Process | None:
    """An entrainer that boils between the two and forms no azeotrope leaves no boundary to cross."""
    mix, T = rcm.mixture, rcm.mixture.boiling_points
    if len(rcm.singular_points) != 4 or not T[:2].min() < T[2] < T[:2].max():
        return None
    minimum_boiling = rcm.singular_points[0].x.max() < 1
    first = np.eye(3)[T[:2].argmax() if minimum_boiling else T[:2].argmin()] * z

    def cost() -> tuple[float, str]:
        rest, way = z - first + [0, 0, 1], 1 if minimum_boiling else -1
        columns = (rest, first)[::way], (z - first, np.eye(3)[2])[::way]
        return sum(_duty(mix, top, bottom) for top, bottom in columns), "1 mol of entrainer for each of feed"

    return Process("intermediate boiler", True, "both products lie in one region", cost)


def _columns_duty(balance: Balance) -> float:
    columns = [unit for unit in balance.flowsheet.units if isinstance(unit, Column)]
    products = [[balance.streams[s].flows for s in column.outlets] for column in columns]
    return sum(_duty(balance.flowsheet.mixture, top, bottom) for top, bottom in products)


def curved_boundary(rcm: ResidueCurveMap, z: Array) -> Process:
    """The last resort: the products lie on two sides of a boundary, whose curve may just let a recycle across."""
    try:
        balance = curved_boundary_sequence(rcm.mixture, z, margin=0.005)
    except InfeasibleFlowsheet:
        return Process("none", False, "no sequence crosses the boundary with a margin of 0.005 in mole fraction")
    said = f"crossing the curved boundary takes a recycle of {balance.recycle:.3g} times the feed"
    feasible = balance.recycle < MOST_RECYCLE
    return Process("curved boundary" if feasible else "none", feasible, said, lambda: (_columns_duty(balance), ""))


def process_for(rcm: ResidueCurveMap, z: Array) -> Process:
    """The first process that works, or else the first that came into question."""
    tried = []
    for kind in (heteroazeotropic, extractive, intermediate, curved_boundary):
        if process := kind(rcm, z):
            if process.feasible:
                return process
            tried.append(process)
    return tried[0]._replace(kind="none")
