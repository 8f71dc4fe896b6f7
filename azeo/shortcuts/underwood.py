"""Underwood's minimum reflux at constant volatility and constant molar overflow (Koehler et al. 1995, section 3.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..columns.feeds import SATURATED
from ..columns.streams import thermal_state
from ..equilibrium.inputs import MAX_COMPOSITIONS, by_name, count, number, numbers, volatilities
from ..errors import InfeasibleSplit, InvalidInput, MethodNotApplicable, TooLarge, UnbalancedSplit
from ..numerics import Array
from ..rigorous.cascade import simple_column
from ..tables import Table, Tabular, fractions
from ..units import in_si
from .distribution import demands, least_vapour
from .roots import component_flows, gaps, merged, roots_from, with_traces
from .simplices import Simplices, both_simplices


@dataclass(frozen=True, repr=False, eq=False)
class Underwood(Tabular):
    """A column at its minimum ``reflux``. Flows are in the units of the feed.

    ``vapour`` leaves the top stage and ``stripping_vapour`` the reboiler. ``roots`` are the active feed roots, rising.
    For many feeds every field gains a leading axis, and ``roots`` has NaN in the place of the others.
    """

    names: tuple[str, ...]
    alpha: Array
    feed: Array
    distillate: Array
    q: Any
    reflux: Any
    vapour: Any
    stripping_vapour: Any
    roots: Array
    latent_heats: Array | None

    @property
    def bottoms(self) -> Array:
        return self.feed - self.distillate

    @property
    def boilup(self) -> Any:
        return self.stripping_vapour / self.bottoms.sum(axis=-1)

    @property
    def notes(self) -> tuple[str, ...]:
        if self.feed.ndim == 2 or (self.reflux and self.stripping_vapour):
            return ()
        easy = (
            "The feed's own vapour is enough: no reboiler is needed." if self.reflux else "This split needs no reflux."
        )
        loose = "No pinch then fixes the recoveries that were not specified, so do not rely on them."
        return (easy, loose) if len(self.names) > 2 else (easy,)

    def _require_one(self, what: str) -> None:
        if self.feed.ndim == 2:
            raise MethodNotApplicable(f"{what} is for one feed at a time.")

    @property
    def minimum_stages(self) -> float:
        """Fenske's stages at total reflux, with the reboiler: the most that any two distributing components need.

        It is infinite if fewer than two components are in both products.
        """
        self._require_one("Fenske's equation")
        both = (self.distillate > 0) & (self.bottoms > 0)
        odds, logs = np.log(self.distillate[both] / self.bottoms[both]), np.log(self.alpha[both])
        lighter = logs[:, None] > logs
        return (
            float(((odds[:, None] - odds)[lighter] / (logs[:, None] - logs)[lighter]).max())
            if lighter.any()
            else np.inf
        )

    def stages(self, reflux: ArrayLike) -> Any:
        """The stages, with the reboiler, at a higher reflux, by Gilliland's correlation in Molokanov's form.

        It is a fit to many columns, and is commonly 10 % off for any one of them.
        """
        R, fewest = numbers(reflux, "the reflux ratio"), self.minimum_stages
        if np.isinf(fewest):
            raise InfeasibleSplit(
                "a perfectly sharp split needs infinitely many stages. Leave a little of each key in the other product."
            )
        if (self.reflux >= R).any():
            raise InfeasibleSplit(f"the reflux must be above its minimum, {self.reflux:.4g}.")
        X = (R - self.reflux) / (R + 1)
        return (fewest + 1) * np.exp(np.minimum((1 + 54.4 * X) / (11 + 117.2 * X) * (1 - X) / np.sqrt(X), 700)) - 1

    def simplices(self, reflux: float | None = None) -> Simplices:
        """The pinches and distillation triangles (or tetrahedra) of both sections, at the minimum or another reflux."""
        self._require_one("a picture of the pinches")
        R = self.reflux if reflux is None else number(reflux, "the reflux ratio", 0)
        heats = np.ones(self.alpha.size) if self.latent_heats is None else self.latent_heats
        top, bottom = self.distillate * heats, self.bottoms * heats
        extra = (R - self.reflux) * top.sum()
        below = self.stripping_vapour * _latent_heat(self.alpha * self.bottoms, heats) + extra
        return both_simplices(self.names, self.alpha, top, bottom, R, below, self.reflux, heats)

    def profile(self, above: int = 40, below: int = 40, reflux: float | None = None) -> "StageProfile":
        """The liquids of a real column with this feed and distillate flow, solved stage by stage.

        It has ``above`` and ``below`` stages besides the feed stage. At the minimum reflux its pinches show as
        plateaus.
        """
        self._require_one("a profile")
        above, below = (count(stages, "the number of stages", 1, 500) for stages in (above, below))
        R = self.reflux if reflux is None else number(reflux, "the reflux ratio", self.reflux if self.notes else 0)
        heats = np.ones(self.alpha.size) if self.latent_heats is None else self.latent_heats
        feed, top = self.feed * heats, float(self.distillate @ heats)
        if R <= 0 or (R + 1) * top <= (1 - self.q) * feed.sum():
            raise InfeasibleSplit(f"at reflux {R:.3g} one section of the column has no flow.")
        x = simple_column(self.alpha, feed, self.q, (R + 1) * top, top, above, below) / heats
        return StageProfile(self.names, x / x.sum(axis=1, keepdims=True), above + 1, R)

    def table(self) -> Table:
        if self.feed.ndim == 2:
            rows = [[k, f"{R:.4g}", f"{V:.4g}"] for k, (R, V) in enumerate(zip(self.reflux, self.vapour, strict=True))]
            return Table(f"Underwood's minimum for {len(rows)} feeds", ["feed", "reflux", "top vapour"], rows)
        columns = zip(self.names, self.alpha, self.feed, self.distillate, self.bottoms, strict=True)
        rows = [[name, *(f"{value:.5g}" for value in values)] for name, *values in columns]
        roots = ", ".join(f"{root:.6g}" for root in self.roots)
        notes = [
            f"Vapour {self.vapour:.5g} at the top and {self.stripping_vapour:.5g} at the bottom. Active roots: {roots}."
        ]
        return Table(
            f"Minimum reflux ratio {self.reflux:.4g}",
            ["", "α", "feed", "distillate", "bottoms"],
            rows,
            [*notes, *self.notes],
        )


@dataclass(frozen=True, repr=False, eq=False)
class StageProfile(Tabular):
    """The liquids ``x`` from the total condenser, row 0, to the reboiler."""

    names: tuple[str, ...]
    x: Array
    feed_stage: int
    reflux: float

    def table(self) -> Table:
        rows = [[k, *fractions(x)] for k, x in enumerate(self.x)]
        return Table(
            f"Liquids at reflux {self.reflux:.4g}, fed on stage {self.feed_stage}", ["stage", *self.names], rows
        )


def _latent_heat(flows: Array, heats: Array) -> Any:
    return flows @ heats / flows.sum(axis=-1)


def _given_recoveries(names: tuple[str, ...], feed: Array, distillate: Any, recoveries: Any) -> Array:
    """The specified recoveries, in rows like the feed's, with NaN for those that are to be found."""
    if (distillate is None) == (recoveries is None):
        raise InvalidInput(
            "give either the distillate's flows or the recoveries, with None for those that are to be found."
        )
    what, raw = ("the distillate", distillate) if recoveries is None else ("the recoveries", recoveries)
    raw = in_si(by_name(raw, names, what, None, "flows"), what, "flow" if recoveries is None else "fraction")
    cells = np.asarray(raw, dtype=None if isinstance(raw, np.ndarray) else object)
    free = np.equal(cells, None) if cells.dtype == object else np.zeros(cells.shape, dtype=bool)  # type: ignore[call-overload]
    values = numbers(np.where(free, 0.0, cells), what)
    if values.shape not in (feed.shape, feed.shape[1:]):
        raise InvalidInput(
            f"{what} must have one entry for each of the {len(names)} components; got shape {values.shape}."
        )
    limit = feed if recoveries is None else np.ones(feed.shape)
    if (wrong := (values < 0) | (values > limit * (1 + 1e-12))).any():
        row, i = np.argwhere(wrong)[0]
        amount = np.broadcast_to(values, feed.shape)[row, i]
        raise UnbalancedSplit(
            f"{what} must be from 0 to {limit[row, i]:g} for {names[i]}, all that the feed has; got {amount:g}."
        )
    return np.where(free | (limit == 0), np.nan, np.minimum(values / np.where(limit > 0, limit, 1), 1))


def _ordered(names: tuple[str, ...], alpha: Array, given: Array, member: Array) -> Array:
    """The recovery of each distinct volatility, after checking that the lighter of any two is recovered more."""
    excess = given[:, None, :] - given[:, :, None]
    if (wrong := (excess > 1e-12) & (alpha[:, None] >= alpha)).any():
        row, i, j = np.argwhere(wrong)[0]
        if alpha[i] == alpha[j]:
            raise InfeasibleSplit(
                f"{names[i]} and {names[j]} are equally volatile, so no reflux gives them different recoveries."
            )
        raise InfeasibleSplit(
            f"the keys are in the wrong order: {names[i]} is more volatile than {names[j]}, so more of it must go "
            "overhead, "
            f"but their recoveries are {given[row, i]:.4g} and {given[row, j]:.4g}."
        )
    joined = np.fmax.reduce(np.where(member > 0, given[:, :, None], np.nan), axis=1)
    known = ~np.isnan(joined)
    if (known.sum(axis=1) < 2).any() or not ((joined > 0).any(axis=1) & (joined < 1).any(axis=1)).all():
        raise InvalidInput("two components of different volatility must be specified, with something in each product.")
    return joined


def _solve(alpha: Array, feed: Array, given: Array, level: Array) -> tuple[Array, Array, Array]:
    """Recoveries, vapour and active roots, for falling distinct volatilities and feeds that sum to 1."""
    flows = with_traces(feed)
    gap = gaps(alpha, flows, level)
    terms = (alpha * flows)[:, None, :] / gap
    recovery, vapour = np.empty(given.shape), np.empty(len(given))
    pattern = np.where(np.isnan(given), 3, (given > 0) * 1 + (given == 1))
    todo = np.ones(len(given), dtype=bool)
    while todo.any():
        rows = (pattern == pattern[todo.argmax()]).all(axis=1)
        recovery[rows], vapour[rows] = least_vapour(terms[rows], level[rows], given[rows])
        todo &= ~rows
    scale = np.abs(terms * np.abs(recovery[:, None, :] - 0.5)).max(axis=2)
    binding = demands(terms, level, recovery) > vapour[:, None] - 1e-8 * (1 + np.abs(vapour[:, None])) - 1e-13 * scale
    between = (recovery[:, :-1] < 1) & (recovery[:, 1:] > 0)
    real = np.abs(gap).min(axis=2) > 1e-35 * alpha[0]
    real |= (feed[:, :-1] > 0) & (feed[:, 1:] > 0)
    return recovery, vapour, np.where((binding | between) & real, roots_from(alpha, gap), np.nan)[:, ::-1]


def underwood(
    alpha: Any,
    feed: ArrayLike,
    distillate: Any = None,
    q: ArrayLike = SATURATED,
    *,
    recoveries: Any = None,
    latent_heats: ArrayLike | None = None,
) -> Underwood:
    r"""The minimum reflux of a simple column, and how the unspecified components distribute at it.

    .. math::

        V_\text{min} = \sum_i \frac{\alpha_i d_i}{\alpha_i - \theta} \quad\text{for each active root } \theta \text{ of
        the feed equation}

    Parameters
    ----------
    alpha
        Relative volatilities in any order, as a list or a dictionary by name.
    feed
        Component flows in any one molar unit, or rows of them.
    distillate, recoveries
        Give one: the distillate's component flows, or their fractions of the feed, with None for each that is to be
        found. Two keys are enough. If more are given than a column can choose, the most that any root asks for counts.
    q
        The feed's liquid fraction: 1 for a saturated liquid, 0 for a saturated vapour.
    latent_heats
        In J/mol. Flows are then counted by the heat that they carry (Hausen's enthalpy fractions), and q is the
        liquid's fraction of the feed's latent heat.

    Returns
    -------
    Underwood
        The reflux, the flows and the roots; it also gives Fenske's and Gilliland's stages.

    Raises
    ------
    InfeasibleSplit, UnbalancedSplit
        The keys are in the wrong order, or the products do not fit the feed.

    References
    ----------
    Koehler, Poellmann and Blass (1995), equations 10, 15 and 16.

    Examples
    --------
    >>> result = underwood([4, 2, 1], [30, 30, 40], [30, None, 0])
    >>> round(result.reflux, 3), result.distillate.round(1).tolist()
    (0.833, [30.0, 10.0, 0.0])
    """
    names, values = volatilities(alpha)
    q = thermal_state(feed, q)
    given_feed = component_flows(feed, names, "the feed", rows=True)
    flows, condition = np.atleast_2d(given_feed), numbers(q, "q")
    if flows.size * values.size > 10 * MAX_COMPOSITIONS:
        raise TooLarge(
            f"feeds times components squared may be {10 * MAX_COMPOSITIONS:,} in one call. Pass the feeds in parts."
        )
    if condition.shape not in ((), given_feed.shape[:-1]):
        raise InvalidInput("give one q, or one for each feed.")
    heats = (
        np.ones(values.size) if latent_heats is None else numbers(latent_heats, "the latent heats", kind="molar energy")
    )
    if heats.shape != values.shape or heats.min() <= 0:
        raise InvalidInput(f"the latent heats must be {values.size} positive numbers.")
    distinct, member = merged(values)
    given = _ordered(names, values, _given_recoveries(names, flows, distillate, recoveries), member)

    total, level = flows @ heats, np.broadcast_to(1 - condition, len(flows))
    recovery, vapour, roots = _solve(distinct, (flows * heats / total[:, None]) @ member, given, level)
    top = flows * (recovery @ member.T)
    if not (top.any(axis=1) & (flows - top).any(axis=1)).all():
        raise UnbalancedSplit("these recoveries send the whole feed to one product.")
    # Neither the reflux nor the boil-up can be negative, however easy the split.
    vapour = np.maximum(np.maximum(vapour, level) * total, top @ heats)
    reflux = vapour / (top @ heats) - 1
    below = (vapour - level * total) / _latent_heat(values * (flows - top), heats)
    above, weights = (reflux + 1) * top.sum(axis=1), None if latent_heats is None else heats
    if given_feed.ndim == 2:
        return Underwood(names, values, flows, top, condition, reflux, above, below, roots, weights)
    R, V, V_below = float(reflux[0]), float(above[0]), float(below[0])
    return Underwood(
        names, values, given_feed, top[0], float(condition), R, V, V_below, roots[~np.isnan(roots)], weights
    )
