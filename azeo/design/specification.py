"""``specify``: two specifications of a column's products, proven by a column that meets them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from ..columns.balance import HIGHEST
from ..columns.feeds import SATURATED, fed_mixture, feed_enthalpy
from ..columns.streams import ProcessStream, Stream, at_q, basis_of, stream, thermal_state
from ..columns.targets import PRODUCTS, Target, allowed, check_balance, targets_of
from ..equilibrium.derivatives import HEAT
from ..equilibrium.inputs import number, one_composition
from ..equilibrium.mixture import Mixture, checked_mixture
from ..errors import AdjustmentWarning, ConvergenceError, InfeasibleSplit, InvalidComposition, InvalidInput, warn
from ..numerics import Array
from ..progress import progress
from ..rigorous.initialisation import distillate_guesses, is_sound
from ..rigorous.mesh import Layout, MeshEquations, Spec
from ..rigorous.simulate import decanter_of
from ..rigorous.specified import SpecifiedColumns, gaps_of
from ..tables import Table, Tabular, listing
from ..topology.singular_points import azeotropes
from .obstacles import HELD, obstacle

_SENSES = {1: "at least", -1: "at most", 0: "exactly"}
_SLACK = 0.01
"""A target does not bind if its odds are passed by more than this fraction."""
_SCANNED = 9
"""Distillate flows at which further starts are tried."""


@dataclass(frozen=True, repr=False, eq=False)
class Specification(Tabular):
    """A ``feed`` stream and two ``targets``, as ``azeo.specify`` makes them.

    Each of the ``signs`` is 1 if its target is a least value, -1 if it is a greatest, and 0 for the distillate's share.
    """

    mixture: Mixture
    feed: ProcessStream
    targets: tuple[Target, Target]
    decanter: bool | str
    signs: tuple[int, ...] = (1, 1)
    _proofs: dict[bool, MeshEquations] = field(default_factory=dict)
    """A column that meets it, at constant molar overflow and without."""
    _branched: set[bool] = field(default_factory=set)
    """Those of the two for which a short column's steady states stop short of it, and another start's do not."""

    @property
    def q(self) -> float:
        return self.feed.q

    @property
    def demands(self) -> list[str]:
        """Each target in words."""
        return [f"{_SENSES[sign]} {target}" for sign, target in zip(self.signs, self.targets, strict=True)]

    def table(self) -> Table:
        title = f"Specification{', with a decanter' * bool(self.decanter)}: {', and '.join(self.demands)}"
        return replace(self.feed.table(), title=title)


def _columns(spec: Specification, energy: bool) -> SpecifiedColumns:
    mix, present = fed_mixture(spec.mixture, spec.feed.x)
    z, inflow = spec.feed.x[present], np.zeros((3, present.size + 1))
    inflow[1] = *z, feed_enthalpy(mix._phases, z, spec.q) / HEAT if energy else 1 - spec.q
    layout = Layout(mix._phases, energy, inflow, np.zeros((3, 2)), separator=decanter_of(mix, energy, spec.decanter))
    return SpecifiedColumns(layout, spec.q, [Spec.of(target) for target in spec.targets], spec.signs)


def _distillate_flows(spec: Specification, columns: SpecifiedColumns) -> tuple[float, float, float]:
    """The likeliest D/F, and the least and the most that the balance allows."""
    mix, present = fed_mixture(spec.mixture, spec.feed.x)
    (share,) = targets_of(mix, None, None, fraction=0.5)
    low, high = np.clip(allowed(spec.feed.x[present], [*spec.targets], share) or (0, 1), 1e-7, 1 - 1e-7)
    return float(np.clip(distillate_guesses(columns.layout, columns.specs)[0], low, high)), low, high


def _sign(target: Target, other: Target, feed: Array, distillate: float) -> int:
    """At first sight, a target is a least value if it is above what the same flows give with no separation."""
    if target.kind == other.kind == "recovery":
        return 1 if target.value > other.value else -1
    unseparated = target.achieved(np.concatenate([distillate * feed, (1 - distillate) * feed]))
    return 0 if target.kind == "distillate_fraction" else 1 if target.value > unseparated else -1


def _starts(spec: Specification, columns: SpecifiedColumns) -> Iterator[MeshEquations]:
    """A short column at the likeliest distillate flow. Then, since an azeotrope can put the products on another branch,
    the two best of taller columns at a high reflux, over all the distillate flows that the balance allows.

    A column with a decanter has further steady states, which it reaches only if it starts full of its heteroazeotrope.
    """
    (likeliest, low, high), mix = _distillate_flows(spec, columns), fed_mixture(spec.mixture, spec.feed.x)[0]
    with suppress(ConvergenceError):
        yield columns.started((2, 2), 0.5, likeliest)
    charges = [point.x + 1e-6 for point in azeotropes(mix) if point.heterogeneous][:2] if spec.decanter else []
    flows, scan = np.linspace(low, high, _SCANNED).clip(0.02 * high, 1 - 0.02 * (1 - low)), []
    for D, fill in product(np.unique(flows.round(9)), [None, *charges]):
        with suppress(ConvergenceError):
            scan.append(columns.started((12, 12) if fill is None else (6, 18), 12 if fill is None else 25, D, fill))
    yield from sorted(filter(is_sound, scan), key=columns.shortfall)[:2]


def _proof(spec: Specification, columns: SpecifiedColumns) -> MeshEquations:
    """A column that meets the specification. If the search stalls, each target is held in turn near total reflux."""
    stalled, pressed = list[MeshEquations](), dict[int, MeshEquations]()
    for start in _starts(spec, columns):
        with suppress(ConvergenceError):
            if columns.meets(column := columns.climb(start)):
                spec._branched.update([not columns.layout.energy] if stalled and not spec.decanter else [])
                return column
            stalled.append(column)
    for held, column in product((0, 1), sorted(stalled, key=columns.shortfall)[:2]):
        with suppress(ConvergenceError):
            gaps = np.clip(gaps_of(column), 40, 250)
            if columns.meets(column := columns.at_reflux(column, HIGHEST, columns.specs[held], gaps)):
                return column
            pressed[held] = min(column, pressed.get(held, column), key=lambda c: _miss(columns, c, held))
    if not pressed:
        raise ConvergenceError(f"no column converged on the way to {' and '.join(spec.demands)}.")
    mix, present = fed_mixture(spec.mixture, spec.feed.x)
    best = sorted(pressed.items(), key=lambda item: _miss(columns, item[1], item[0]))
    raise InfeasibleSplit(obstacle(mix, spec.feed.x[present], spec.targets, [(c, columns.margins(c)) for _, c in best]))


def _miss(columns: SpecifiedColumns, column: MeshEquations, held: int) -> tuple[bool, float]:
    return columns.margins(column)[held] < HELD, columns.shortfall(column)


def proven(spec: Specification, constant_molar_overflow: bool) -> tuple[SpecifiedColumns, MeshEquations]:
    """The solver of a specification's columns, and one that meets it."""
    columns = _columns(spec, not constant_molar_overflow)
    if constant_molar_overflow not in spec._proofs:
        with progress("Specification") as tick:
            spec._proofs[constant_molar_overflow] = _proof(spec, replace(columns, tick=tick))
    return columns, spec._proofs[constant_molar_overflow]


def _binding(spec: Specification, cmo: bool, may_tighten: bool = True) -> Specification:
    """The specification with the signs that its column of least reflux shows, and with both targets binding.

    When a component is used up in one product, the balance can force a better value than was asked for. No column then
    lies on both targets, so one that is left behind is tightened to a little beyond what the columns give.
    """
    columns, column = proven(spec, cmo)
    column = spec._proofs[cmo] = max(columns.tight(column), column, key=columns.meets)
    margins = columns.margins(column)
    if may_tighten and not columns.is_tight(column) and margins.max() > _SLACK:
        odds = np.array([t.value / (1 - t.value) for t in spec.targets])
        odds *= np.exp(np.where(margins > _SLACK, 1.3 * margins + 0.1, 0) * spec.signs)
        first, second = (replace(t, value=float(o / (1 + o))) for t, o in zip(spec.targets, odds, strict=True))
        with suppress(InfeasibleSplit, ConvergenceError):
            tighter = _binding(replace(spec, targets=(first, second), _proofs={}), cmo, False)
            asked = f"no column lies on both {listing(map(str, spec.targets))}"
            warn(f"{asked}, so they were tightened to {listing(tighter.demands)}.", AdjustmentWarning)
            return tighter
    return replace(spec, signs=columns.harder(column))


def feed_stream(mix: Mixture, feed: Any, q: float) -> ProcessStream:
    """Any feed as a stream of this mixture."""
    x, q = one_composition(feed, mix.names, "the feed"), number(thermal_state(feed, q, mix), "q", -5, 5)
    if not isinstance(feed, ProcessStream):
        return stream(mix, feed if isinstance(feed, Stream) else x, q=q)
    return feed if (feed.mixture, feed.q) == (mix, q) else at_q(mix, feed.flow * x, q, feed.units, feed.notes)


def specify(
    mix: Mixture,
    feed: Any,
    *,
    distillate_purity: Mapping[str, float | str] | None = None,
    bottoms_purity: Mapping[str, float | str] | None = None,
    recoveries: Mapping[str, float | str] | None = None,
    distillate_fraction: float | str | None = None,
    q: float = SATURATED,
    decanter: bool | str = False,
    basis: str = "mole",
) -> Specification:
    """What a column is to do, in two specifications. The other components find their own distribution.

    Each is a bound on the side that costs reflux, so a purity is a least value and an impurity a greatest. The
    result's ``demands`` say which. A rigorous column that meets both is found before this returns.

    Parameters
    ----------
    mix
        The mixture, at the column's pressure.
    feed
        A stream, or mole fractions, which are taken to flow at 100 kmol/h.
    distillate_purity, bottoms_purity
        Fractions by name, or text such as "99.5 wt %" or "50 ppm".
    recoveries
        By name, the fraction of a component that leaves in the distillate.
    distillate_fraction
        D/F.
    q
        The feed's liquid fraction: by default a stream's own, or else 1.
    decanter
        Take the distillate from the condensate's aqueous phase, or from that richer in the component named.
    basis
        "mole" or "mass", for the purities and the distillate fraction that do not say.

    Returns
    -------
    Specification
        For ``minimum_energy`` and ``design_column``.

    Raises
    ------
    InfeasibleSplit
        No column meets it. The message names the balance, azeotrope, boundary or volatility in the way, and the limit.
    InvalidInput
        There are not two independent specifications.

    Examples
    --------
    >>> import azeo
    >>> spirit = azeo.example_mixture("ethanol", "water")
    >>> specify(spirit, [0.1, 0.9], distillate_purity={"ethanol": "90 wt %"}, recoveries={"ethanol": 0.99}).demands
    ['at least 99 % of the ethanol in the distillate', 'at least 90 wt % ethanol in the distillate']
    """
    inlet = feed_stream(checked_mixture(mix), feed, q)
    if np.count_nonzero(inlet.x) < 2:
        raise InvalidComposition("the feed must hold at least two components, or there is nothing to separate.")
    given = distillate_purity, bottoms_purity, recoveries, distillate_fraction, basis_of(basis) or "mole"
    if len(asked := targets_of(mix, *given)) != 2:
        raise InvalidInput(
            "a column of given feed and pressure takes exactly two specifications, from distillate_purity, "
            f"bottoms_purity, recoveries and distillate_fraction; got {len(asked)}."
        )
    if absent := [t.name for t in asked if t.name and not inlet.x[mix.index(t.name)]]:
        raise InvalidInput(f"the feed holds no {absent[0]}, so that cannot be specified.")
    fed, present = fed_mixture(mix, inlet.x)
    if decanter and fed._phases.miscible:
        raise InfeasibleSplit(f"a decanter needs two liquids, and {fed.title} boils as one at every composition.")
    (first, second), z = targets_of(fed, *given), inlet.x[present]
    if decanter and (first.kind, second.kind) == PRODUCTS:  # The binodal curve, not D/F, sets that distillate.
        first, second = second, first
    check_balance(z, first, second)
    spec = Specification(mix, inlet, (first, second), decanter if isinstance(decanter, str) else bool(decanter))
    distillate = _distillate_flows(spec, _columns(spec, False))[0]
    spec = replace(spec, signs=(_sign(first, second, z, distillate), _sign(second, first, z, distillate)))
    return _binding(spec, not fed._phases.has_enthalpies)
