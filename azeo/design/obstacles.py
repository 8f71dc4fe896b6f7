"""Why a specification cannot be met, read from the column that comes nearest to it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..columns.targets import PRODUCTS, Target
from ..equilibrium.mixture import Mixture
from ..errors import AzeoError
from ..numerics import Array
from ..rigorous.mesh import FLOWS, MeshEquations
from ..tables import celsius, composition, listing
from ..topology.maps import residue_curve_map
from ..topology.singular_points import azeotropes

HELD = -1e-4
"""A target with a larger margin is held."""
_AT = 0.015
"""A liquid this near to an azeotrope, in mole fraction, is held up by it."""
_BEYOND = 0.06
"""A boundary for trays can lie this far from that of the residue curves."""


def _azeotrope(mix: Mixture, liquids: Array) -> str:
    near = [(np.abs(liquids - point.x).max(axis=-1).min(), point) for point in azeotropes(mix)]
    distance, point = min(near, key=lambda pair: pair[0], default=(1.0, None))
    if point is None or distance > _AT:
        return ""
    return f"the azeotrope {point.name}, at the mole fractions {composition(point.x)} and {celsius(point.T)} °C"


def _boundary(mix: Mixture, feed: Array, product: Array) -> str:
    rcm, way = residue_curve_map(mix), (product - feed) / np.abs(product - feed).max()
    further = np.maximum(product + _BEYOND * way, 1e-4)
    home, beyond = rcm.region_of([feed, further / further.sum()])
    return f"the distillation boundary between the regions {home.name} and {beyond.name}" if home != beyond else ""


def _cause(mix: Mixture, feed: Array, column: MeshEquations, missed: Target) -> str:
    flows = column.quantities[FLOWS:].reshape(2, -1)
    products = dict(zip(PRODUCTS, flows / flows.sum(axis=1, keepdims=True), strict=True))
    if missed.kind == "bottoms":
        products = dict(reversed(products.items()))
    top = column.stages.equilibrium.state
    if column.layout.separator and top.heterogeneous[0] and missed.kind != "bottoms":
        return f"The distillate {composition(products['distillate'])} is set by the binodal curve of the decanter."
    if column.layout.separator and not top.heterogeneous[0] and feed.size > 2:
        others = _cause_without_decanter(mix, feed, column, products)
        return f"{others} The condensate stays one liquid, so the decanter may need more entrainer in the feed."
    return _cause_without_decanter(mix, feed, column, products)


def _cause_without_decanter(mix: Mixture, feed: Array, column: MeshEquations, products: dict[str, Array]) -> str:
    with suppress(AzeoError):  # The map is only for the wording, so a mixture that has none is still refused.
        for name, x in products.items():
            if point := _azeotrope(mix, x):
                return f"The {name} cannot pass {point}."
        for name, x in products.items():
            if len(x) > 2 and azeotropes(mix) and (line := _boundary(mix, feed, x)):
                return f"The {name} {composition(x)} stops at {line}."
        if point := _azeotrope(mix, column.stages.x):
            return f"The stages cannot pass {point}."
    order = np.argsort(-np.log(column.stages.equilibrium.state.K).mean(axis=1), stable=True)
    return (
        f"The order of volatility in this column is {', '.join(mix.names[i] for i in order)}, and a component cannot "
        "go overhead without those before it."
    )


def obstacle(mix: Mixture, feed: Array, targets: Sequence[Target], best: list[tuple[MeshEquations, Array]]) -> str:
    """The limits and their cause, from the best columns near total reflux, each with its margins on the two targets."""
    limits = dict[Target, str]()
    for column, margins in best:
        missed, other = (targets[k] for k in np.argsort(margins))
        reached = [f"{t.amount(t.achieved(column.quantities[FLOWS:]))} {t.subject}" for t in (missed, other)]
        if margins.max() > HELD:
            limits.setdefault(missed, f"with {other}, the limit is {reached[0]}")
        elif not limits:
            limits[missed] = f"the nearest has {listing(reached)}"
    column, margins = best[0]
    cause = _cause(mix, feed, column, targets[int(margins.argmin())])
    return f"no column gives {listing(map(str, targets))}. {cause} Near total reflux, {'; '.join(limits.values())}."
