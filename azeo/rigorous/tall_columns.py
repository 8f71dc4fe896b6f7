"""Very tall columns with a split's feed and distillate flow, and how their products compare with the split's."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..columns.balance import HIGHEST, OFF, Balance
from ..equilibrium.bubble import bubble_point
from ..equilibrium.derivatives import linearised
from ..errors import ConvergenceError
from ..numerics import Array
from ..topology.lines import trays_towards
from .initialisation import NEAR_STEADY, cold_start, overflow, resized, restaged
from .mesh import DISTILLATE, FLOWS, ONE, REFLUX, SETTING, Layout, MeshEquations, Spec, Stages, pseudo_transient
from .slow_limits import held_miss_limit
from .specified import SpecifiedColumns, SpecifiedLimit, reflux_of

FIRST, LONGEST = 30, 960
"""Stages in each section: of the first column, and of the last."""
SHORT_OF = 0.003
"""How far below the split a search aims, as a fraction of 1 + reflux. Past a sharp split the products stand still."""
STILL = 1e-6
"""Products that move less than this, for a unit of ln(1 + reflux), stand still."""
EXACT = 5e-5
"""Products that are this near, in mole fraction, are the split's."""
_TRACE = 1e-4
"""How much of the feed a product is given, so that trays can be stepped from it."""
_FAR = 0.05
"""A change of 1 + reflux by more than this fraction is cut to a third if the column does not follow it."""
_MOST_WORK = 1_000_000
"""Stages times Newton steps, for all the columns of one search: some tens of seconds."""


@dataclass(frozen=True)
class TallColumn:
    """A solved column. ``miss`` is the split's distillate less its own, and ``slope`` is how its own changes with
    ln(1 + reflux). Both are in mole fractions of the smaller product."""

    mesh: MeshEquations
    reflux: float
    miss: Array
    slope: Array
    least: float
    """The reflux that returns all of a decanter's other liquid."""
    arrived: bool
    """Whether the products are the split's and stand still. What is left of ``miss`` and ``slope`` is then noise."""

    @property
    def stages(self) -> int:
        return len(self.mesh.gain) // 2

    @property
    def off(self) -> float:
        return float(np.abs(self.miss).max())

    @property
    def speed(self) -> float:
        return float(np.linalg.norm(self.slope))

    @property
    def moving(self) -> bool:
        """Whether the reflux still changes the products noticeably."""
        return self.speed >= 1e-3

    @property
    def short(self) -> bool:
        """Whether more reflux would bring the products nearer to the split."""
        return bool(self.slope @ self.miss > 0) and not self.arrived

    @property
    def step(self) -> float:
        """The Gauss-Newton step towards the split, as a fraction of 1 + reflux. It is minus infinity if the products
        stand still, or if a last small difference is left that no reflux will remove."""
        step = self.slope @ self.miss / self.speed**2 if self.speed > STILL and not self.arrived else -np.inf
        lasting = step > 1.5 and self.off < OFF
        return float(max(-np.inf if lasting else step, (self.least - self.reflux) / (1 + self.reflux)))

    @property
    def aimed(self) -> bool:
        """Whether it is just short of the split."""
        return 0.15 * SHORT_OF < self.step < 2 * SHORT_OF

    @property
    def mismatch(self) -> float:
        """What is left of ``miss`` after a short step."""
        return float(np.abs(self.miss - np.clip(self.step, -0.02, 0.02) * self.slope).max())


class TallColumns:
    """Solves the columns of one split, each by continuation from the last, in the reflux or in the stages."""

    def __init__(self, balance: Balance, tick: Callable[..., None]) -> None:
        self.balance, self.tick, self.work, n, D = balance, tick, 0, balance.n, balance.D
        inflow, self.vaporised = np.zeros((2 * FIRST + 1, n + 1)), np.zeros(2 * FIRST + 1)
        inflow[FIRST], self.vaporised[FIRST] = [*balance.feed, balance.h_feed], 1 - balance.split.q
        separator = balance.tie_line and replace(balance.tie_line, enthalpy=balance.h_products[0])
        self.layout = Layout(balance.model, balance.energy, inflow, np.zeros((len(inflow), 2)), separator=separator)
        self.held, self.wanted = [Spec((DISTILLATE,), (ONE,), D)], D * balance.exact[0]
        self.lowest, self.fill, self.returned = 1.02 * balance.lowest + 1e-3, None, 0.0
        self.closest: TallColumn | None = None
        """Of the columns that fell short of the split, the one that did so least."""
        if separator:
            # The entrainer that leaves on top is held, so the column fills with it until a little reaches the bottoms.
            i, top = int(separator.K.argmax()), balance.exact[0]
            slip = max(D * top[i] - 0.999 * balance.feed[i], 0)
            self.wanted += slip * (balance.exact[1] - np.eye(n)[i])
            self.held.append(Spec((FLOWS + i,), (ONE,), self.wanted[i]))
            vapour = bubble_point(balance.model, 0.5 * (top + separator.other)[:, None]).y[:, 0]
            self.returned = float(np.clip((vapour[i] / top[i] - 1) / (separator.K[i] - 1), 0.02, 0.9))
            self.fill = 0.5 * (balance.feed + vapour)

    def _specs(self, reflux: float) -> list[Spec]:
        return [Spec((REFLUX,), (DISTILLATE,), reflux), *self.held]

    def _compared(self, mesh: MeshEquations, reflux: float) -> TallColumn:
        balance, returned = self.balance, mesh.stages.setting
        rows, smaller = slice(FLOWS, FLOWS + balance.n), min(balance.D, 1 - balance.D)
        miss = (self.wanted - mesh.quantities[rows]) / smaller
        slope = np.nan_to_num(mesh.sensitivity(self._specs(reflux))[rows]) * (1 + reflux) / smaller
        least = returned / max(1 - returned, 1e-3) if balance.tie_line else -np.inf
        scale = np.maximum(1, smaller / balance.feed)  # A trace in the feed moves the products by no more than a trace.
        arrived = np.abs(miss * scale).max() < STILL and np.abs(slope * scale).max() < 1e-3
        return TallColumn(mesh, reflux, miss, slope, least, bool(arrived))

    def _solved(self, layout: Layout, stages: Stages, reflux: float, steps: int = 400) -> TallColumn:
        if self.work > _MOST_WORK:
            raise ConvergenceError(f"columns of up to {stages.L.size - 1} stages did not converge to a minimum reflux.")

        def tick(status: str) -> None:
            self.work += stages.L.size * (1 if layout.model.miscible else 4)
            self.tick(status)

        mesh = pseudo_transient(layout, stages, self._specs(reflux), time=NEAR_STEADY, tol=1e-9, steps=steps, tick=tick)
        if mesh.stages.setting >= 1:
            raise ConvergenceError("the column flooded with entrainer, so that its decanter has no distillate to give.")
        if (column := self._compared(mesh, reflux)).step > 0:
            self.closest = min(column, self.closest or column, key=lambda c: (max(c.off, EXACT), c.reflux))
        return column

    def first(self, reflux: float, doublings: int = 2) -> TallColumn:
        """The shortest column, from cold. An entrainer can be held only once it has reached the top, so a decanter
        starts by returning a fixed fraction of the condensate. If too little entrainer stays in the column at
        this reflux to hold it, the reflux is doubled."""
        flows, specs = np.array([reflux, 1]) * self.balance.D, self._specs(reflux)
        specs[2:] = [Spec((SETTING,), (ONE,), self.returned)] * bool(self.returned)
        mesh = cold_start(self.layout, self.vaporised, flows, specs, self.fill, self.tick, self.returned)
        if not self.returned:
            return self._compared(mesh, reflux)
        try:
            return self._solved(self.layout, mesh.stages, reflux)
        except ConvergenceError:
            if not doublings:
                raise
            return self.first(2 * reflux + 1, doublings - 1)

    def towards(self, column: TallColumn, reflux: float) -> TallColumn:
        """The column at another reflux, or as far towards it as one step of the continuation gets."""
        while True:
            stages, more = column.mesh.stages, (reflux - column.reflux) * self.balance.D
            L, V, far = stages.L + more, stages.V + more, abs(reflux - column.reflux) > _FAR * (1 + reflux)
            L[-1], V[0] = stages.L[-1], stages.V[0]
            try:
                steps = 60 if far and column.stages > FIRST else 400
                return self._solved(column.mesh.layout, replace(stages, L=L, V=V), reflux, steps)
            except ConvergenceError:
                if not far:
                    raise
                reflux = column.reflux + (reflux - column.reflux) / 3

    def near_total_reflux(self) -> MeshEquations | None:
        """If one product is the node to which the other's trays lead at total reflux, the column of those trays."""
        balance = self.balance
        for upwards in (True, False) if not self.layout.separator else ():
            node, other = balance.exact[:: 1 if upwards else -1]
            start = (1 - _TRACE) * other + _TRACE * balance.feed
            x = trays_towards(balance.model, start[:, None], node, upwards, _TRACE)[..., 0]
            if np.abs(x[-1] - node).max() < 0.01 and np.abs(x[-3:] - node).max() < 0.05:
                gaps = np.full(2, max(len(x) // 2, 2))
                x = x[np.arange(gaps.sum() + 1).clip(max=len(x) - 1)][:: -1 if upwards else 1]
                layout, reflux = resized(self.layout, gaps), 0.5 * HIGHEST
                vaporised = (1 - balance.split.q) * layout.inflow[:, :-1].sum(axis=1)
                flows = overflow(layout, vaporised, reflux * balance.D, balance.D)
                stages = Stages(linearised(balance.model, x.T, balance.energy), *flows)
                return pseudo_transient(layout, stages, self._specs(reflux), time=10.0, tick=self.tick)
        return None

    def holding_the_miss(self, mesh: MeshEquations) -> tuple[TallColumn, SpecifiedLimit] | None:
        """The limit by ``held_miss_limit`` from this column, and its last column; if that finds one."""
        work = 0

        def tick(status: str) -> None:
            nonlocal work
            self.tick(status)
            if (work := work + int(status.split()[0]) * (1 if self.layout.model.miscible else 4)) > 3 * _MOST_WORK:
                raise TimeoutError

        columns = SpecifiedColumns(self.layout, self.balance.split.q, self.held, tick=tick)
        with suppress(ConvergenceError, TimeoutError):
            if limit := held_miss_limit(columns, mesh, self.wanted):
                return self._compared(limit.column, reflux_of(limit.column)), limit
        return None

    def doubled(self, column: TallColumn, steps: int = 400) -> TallColumn:
        """The column with twice the stages, at the same reflux."""
        return self._solved(*restaged(column.mesh, np.full(2, 2 * column.stages)), column.reflux, steps)

    def doubled_short(self, column: TallColumn) -> TallColumn:
        """Twice the stages, and still short of the split: the reflux is lowered, at most twice, until it is.

        Past a sharp split a front creeps through the whole column, one stage in two Newton steps. So a doubling that
        takes more than 30 steps has overshot, like one that leaves under a tenth of the miss.
        """
        for part in (np.clip(column.step, 0.03, 0.1), 0.15) if column.step > 0 else ():
            if (lower := column.reflux - part * (1 + column.reflux)) < max(self.lowest, column.least):
                break
            with suppress(ConvergenceError):
                longer = self.doubled(column, 30)
                if not (longer.arrived or (longer.off < 0.1 * column.off and longer.speed < 0.1 * column.speed)):
                    return longer
            column = self.towards(column, lower)
        return self.doubled(column)
