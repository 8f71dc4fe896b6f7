"""Columns that hold two specifications of their products, while their stages or their reflux change.

With both specifications among the MESH equations, the reflux is an unknown, and falls as stages are added. Its limit is
the minimum reflux. With one of them and the reflux held, the other is met with a margin, or missed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..columns.balance import HIGHEST
from ..errors import ConvergenceError
from ..numerics import Array
from .initialisation import Tick, cold_start, homotopy, is_sound, resized, restaged
from .mesh import BOILUP, DISTILLATE, ONE, REFLUX, Layout, MeshEquations, Spec, pseudo_transient

MET = -2e-6
"""A margin above this, in the logarithm of the odds, is met."""
SHORTEST, LONGEST = 30, 2000
"""Stages in each section: the fewest that can show a limit, and the most that are tried."""
AGREE = 1e-3
"""The stages are enough when two estimates of the limit differ by less than this fraction of 1 + reflux."""
NO_FLOW = 1e-4
"""The reflux, or the boil-up, of a column that has none to speak of, for one mole of feed."""
_NEARLY_IDLE = 0.03
_TRACE = 1e-5


def reflux_of(column: MeshEquations) -> float:
    return float(column.quantities[REFLUX] / column.quantities[DISTILLATE])


def gaps_of(column: MeshEquations) -> Array:
    """The stages down to the feed stage, and those below it."""
    feed = int(column.layout.inflow[:, :-1].any(axis=1).argmax())
    return np.array([feed, len(column.gain) - 1 - feed])


def charge_of(column: MeshEquations) -> Array | None:
    """What to fill a column with, so that it starts with the entrainer that this one holds: its decanter's feed."""
    decants = column.layout.separator and column.stages.equilibrium.state.heterogeneous[0]
    return column.stages.x[0] if decants and column.layout.model.n > 2 else None


def is_idle(column: MeshEquations) -> bool:
    """Whether it has no reflux, or no boil-up."""
    return bool(min(column.quantities[[REFLUX, BOILUP]]) < 2 * NO_FLOW)


def _least_flow(column: MeshEquations) -> float:
    """The reflux or the boil-up, whichever is less, for each mole of distillate."""
    return float(min(column.quantities[[REFLUX, BOILUP]]) / column.quantities[DISTILLATE])


def _at(reflux: float) -> Spec:
    return Spec((REFLUX,), (DISTILLATE,), reflux)


def _flows(reflux: float, distillate: float) -> list[Spec]:
    return [_at(reflux), Spec((DISTILLATE,), (ONE,), distillate)]


def _as_in(column: MeshEquations, specs: Sequence[Spec]) -> list[Spec]:
    """The same specifications, at the values that this column has."""
    return [spec._replace(value=spec.measured(column.quantities)) for spec in specs]


@dataclass(frozen=True)
class SpecifiedLimit:
    """The ``reflux`` of infinitely many stages, the tallest column, and the change in the last estimate."""

    reflux: float
    column: MeshEquations
    doubt: float
    idle: bool = False
    """Whether the specifications are met with no reflux, or with no boil-up."""
    shorter: tuple[MeshEquations, ...] = ()
    """The columns that led up to it."""
    finite: bool = False
    """Whether taller columns need more reflux than this one, as can happen when a middle component must divide."""


@dataclass(frozen=True, eq=False)
class SpecifiedColumns:
    """Simple columns with one feed and two ``specs``. A sign is 1 where more is better, and -1 where less is."""

    layout: Layout
    q: float
    specs: Sequence[Spec]
    signs: Sequence[int] = (1, 1)
    tick: Tick = None
    longest: int = LONGEST
    may_idle: bool = True
    """Whether a column may pass the specifications with no reflux or boil-up, rather than lie on them."""

    def margins(self, column: MeshEquations) -> Array:
        """By how much each specification is exceeded, in the logarithm of its odds. A sign of 0 allows no excess."""
        with np.errstate(all="ignore"):
            logs = np.log([spec.measured(column.quantities) / spec.value for spec in self.specs])
        return np.where(self.signs, logs * self.signs, -np.abs(logs))

    def meets(self, column: MeshEquations) -> bool:
        return bool(self.margins(column).min() > MET)

    def shortfall(self, column: MeshEquations) -> float:
        return float(-np.minimum(self.margins(column), 0).sum())

    def harder(self, column: MeshEquations) -> tuple[int, ...]:
        """The signs as a column that is on both specifications shows them: the way in which more reflux moves each.
        One that it does not move keeps its sign."""
        slopes = self._slopes(column) * (np.abs(self.margins(column)).max() < -MET)
        return tuple(int(np.sign(slope) or sign) * bool(sign) for slope, sign in zip(slopes, self.signs, strict=True))

    def _slopes(self, column: MeshEquations) -> Array:
        """The rise of each specification's logarithm with the reflux ratio, at constant distillate flow. Noise is 0."""
        q = column.quantities
        nudged = q + 1e-7 * column.sensitivity(_flows(reflux_of(column), q[DISTILLATE]))
        changes = np.array([spec.measured(nudged) / spec.measured(q) - 1 for spec in self.specs])
        return np.where(np.abs(changes) > 1e-13, 1e7 * changes, 0.0)

    def started(self, gaps: ArrayLike, reflux: float, distillate: float, fill: Array | None = None) -> MeshEquations:
        """A column from cold, at this reflux or else at one that leaves the reboiler some vapour to raise."""
        layout, reflux = resized(self.layout, np.array(gaps)), max(reflux, 1.3 * (1 - self.q) / distillate - 1)
        vaporised = (1 - self.q) * layout.inflow[:, :-1].sum(axis=1)
        held = _flows(reflux, distillate)
        return cold_start(layout, vaporised, np.array([reflux, 1]) * distillate, held, fill, self.tick)

    def _towards(self, column: MeshEquations, specs: Sequence[Spec], highest: float) -> tuple[MeshEquations, bool]:
        """A homotopy that gives up above the ``highest`` reflux, or as a free reflux or boil-up vanishes."""
        free = all(spec.over[0] not in (REFLUX, BOILUP) for spec in specs)
        floor = free * min(0.5 * _least_flow(column), _NEARLY_IDLE)
        return homotopy(column, specs, self.tick, lambda c: reflux_of(c) > highest or _least_flow(c) < floor, True)

    def restaged(self, column: MeshEquations, gaps: Array, specs: Sequence[Spec]) -> tuple[MeshEquations, bool]:
        """Continuation in the stages, holding ``specs``. Gives the last column, and whether it has these ``gaps``.

        A change that Newton's method does not follow is cut to a third. A short column gives up sooner than a tall one,
        which is costly to start afresh.
        """
        stride, failures = np.abs(gaps - gaps_of(column)).max(), 0
        while (left := gaps - gaps_of(column)).any() and stride and failures < (3 if gaps.sum() < 100 else 12):
            change = np.round(left * min(stride / np.abs(left).max(), 1)).astype(int)
            try:
                start = restaged(column, gaps_of(column) + change, _TRACE)
                found = pseudo_transient(*start, specs, steps=20, tick=self.tick, damped=True)
            except ConvergenceError:
                found = None
            if found and is_sound(found):
                column, stride = found, stride + stride // 2
            else:
                stride, failures = np.abs(change).max() // 3, failures + 1
        return column, not left.any()

    def moved(
        self, column: MeshEquations, gaps: Array, specs: Sequence[Spec], highest: float = HIGHEST
    ) -> tuple[MeshEquations, bool]:
        """The column with these stages and ``specs``, or else the solved one with these stages that comes nearest.

        Where no column has both, a homotopy leads from that of these stages with the same reflux and distillate flow.
        """
        column, there = self.restaged(column, gaps, _as_in(column, specs))
        if not there:
            column, there = self.restaged(column, gaps, _flows(reflux_of(column), column.quantities[DISTILLATE]))
        if not there:
            column = self.started(gaps, max(reflux_of(column), 0.05), column.quantities[DISTILLATE], charge_of(column))
        return self._towards(column, specs, highest)

    def at_reflux(self, column: MeshEquations, reflux: float, held: Spec, gaps: Array | None = None) -> MeshEquations:
        """The column at a reflux that holds one other specification, or comes as near to both as it can."""
        return self.moved(column, gaps_of(column) if gaps is None else gaps, [_at(max(reflux, 1e-9)), held], np.inf)[0]

    def idling(self, column: MeshEquations) -> MeshEquations:
        """The column with no reflux, or with no boil-up if that runs out first, that holds the first specification."""
        flow = min(REFLUX, BOILUP, key=lambda row: column.quantities[row])
        return homotopy(column, [Spec((flow,), (ONE,), NO_FLOW), self.specs[0]], self.tick, damped=True)[0]

    def climb(self, column: MeshEquations) -> MeshEquations:
        """From any column to one that meets the specifications, or else as near as stages and reflux take it.

        A homotopy tightens the products until the reflux passes a ceiling. Then the stages double; and if that lowers
        the reflux little, the ceiling rises. It stops when the two together gain under 2 % of the shortfall.
        """
        ceiling, before = 3 * (1 + reflux_of(column)), np.inf
        while True:
            column, arrived = self._towards(column, self.specs, ceiling)
            reflux, gaps, short = reflux_of(column), gaps_of(column), self.shortfall(column)
            if not arrived and _least_flow(column) < _NEARLY_IDLE:
                column = min(column, self.idling(column), key=self.shortfall)
            if arrived or (self.meets(column) and reflux < ceiling):
                return column
            stalled = short > 0.98 * before and (ceiling >= HIGHEST or reflux < ceiling) and gaps.min() >= 16
            if stalled or 2 * gaps.max() > self.longest // 2:
                return column
            column, before = self.moved(column, 2 * gaps, _as_in(column, self.specs))[0], short
            if 1 + reflux_of(column) > 0.6 * (1 + reflux) or gaps.min() >= 32:
                ceiling = min(4 * ceiling, HIGHEST)

    def is_tight(self, column: MeshEquations) -> bool:
        """Whether no less reflux would do: the column is on both specifications, or passes them with none."""
        return self.meets(column) and ((self.may_idle and is_idle(column)) or self.margins(column).max() < -MET)

    def tight(self, column: MeshEquations, gaps: Array | None = None, highest: float = HIGHEST) -> MeshEquations:
        """The column with these stages that is tight, or else comes nearest.

        More reflux does not always help: past a decanter's lever rule it may do nothing, or harm. A column on such a
        branch is not the one with the least reflux, and the way to that leads up from none. The branch is
        tested at the first column, and wherever the reflux leaps.
        """
        exact, arrived = self.moved(column, gaps_of(column) if gaps is None else gaps, self.specs, highest)
        doubtful = gaps is None or reflux_of(exact) > 2 * (1 + reflux_of(column))
        if arrived and not (doubtful and self._slopes(exact) @ self.signs <= 0):
            return exact
        found = [exact]
        if self.meets(exact) or (self.may_idle and _least_flow(exact) < _NEARLY_IDLE):
            with suppress(ConvergenceError):
                found.append(idle := self.idling(exact))
                if not self.meets(idle):
                    found.append(self._towards(idle, self.specs, highest)[0])
        return min(found, key=lambda each: (not self.is_tight(each), reflux_of(each) * self.is_tight(each)))

    def _idle_limit(self, column: MeshEquations) -> SpecifiedLimit:
        """With no reflux, more stages still save boil-up if less distillate then holds the first specification."""
        flow = min(REFLUX, BOILUP, key=lambda row: column.quantities[row])
        while gaps_of(column).max() < 8 * SHORTEST:
            gaps = np.maximum(gaps_of(column) * ([1, 2] if flow == REFLUX else [2, 1]), 1)
            taller = self.moved(column, gaps, [Spec((flow,), (ONE,), NO_FLOW), self.specs[0]])[0]
            if not (self.is_tight(taller) and taller.stages.V[1] < (1 - AGREE) * column.stages.V[1]):
                break
            column = taller
        return SpecifiedLimit(reflux_of(column) * (flow == BOILUP), column, 0.0, idle=True)

    def limit(self, column: MeshEquations, enough: float = -1.0) -> SpecifiedLimit:
        """Double the stages of a column that meets the specifications, until its reflux stands still or is ``enough``.

        Past an ordinary pinch the reflux converges faster than any power of the stages. At a tangent pinch its error
        falls as the first or second power, and Aitken's extrapolation takes that off.
        """
        best = column = max(self.tight(column), column, key=self.meets)
        ladder, estimate, doubt = list[MeshEquations](), np.inf, np.inf
        while True:
            reflux, gaps = reflux_of(column), gaps_of(column)
            if self.meets(column) and is_idle(column):
                return self._idle_limit(column)
            if not self.meets(column) or (reflux > reflux_of(best) + AGREE * (1 + reflux) and gaps.min() >= SHORTEST):
                return SpecifiedLimit(reflux_of(best), best, 0.0, finite=True)
            ladder.append(column)
            refluxes = [reflux_of(each) for each in ladder]
            best, (first, second) = min(column, best, key=reflux_of), np.diff([np.inf, 1e9, *refluxes])[-2:]
            ratio = float(np.clip(second / first, 0, 0.55)) if first and len(refluxes) > 2 else 0.0
            before, estimate = estimate, reflux + second * ratio / (1 - ratio)
            doubt = min(abs(estimate - before), 3 * abs(second)) / (1 + reflux)
            settled = doubt < AGREE and gaps.min() >= SHORTEST and enough < 0
            if settled or reflux <= enough or 2 * gaps.max() > self.longest:
                return SpecifiedLimit(max(estimate, 0.0), column, doubt, shorter=tuple(ladder))
            column = self.tight(column, np.maximum(2 * gaps, 1))
