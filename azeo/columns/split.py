"""A Split: the feed and the two products of one column, with a closed balance."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..equilibrium.bubble import bubble_point
from ..equilibrium.component import store
from ..equilibrium.dew import dew_point
from ..equilibrium.inputs import NOTICEABLE, by_name, number, numbers, rounded_compositions
from ..equilibrium.mixture import Mixture, checked_mixture
from ..errors import AdjustmentWarning, InvalidComposition, InvalidInput, UnbalancedSplit, warn
from ..numerics import Array
from ..tables import Table, Tabular, composition, fractions, listing
from .decanter import tie_line
from .feeds import SATURATED, fed_mixture, feed_enthalpy
from .streams import thermal_state

_MISMATCH = 0.0125
"""The most that a feed mole fraction may move to close the balance: what rounding to two decimals can cause."""


def _closed(
    feed: Array, distillate: Array, bottoms: Array, share: float | None, names: tuple[str, ...]
) -> tuple[Array, float]:
    """The nearest feed that these products add up to, and D/F.

    The feed moves and the products stay, because their traces control the profiles.
    """
    span = distillate - bottoms
    if np.abs(span).max() < 1e-9:
        raise UnbalancedSplit("the distillate and the bottoms have the same composition, so nothing is separated.")
    share = float((feed - bottoms) @ span / (span @ span)) if share is None else share
    if not 1e-12 < share < 1 - 1e-12:
        raise UnbalancedSplit(
            "the feed does not lie between the distillate and the bottoms, so no flows of them add up to it."
        )
    balanced = share * distillate + (1 - share) * bottoms
    miss = np.abs(balanced - feed) + ((balanced > 0) != (feed > 0))
    if miss.max() > _MISMATCH:
        i = miss.argmax()
        raise UnbalancedSplit(
            f"the balance does not close: with D/F = {share:.4f} the products hold {balanced[i]:.4g} mol of {names[i]} "
            f"for each mol of feed, which has {feed[i]:.4g}. Give one product and distillate_fraction, or recoveries, "
            "and the rest follows."
        )
    return balanced, share


def _remainder(feed: Array, product: Array, share: float, label: str, names: tuple[str, ...]) -> Array:
    """The other product's composition. A component that is overdrawn by rounding alone is left out of it."""
    rest = feed - share * product
    if (rest < -np.minimum(_MISMATCH, 0.05 * feed) - 1e-12).any():
        i = rest.argmin()
        raise UnbalancedSplit(
            f"the {label} takes {share * product[i]:.4g} mol of {names[i]} for each mol of feed, which has only "
            f"{feed[i]:.4g}."
        )
    rest[rest < 1e-14 * feed] = 0
    return rest / rest.sum()


def reboiler_duty(D: float, enthalpies: tuple[float, ...], condenser_heat: float, reflux: Any) -> Any:
    """The energy balance around a column, for one mole of feed: Q_B = Q_C + D h_D + B h_B - h_F."""
    feed, distillate, bottoms = enthalpies
    return D * (reflux + 1) * condenser_heat + D * distillate + (1 - D) * bottoms - feed


@dataclass(frozen=True, repr=False, eq=False, init=False)
class Split(Tabular):
    r"""What one column is to do, with a closed balance.

    .. math:: z = \frac{D}{F} x_D + \left(1 - \frac{D}{F}\right) x_B

    Give both products, or one and ``distillate_fraction``, or ``recoveries`` alone. Rounded numbers are accepted, and
    ``adjustments`` says what was moved to close the balance.

    Parameters
    ----------
    mix
        The mixture.
    feed, distillate, bottoms
        Mole fractions, in order or by name; or streams. A feed stream brings its own q.
    q
        The feed's liquid fraction: 1 for a saturated liquid, 0 for a saturated vapour. Above 1 it is subcooled and
        below 0 superheated, by that multiple of the heat between the two.
    decanter
        Whether the distillate is one liquid of a decanter, whose other liquid is reflux.
    distillate_fraction
        D/F, in mol/mol.
    recoveries
        The fraction of each component that leaves in the distillate.

    Raises
    ------
    UnbalancedSplit, InvalidInput
        No flows of these products add up to the feed; or too much or too little is given.

    Examples
    --------
    >>> import azeo
    >>> mix = azeo.example_mixture("acetone", "chloroform", "acetonitrile")
    >>> split = Split(mix, feed=[0.65, 0.2, 0.15], distillate=[0.995, 0.005, 0], distillate_fraction=0.3)
    >>> split.bottoms.round(4).tolist()
    [0.5021, 0.2836, 0.2143]
    """

    mixture: Mixture
    feed: Array
    distillate: Array
    bottoms: Array
    distillate_fraction: float
    q: float
    decanter: bool
    adjustments: tuple[str, ...]

    def __init__(
        self,
        mix: Mixture,
        feed: ArrayLike,
        distillate: ArrayLike | None = None,
        bottoms: ArrayLike | None = None,
        q: float = SATURATED,
        decanter: bool = False,
        *,
        distillate_fraction: float | None = None,
        recoveries: ArrayLike | None = None,
    ) -> None:
        names = checked_mixture(mix).names
        changes: list[tuple[float, str]] = []

        def stream(value: ArrayLike, label: str) -> Array:
            x, total = rounded_compositions(value, names, f"the {label}")
            if x.ndim != 1:
                raise InvalidComposition(f"the {label} must be one composition, not {len(x)} rows.")
            changes.append((abs(float(total) - 1), f"the {label} summed to {total:.6g} and was scaled to 1"))
            return x

        z = stream(feed, "feed")
        top = None if distillate is None else stream(distillate, "distillate")
        bottom = None if bottoms is None else stream(bottoms, "bottoms")
        share = (
            None
            if distillate_fraction is None
            else number(distillate_fraction, "distillate_fraction", 1e-12, 1 - 1e-12)
        )
        if recoveries is not None and top is None and bottom is None and share is None:
            if isinstance(recoveries, Mapping) and len(recoveries) < z.size:
                raise InvalidInput("a Split needs the recovery of every component. azeo.specify finds them from two.")
            up = numbers(by_name(recoveries, names, "the recoveries", None), "the recoveries")
            if up.shape != z.shape or up.min() < 0 or up.max() > 1:
                raise InvalidInput(f"the recoveries must be {z.size} fractions from 0 to 1, for {listing(names)}.")
            if not (up @ z > 0 and (1 - up) @ z > 0):
                raise UnbalancedSplit("these recoveries send the whole feed to one product.")
            share, top, bottom = float(up @ z), up * z / (up @ z), (1 - up) * z / ((1 - up) @ z)
        elif top is not None and bottom is None and share is not None:
            bottom = _remainder(z, top, share, "distillate", names)
        elif top is None and bottom is not None and share is not None:
            top = _remainder(z, bottom, 1 - share, "bottoms", names)
        if (
            top is None
            or bottom is None
            or (recoveries is not None and not (distillate is bottoms is distillate_fraction is None))
        ):
            raise InvalidInput(
                "a split needs both products, or one product and distillate_fraction, or recoveries alone."
            )

        balanced, share = _closed(z, top, bottom, share, names)
        moved = np.abs(balanced - z).max()
        changes.append((moved, f"the feed was moved by {moved:.2g}, from {composition(z)}, to close the balance"))
        if noticeable := [text for size, text in changes if size > NOTICEABLE]:
            warn(f"the split was adjusted: {'; '.join(noticeable)}.", AdjustmentWarning)
        for array in (balanced, top, bottom):
            array.setflags(write=False)
        store(self, mixture=mix, feed=balanced, distillate=top, bottoms=bottom, distillate_fraction=share)
        store(self, q=number(thermal_state(feed, q, mix), "q", -5, 5), decanter=bool(decanter))
        store(self, adjustments=tuple(text for size, text in changes if size > 1e-10))

    @property
    def recoveries(self) -> Array:
        """The fraction of each component that leaves in the distillate; 0 for one that is not in the feed."""
        return self.distillate_fraction * self.distillate / np.where(self.feed > 0, self.feed, 1)

    @cached_property
    def enthalpies(self) -> tuple[float, float, float]:
        """J/mol of the feed, the distillate and the bottoms. Both products are saturated liquids."""
        model = self.mixture._phases
        top, bottom = bubble_point(model, np.column_stack([self.distillate, self.bottoms])).liquid_enthalpy(model)
        return feed_enthalpy(model, self.feed, self.q), float(top), float(bottom)

    @cached_property
    def reboiler_heat(self) -> float:
        """J to raise one mole of vapour from the saturated bottoms."""
        model = self.mixture._phases
        reboiler = bubble_point(model, self.bottoms[:, None])
        return float(model.vapour_enthalpy(reboiler.y, reboiler.T)[0]) - self.enthalpies[2]

    @cached_property
    def condenser_heat(self) -> float:
        """J to condense one mole of the top vapour. With a decanter, that is the vapour of its two liquids."""
        if self.decanter:
            mix, present = fed_mixture(self.mixture, self.feed)
            model, drawn = mix._phases, self.distillate[present]
            top = bubble_point(model, 0.5 * (drawn + tie_line(model, drawn).other)[:, None])
            return float((model.vapour_enthalpy(top.y, top.T) - bubble_point(model, top.y).liquid_enthalpy(model))[0])
        model = self.mixture._phases
        top = dew_point(model, self.distillate[:, None])
        return float(model.vapour_enthalpy(top.y, top.T)[0]) - self.enthalpies[1]

    def duty_at(self, reflux: Any) -> Any:
        """The reboiler duty, in J per mol of feed, that the energy balance of the whole column gives at a reflux."""
        return reboiler_duty(self.distillate_fraction, self.enthalpies, self.condenser_heat, reflux)

    def table(self) -> Table:
        D = self.distillate_fraction
        streams = (("feed", 1.0, self.feed), ("distillate", D, self.distillate), ("bottoms", 1 - D, self.bottoms))
        rows = [[name, f"{flow:.4f}", *fractions(x)] for name, flow, x in streams]
        title = f"Split with q = {self.q:g}{', with a decanter' * self.decanter}"
        header = ["", "mol / mol feed", *(f"x {name}" for name in self.mixture.names)]
        return Table(title, header, rows, [f"Adjusted: {text}." for text in self.adjustments])


def checked_split(split: object) -> Split:
    if not isinstance(split, Split):
        raise InvalidInput(
            f"expected an azeo.Split; got {split!r:.60}. That of a specification is azeo.minimum_energy(spec).split."
        )
    return split
