"""Reasons, read from the residue curve map, why a column could not make a split."""

import numpy as np

from ..errors import InfeasibleSplit
from ..topology.curves import residue_curves
from ..topology.singular_points import azeotropes
from .feeds import fed_mixture
from .split import Split


def obvious_refusal(split: Split) -> InfeasibleSplit | None:
    """What rules a split out before any profile is stepped."""
    top, bottom = split.mixture.bubble_point([split.distillate, split.bottoms]).T
    if top > bottom and not split.decanter:
        return InfeasibleSplit(
            "the distillate boils at a higher temperature than the bottoms. Are the products swapped?"
        )
    return None


def weak_node(split: Split) -> str:
    """A sentence, if a product is an azeotrope that is so nearly a saddle that trays hardly approach it."""
    for point in azeotropes(split.mixture) if np.count_nonzero(split.feed) > 2 else ():
        for name in ("distillate", "bottoms"):
            if np.abs(getattr(split, name) - point.x).max() < 1e-6 and (rate := np.abs(point.eigenvalues).min()) < 0.02:
                return (
                    f" The {name} is the azeotrope {point.name}, which is nearly degenerate: trays close in on it by "
                    f"only {100 * rate:.1g} % each. Ask for a {name} a little short of it, with azeo.specify."
                )
    return ""


def across_boundary(split: Split) -> InfeasibleSplit | None:
    """The likely reason for a failure, if the products lie in different regions."""
    if split.decanter or not azeotropes(fed_mixture(split.mixture, split.feed)[0]):
        return None
    products = 0.9999 * np.array([split.distillate, split.bottoms]) + 0.0001 * split.feed
    upper, lower = residue_curves(split.mixture, products)
    if (upper.origin, upper.destination) == (lower.origin, lower.destination):
        return None
    if min(np.abs(lower.origin.x - split.distillate).max(), np.abs(upper.destination.x - split.bottoms).max()) < 1e-6:
        return None  # That product is a node, which belongs to both regions.
    return InfeasibleSplit(
        f"the distillate lies in the region {upper.origin.name} → {upper.destination.name} and the bottoms in the "
        f"region {lower.origin.name} → {lower.destination.name}. No simple column gives both; plot the residue "
        "curve map to see the boundary."
    )
