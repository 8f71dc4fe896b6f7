"""Where the rectification bodies first touch, and which pinches control the split there.

Every pinch criterion needs to know which of a section's pinches to use. As Kraemer et al. do, azeo takes those that
span the touching sides of the bodies, and follows them along their pinch curves to other refluxes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ..columns.balance import HIGHEST, RECTIFYING, SECTIONS, STRIPPING, Balance
from ..columns.feeds import feed_liquid
from ..columns.refusal import across_boundary, obvious_refusal
from ..equilibrium.derivatives import linearised
from ..errors import InfeasibleSplit, MethodNotApplicable
from ..numerics import Array
from ..numerics.geometry import hull_gap
from ..numerics.scan import first_touch
from ..tables import composition
from .bodies import TOUCHING, BodyBuilder, Contact, bodies_at, builder_of
from .curves import FixedPoint, PinchCurves, curves_of, stability
from .equations import pinch_refluxes
from .result import MinimumEnergy, at_reflux, no_reflux_needed, tangent_pinch_at

_ALONGSIDE, _GRAZING = 0.015, 0.1
"""True profiles are not quite straight, so bodies also touch if they come to lie alongside each other, or graze and
separate again. These gaps are fractions of the distance from the feed to the nearer product."""
_PRECISION = 1e-4
"""The contact is bracketed to this fraction of 1 + reflux."""


@dataclass(frozen=True, eq=False)
class ControllingPinches:
    """The first ``contact`` of the bodies, and its ``reflux``."""

    builder: BodyBuilder
    contact: Contact
    reflux: float
    tangent: FixedPoint | None = None
    """The pinch that jumps at this reflux, if that is what brings the bodies together."""
    idle: bool = False
    """Whether they touch from the least possible reflux on."""
    overlooked: "ControllingPinches | None" = None
    """If these bodies take no notice of tangent pinches, the true contact."""

    @property
    def curves(self) -> PinchCurves:
        return self.builder.curves

    @property
    def balance(self) -> Balance:
        return self.builder.balance

    def _onward(self, section: int) -> tuple[FixedPoint | None, ...]:
        """The corners of a section's body from the first one that takes part in the contact."""
        corners, weights = self.contact.chains[section].points, self.contact.weights[section]
        return corners[-1:] if self.balance.n == 2 else corners[int((weights > 1e-3).argmax()) :]

    def passed(self, section: int) -> list[FixedPoint]:
        """The saddles and the node of a section that shape the contact."""
        return [point for point in self._onward(section) if point]

    def saddles(self, section: int) -> list[FixedPoint]:
        """The saddles that span a section's side of the contact. Opposite a feed pinch that is all of them."""
        points = self.contact.chains[section].points if self.feed_pinches else self.passed(section)
        return [point for point in points if point and 0 < point.index < self.balance.n - 1]

    @property
    def feed_pinches(self) -> list[int]:
        """The sections that touch with their last corner alone, and so pinch at the feed."""
        return [s for s in (STRIPPING, RECTIFYING) if len(self._onward(s)) == 1 and self.passed(s)]

    @property
    def double(self) -> bool:
        """Whether both sections pinch at the feed, as in a binary or a preferred split."""
        return self.balance.n == 2 or (len(self.feed_pinches) == 2 and not self.idle)

    @property
    def tangent_reflux(self) -> float:
        """The reflux below which a tangent pinch cuts one of the two bodies short; or 0."""
        points = [p for chain in self.contact.chains for p in chain.points if p and not p.hidden]
        return 0.0 if self.idle else max((p.tangent_reflux for p in points), default=0)

    @property
    def around(self) -> Array:
        """Refluxes on both sides of the contact, for a criterion to search."""
        lowest, parts = self.balance.lowest, np.append(np.geomspace(0.005, 0.4, 22)[:-1], np.geomspace(0.4, 3.5, 19))
        return lowest + ((self.overlooked or self).reflux - lowest) * parts

    def in_each_section(self, name: str) -> list[FixedPoint]:
        """The first controlling pinch of each section, for the method of this name."""
        if self.idle or not all(self._onward(section)[0] for section in (RECTIFYING, STRIPPING)):
            where = "overlap from the least possible reflux on" if self.idle else "touch on a side through a product"
            raise MethodNotApplicable(
                f"{name} needs a controlling pinch in each section, and here the bodies {where}. Use "
                "method='rigorous', or for three components 'bvm'."
            )
        return [self.passed(section)[0] for section in (RECTIFYING, STRIPPING)]

    def pinched_section(self, name: str) -> int:
        """The section that pinches at the feed, for the method of this name."""
        if self.idle or not self.feed_pinches:
            raise MethodNotApplicable(
                f"{name} needs a pinch at the feed, as in a direct or an indirect split, and this split has none. Use "
                "method='fam', 'eigenvalue' or 'rbm'."
            )
        return self.feed_pinches[0]

    def tracked(self, points: list[FixedPoint], reflux: Array) -> list[list[FixedPoint] | None]:
        """These pinches at other refluxes, or None where one is lost. At a bifurcation a neighbour takes its role."""

        def successor(p: FixedPoint, found: list[FixedPoint]) -> FixedPoint | None:
            alike = [q for q in found if (q.section, q.index) == (p.section, p.index)]
            if same := [q for q in alike if q.branch == p.branch]:
                return min(same, key=lambda q: abs(q.place - p.place))
            traces = self.curves._traces
            joined = [q for q in alike if traces[p.branch].meets(traces[q.branch])]
            return min(joined, key=lambda q: float(np.abs(q.x - p.x).max()), default=None)

        moved = [[successor(p, found) for p in points] for found in self.curves._fixed_points(reflux)]
        return [[p for p in found if p] if all(found) else None for found in moved]

    def from_feed(self, points: list[FixedPoint], measure: Callable[[Array], float]) -> Callable[[Array], Array]:
        """A ``measure`` of the vectors from the feed's liquid to these pinches, as a function of the reflux."""
        feed = feed_liquid(self.balance.model, self.balance.feed, self.balance.split.q)
        return lambda reflux: np.array(
            [measure(np.array([p.x for p in ps]) - feed) if ps else np.nan for ps in self.tracked(points, reflux)]
        )

    def _control(self, reflux: float) -> str:
        balance, feed = self.balance, self.feed_pinches
        if self.overlooked and reflux > (1 - 10 * _PRECISION) * self.overlooked.reflux:
            return self.overlooked._control(reflux)
        if reflux <= balance.lowest:
            return no_reflux_needed(balance)
        if self.tangent:
            return tangent_pinch_at(SECTIONS[self.tangent.section], balance.whole(self.tangent.x))
        if self.double:
            return "a pinch on both sides of the feed"
        parts = [f"a feed pinch in the {SECTIONS[s]} section" for s in feed]
        for section in {RECTIFYING, STRIPPING} - set(feed):
            if (first := self._onward(section)[0]) and first.inside:
                moved = self.tracked([first], np.array([reflux]))[0]
                where = f" at {composition(balance.whole(moved[0].x))}" if moved else ""
                parts.append(f"a {SECTIONS[section]} {stability(first.index, balance.n)}{where}")
        return " and ".join(parts) or "a product that the other section's profiles must reach"

    def result(self, method: str, reflux: float, *notes: str, **kept: Any) -> MinimumEnergy:
        """The result of a method that used these pinches."""
        if self.contact.gap > 2e-3 and not (self.tangent or self.overlooked):
            gap = self.contact.gap
            notes += (f"The bodies only come within {gap:.1g} of each other, so the products are approximate.",)
        bodies = bodies_at(self.builder, max(reflux, self.balance.lowest + _PRECISION))
        kept = {"control": self._control(reflux)} | kept
        return at_reflux(self.balance, method, reflux, bodies.pinches, notes=notes, bodies=bodies, **kept)

    def at_double_pinch(self, method: str) -> MinimumEnergy:
        """With a pinch on both sides of the feed, no volume, angle or profile is left between the pinches. A criterion
        is then met where they coincide, which is at the feed's own liquid (Koehler et al. 1995, section 2.1)."""
        balance = self.balance
        liquid = linearised(
            balance.model, feed_liquid(balance.model, balance.feed, balance.split.q)[:, None], balance.energy
        )
        if not np.isfinite(reflux := max(float(pinch_refluxes(balance, liquid).max()), balance.lowest)):
            raise MethodNotApplicable("the feed's liquid is a pinch at no reflux. Use method='auto'.")
        return self.result(method, reflux, "The criterion reduces to both pinches lying at the feed's liquid.")


def _first_contact(builder: BodyBuilder) -> ControllingPinches:
    """Bracket the first reflux at which the gap closes, and tell a tangent pinch's jump from a steady approach."""
    balance, tried = builder.balance, dict[float, Contact]()

    def gaps(reflux: Array) -> Array:
        tried.update((contact.reflux, contact) for contact in builder.contacts(reflux))
        return np.array([tried[R].gap for R in reflux.tolist()])

    size = np.linalg.norm(balance.products - balance.feed, axis=1).min()
    grid = balance.lowest + np.append(_PRECISION, np.geomspace(0.03, HIGHEST, 36))
    if (found := first_touch(gaps, grid, _ALONGSIDE * size, _GRAZING * size, precision=_PRECISION)) is None:
        best = min(tried.values(), key=lambda contact: contact.gap)
        raise InfeasibleSplit(
            f"the rectification bodies meet at no reflux up to {HIGHEST:g}; they come closest, {best.gap:.2g} apart, "
            f"at reflux {best.reflux:.3g}. Strongly curved profiles may still meet: method='auto' checks that."
        )
    before, after = (min(tried.values(), key=lambda contact: abs(contact.reflux - R)) for R in found)
    if before is after:
        return ControllingPinches(builder, after, balance.lowest, idle=True)
    for point in (p for chain in after.chains for p in chain.points if p):
        if before.reflux - 1e-5 <= point.tangent_reflux <= after.reflux + 1e-5 and before.gap > 1.5 * after.gap:
            stuck = [p for p in before.chains[point.section].points if p and p.inside]
            # The pinch that jumps has a multiplier of 1. At a pure product its successor is on another branch.
            last = min(stuck, key=lambda p: (p.branch != point.branch, np.abs(p.multipliers - 1).min()), default=point)
            return ControllingPinches(builder, after, point.tangent_reflux + 1e-9, last)
    if before.gap > 1.5 * after.gap + 0.01 * size:
        # A binary's node jumps only at a tangent pinch, which may be the pure product itself.
        old, new = max(
            zip(before.chains, after.chains, strict=True), key=lambda c: np.ptp([b.corners[-1, 0] for b in c])
        )
        return ControllingPinches(
            builder, after, after.reflux, (old.points[-1] or new.points[-1]) if balance.n == 2 else None
        )
    reflux = after.reflux
    for _ in range(3 * (TOUCHING < after.gap <= _ALONGSIDE * size)):  # Secants close the rest of the gap.
        rest = after.gap * (after.reflux - before.reflux) / (before.gap - after.gap)
        reflux = after.reflux + min(rest, 0.2 * (1 + reflux))
        (nearer,) = builder.contacts(np.array([0.1 * after.reflux + 0.9 * reflux]))
        if not TOUCHING < nearer.gap < 0.5 * after.gap:
            reflux = min(reflux, nearer.reflux) if nearer.gap <= TOUCHING else reflux
            break
        before, after = after, nearer
    return ControllingPinches(builder, after if after.gap > TOUCHING else before, reflux)


@lru_cache(maxsize=16)
def first_contact(balance: Balance) -> ControllingPinches:
    """The least reflux at which the bodies touch."""
    if refusal := obvious_refusal(balance.split):
        raise refusal
    if balance.ends_in_azeotrope:
        raise MethodNotApplicable(
            "one product is exactly an azeotrope, where pinch curves start in every direction. Use method='auto'."
        )
    if balance.n == 2 and (refusal := across_boundary(balance.split)):
        raise refusal
    return _first_contact(builder_of(curves_of(balance)))


def _by_a_node(builder: BodyBuilder, nearest: Contact) -> Contact:
    """Pinches that are born at a turning point can start inside the other body. Such a node is the feed pinch."""
    (contacts,) = builder.all_contacts(np.array([nearest.reflux]))
    for section, contact in product((STRIPPING, RECTIFYING), [nearest, *contacts]):
        own, other = contact.chains[section].corners, contact.chains[1 - section].corners
        gap, _, weights = hull_gap(own[-1:], other)
        if gap < TOUCHING:
            last = np.eye(len(own))[-1]
            return replace(contact, weights=(weights, last) if section == STRIPPING else (last, weights))
    return nearest


@lru_cache(maxsize=16)
def controlling_pinches(balance: Balance) -> ControllingPinches:
    """The pinches for a criterion. The published ones know nothing of tangent pinches, so these bodies pass them."""
    if (true := first_contact(balance)).tangent is None:
        return true
    blind = BodyBuilder(true.curves, tangent_pinches=False)
    found = true if balance.n == 2 else _first_contact(blind)
    return replace(found, builder=blind, contact=_by_a_node(blind, found.contact), tangent=None, overlooked=true)
