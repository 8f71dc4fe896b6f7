"""Why a specification cannot be met, read from the column that comes nearest to it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..columns.targets import PRODUCTS, Target
from ..equilibrium.mixture import Mixture
from ..errors import AzeoError
from ..numerics import Array
from ..rigorous.mesh import FLOWS, MeshEquations
from ..tables import celsius, composition
from ..topology.maps import residue_curve_map
from ..topology.singular_points import azeotropes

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
    with suppress(AzeoError):  # The map is only for the wording, so a mixture that has none is still refused.
        for name, x in products.items():
            if point := _azeotrope(mix, x):
                return f"The {name} cannot pass {point}."
        for name, x in products.items():
            if len(x) > 2 and azeotropes(mix) and (line := _boundary(mix, feed, x)):
                return f"The {name} {composition(x)} stops at {line}."
        if point := _azeotrope(mix, column.stages.x):
            return f"The stages cannot pass {point}."
    order = np.argsort(-np.log(top.K).mean(axis=1), stable=True)
    return (
        f"The order of volatility in this column is {', '.join(mix.names[i] for i in order)}, and a component cannot "
        "go overhead without those before it."
    )


def obstacle(mix: Mixture, feed: Array, targets: Sequence[Target], margins: Array, column: MeshEquations) -> str:
    """The limit and its cause, given the best column near total reflux and its margins on the two targets."""
    missed, other = (targets[k] for k in np.argsort(margins))
    reached = [target.amount(target.achieved(column.quantities[FLOWS:])) for target in (missed, other)]
    return (
        f"no column gives {missed} with {other}. Near total reflux, {len(column.gain) - 1} stages reach a limit of "
        f"{reached[0]}{f' and {reached[1]}' * bool(margins.max() < -1e-4)}. {_cause(mix, feed, column, missed)}"
    )
