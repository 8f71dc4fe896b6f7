"""Searches over the whole numbers of a column: its stages, and its feed stage.

Each column is solved from the nearest one already known. The feed stage is taken to have one best place.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .mesh import REFLUX, MeshEquations
from .specified import NO_FLOW, SpecifiedColumns, gaps_of, is_idle, reflux_of

UNMET = 1e6


def best_integer(
    score: Callable[[int], float], start: int, low: int, high: int, stride: int = 1, goal: float = np.inf
) -> int:
    """A pattern search for the highest score. The stride doubles with each gain and halves otherwise, down to 1.

    No move goes more than half the way to a bound, and a score that reaches the ``goal`` ends the search.
    """
    score, best, side = cache(score), min(max(start, low), high), 1
    while stride and score(best) < goal:
        for way in (side, -side):
            trial = min(best + stride, (best + high + 1) // 2) if way > 0 else max(best - stride, (best + low) // 2)
            if score(trial) > score(best) + 1e-9:
                best, side, stride = trial, way, 2 * stride
                break
        else:
            stride //= 2
    return best


class Family:
    """Columns that differ in their stages, each with the least reflux that meets the specifications."""

    def __init__(self, columns: SpecifiedColumns, first: MeshEquations) -> None:
        self.columns, self.best, self.known = columns, dict[int, MeshEquations](), {tuple(gaps_of(first)): first}
        self.ceiling = 0.0
        """A reflux that is of interest. The homotopy of a column that needs twice as much is cut short."""

    def reflux(self, column: MeshEquations) -> float:
        """What a column needs. If no reflux will do, a huge number that grows with its distance from the products."""
        if self.columns.meets(column) and (self.columns.may_idle or not is_idle(column)):
            return reflux_of(column) * (column.quantities[REFLUX] > 2 * NO_FLOW)
        return UNMET * (1 + float(np.abs(self.columns.margins(column)).sum()))

    def column(self, stages: int, feed: int) -> MeshEquations:
        if (key := (feed, stages - feed)) not in self.known:
            tight = [gaps for gaps, column in self.known.items() if self.reflux(column) < UNMET] or [*self.known]
            near = self.known[min(tight, key=lambda gaps: np.abs(np.log(np.add(gaps, 1) / np.add(key, 1))).sum())]
            self.known[key] = self.columns.tight(near, np.array(key), 2 * (0.5 + max(reflux_of(near), self.ceiling)))
        return self.known[key]

    def with_best_feed(self, stages: int, enough: float = -1.0) -> MeshEquations:
        """The search starts from the feed's relative place in the nearest column that has been through it.

        It ends early at a column that needs no more reflux than is ``enough``.
        """
        if stages not in self.best or self.reflux(self.best[stages]) > enough:
            others = [*self.best.values()] or [*self.known.values()]
            near = gaps_of(min(others, key=lambda c: (self.reflux(c) >= UNMET, abs(gaps_of(c).sum() - stages))))
            start, stride = round(stages * near[0] / near.sum()), 1 + stages // (60 if self.best else 10)
            feed = best_integer(lambda feed: -self.reflux(self.column(stages, feed)), start, 1, stages, stride, -enough)
            self.best[stages] = self.column(stages, feed)
        return self.best[stages]

    def fewest_stages(self, reflux: float) -> MeshEquations:
        """The shortest column that needs no more than this reflux, by bisection from one that is known to."""
        self.ceiling, fails, enough = reflux, 0, min(self.known.values(), key=self.reflux)
        meets = stages = int(gaps_of(enough).sum())
        while stages > fails:
            if self.reflux(self.with_best_feed(stages, reflux)) <= reflux:
                meets = stages
            else:
                fails = stages
            stages = min(max((fails + meets) // 2, int(0.7 * meets)), meets - 1)
        return self.with_best_feed(meets)
