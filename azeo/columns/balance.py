"""The balances around a whole column, and around each of its ends.

A section's net flow is its product, with the enthalpy h_Δ of its difference point. Between any two stages, with
s = L / V,

    y = s x + (1 - s) product        h_V = s h_L + (1 - s) h_Δ

so s is below 1 in the rectifying section and above 1 in the stripping section. Enthalpies are in units of ``HEAT``. At
constant molar overflow every liquid has the enthalpy 0 and every vapour 1, and the same equations hold.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ..equilibrium.bubble import bubble_point
from ..equilibrium.derivatives import HEAT
from ..numerics import Array
from .decanter import TieLine, tie_line
from .feeds import fed_mixture, with_absent
from .split import Split, reboiler_duty

RECTIFYING, STRIPPING = 0, 1
SECTIONS = ("rectifying", "stripping")
OFF = 0.01
"""Products that differ by more than this in a mole fraction are other products."""
HIGHEST = 500.0
"""No search goes above this reflux ratio, which is as good as total reflux."""
TRACE = 2e-5
"""A smaller mole fraction in a product moves no pinch noticeably, and counts as a vanishing trace."""


class Balance:
    """A split, cut down to the components that matter, with the duty and the difference points at any reflux.

    With a decanter, the top vapour is taken to be the one that boils from the decanter's two liquids.
    """

    def __init__(self, split: Split, constant_molar_overflow: bool) -> None:
        self.split, self.energy = split, not constant_molar_overflow
        products = np.array([split.distillate, split.bottoms])
        kept = (products >= TRACE).any(axis=0)
        self.mixture, self.present = fed_mixture(split.mixture, split.feed * (kept if kept.sum() > 1 else 1))
        self.model, self.n, self.D = self.mixture._phases, self.present.size, split.distillate_fraction
        products = products[:, self.present]
        self.exact = products / products.sum(axis=1, keepdims=True)
        products = products * ((products >= TRACE) | (products >= 0.01 * products[::-1]))
        self.products = products / products.sum(axis=1, keepdims=True)
        self.feed = np.array([self.D, 1 - self.D]) @ self.exact
        self.tie_line: TieLine | None = tie_line(self.model, self.exact[0]) if split.decanter else None
        self.h_feed, self.h_products, self.heats = 1 - split.q, np.zeros(2), np.ones(2)
        if self.energy:
            self.h_feed, self.h_products = split.enthalpies[0] / HEAT, np.array(split.enthalpies[1:]) / HEAT
            self.heats = np.array([split.condenser_heat, split.reboiler_heat]) / HEAT
        self.lowest = max(float(self.reflux(STRIPPING, 1.0)), 0.0)
        """Below this reflux the reboiler would have to cool."""

    @property
    def ends_in_azeotrope(self) -> bool:
        """Whether the split is a binary's, and a product is a homogeneous azeotrope."""
        if self.n > 2 or self.tie_line:
            return False
        ends = bubble_point(self.model, self.exact.T.copy())
        return bool(((np.abs(np.log(ends.K)).max(axis=0) < 1e-4) & ~ends.heterogeneous).any())

    def whole(self, x: Array) -> Array:
        """Compositions (..., n) with the components that were left out put back."""
        return with_absent(x, self.present, self.split.feed.size)

    def difference_point(self, section: Any, reflux: Any) -> Any:
        """h_Δ: the product's enthalpy, plus the heat removed at its end of the column for each mole of it."""
        top, bottom = (reflux + 1) * self.heats[0], self.boilup(reflux) * self.heats[1]
        return np.where(section == RECTIFYING, self.h_products[0] + top, self.h_products[1] - bottom)

    def reboiler_ratio(self, reflux: float) -> float:
        """V/B itself, which depends a little on the enthalpy of the liquid that falls into the reboiler."""
        ratio = nominal = max(float(self.boilup(reflux)), 0.0)
        if self.energy:
            bottoms, state = self.exact[1][:, None], bubble_point(self.model, self.exact[1][:, None])
            vapour = state.y
            for _ in range(5):
                state = bubble_point(self.model, (ratio * vapour + bottoms) / (ratio + 1), state)
                cooler = (self.h_products[1] - state.liquid_enthalpy(self.model)[0] / HEAT) / self.heats[1]
                ratio = max(float((nominal - cooler) / (1 + cooler)), 0.0)
        return ratio

    def boilup(self, reflux: Any) -> Any:
        """The duty over the heat that would vaporise the bottoms, which is V/B at constant molar overflow."""
        duty = reboiler_duty(self.D, (self.h_feed, *self.h_products), self.heats[0], reflux)
        return duty / ((1 - self.D) * self.heats[1])

    def duty(self, reflux: Any) -> Any:
        """J per mol of feed, or None at constant molar overflow for a mixture with no enthalpies."""
        if not self.split.mixture._phases.has_enthalpies:
            return None
        duty = self.boilup(reflux) * (1 - self.D) * self.split.reboiler_heat
        return duty if np.ndim(duty) else float(duty)

    def product_fraction(self, section: Any, reflux: Any) -> Any:
        """D/V at the top or B/L at the bottom: 1 with no heat at all, and 0 at total reflux."""
        return 1 / (1 + np.where(section == RECTIFYING, reflux, self.boilup(reflux)))

    @np.errstate(divide="ignore")
    def reflux(self, section: int, product_fraction: Any) -> Any:
        """The inverse of ``product_fraction``."""
        ratio = 1 / np.asarray(product_fraction) - 1
        return ratio if section == RECTIFYING else (ratio - self.boilup(0)) / (self.boilup(1) - self.boilup(0))

    def link(self, section: Any, reflux: Any, above: Any, below: Any) -> tuple[Array, Array, Array]:
        """The balance between pairs of stages (m, n), and its derivatives by the liquid above and by the liquid below.

        ``above`` and ``below`` are as ``Linearised.streams`` gives them.
        """
        (liquid, _, d_liquid, _), (_, vapour, _, d_vapour) = above, below
        difference_point, product = self.difference_point(section, reflux), self.products[section]
        span, lever = difference_point - liquid[:, -1], liquid[:, :-1] - product
        s = (difference_point - vapour[:, -1]) / span
        by_above, by_below = (
            d[:, :-1] + lever[:, :, None] * d[:, -1:] / span[:, None, None] for d in (d_liquid, d_vapour)
        )
        return vapour[:, :-1] - product - s[:, None] * lever, -s[:, None, None] * by_above, by_below

    def pinch_fraction(self, section: Array, r: Array, liquid: Array, vapour: Array) -> Array:
        """The product fraction at which each point is a pinch, given its flow ratio r and its two enthalpies."""
        heat, h = self.heats[section], self.h_products[section]
        top = vapour - r * liquid - (1 - r) * h
        return (1 - r) * heat / np.where(section == RECTIFYING, top, (1 - r) * (heat + h) - liquid + r * vapour)


balance_of = lru_cache(maxsize=16)(Balance)
