"""The minimum reflux of a split that tall columns approach only slowly.

At a fixed reflux, two things keep a search from settling. Where the pinch that traps the last impurity lies on a face
or at a product, the miss falls as the square of the missing reflux, so its derivative vanishes with it. And the stages'
error falls only as a power of their number. Holding a tiny miss, with the reflux as an unknown, leaves a simple root
and one sequence in the stages, which can be extrapolated.
"""

from dataclasses import replace

import numpy as np

from ..numerics import Array
from .mesh import DISTILLATE, FLOWS, ONE, MeshEquations, Spec
from .specified import SpecifiedColumns, SpecifiedLimit

HELD_MISS = 3e-6
"""In mole fraction of the smaller product. A miss that is quadratic leaves some 0.5 % of the reflux to go."""
_LONGEST = 16_000
"""Stages in a section. Beside a node that is nearly a saddle, a trace dies away by under 1 % a stage."""
_TURNS = 3


def _miss(column: MeshEquations, feed: Array, wanted: Array) -> Array:
    return wanted - column.quantities[FLOWS : FLOWS + feed.size]


def _along(way: Array, feed: Array, wanted: Array, size: float) -> Spec:
    """The miss along one direction. Each part is read from the product that has less of it, to keep its digits."""
    n, from_bottoms = feed.size, wanted > 0.5 * feed
    weights = np.zeros(FLOWS + 2 * n)
    weights[FLOWS:] = np.concatenate([-way * ~from_bottoms, way * from_bottoms])
    weights[ONE], weights[DISTILLATE] = way @ (wanted - feed * from_bottoms), 1.0
    return Spec((*range(FLOWS, FLOWS + 2 * n), ONE), (DISTILLATE,), size / wanted.sum(), weights)


def held_miss_limit(columns: SpecifiedColumns, column: MeshEquations, wanted: Array) -> SpecifiedLimit | None:
    """The limit for the distillate flows ``wanted``, from a column that falls short; or None if none gets there.

    ``columns`` holds the distillate flow. The direction of the miss may turn as it shrinks, and is then taken anew.
    """
    feed = column.layout.inflow[:, :-1].sum(axis=0)
    size = HELD_MISS * min(wanted.sum(), 1 - wanted.sum())
    for _ in range(_TURNS):
        miss = _miss(column, feed, wanted)
        along = _along(miss * np.abs(miss).max() / (miss @ miss), feed, wanted, size)
        held = replace(columns, specs=[columns.specs[0], along], signs=(0, -1), may_idle=False, longest=_LONGEST)
        if not held.meets(column := held.climb(column)):
            return None
        if np.abs(_miss(column, feed, wanted)).max() < 10 * size:
            limit = held.limit(column)
            if np.abs(_miss(column := limit.column, feed, wanted)).max() < 10 * size and not limit.finite:
                return limit
    return None
